"""The month's component removals, by type and by part."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import polars as pl

from onwing.pages import parts, removals
from onwing.pages.blocks import Block, Heading, Note, Table, Tile, Tone
from onwing.pages.columns import AIRCRAFT_TYPE, FAILURES, Column, Kind, marked_if_incomplete
from onwing.pages.snapshot import Snapshot
from onwing.phrases import part_on_type
from onwing.reports.month.rates import NO_LEVEL
from onwing.reports.month.section import (
    INCOMPLETE_SPANS,
    MOST_CHARTS,
    MOST_LISTED,
    MOST_ROWS,
    TWO_YEARS,
    TYPE,
    Section,
    count,
    total,
    trend,
    without_data,
)
from schemas.wording import counted, figure, listed

col = pl.col
_MOST_REMOVED = 20
_UNSCHEDULED = count("unscheduled", "Unscheduled")
#: The rate's column and unit, by the flying that it is for.
_RATES = {"hours": ("removal_rate", "FH"), "cycles": ("removal_rate_fc", "FC")}
_REMOVED = (
    parts.PART,
    TYPE,
    count("in_month", "This month"),
    count("in_quarter", "3 months"),
    count("in_year", "12 months"),
    replace(parts.MTBUR, optional=True),
    Column("mtbf", "MTBF, 12 months (FH)", Kind.WHOLE, optional=True),
    Column("mcbur", "MCBUR, 12 months (FC)", Kind.WHOLE, optional=True),
    Column("mcbf", "MCBF, 12 months (FC)", Kind.WHOLE, optional=True),
    Column("no_fault_found_rate", "No fault found, 12 months (%)", Kind.SHARE),
)
_ABOVE = (
    parts.PART,
    AIRCRAFT_TYPE,
    count("unscheduled", "Unscheduled, 3 months"),
    Column("rate", "Rate", Kind.FIGURE),
    Column("alert_level", "Alert level", Kind.FIGURE),
    Column("per", "Both are for", Kind.NAME),
)
_NAMES = "(select part_number, aircraft_type, name from part_overview) using (part_number, aircraft_type)"
_LEVELS = f"""
    select
        *, if(clock = 'FC', removal_rate_fc, removal_rate) as rate,
        if(clock = 'FC', '1,000 unit cycles', '1,000 unit hours') as per
    from alert_levels join {_NAMES}
    where month = ? and alert_level is not null
    order by alert_level / rate, part_number, aircraft_type
"""
_MOST_REMOVED_PARTS = f"""
    with rates as (
        select
            part_number, aircraft_type, max(unscheduled) filter (months = 1) as in_month,
            max(unscheduled) filter (months = 3) as in_quarter, max(unscheduled) filter (months = 12) as in_year,
            max(mtbur) filter (months = 12) as mtbur, max(mtbf) filter (months = 12) as mtbf,
            max(mcbur) filter (months = 12 and mtbur is null) as mcbur,
            max(mcbf) filter (months = 12 and mtbf is null) as mcbf,
            max(no_fault_found_rate) filter (months = 12) as no_fault_found_rate, {INCOMPLETE_SPANS}
        from removal_rates
        where month = $1 and part_number in $2
        group by all
    )
    from rates join {_NAMES}
    where in_month > 0
    order by in_month desc, in_year desc, part_number, aircraft_type
    limit {_MOST_REMOVED}
"""
#: The rolling rates of every part would take long, so those that may be at the top are found first.
_CANDIDATES = f"""
    select distinct family from (
        from store.monthly_removals semi join (from store.part_types where dated) using (family, aircraft_type)
        where month = ? and unscheduled > 0
        qualify rank() over (order by unscheduled desc) <= {_MOST_REMOVED}
    )
