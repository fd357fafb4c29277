"""The month's fleet, its flying, and the flights that technical faults disrupted."""

from datetime import date

import polars as pl

from onwing.pages import removals
from onwing.pages.blocks import Heading, Note, Table, Tile, Tone
from onwing.pages.columns import AIRCRAFT_TYPE, Column, Kind, marked_if_incomplete, text_of, whole
from onwing.pages.snapshot import Snapshot
from onwing.reports.month.rates import against_levels
from onwing.reports.month.section import (
    INCOMPLETE_SPANS,
    MOST_LISTED,
    MOST_ROWS,
    TAIL,
    TWO_YEARS,
    TYPE,
    Section,
    count,
    last_day,
    total,
    trend,
    without_data,
)
from schemas.wording import counted, listed

col = pl.col
#: A month that the log covers only in part has no daily figures, which would be too low.
_FLOWN = """
    with served as (
        select
            aircraft_type, count(*) as aircraft,
            sum(least(retired_date, $2::date) - greatest(in_service_date, $1::date) + 1) as days
        from fleet
        where in_service_date <= $2 and coalesce(retired_date >= $1, true)
        group by aircraft_type
    )
    select
        *, if(complete or cut_short_by = 'removals', days, null) as logged_days,
        hours / logged_days as daily_hours, cycles / logged_days as daily_cycles, hours / nullif(cycles, 0) as leg
    from monthly_totals left join served using (aircraft_type)
    where month = $1
    order by aircraft_type
"""
_UTILISATION = (
    TYPE,
    count("aircraft", "Aircraft"),
    Column("days", "In service (aircraft days)", Kind.WHOLE),
    Column("hours", "Flown (FH)", Kind.WHOLE, optional=True),
    Column("cycles", "Flown (FC)", Kind.WHOLE, optional=True),
    Column("daily_hours", "An aircraft's day (FH)", Kind.FIGURE, optional=True),
    Column("daily_cycles", "An aircraft's day (FC)", Kind.FIGURE, optional=True),
    Column("leg", "Mean flight (FH)", Kind.FIGURE, optional=True),
)
_DISPATCHED = f"""
    with spans as (
        select aircraft_type, {INCOMPLETE_SPANS} from reliability_rates
        where month = $1 and ata is null and measure = 'interruptions'
        group by aircraft_type
    )
    from fleet_reliability left join spans using (aircraft_type)
    where month = $1
    order by aircraft_type
"""
_RELIABILITY = Column("dispatch_reliability", "Dispatch reliability (%)", Kind.RELIABILITY)
_DISPATCH = (
    TYPE,
    count("departures", "Departures"),
    count("delays", "Delays over 15 minutes"),
    count("cancellations", "Cancellations"),
    Column("dispatch_reliability", "This month (%)", Kind.RELIABILITY),
    Column("dispatch_reliability_3m", "3 months (%)", Kind.RELIABILITY),
    Column("dispatch_reliability_12m", "12 months (%)", Kind.RELIABILITY),
)
_KINDS = {"delays": "delay", "cancellations": "cancellation", "diversions": "diversion", "turnbacks": "turnback"}
_BY_KIND = (
    TYPE,
    *(count(name, name.capitalize()) for name in _KINDS),
    Column("delay_minutes", "Delayed (minutes)", Kind.WHOLE),
    Column("interruption_rate", "Interruptions (for 100 departures)", Kind.FIGURE, optional=True),
)
_EVENTS = (
    Column("date", "Date", Kind.DAY),
    TAIL,
    AIRCRAFT_TYPE,
    Column("kind", "Kind", Kind.CODE),
    Column("minutes", "Delay (minutes)", Kind.WHOLE),
    Column("ata_code", "ATA", Kind.NAME),
    Column("description", "Cause", optional=True),
    Column("reference", "Reference", Kind.NAME, optional=True),
)
_GRAVEST_FIRST = """
    from interruption_log where month = ? and counted
    order by list_position(['diversion', 'turnback', 'cancellation', 'delay'], kind), minutes desc, date, tail, line
"""
_NO_INTERRUPTIONS = "No record of interruptions covers this month."
_LOAD_THEM = "Put the technical delays, cancellations, diversions and turnbacks in the inbox, as interruptions.csv."


