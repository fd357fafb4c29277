"""An aircraft type's reliability in one month, and which of its ATA chapters need a look."""

from datetime import date
from functools import partial

import polars as pl

from onwing.pages import log_entries
from onwing.pages.blocks import Beside, Block, Bullets, Figure, Heading, Note, Table, Tabs, Tile, Tiles, Tone
from onwing.pages.charts import trends
from onwing.pages.charts.common import HEIGHT
from onwing.pages.columns import INCOMPLETE, Cell, Column, Kind, marked_if_incomplete, share
from onwing.pages.snapshot import Snapshot
from schemas.alerts import AlertKind, reliability_subject
from schemas.ata import chapter_name
from schemas.links import fleet_path
from schemas.tables.reliability import MEASURES, WATCHED
from schemas.wording import Row, amount, counted, figure

col = pl.col
NO_RECORDS = (
    "There is no defect or interruption on record. Put the technical log in the inbox as defects.csv, and the "
    "technical delays and cancellations as interruptions.csv."
)
MONTHS_DRAWN = 36
#: A type's month that has records of either kind.
_HAS_RECORDS = "coalesce(pilot_reports, maintenance_reports, interruptions) is not null"
_LAST_TESTED = """
    from reliability_rates
    where alert_level is not null and measure in ? and aircraft_type in (select aircraft_type from store.flying)
    qualify month = max(month) over (partition by aircraft_type, measure)
    order by rate / alert_level desc, aircraft_type, ata, measure
"""
_DISPATCH = Column("dispatch_reliability", "Dispatch reliability", Kind.RELIABILITY)
_MONTHS = (
    Column("month", "Month", Kind.MONTH, (INCOMPLETE,)),
    Column("hours", "Flight hours", Kind.WHOLE, optional=True),
    *(
        Column(name, heading, kind, optional=True)
        for name, heading, kind in (
            ("departures", "Departures", Kind.WHOLE),
            ("delays", "Delays over 15 minutes", Kind.WHOLE),
            ("cancellations", "Cancellations", Kind.WHOLE),
            ("dispatch_reliability", "Dispatch reliability", Kind.RELIABILITY),
            ("pilot_reports", "Pilot reports", Kind.WHOLE),
            ("pilot_report_rate", "For 1,000 FH", Kind.FIGURE),
            ("pilot_report_rate_fc", "For 100 FC", Kind.FIGURE),
            ("maintenance_reports", "Maintenance reports", Kind.WHOLE),
            ("repeat_defects", "Repeat defects", Kind.WHOLE),
            ("deferred", "MEL items raised", Kind.WHOLE),
        )
    ),
)


def months_of(snapshot: Snapshot) -> dict[str, list[date]]:
    """Return each type's months that have records: first the latest that they cover in full, then the latest first."""
    rows = snapshot.ask(
        "select aircraft_type, month, defects_covered or interruptions_covered as whole from store.reliability_months "
        f"where ata is null and {_HAS_RECORDS} order by aircraft_type, month desc"
    )
    usual = col("month") == col("month").filter("whole").max().over("aircraft_type")
    rows = rows.sort("aircraft_type", usual.fill_null(False).not_(), maintain_order=True)
    return dict(rows.group_by("aircraft_type", maintain_order=True).agg("month").iter_rows())


def against_level(row: Row) -> str:
    """Return a three-month row of `reliability_rates` as a phrase, with what its alert level says of it."""
    noun = MEASURES[row["measure"]].noun
    said = f"{figure(row['rate'])} {noun}s for {row['unit']} in the 3 months to {row['month']:%Y-%m}"
    if row["alert_level"] is None:
        return f"{said}, with no alert level"
    where = {True: "above", False: "within", None: "which its rejected rows could take above"}[row["exceeded"]]
    return f"{said}, {where} the alert level of {figure(row['alert_level'])}"


def above_their_levels(snapshot: Snapshot, alerted_alone: bool = False) -> list[Cell]:
    """Return a link for each rate that was above its level when last tested, those with an alert first."""
    sql = "select subject from store.standing_alerts where kind = ?"
    alerted, cells = set(snapshot.ask(sql, AlertKind.RELIABILITY_RATE.value)["subject"]), []
    for row in snapshot.ask(_LAST_TESTED, list(WATCHED)).filter("exceeded").iter_rows(named=True):
        name, ata = row["aircraft_type"], row["ata"]
        is_alerted = reliability_subject(name, ata, row["measure"]) in alerted
        said = against_level(row) + (". It has an alert." if is_alerted else ". No alert, since chance may explain it.")
        if is_alerted or not alerted_alone:
            cells.append(
                (not is_alerted, Cell(f"{chapter_name(ata)} on {name}:", fleet_path(name, row["month"], ata), said))
            )
    return [cell for _, cell in sorted(cells, key=lambda each: each[0])]


