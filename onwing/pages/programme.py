"""The review of the whole programme, and what following it would save."""

import polars as pl

from onwing.pages.blocks import Block, Heading, Note, Table, Tile, Tiles, Tone
from onwing.pages.columns import REASON, TASK, TASKS, Column, Kind, as_sentences, label, whole
from onwing.pages.snapshot import Snapshot
from onwing.pages.task_list import NO_TASKS
from schemas.wording import counted

col = pl.col
_DIRECTIONS = {"less_often": "Done less often, or cancelled", "more_often": "Done more often"}
_HOURS_SAVED = Column("yearly_man_hours_saved", "Saved (man-hours a year)", Kind.FIGURE)
_FINDINGS = (
    Column("subject", "Task or part", Kind.SUBJECT),
    Column("kind", "Kind", Kind.CODE),
    Column("message", "Finding"),
)
_BASIS = "For a year of the aircraft in service, flying as they did over the last. A negative saving is a cost."


def _money_saved(snapshot: Snapshot) -> Column:
    return Column("yearly_saving", f"Saved ({snapshot.currency} a year)", Kind.WHOLE)


def saving_tile(snapshot: Snapshot) -> Tile:
    """Return the tile of the possible saving, whose note always says what shortening costs."""
    by_direction = {row["direction"]: row for row in snapshot.ask("from programme_savings").iter_rows(named=True)}
    less, more = (by_direction.get(direction, {"yearly_saving": 0})["yearly_saving"] for direction in _DIRECTIONS)
    notes = [f"{snapshot.currency} a year"]
    if more is None:
        notes.append("shortening is not costed")
    elif more:
        notes.append(f"shortening {'saves' if more > 0 else 'costs'} {whole(abs(more))}")
    if uncosted := sum(row["tasks_not_costed"] for row in by_direction.values()):
        notes.append(f"without {counted(uncosted, 'task')} lacking man-hours or utilisation")
    return Tile("Possible saving", "not costed" if less is None else whole(less), "; ".join(notes), link="programme")


def savings(snapshot: Snapshot) -> list[Block]:
    """Return the table of the yearly saving from doing tasks less often, and more often."""
    rows = snapshot.ask("from programme_savings").with_columns(col("direction").replace(_DIRECTIONS))
    uncosted = (Column("tasks_not_costed", "Not costed (count)", Kind.WHOLE),) * bool(rows["tasks_not_costed"].sum())
    columns = (Column("direction", "If, as advised"), TASKS, *uncosted, _HOURS_SAVED, _money_saved(snapshot))
    empty = "No interval is to be changed and no task cancelled, so there is nothing to save."
    return [Heading("Possible saving", _BASIS), Table(rows, columns, empty, "programme_savings")]


def to_change(snapshot: Snapshot, most: int = 25) -> Table:
    """Return the table of the tasks whose outcome is not to keep them, safety reviews first."""
    rows = snapshot.ask(
        "select *, case when safety_review then 'pending its safety review' end as pending from programme_review "
        "where outcome <> 'keep' order by safety_review desc, outcome = 'adjust', yearly_saving desc nulls last, task"
    )
    columns = (
        TASK,
        Column("outcome", "Outcome", Kind.CODE, (Column("pending", "Safety review"),)),
        Column("step", "At the step", Kind.CODE),
        Column("yearly_man_hours", "Now (man-hours a year)", Kind.FIGURE),
        _HOURS_SAVED,
        _money_saved(snapshot),
    )
    return Table(rows, columns, "Every task stays as it is.", "programme_review", most, REASON, "programme review")


def review(snapshot: Snapshot) -> list[Block]:
    """Return the page Programme review: outcomes, savings, tasks to change and findings."""
    totals = snapshot.ask("from programme_totals where outcome <> 'total'")
    if totals.is_empty():
        return [Note(NO_TASKS if snapshot.by_this_version else "The review comes with the next run.", Tone.EMPTY)]
    tiles = []
    for row in totals.iter_rows(named=True):
        note = f"{row['share']:.1%} of the programme"
        if row["outcome"] == "keep" and row["tasks_without_evidence"]:
            note += f"; {row['tasks_without_evidence']:,} for want of evidence"
        tiles.append(Tile(label(row["outcome"]), counted(row["tasks"], "task"), note))
    findings = snapshot.ask("select *, coalesce(task, part_number) as subject from programme_findings")
    return [
        Tiles(tiles),
        *savings(snapshot),
        Heading("Tasks that would not stay as they are"),
        to_change(snapshot),
        Heading("Findings", "Parts that wear out and have no task, and tasks that early failures follow."),
        Table(as_sentences(findings), _FINDINGS, "There are none.", "programme_findings", download="findings"),
    ]
