"""The month's technical log: pilot and maintenance reports, repeat defects and deferred items."""

from datetime import date

import polars as pl

from onwing.pages.blocks import Block, Heading, Note, Table, Tile, Tone
from onwing.pages.columns import AIRCRAFT_TYPE, DESCRIPTION, Column, Kind, marked_if_incomplete
from onwing.pages.snapshot import Snapshot
from onwing.reports.month.rates import against_levels
from onwing.reports.month.section import (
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
from schemas.wording import counted, figure

col = pl.col
_REPORTERS = ("pilot", "maintenance")
#: The end of a rate's name, its unit, and the flying in one such unit.
_ON = {"hours": ("", "1,000 FH", 1000), "cycles": ("_fc", "100 FC", 100)}
#: A run of reports may go on after the month, so they are counted again.
_REPEATS = """
    select runs.* exclude (reports), count(*) as reports
    from repeat_defects as runs
    join defect_log as entries using (tail, ata_code)
    where repeat_date between $1 and $2 and entries.date between first_date and least(last_date, $2)
    group by all
    order by reports desc, repeat_date, tail, ata_code
"""
_CODE = Column("ata_code", "ATA", Kind.NAME)
_REPEATED = (
    TAIL,
    AIRCRAFT_TYPE,
    _CODE,
    Column("first_date", "First report", Kind.DAY),
    Column("repeat_date", "Third report", Kind.DAY),
    count("reports", "Reports by the month's end"),
    DESCRIPTION,
)
_STILL_DEFERRED = """
    select *, $1::date - date as days, $1 > due_date as late
    from deferred_defects
    where date <= $1 and (open or closed_date > $1)
    order by late desc nulls last, date, tail, line
"""
_DEFERRED = (
    TAIL,
    AIRCRAFT_TYPE,
    _CODE,
    Column("mel_category", "MEL", Kind.NAME),
    Column("date", "Raised", Kind.DAY),
    Column("due_date", "Due", Kind.DAY),
    Column("days", "Open (days)", Kind.WHOLE),
    Column("late", "Overdue", Kind.FLAG),
    DESCRIPTION,
)
_DEFERRALS = (
    TYPE,
    count("deferred", "Raised"),
    count("deferred_open", "Open at the month's end"),
    count("deferred_overdue", "Overdue then"),
)
_NO_DEFECTS = "No technical log covers this month."
_LOAD_IT = "Put its entries in the inbox, as defects.csv."


def _rate(reporter: str, flying: str) -> Column:
    ending, unit, _ = _ON[flying]
    heading = f"{reporter.capitalize()} reports (for {unit})"
    return Column(f"{reporter}_report_rate{ending}", heading, Kind.FIGURE, optional=True)


def _by_type(snapshot: Snapshot, month: date) -> pl.DataFrame:
    return marked_if_incomplete(snapshot.ask("from fleet_reliability where month = ?", month))


def _of_all_types(rows: pl.DataFrame, reporter: str, flying: str) -> str | None:
    """Return one reporter's rate on the types that have it, with its unit."""
    known, (_, unit, each) = rows.drop_nulls(_rate(reporter, flying).name), _ON[flying]
    rate = known.select(each * col(f"{reporter}_reports").sum() / col(flying).sum()).item()
    return f"{figure(rate)} for {unit}" if known.height else None


def reports(snapshot: Snapshot, month: date) -> Section:
    """Return the rates of pilot and of maintenance reports, by type and by chapter."""
    title, rows = "Pilot and maintenance reports", _by_type(snapshot, month)
    gaps = [
        f"{name}: {because}"
        for name, because in rows.filter(~col("complete"))["aircraft_type", "incomplete_because"].rows()
        if snapshot.first("from defects select 1 union all from interruptions select 1 limit 1")
    ]
    if not (reporters := [each for each in _REPORTERS if rows[f"{each}_reports"].count()]):
        return without_data(title, _NO_DEFECTS, _LOAD_IT, gaps)
    flying = "cycles" if "FC" in rows["clock"] else "hours"
    columns = [TYPE]
    for each in reporters:
        columns += [count(f"{each}_reports", f"{each.capitalize()} reports"), *(_rate(each, on) for on in _ON)]
    blocks: list[Block] = [Table(rows, columns, view="fleet_reliability", most=MOST_ROWS, download="Reports")]
    past = snapshot.ask(f"from fleet_reliability where {TWO_YEARS}", month)
    said, tiles, concerns = [], [], list[str]()
    for each in _REPORTERS:
        if each not in reporters:
            remedy = "Load them too, and tell the two kinds apart in the column reported_by."
            blocks.append(Note(f"No {each} report is on record. {remedy}", Tone.EMPTY))
            continue
        levels, name = against_levels(snapshot, month, f"{each}_reports"), f"{each.capitalize()} reports"
        blocks += [*trend(f"{name} by month", past, _rate(each, flying), "fleet_reliability"), *levels.blocks]
        reported, rate = total(rows, f"{each}_reports"), _of_all_types(rows, each, flying)
        said.append(f"{counted(reported, f'{each} report')}{f', {rate}' * bool(rate)}. {levels.answer}")
        tiles.append(Tile(name, f"{reported:,}", rate))
        concerns += levels.concerns
    return Section(title, " ".join(said), blocks, tiles, concerns, gaps)


def _repeats(snapshot: Snapshot, month: date, rows: pl.DataFrame) -> tuple[str, list[Block]]:
    heading = Heading("Repeat defects", "Three reports on one tail and four-digit ATA code within 15 days.", 3)
    if not rows["repeat_defects"].count():
        said = "Repeat defects cannot be told."
        return said, [heading, Note(f"{said} Give each entry a four-digit ATA code, as 21-50.", Tone.EMPTY)]
    runs = snapshot.ask(_REPEATS, month, last_day(month))
    table = Table(runs, _REPEATED, "There was none.", "repeat_defects", MOST_LISTED, download="Repeat defects")
    return f"{counted(runs.height, 'repeat defect')}.", [heading, table]


def _deferrals(snapshot: Snapshot, month: date, rows: pl.DataFrame) -> tuple[str, list[Block]]:
    heading = Heading("Deferred (MEL) items", level=3)
    if not rows["deferred"].count():
        said = "No deferred item is on record."
        return said, [heading, Note(f"{said} Give the log the columns mel_category and closed_date.", Tone.EMPTY)]
    said = f"{counted(total(rows, 'deferred'), 'item')} deferred"
    blocks: list[Block] = [heading, Table(rows, _DEFERRALS, None, "fleet_reliability", MOST_ROWS, download="Deferred")]
    if not rows["deferred_open"].count():
        return f"{said}.", [*blocks, Note("To see which are open, give the log the column closed_date.", Tone.EMPTY)]
    items = snapshot.ask(_STILL_DEFERRED, end := min(last_day(month), snapshot.run["as_of"]))
    blocks += [
        Heading(f"Deferred items open on {end}", "No extension is known here, nor the limit of category A.", 3),
        Table(items, _DEFERRED, "There was none.", "deferred_defects", MOST_LISTED, download="Deferred and open"),
    ]
    still, overdue = total(rows, "deferred_open"), total(rows, "deferred_overdue")
    return f"{said}; {still:,} open on {end}, {overdue:,} of them overdue.", blocks


def repeats_and_deferrals(snapshot: Snapshot, month: date) -> Section:
    """Return the defects that came back, and those that were deferred."""
    title, rows = "Repeat defects and deferred items", _by_type(snapshot, month)
    if not any(rows[f"{each}_reports"].count() for each in _REPORTERS):
        return without_data(title, _NO_DEFECTS, _LOAD_IT)
    (repeats, first), (deferrals, second) = _repeats(snapshot, month, rows), _deferrals(snapshot, month, rows)
    overdue = total(rows, "deferred_overdue")
    concerns = [f"{counted(overdue, 'deferred item')} stood open past the limit of its category."] * bool(overdue)
    return Section(title, f"{repeats} {deferrals}", [*first, *second], concerns=concerns)