def answer(snapshot: Snapshot) -> list[Block]:
    """Return which rates of the whole fleet are above their alert levels, or that none is, or why none is known."""
    if (tested := snapshot.ask(_LAST_TESTED, list(WATCHED))).is_empty():
        why = "one takes three months that the records cover, and twelve such months before those"
        return [Note(f"No rate has an alert level yet: {why}.", Tone.EMPTY)]
    months = " to ".join(dict.fromkeys(f"{month:%Y-%m}" for month in tested["month"].sort().gather([0, -1])))
    of_all, high = (
        f"of the fleet's {counted(tested.height, 'rate')} of reports and interruptions",
        above_their_levels(snapshot),
    )
    said = f"{len(high) or 'None'} {of_all} {'are above their' if len(high) > 1 else 'is above its'} alert level"
    said += f", as last tested in {months}."
    if unsure := tested["exceeded"].null_count():
        said += f" Rejected rows could take {unsure:,} more above."
    return [Note(said, Tone.ANSWER), *([Bullets(high)] if high else [])]


def _reports_tile(row: Row, name: str) -> Tile:
    rate, unit = (
        (row[f"{name}_report_rate"], "1,000 FH") if row["clock"] == "FH" else (row[f"{name}_report_rate_fc"], "100 FC")
    )
    if (count := row[f"{name}_reports"]) is None:
        return Tile(f"{name.capitalize()} reports", "no records")
    return Tile(
        f"{name.capitalize()} reports", f"{count:,}", f"{amount(rate)} for {unit}" if rate is not None else "no flying"
    )


def figures(row: Row) -> list[Block]:
    """Return the chief figures of a row of `fleet_reliability` or `chapter_reliability`, and why it is incomplete."""
    dispatch = Tile("Dispatch reliability", "no records" if row["delays"] is None else "no cycles logged")
    if row["dispatch_reliability"] is not None:
        lost = f"{counted(row['delays'], 'delay')} and {counted(row['cancellations'], 'cancellation')}"
        dispatch = Tile(
            dispatch.label, share(row["dispatch_reliability"], 2), f"{lost} in {row['departures']:,.0f} departures"
        )
    still_open = (
        row["deferred_open"] is not None
        and f"{row['deferred_open']:,} open at its end, {row['deferred_overdue']:,} overdue"
    )
    tiles = [
        dispatch,
        *(_reports_tile(row, name) for name in ("pilot", "maintenance")),
        Tile("Repeat defects", "no records" if row["repeat_defects"] is None else f"{row['repeat_defects']:,}"),
        Tile(
            "MEL items raised", "no records" if row["deferred"] is None else f"{row['deferred']:,}", still_open or None
        ),
    ]
    short = (
        []
        if row["complete"]
        else [Note(f"{row['month']:%Y-%m} is incomplete. {row['incomplete_because']}", Tone.WARNING)]
    )
    return [*short, Tiles(tiles)]


def rates_of(snapshot: Snapshot, aircraft_type: str, ata: str | None, month: date) -> pl.DataFrame:
    """Return the rows of `reliability_rates` of a type, or of one of its chapters, in the months that a chart draws."""
    return snapshot.ask(
        "from reliability_rates where aircraft_type = $1 and ata is not distinct from $2 and rate is not null "
        f"and month <= $3 and month > $3 - interval {MONTHS_DRAWN} month order by month",
        aircraft_type,
        ata,
        month,
    )


def trend(rates: pl.DataFrame, measure: str) -> Block:
    """Return the chart of one measure's three-month rate against its alert level, from the rows of `rates_of`."""
    name, months = f"{MEASURES[measure].noun}s", rates.filter(measure=measure, months=3)
    if months.is_empty():
        return Note(f"There is no rate of {name}, for want of records or of flying.", Tone.EMPTY)
    caption = "A triangle marks a rate above its level. Levels are worked out for the last 12 months."
    if not months["alert_level"].count():
        caption = "These months have no alert level: one takes 12 complete months before the three."
    if not months["complete"].all():
        caption += " A hollow diamond marks three months that the records do not cover in full."
    title = name[0].upper() + name[1:]
    return Figure(title, trends.rate_against_level(months.to_dicts(), title, months["unit"][0]), caption)


