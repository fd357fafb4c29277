"""What each revision of the MPD added, deleted and changed, and what that means for the AMP."""

from collections.abc import Iterator, Sequence

import polars as pl

from onwing.pages import answers
from onwing.pages.blocks import Block, Facts, Note, Table, Tile, Tiles, Tone
from onwing.pages.columns import DESCRIPTION, FILE, LINE, Column, Kind, label
from onwing.pages.searching import holding, in_words
from onwing.pages.snapshot import Snapshot
from schemas.tables.watch import Effect
from schemas.wording import Row, counted
from transforms.ingest.records.revision_names import as_heading

col = pl.col
NONE_YET = (
    "No revision of the MPD has followed another. Give the MPD a column revision, with the same value on every row, "
    "and the next revision that you load is assessed here."
)
#: Each effect as a table reads it.
EFFECTS = {
    Effect.MUST_FOLLOW.value: "Must follow",
    Effect.NOT_READ.value: "Cannot be assessed",
    Effect.LACKS_TASK.value: "AMP lacks it",
    Effect.LONGER_WITHOUT_EVIDENCE.value: "AMP longer, without evidence",
    Effect.STILL_HAS_TASK.value: "AMP still has it",
    Effect.LONGER_WITH_EVIDENCE.value: "AMP longer, with evidence",
    Effect.MAY_FOLLOW.value: "AMP may follow",
    Effect.MPD_IS_JUDGED.value: "MPD is judged",
    Effect.AGREES.value: "AMP agrees",
    Effect.NO_LONGER_JUDGED.value: "No longer judged",
}
_MEANING = Column("meaning", "What it means")
_COLUMNS = (
    Column("what_changed", "In the MPD"),
    Column("new_interval", "MPD interval"),
    Column("amp_interval", "AMP interval"),
    Column("effect_in_words", "For the AMP"),
    Column("needs_action", "To act on", Kind.FLAG),
)
_EXPORTED = (
    Column("task", "Task", Kind.NAME),
    DESCRIPTION,
    Column("change", "Change", Kind.CODE),
    Column("old_interval", "Earlier MPD interval"),
    *_COLUMNS,
    _MEANING,
    FILE,
    LINE,
)


def revisions(snapshot: Snapshot) -> dict[str, Row]:
    """Return the rows of `mpd_revisions` by name, those in force first."""
    return {row["revision"]: row for row in snapshot.ask("from mpd_revisions").iter_rows(named=True)}


def headline(revision: Row) -> Iterator[Block]:
    """Yield any doubt that a revision is whole, and then its answer, counts and summary."""
    if revision["caveat"]:
        yield Note(revision["caveat"], Tone.WARNING)
    yield answers.revision(revision)
    counts = {"Added": "added", "Deleted": "deleted", "Changed": "changed", "To act on": "to_act_on"}
    yield Tiles([Tile(title, counted(revision[name], "task")) for title, name in counts.items()])
    yield Note(revision["summary"])
    loaded = f"It has {revision['tasks']:,} tasks, and came in run {revision['first_run']} as {revision['files']}."
    past = f"It is no longer in force, and this is how it stood in run {revision['assessed_in_run']}."
    yield Note(f"{loaded} {'Each run assesses it again.' if revision['in_force'] else past}", Tone.QUIET)


def tasks(snapshot: Snapshot, revision: Row, words: str = "", effects: Sequence[str] = ()) -> Table:
    """Return the table of a revision's tasks that hold some words and have some effects."""
    rows = snapshot.ask(
        "select *, if(task in (select task from recommendations), task, null) as judged "
        "from mpd_assessment where revision = ?",
        revision["revision"],
    )
    empty = "No task matches. Clear the search or the filter." if rows.height else "It changes no task."
    rows = rows.filter(
        holding(words, "task", "description", "what_changed"), col("effect").is_in(effects) if effects else True
    )
    # A deleted task has no page to link to, so its number stands in the small print.
    rows = rows.with_columns(
        effect_in_words=col("effect").replace(EFFECTS), unlinked=pl.when(col("judged").is_null()).then("task")
    )
    task = Column("judged", "Task", Kind.TASK, (Column("unlinked", "Deleted task", Kind.NAME), DESCRIPTION))
    return Table(
        rows,
        (task, *_COLUMNS),
        empty,
        "mpd_assessment",
        detail=_MEANING,
        download="MPD revision",
        exported=_EXPORTED,
        chosen_by=in_words(
            {"the revision": revision["revision"], "the words": words, "effect": [*map(label, effects)]}
        ),
    )


def of_a_task(snapshot: Snapshot, task: str) -> Iterator[Block]:
    """Yield what the revision in force did to a task, if anything."""
    for row in snapshot.ask("from mpd_assessment where task = ? and in_force", task).iter_rows(named=True):
        name, said = row["revision"], f"{row['what_changed']}. {row['meaning']}"
        if row["needs_action"]:
            yield Note(f"{as_heading(name)}: {said}", Tone.WARNING)
        else:
            yield Facts([("MPD revision", f"{name}: {said}")])
