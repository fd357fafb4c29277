"""One ATA chapter on one type: its trend, its aircraft, parts and tasks, and how it stands behind a task."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import polars as pl

from onwing.pages import fleet, log_entries, parts, task_list
from onwing.pages.blocks import Beside, Block, Heading, Note, Table, Tabs, Tone
from onwing.pages.columns import AIRCRAFT_TYPE, INCOMPLETE, Column, Kind, marked_if_incomplete
from onwing.pages.log_entries import Selection
from onwing.pages.searching import in_words
from onwing.pages.snapshot import Snapshot
from schemas.ata import chapter_name
from schemas.tables.reliability import MEASURES, WATCHED
from schemas.wording import counted, listed, sentence

col = pl.col
_MOST = 10
_NOT_A_VERDICT = (
    "A chapter has many tasks, so its rates take no part in a task's verdict. Only a defect that names the task does."
)
_TAILS = (
    Column("tail", "Tail", Kind.FLEET),
    *(Column(name, f"{MEASURES[name].noun.capitalize()}s", Kind.WHOLE, optional=True) for name in WATCHED),
    Column("codes", "Codes reported most"),
)
_RATES = (
    Column("what", "Counted", under=(Column("per", "Rate for"),)),
    Column("month", "Up to", Kind.MONTH, (INCOMPLETE,)),
    Column("rate_1", "Rate, 1 month", Kind.FIGURE),
    Column("events", "Count, 3 months", Kind.WHOLE),
    Column("rate", "Rate, 3 months", Kind.FIGURE),
    Column("exceeded", "Alert level", Kind.LEVEL, (Column("alert_level", "Level", Kind.FIGURE),)),
    Column("rate_12", "Rate, 12 months", Kind.FIGURE),
)
_SERIES = ("aircraft_type", "ata", "measure", "month")


def _side_by_side(rates: pl.DataFrame) -> pl.DataFrame:
    """Return the three-month rows among some of `reliability_rates`, with the rates over 1 and 12 months."""
    rows = rates.filter(months=3)
    for months in (1, 12):
        other = rates.filter(months=months).select(*_SERIES, col("rate").alias(f"rate_{months}"))
        rows = rows.join(other, on=_SERIES, how="left")
    names = {name: f"{noun[0].upper()}{noun[1:]}s" for name, (_, noun) in MEASURES.items()}
    rows = rows.sort("aircraft_type", "ata", col("measure").cast(pl.Enum(list(MEASURES))))
    return marked_if_incomplete(rows).with_columns(what=col("measure").replace(names), per="for " + col("unit"))


def _answer(rows: pl.DataFrame) -> Note:
    """Return which of one chapter's three-month rates are above their levels, or else how they stand."""
    rows = rows.filter(col("measure").is_in(WATCHED))
    if (high := rows.filter("exceeded")).height:
        return Note(sentence("; ".join(map(fleet.against_level, high.to_dicts()))), Tone.WARNING)
    return Note(
        sentence("; ".join(map(fleet.against_level, rows.to_dicts())) or "it has no rate, for want of a flight log")
    )


def _trends(rates: pl.DataFrame) -> Beside:
    first = "pilot_reports" if "pilot_reports" in rates["measure"] else "maintenance_reports"
    return Beside([fleet.trend(rates, first)], [fleet.trend(rates, "interruptions")])


def tails(snapshot: Snapshot, chosen: Selection) -> pl.DataFrame:
    """Return each aircraft's reports and interruptions in a chapter's three months, the one with the most first."""
    every = chosen._replace(tail=None)
    by_maintenance = col("reported_by").eq_missing("maintenance")
    reports = log_entries.defects(snapshot, every).select(
        "tail", "ata_code", pilot_reports=~by_maintenance, maintenance_reports=by_maintenance
    )
    late = log_entries.interruptions(snapshot, every).select("tail", "ata_code", interruptions="counted")
    rows = pl.concat([reports, late], how="diagonal")
    sums = (pl.when(rows[name].any()).then(col(name).sum()) for name in WATCHED)
    rows = rows.group_by("tail").agg(*sums, codes=col("ata_code").mode().sort().head(3).str.join(", "))
    rows = rows.sort(-pl.sum_horizontal(col(WATCHED).cast(pl.Int64)), "tail")
    return rows.with_columns(aircraft_type=pl.lit(chosen.aircraft_type), month=chosen.month, ata=pl.lit(chosen.ata))


def _parts_and_tasks(snapshot: Snapshot, chosen: Selection) -> Iterator[Block]:
    own = col("ata").str.extract(r"^\D*(\d\d?)").str.zfill(2) == chosen.ata
    table = parts.listing(parts.every_part(snapshot))
    rows = table.rows.filter(own, aircraft_type=chosen.aircraft_type)
    chosen_by = in_words({"type": chosen.aircraft_type, "ATA chapter": chosen.ata or ""})
    yield Heading("Parts", "As they stand in the latest run.")
    none = "No part of the type has this chapter in the parts file."
    yield replace(table, rows=rows, empty=none, most=_MOST, chosen_by=chosen_by)
    in_chapter = "task in (select task from task_chapters where aircraft_type = ? and ata = ?)"
    tasks = task_list.every_task(snapshot, in_chapter, chosen.aircraft_type, chosen.ata)
    yield Heading("Tasks", "The gravest first. The page After a change has those whose interval has changed.")
    table = task_list.table(tasks, "No task's number or part is in this chapter.", most=_MOST)
    yield replace(table, columns=task_list.BRIEFLY, detail=None, chosen_by=chosen_by)