"""
_UNTESTED = "select distinct aircraft_type from alert_levels where month = ? and not complete order by 1"


def _by_type(past: pl.DataFrame, month: date, flying: str) -> Iterator[Block]:
    """Yield the table and the chart of all parts together, from rows of `monthly_totals`."""
    name, unit = _RATES[flying]
    year = col("month").is_between(month.replace(year=month.year - 1), month, "left")
    usual = (
        past.filter(year, "complete", col(flying) > 0)
        .group_by("aircraft_type")
        .agg(usual_rate=1000 * col("unscheduled").sum() / col(flying).sum())
    )
    own = marked_if_incomplete(past.filter(month=month).join(usual, "aircraft_type", "left", maintain_order="left"))
    rate = Column(name, f"Unscheduled removals (for 1,000 {unit})", Kind.FIGURE, optional=True)
    before = Column("usual_rate", f"In the 12 months before (for 1,000 {unit})", Kind.FIGURE, optional=True)
    counts = count("removals", "Removals"), _UNSCHEDULED, FAILURES, count("no_fault_found", "No fault found")
    yield Table(own, (TYPE, *counts, rate, before), view="monthly_totals", most=MOST_ROWS, download="Removals")
    yield from trend("Removal rate by month", past, rate, "monthly_totals")


def _above_their_level(snapshot: Snapshot, month: date, levels: pl.DataFrame) -> Iterator[Block]:
    empty = f"None is, of the {levels.height:,} that have a level."
    empty = empty if levels.height else f"No part has a level for this month. {NO_LEVEL}"
    note = "Over the three months that end with this one. A steady part is above its level now and then."
    yield Heading("Parts above their alert level", note, 3)
    if untested := snapshot.ask(_UNTESTED, month)["aircraft_type"].to_list():
        yield Note(f"No part of {listed(untested)} is tested, since the three months are incomplete.", Tone.WARNING)
    high = levels.filter("exceeded")
    yield Table(high, _ABOVE, empty, "alert_levels", MOST_ROWS, download="Parts above their level")
    for part in high.head(MOST_CHARTS).select("part_number", "aircraft_type").iter_rows():
        yield removals.rate(snapshot, part, month, part_on_type(*part))


def _removed_most(snapshot: Snapshot, month: date) -> Iterator[Block]:
    yield Heading("The parts removed most", "Unscheduled removals.", 3)
    if candidates := snapshot.ask(_CANDIDATES, month)["family"].to_list():
        rows = snapshot.ask(_MOST_REMOVED_PARTS, month, candidates)
        yield Table(rows, _REMOVED, view="removal_rates", download="Parts removed most")
    else:
        yield Note("No unscheduled removal is on record.", Tone.EMPTY)
    units = snapshot.ask("from short_life_units where date_trunc('month', last_removed) = ?", month)
    columns = [each for each in removals.SHORT_LIVES if each.name != "mtbur"]  # it is the latest run's
    yield Heading("Units with repeated short lives", "Those whose last such life ended in this month.", 3)
    yield Table(units, columns, "There were none.", "short_life_units", MOST_LISTED, download="Short lives")


def component_removals(snapshot: Snapshot, month: date) -> Section:
    """Return the removals of all parts together, the parts above their alert level, and those removed most."""
    title = "Component removals"
    if not snapshot.first("from removals where own and tail is not null limit 1"):
        return without_data(title, "No removal is on record.", "Put the removals in the inbox, as removals.csv.")
    past, levels = snapshot.ask(f"from monthly_totals where {TWO_YEARS}", month), snapshot.ask(_LEVELS, month)
    own = past.filter(month=month)
    flying = "cycles" if (own["cycles"] > 0).sum() > (own["hours"] > 0).sum() else "hours"
    logged, unscheduled = own.filter(col(flying) > 0), total(own, "unscheduled")
    rate = logged.select(1000 * col("unscheduled").sum() / col(flying).sum()).item()
    rate = f"{figure(rate)} for 1,000 {_RATES[flying][1]}" if logged.height else None
    undated = snapshot.ask("select count(*) from store.part_types where dated is not true").item()
    left_out = [Note(f"This report leaves out {counted(undated, 'part')} with undated removals.", Tone.WARNING)]
    blocks = [
        *(left_out if undated else ()),
        *removals.unlogged(snapshot, "month = ?", month),
        *_by_type(past, month, flying),
        *_above_their_level(snapshot, month, levels),
        *_removed_most(snapshot, month),
    ]
    above = listed(part_on_type(*part) for part in levels.filter("exceeded")["part_number", "aircraft_type"].rows())
    tested = f"Removals are above the alert level for {above}."
    if not above:
        tested = f"No part is {'above its' if levels.height else 'tested against an'} alert level."
    answer = f"{counted(unscheduled, 'unscheduled removal')}{f', {rate}' * bool(rate)}. {tested}"
    return Section(
        title, answer, blocks, [Tile("Unscheduled removals", f"{unscheduled:,}", rate)], [tested] * bool(above)
    )