def dispatch(months: pl.DataFrame) -> Block:
    """Return the chart of the dispatch reliability in some rows of `fleet_reliability`, or why there is none."""
    if (known := months.drop_nulls("dispatch_reliability").sort("month").tail(MONTHS_DRAWN)).is_empty():
        return Note("Dispatch reliability takes the interruptions, and a log of cycles.", Tone.EMPTY)
    caption = "The share of departures with no technical delay over 15 minutes and no cancellation."
    return Figure(_DISPATCH.heading, trends.by_type(known.to_dicts(), _DISPATCH) | {"height": HEIGHT}, caption)


def chapters(snapshot: Snapshot, aircraft_type: str, month: date) -> Table:
    """Return the table of a type's chapters over the three months to one, those above a level first."""
    rates = snapshot.ask(
        "select *, ata || ' ' || chapter as name from reliability_rates "
        "where aircraft_type = ? and month = ? and months = 3 and ata is not null",
        aircraft_type,
        month,
    )
    columns, values = [Column("name", "Chapter", Kind.FLEET)], list[pl.Expr]()
    for name, (_, noun) in MEASURES.items():
        if (own := rates.filter(measure=name).drop_nulls("events")).is_empty():
            continue
        values += [
            col(each).filter(measure=name).first().alias(f"{name} {each}")
            for each in ("events", "rate", "alert_level", "exceeded")
        ]
        columns.append(Column(f"{name} events", f"{noun[0].upper()}{noun[1:]}s", Kind.WHOLE))
        if name in WATCHED:
            columns += [
                Column(f"{name} rate", f"For {own['unit'][0]}", Kind.FIGURE),
                Column(
                    f"{name} exceeded",
                    "Alert level",
                    Kind.LEVEL,
                    (Column(f"{name} alert_level", "Level", Kind.FIGURE),),
                    True,
                ),
            ]
    rows = rates.group_by("aircraft_type", "month", "ata", "name").agg(
        *values, high=col("exceeded").filter(col("measure").is_in(WATCHED)).any(), total=col("events").sum()
    )
    rows = rows.sort("high", "total", "ata", descending=[True, True, False])
    return Table(rows, columns, "No record names a chapter.", "reliability_rates", 60, download="chapters")


def by_month(months: pl.DataFrame, view: str) -> list[Block]:
    """Return the table of some rows of a view, which is `fleet_reliability` or `chapter_reliability`."""
    why = Column("incomplete_because", "Why it is incomplete")
    return [Table(marked_if_incomplete(months), _MONTHS, None, view, 12, why, "months")]


def months_up_to(snapshot: Snapshot, aircraft_type: str, ata: str | None, month: date) -> pl.DataFrame:
    """Return the monthly rows of a type or of one of its chapters up to a month, the latest first."""
    source = "chapter_reliability where ata = $3" if ata else "fleet_reliability where $3 is null"
    sql = f"from {source} and aircraft_type = $1 and month <= $2 and {_HAS_RECORDS} order by month desc"
    return snapshot.ask(sql, aircraft_type, month, ata)


def to_follow_up(snapshot: Snapshot, chosen: log_entries.Selection, figures: Row) -> Tabs:
    """Return the tab of the repeat defects and open MEL items, if the month's `figures` show that they are known."""
    if figures["repeat_defects"] is None and figures["deferred_open"] is None:
        return {}
    return {"Repeat defects and MEL items": partial(log_entries.to_follow_up, snapshot, chosen, figures)}


def of_a_type(snapshot: Snapshot, aircraft_type: str, month: date) -> tuple[list[Block], Tabs]:
    """Return the figures of a type's month, and the tabs of its trends, chapters, items to follow up and months."""
    months = months_up_to(snapshot, aircraft_type, None, month)
    latest = months.row(0, named=True)
    span = Note(f"The 3 months to {month:%Y-%m}. Each leads to its aircraft, parts, tasks and records.", Tone.QUIET)
    return [Heading(f"{aircraft_type} in {month:%Y-%m}"), *figures(latest)], {
        "Trends": lambda: [
            Beside([dispatch(months)], [trend(rates_of(snapshot, aircraft_type, None, month), "pilot_reports")])
        ],
        "Chapters": lambda: [span, chapters(snapshot, aircraft_type, month)],
        **to_follow_up(snapshot, log_entries.Selection(aircraft_type, month), latest),
        "Month by month": partial(by_month, months, "fleet_reliability"),
    }
