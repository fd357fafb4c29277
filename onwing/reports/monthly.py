"""The reliability report on one calendar month, to print and as a workbook. Its sections are in `month/`."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from onwing.pages import amp, awaited, batch, quality, studies, task_list
from onwing.pages.blocks import Block, Bullets, Facts, Heading, Note, Tiles, Tone
from onwing.pages.columns import Cell
from onwing.pages.snapshot import Snapshot
from onwing.reports.document import document
from onwing.reports.month import alerts, defects, findings, flying, programme, removals
from onwing.reports.month.section import MOST_LISTED, Section, last_day
from onwing.reports.workbook import blocks_as_workbook
from schemas.codes import Verdict
from schemas.errors import OnwingError
from schemas.wording import counted, listed, percent

_SECTIONS = (
    flying.utilisation,
    flying.dispatch,
    flying.interruptions,
    defects.reports,
    defects.repeats_and_deferrals,
    removals.component_removals,
    findings.findings,
    alerts.alerts,
    programme.programme_changes,
)
_MOST_AWAITED = 10
#: The report waits for one type's late records only while they are among this many last months.
_MOST_WAITED = 3
#: The column that dates a row, by its kind. `fleet_reliability` counts the rejected defects and interruptions.
_DATED_BY = {"utilisation": "date", "removals": "removed_date", "inspections": "date", "findings": "date"}
_REJECTED = """
    select count(*) filter (date_trunc('month', "{day}") = ?), count(*) filter ("{day}" is null)
    from store.{kind}_rows
    semi join (from store.set_aside where outcome = 'rejected') using (file_id, line)
    semi join (from store.sources where latest) using (file_id)
"""


def months_of(snapshot: Snapshot) -> list[date]:
    """Return the months on record, newest first, but led by the usual one to report on.

    That is the last that is complete for every type, unless it is long before the last that is complete for any.
    """
    rows = snapshot.ask(
        "select month, bool_and(complete) as every, bool_or(complete) as some_type from monthly_totals "
        "group by month order by month desc"
    )
    recent = rows.filter("some_type").head(_MOST_WAITED)
    usual = [*recent.filter("every")["month"], *recent["month"]][:1]
    return list(dict.fromkeys([*usual, *rows["month"]]))


def _check_on_record(snapshot: Snapshot, month: date) -> None:
    if month not in (months := months_of(snapshot)):
        span = months and f"Give one from {min(months):%Y-%m} to {max(months):%Y-%m}."
        raise OnwingError(
            f"The month {month:%Y-%m} is not on record. {span or 'That takes a fleet file and dated records.'}"
        )


def _rejected(snapshot: Snapshot, month: date) -> tuple[str, str]:
    """Return in words the rejected rows that are dated in the month, and those that have no date that can be read."""
    counts = {kind: snapshot.ask(_REJECTED.format(kind=kind, day=day), month).row(0) for kind, day in _DATED_BY.items()}
    dated, undated = (
        listed(f"{counted(own[which], 'rejected row')} of {kind}" for kind, own in counts.items() if own[which])
        for which in (0, 1)
    )
    return dated, undated


def _summary(sections: Sequence[Section], doubts: Sequence[str]) -> Iterator[Block]:
    """Yield what needs attention, what the records lack, the key figures, and each section's answer."""
    missing = [section.title.lower() for section in sections if not section.has_data]
    if concerns := [Cell(concern) for section in sections for concern in section.concerns]:
        yield from (Note(f"{counted(len(concerns), 'matter')} for attention", Tone.TITLE), Bullets(concerns))
    else:
        yield Note(
            "No matter for attention was found" + ", but records are missing" * bool(doubts or missing), Tone.TITLE
        )
        yield Note(
            "No rate is shown above an alert level, and no alert was left open. Each section says what was tested."
        )
    if doubts:
        yield Note(" ".join(doubts), Tone.WARNING)
    if missing:
        yield Note(f"These sections have no data: {'; '.join(missing)}. Each says what to load.", Tone.WARNING)
    yield Tiles([tile for section in sections for tile in section.tiles])
    yield Facts([(f"{number}. {section.title}", section.answer) for number, section in enumerate(sections, start=1)])


