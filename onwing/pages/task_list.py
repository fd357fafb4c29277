"""The list of every task's limits, with its filters."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import polars as pl

from onwing.pages.blocks import Table
from onwing.pages.columns import AIRCRAFT_TYPE, BOUNDS, DESCRIPTION, FAILURES, OPTIMUM, PART, REASON, TASK, Column, Kind
from onwing.pages.searching import holding, in_words
from onwing.pages.snapshot import Snapshot
from schemas.alerts import THRESHOLD
from schemas.codes import FECS, Verdict

col = pl.col
#: Stands among a filter's choices for a blank.
NONE = "none"
SAFETY_REVIEW, UNJUDGED = "safety_review", (Verdict.INSUFFICIENT_DATA.value, Verdict.NOT_ANALYSED.value)
VERDICTS = (SAFETY_REVIEW, *(verdict.value for verdict in Verdict))
CATEGORIES = (*map(str, FECS), NONE)
ORDERS = {
    "gravest first": (col("place"), False),
    "task number": (col("task"), False),
    "lowest optimum ÷ MPD": (col("optimum_ratio"), False),
    "highest optimum ÷ MPD": (col("optimum_ratio"), True),
    "most failures": (col("failures"), True),
}
GRAVEST_FIRST = "order by task_priority, task, priority, applies_to, clock"
NO_TASKS = (
    "There are no tasks. Put the MPD in the inbox as mpd.csv or mpd.xlsx, with each task's part_number, and run again."
)

VERDICT = Column("verdict", "Verdict", Kind.VERDICT, (Column("decided", "Decision"),))
MPD = Column("mpd_interval", "MPD", Kind.AMOUNT, (Column("which", "Limit"),))
ADVISED = Column("recommended_interval", "Advised", Kind.AMOUNT, (Column("advised_change", "Change", Kind.CHANGE),))
BRIEFLY = (TASK, VERDICT, MPD, OPTIMUM, ADVISED)
_KINDS = (Column("task_type", "Type", Kind.NAME), Column("ata", "ATA", Kind.NAME), Column("fec", "FEC", Kind.NAME))
_LISTED = (TASK, *_KINDS, *BRIEFLY[1:], FAILURES, PART)
EXPORTED = (
    Column("task", "Task", Kind.TASK),
    DESCRIPTION,
    Column("verdict", "Verdict", Kind.VERDICT),
    Column("safety_review", "Safety review", Kind.FLAG),
    Column("applies_to", "Limit", Kind.CODE),
    Column("clock", "Unit", Kind.NAME),
    Column("mpd_interval", "MPD", Kind.AMOUNT),
    Column("recommended_interval", "Advised", Kind.AMOUNT),
    Column("advised_change", "Change (%)", Kind.CHANGE),
    Column("optimal_interval", "Optimum", Kind.AMOUNT),
    *BOUNDS,
    FAILURES,
    REASON,
    Column("notes", "Notes"),
    Column("decision", "Standing decision", Kind.CODE),
    *_KINDS,
    Column("source", "Source", Kind.NAME),
    Column("method", "Method", Kind.CODE),
    Column("required_reliability", "Required reliability (%)", Kind.SHARE),
    Column("part_number", "Part", Kind.NAME),
    AIRCRAFT_TYPE,
)


@dataclass(frozen=True)
class Filters:
    """The search and menus of the page Tasks. One that is empty lets every row through."""

    words: str = ""
    types: Sequence[str] = ()
    chapters: Sequence[str] = ()
    categories: Sequence[str] = ()
    verdicts: Sequence[str] = ()

    def in_words(self) -> str | None:
        """Return the sentence that states the filters, or None if there are none."""
        return in_words(dict(zip(("the words", "type", "ATA chapter", "FEC", "verdict"), astuple(self), strict=True)))

    def apply(self, limits: pl.DataFrame) -> pl.DataFrame:
        """Return the limits that pass every filter. A task of several categories is in each of them."""
        categories = col("fec").fill_null("").str.extract_all("[5-9]")
        no_category = (categories.list.len() == 0) & (NONE in self.categories)
        to_review = col("safety_review") & (SAFETY_REVIEW in self.verdicts)
        tests = (
            (self.types, col("task_type").fill_null(NONE).is_in(self.types)),
            (self.chapters, col("ata").fill_null(NONE).is_in(self.chapters)),
            (self.categories, categories.list.eval(pl.element().is_in(self.categories)).list.any() | no_category),
            (self.verdicts, col("verdict").is_in(self.verdicts) | to_review),
        )
        return limits.filter(
            holding(self.words, "task", "description", "part_number"), *(test for asked, test in tests if asked)
        )


def every_limit(snapshot: Snapshot, where: str = "true", *parameters: object) -> pl.DataFrame:
    """Return the rows of `task_limits` that match `where`, the gravest first, with the columns a table needs."""
    rows = snapshot.ask(f"from task_limits where {where} {GRAVEST_FIRST}", *parameters).with_row_index("place")
    which = pl.when(col("applies_to") == THRESHOLD).then(pl.lit(THRESHOLD))
    return rows.with_columns(which=which, decided="decided: " + col("decision"))


def choices(limits: pl.DataFrame, column: str) -> list[str]:
    """Return a column's distinct values for a menu, in order, with NONE last for a blank."""
    return limits[column].unique().sort(nulls_last=True).fill_null(NONE).unique(maintain_order=True).to_list()


def table(limits: pl.DataFrame, empty: str, order: str = "gravest first", most: int = 40) -> Table:
    """Return the table of these limits, in one of ORDERS."""
    by, descending = ORDERS[order]
    rows = limits.sort(by, descending=descending, nulls_last=True, maintain_order=True)
    return Table(rows, _LISTED, empty, "task_limits", most, REASON, "tasks", EXPORTED)


def needing_attention(limits: pl.DataFrame, most: int) -> Table:
    """Return the table of those limits that need a safety review or a change."""
    empty = "No task needs a safety review, and the evidence calls for no change."
    rows = limits.filter("needs_attention")
    return Table(rows, BRIEFLY, empty, "task_limits", most, REASON, "needs attention", EXPORTED)
