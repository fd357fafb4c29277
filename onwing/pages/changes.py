"""Changes of verdict or advice, and their causes."""

import polars as pl

from onwing.pages.blocks import Block, Bullets, Heading, Note, Table, Tone
from onwing.pages.columns import RUN, Cell, Column, Kind
from onwing.pages.snapshot import Snapshot
from onwing.phrases import what_changed
from schemas.links import path_to
from schemas.wording import counted, listed, sentence

TITLE = "What changed"
NOTABLE = "select change_history.*, as_of from change_history join run_history using (run_id) where notable"
#: Whoever looks on Monday must still see what changed on Saturday.
_DAYS = 7
_RECENT = f"""
    select run_id from run_history
    where run_id = $1 or (not looked_back and started_at > $2::timestamp - interval {_DAYS} day)
"""
_COLUMNS = (
    RUN,
    Column("as_of", "As of", Kind.DAY),
    Column("task", "Task", Kind.TASK),
    Column("what", "What changed", under=(Column("why", "Why"),)),
)


def table(rows: pl.DataFrame, empty: str, with_task: bool = True, most: int = 10) -> Table:
    """Return the table of these rows of the query NOTABLE, each change in words."""
    what = pl.Series([sentence(what_changed(row)) for row in rows.iter_rows(named=True)], dtype=pl.String)
    columns = [column for column in _COLUMNS if with_task or column.name != "task"]
    rows = rows.with_columns(what=what, why="Why: " + pl.col("why"))
    return Table(rows, columns, empty, "change_history", most, download="changes")


def _recent_runs(snapshot: Snapshot) -> list[int]:
    return snapshot.ask(_RECENT, snapshot.run["run_id"], snapshot.run["started_at"])["run_id"].to_list()


def withdrawals(snapshot: Snapshot) -> list[Block]:
    """Return a warning of advice withdrawn in the last week, since someone may be about to act on it."""
    tasks = snapshot.ask(
        "select distinct task from alerts where kind = 'advice_withdrawn' and run_id in ? order by task",
        _recent_runs(snapshot),
    )["task"]
    what = f"Advice to do less maintenance was withdrawn or cut back in the last {_DAYS} days, on {listed(tasks)}."
    return [Note(f"{what} The alerts say why.", Tone.WARNING)] if tasks.len() else []


def in_a_line(snapshot: Snapshot) -> Cell | None:
    """Return on how many tasks the verdict or advice has changed in the last week, if on any."""
    runs = _recent_runs(snapshot)
    sql = "select count(distinct task) from change_history where notable and run_id >= ? and run_id in ?"
    if not (snapshot.run["compared_with"] and (count := snapshot.ask(sql, min(runs), runs).item())):
        return None
    return Cell(
        counted(count, "task"), path_to("", show=TITLE), f"changed in verdict or advice in the last {_DAYS} days."
    )


def lately(snapshot: Snapshot, most: int = 10) -> list[Block]:
    """Return the last week's changes of verdict or advice, and what is new in this run's inputs."""
    run = snapshot.run
    if not run["compared_with"]:
        return [Heading(TITLE), Note("There is no earlier run to compare this one with.", Tone.EMPTY)]
    runs = _recent_runs(snapshot)
    rows = snapshot.ask(
        f"{NOTABLE} and run_id >= ? and run_id in ? "
        "order by run_id desc, (safety_review or old_safety_review) is not true, "
        "old_verdict is distinct from 'extend', old_verdict is not distinct from verdict, task, applies_to, clock",
        min(runs),
        runs,
    )
    inputs = snapshot.ask("select message from input_changes where run_id = ?", run["run_id"])["message"]
    return [
        Heading(TITLE, f"Verdicts and advice, in the runs of the {_DAYS} days up to this one."),
        table(rows, "No verdict or advice has changed.", most=most),
        Heading(f"New in the inputs since run {run['compared_with']}", level=3),
        Bullets([Cell(sentence(message)) for message in inputs]) if inputs.len() else Note("Nothing.", Tone.QUIET),
    ]