def _definitions(snapshot: Snapshot) -> Facts:
    run, rates = snapshot.run, snapshot.settings.rates
    level = f"the rate that a steady count stays within {percent(rates.alert_probability)} of the time"
    if rates.alert_method != "poisson":
        level = f"the mean of the monthly rates plus {rates.alert_deviations:g} standard deviations"
    terms = {
        "Records": f"Those that run {run['run_id']} had, with any that came late or were corrected after the month.",
        "Dispatch reliability": "1 - (technical delays over 15 minutes + cancellations) / departures. "
        "Departures are the cycles flown plus the cancellations.",
        "Rates": "The count over the flying, in the 1, 3 or 12 calendar months that end with this one.",
        "Alert level": f"It is {level}, from up to {rates.baseline_months} months before the three that it tests. "
        "A chapter's is wider if its counts vary more than chance explains. "
        "A steady rate is above it now and then, so an alert is raised only if chance is a poor explanation.",
        "Incomplete": "The records do not cover the whole time, or rows of it were rejected.",
        "Long lists": "Where a table above gives only its first rows, this report's workbook has them all.",
    }
    return Facts(list(terms.items()))


def _annex(snapshot: Snapshot, month: date) -> Iterator[Block]:
    """Yield the latest run's advice and the state of its data, which are no part of the month's figures."""
    as_of = snapshot.run["as_of"]
    later = f" It is not how things stood in {month:%B %Y}." * (as_of > last_day(month))
    yield Heading(f"Annex: the advice as of {as_of}", f"All that follows is from run {snapshot.run['run_id']}.{later}")
    yield Heading("Tasks that need attention", level=3)
    yield from amp.first_of_all(snapshot)
    tasks = task_list.every_task(snapshot, "needs_attention")
    grave = tasks.filter((pl.col("verdict") == Verdict.SHORTEN) | pl.col("safety_review")).height
    yield task_list.needing_attention(tasks, min(max(grave, _MOST_AWAITED), 4 * MOST_LISTED))
    if (waiting := awaited.table(snapshot, _MOST_AWAITED)).rows.height:
        yield from (Heading(awaited.TITLE, awaited.BASIS, 3), waiting)
    if (solved := studies.listing(snapshot)).rows.height:
        yield from (Heading("Studies", level=3), solved)
    yield from (Heading("Data quality", level=3), batch.totals(snapshot))
    yield quality.lacking(snapshot.ask("from missing_evidence"))


def report_on(snapshot: Snapshot, month: date) -> tuple[str, list[Block]]:
    """Return the title and the blocks of the report on the month that begins on this day, without the annex."""
    _check_on_record(snapshot, month)
    sections, (rejected, undated) = [section(snapshot, month) for section in _SECTIONS], _rejected(snapshot, month)
    gaps = [gap for section in sections for gap in section.gaps]
    gaps += [f"The month is short of {rejected}."] * bool(rejected)
    title = f"Reliability in {month:%B %Y}" + " (incomplete)" * bool(gaps)
    gaps += ["Counts may be too low."] * bool(gaps)
    gaps += [f"Any month may be short of {undated}, with no date that can be read."] * bool(undated)
    blocks = [Heading(title, level=1), *_summary(sections, gaps)]
    for number, section in enumerate(sections, start=1):
        blocks += [Heading(f"{number}. {section.title}", section.answer if section.has_data else None), *section.blocks]
    return title, [*blocks, Heading("How the figures are worked out"), _definitions(snapshot)]


def monthly(snapshot: Snapshot, month: date) -> bytes:
    """Return the HTML report on the month that begins on this day."""
    title, blocks = report_on(snapshot, month)
    return document(snapshot, "Monthly report", title, [*blocks, *_annex(snapshot, month)])


def monthly_workbook(snapshot: Snapshot, month: date) -> bytes:
    """Return the same report as a workbook. The annex is left to the workbook of recommendations."""
    return blocks_as_workbook(snapshot, *report_on(snapshot, month))
