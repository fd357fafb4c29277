"""The programme in letter checks."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from onwing.pages.blocks import Block, Heading, Note, Table, Tone
from onwing.pages.columns import AIRCRAFT_TYPE, TASK, TASKS, Column, Kind
from onwing.pages.searching import holding, in_words
from onwing.pages.snapshot import Snapshot
from onwing.pages.task_list import NONE
from onwing.phrases import package_in_words
from schemas.wording import counted

col = pl.col
NO_CHECKS = 'No task is packaged. State the letter checks in onwing.toml, as letter_checks.A = "750 FH", and run again.'
_ADDED = Column("yearly_man_hours_added", "Added by packaging (man-hours a year)", Kind.WHOLE)
_CHECKS = (
    AIRCRAFT_TYPE,
    Column("letter_check", "Letter check", Kind.NAME, (Column("stated", "As stated"),)),
    Column("hours", "Comes every (FH)", Kind.WHOLE),
    Column("days", "Or (days)", Kind.WHOLE),
    TASKS,
    Column("man_hours", "Its own tasks (man-hours)", Kind.FIGURE),
    Column("man_hours_with_shorter", "With the shorter checks' (man-hours)", Kind.FIGURE),
    Column("mean_share_given_up", "Mean interval given up (%)", Kind.SHARE),
    _ADDED,
)
_TASKS = (
    TASK,
    AIRCRAFT_TYPE,
    Column("interval", "Interval", Kind.LIMIT, (Column("whose", "Basis"),)),
    Column("letter_check", "Letter check", Kind.NAME),
    Column("packaged_interval", "Packaged", Kind.AMOUNT),
    Column("given_up", "Given up", Kind.AMOUNT, (Column("share_given_up", "Given up (%)", Kind.SHARE),)),
    Column("man_hours", "Man-hours", Kind.FIGURE),
    _ADDED,
)


def checks(snapshot: Snapshot) -> Table:
    """Return the table of the letter checks, with their tasks and man-hours."""
    rows = snapshot.ask("from check_packages")
    return Table(rows, _CHECKS, NO_CHECKS, "check_packages", 100, download="check packages")


def every_task(snapshot: Snapshot) -> pl.DataFrame:
    """Return the rows of `task_packages`, those whose packaging costs most first."""
    return snapshot.ask(
        "select *, concat_ws(', ', if(basis in ('mpd', 'amp'), upper(basis), basis), "
        "case when safety_review then 'safety review' end) "
        "as whose from task_packages order by yearly_man_hours_added desc nulls last, task, aircraft_type"
    )


def tasks(rows: pl.DataFrame, empty: str) -> Table:
    """Return the table of these rows of `every_task`."""
    return Table(rows, _TASKS, empty, "task_packages", detail=Column("reason", "Remark"), download="packaged tasks")


def matching(rows: pl.DataFrame, words: str, names: Sequence[str]) -> Table:
    """Return the table of the tasks that hold these words and are in these letter checks."""
    in_check = col("letter_check").fill_null(NONE).is_in(names) if names else True
    found = rows.filter(holding(words, "task", "description", "aircraft_type"), in_check)
    chosen_by = in_words({"the words": words, "letter check": names})
    return replace(tasks(found, "No task matches. Clear the search or the checks."), chosen_by=chosen_by)


def totals(snapshot: Snapshot) -> list[Block]:
    """Return the table of the letter checks, with a note of the tasks that it leaves out."""
    table = checks(snapshot)
    apart, unpriced = snapshot.ask(
        "select count(distinct task) filter (letter_check is null), "
        "count(distinct task) filter (letter_check is not null and man_hours is null) from store.packaged"
    ).row(0)
    remarks = [f"In no letter check: {counted(apart, 'task')}."] * bool(apart)
    remarks += [f"The man-hours leave out {counted(unpriced, 'task')} that state none."] * bool(unpriced)
    return [table, *([Note(" ".join(remarks), Tone.QUIET)] if remarks else ())]


def in_a_report(snapshot: Snapshot) -> list[Block]:
    """Return a report's section on check packages, or nothing if there is no letter check."""
    if not snapshot.first("from store.letter_checks limit 1"):
        return []
    return [
        Heading("Check packages", "With the intervals as decided, or else as advised, at the last year's utilisation."),
        *totals(snapshot),
    ]


def checks_of(snapshot: Snapshot, task: str) -> list[tuple[str, str]]:
    """Return the task's letter check on each aircraft type, as labelled values."""
    rows = snapshot.ask("from task_packages where task = ?", task).to_dicts()
    return [("Letter check", package_in_words(row, len(rows) > 1)) for row in rows]