def utilisation(snapshot: Snapshot, month: date) -> Section:
    """Return the aircraft in service, and what they flew."""
    rows = marked_if_incomplete(snapshot.ask(_FLOWN, month, min(last_day(month), snapshot.run["as_of"])))
    short = rows.filter(~col("complete"))
    gaps = [
        f"The figures of {listed(own['aircraft_type'])} are incomplete for {removals.incomplete(own)}."
        for own in short.partition_by("cut_short_by")
    ]
    units = {"hours": "FH", "cycles": "FC"}
    flown = [f"{whole(total(rows, name))} {unit}" for name, unit in units.items() if rows[name].count()]
    aircraft = f"{total(rows, 'aircraft'):,} aircraft"
    table = Table(rows, _UTILISATION, view="monthly_totals", most=MOST_ROWS, download="Utilisation")
    if not flown:
        answer = f"No flight log covers the {aircraft} in this month, so no rate can be worked out."
        remedy = Note(f"{answer} Put the hours or cycles flown in the inbox, as utilisation.csv.", Tone.EMPTY)
        return Section("Fleet and utilisation", answer, [table, remedy], gaps=gaps, has_data=False)
    tile = Tile("Flown", flown[0], ", ".join([*flown[1:], aircraft]))
    return Section("Fleet and utilisation", f"{aircraft} flew {' and '.join(flown)}.", [table], [tile], gaps=gaps)


def _of_all_types(months: pl.DataFrame) -> tuple[str, int, int]:
    """Return the dispatch reliability of some rows together, their delays and cancellations, and their departures."""
    late, departures = total(months, "delays") + total(months, "cancellations"), total(months, "departures")
    return text_of(_RELIABILITY, {_RELIABILITY.name: 1 - late / departures}), late, departures


def dispatch(snapshot: Snapshot, month: date) -> Section:
    """Return the share of departures that no technical fault delayed or cancelled."""
    title, rows = "Dispatch reliability", snapshot.ask(_DISPATCHED, month)
    if not rows["delays"].count():
        return without_data(title, _NO_INTERRUPTIONS, _LOAD_THEM)
    if (known := rows.drop_nulls(_RELIABILITY.name)).is_empty():
        return without_data(title, "The departures are not known.", "Give the flight log a column of cycles.")
    past = snapshot.ask(f"from fleet_reliability where {TWO_YEARS} and dispatch_reliability is not null", month)
    year = past.filter(col("month").is_between(month.replace(year=month.year - 1), month, "left"), "complete")
    year = year.join(known, on="aircraft_type", how="semi")
    now, late, departures = _of_all_types(known)
    before = year.height and f"{_of_all_types(year)[0]} in the {counted(year['month'].n_unique(), 'month')} before"
    whose = f" on {listed(known['aircraft_type'])}" * (known.height < rows.height)
    answer = f"{now}{whose}: {late:,} of {counted(departures, 'departure')} delayed or cancelled for a technical cause."
    blocks = [
        Table(rows, _DISPATCH, view="fleet_reliability", most=MOST_ROWS, download=title),
        *trend("Dispatch reliability by month", past, _RELIABILITY, "fleet_reliability"),
    ]
    return Section(title, answer + f" It was {before}." * bool(before), blocks, [Tile(title, now, before or None)])


def interruptions(snapshot: Snapshot, month: date) -> Section:
    """Return the interruptions by kind, by chapter and one by one."""
    title, rows = "Interruptions", snapshot.ask(_DISPATCHED, month)
    if not rows["interruptions"].count():
        return without_data(title, _NO_INTERRUPTIONS, _LOAD_THEM)
    kinds = ", ".join(counted(total(rows, name), noun) for name, noun in _KINDS.items())
    levels = against_levels(snapshot, month, "interruptions")
    events = snapshot.ask(_GRAVEST_FIRST, month)
    blocks = [
        Table(rows, _BY_KIND, view="fleet_reliability", most=MOST_ROWS, download=title),
        *levels.blocks,
        Heading("Each interruption", "The gravest first. A delay of 15 minutes or less is none.", 3),
        Table(events, _EVENTS, "There was none.", "interruption_log", MOST_LISTED, download="Each interruption"),
    ]
    return Section(title, f"{kinds}. {levels.answer}", blocks, concerns=levels.concerns)