def of_a_chapter(snapshot: Snapshot, chosen: Selection) -> tuple[list[Block], Tabs]:
    """Return a chapter's answer and figures, and its tabs. With a tail, those have only the aircraft's own rows."""
    name, month = chosen.aircraft_type, chosen.month
    months, rates = (ask(snapshot, name, chosen.ata, month) for ask in (fleet.months_up_to, fleet.rates_of))
    figures, latest = months.row(0, named=True), _side_by_side(rates.filter(month=month))
    heading = Heading(f"{chapter_name(chosen.ata)} on {chosen.tail or name}")
    records: Tabs = {"Source rows": partial(log_entries.source_rows, snapshot, chosen, figures)}
    records |= fleet.to_follow_up(snapshot, chosen, figures)
    if chosen.tail:
        return [heading], records
    answer = replace(_answer(latest), tone=Tone.ANSWER)
    span = Note(f"The 3 months to {month:%Y-%m}. Each leads to its own rows.", Tone.QUIET)
    return [heading, answer, Note(f"In {month:%Y-%m}", Tone.TITLE), *fleet.figures(figures)], {
        "Trends": lambda: [_trends(rates), Table(latest, _RATES, view="reliability_rates")],
        "Aircraft": lambda: [span, chosen.table(tails(snapshot, chosen), _TAILS, "defect_log", "aircraft")],
        "Parts and tasks": partial(_parts_and_tasks, snapshot, chosen),
        **records,
        "Month by month": partial(fleet.by_month, months, "chapter_reliability"),
    }


def _behind(snapshot: Snapshot, tasks: Sequence[str], only_type: str | None) -> Iterator[tuple[str, str, date, int]]:
    """Yield each type and chapter of some tasks, with the type's latest month and the number of those tasks."""
    months = fleet.months_of(snapshot)
    sql = "select aircraft_type, ata, count(*) from task_chapters where task in ? group by all order by all"
    for name, ata, count in snapshot.ask(sql, list(tasks)).iter_rows() if months and tasks else ():
        if name in months and only_type in (None, name):
            yield name, ata, months[name][0], count


def _why_none(snapshot: Snapshot) -> Note:
    if not fleet.months_of(snapshot):
        return Note("There is no defect or interruption on record, so no chapter's trend is known.", Tone.EMPTY)
    return Note(
        "No trend is known: the task's number and part give no ATA chapter, or its type has no records.", Tone.EMPTY
    )


def of_a_task(snapshot: Snapshot, task: str) -> list[Block]:
    """Return the trend of a task's chapter on each of its types, for its evidence pack."""
    blocks: list[Block] = []
    for name, ata, month, _ in _behind(snapshot, [task], None):
        blocks.append(Note(f"{chapter_name(ata)} on {name}", Tone.TITLE))
        if (rates := fleet.rates_of(snapshot, name, ata, month)).is_empty():
            blocks.append(Note("The chapter has no rate: no record names it, or there is no flight log.", Tone.EMPTY))
            continue
        latest = _side_by_side(rates.filter(month=month))
        blocks += [_answer(latest), Table(latest, _RATES, view="reliability_rates"), _trends(rates)]
    return [*blocks, Note(_NOT_A_VERDICT, Tone.QUIET)] if blocks else [_why_none(snapshot)]


def of_tasks(snapshot: Snapshot, tasks: Sequence[str], only_type: str | None) -> Iterator[Block]:
    """Yield the rates of the chapters of some tasks in one table, and the trend of each that is above a level."""
    behind = [
        (name, ata, month, count, fleet.rates_of(snapshot, name, ata, month))
        for name, ata, month, count in _behind(snapshot, tasks, only_type)
    ]
    latest = [rates.filter(col("measure").is_in(WATCHED), month=month) for _, _, month, _, rates in behind]
    if not latest or (rows := _side_by_side(pl.concat(latest))).is_empty():
        yield _why_none(snapshot)
        return
    above = set(rows.filter("exceeded").select("aircraft_type", "ata").iter_rows())
    high = [
        (f"{chapter_name(ata)} on {name}", count, rates)
        for name, ata, _, count, rates in behind
        if (name, ata) in above
    ]
    said = listed((f"{title} ({counted(count, 'task')})" for title, count, _ in high), len(high))
    tested = f"None of the {counted(rows['exceeded'].count(), 'rate')} with an alert level is above it."
    yield Note(f"Above an alert level: {said}.", Tone.WARNING) if high else Note(tested)
    columns = (Column("name", "Chapter", under=(AIRCRAFT_TYPE,)), *_RATES)
    rows = rows.with_columns(name=pl.format("{} {}", "ata", "chapter"))
    yield from (Table(rows, columns, view="reliability_rates", most=rows.height), Note(_NOT_A_VERDICT, Tone.QUIET))
    for title, _, rates in high:
        yield from (Note(title, Tone.TITLE), _trends(rates))
