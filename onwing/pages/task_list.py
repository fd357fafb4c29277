"""The list of the tasks, each with its overall verdict, and its filters."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import polars as pl

from onwing.pages import amp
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
    "highest optimum ÷ MPD": (col("known_ratio"), True),
    "most failures": (col("failures"), True),
}
GRAVEST_FIRST = "order by task_priority, task, priority, applies_to, clock"
NO_TASKS = (
    "There are no tasks. Put the MPD in the inbox as mpd.csv or mpd.xlsx, with task cards or each task's "
    "part_number, and run again."
)

VERDICT = Column("verdict", "Verdict", Kind.VERDICT, (Column("decided", "Decision"),))
MPD = Column("mpd_interval", "MPD", Kind.LIMIT, (Column("which", "Limit"),))
ADVISED = Column("advice", "Advised", Kind.NAME, (Column("only_change", "Change", Kind.CHANGE),))
AMP = replace(amp.AMP, under=(Column("amp_note", "AMP chosen, and not advised"),))
BRIEFLY = (TASK, VERDICT, MPD, AMP, OPTIMUM, ADVISED)
REASONS = Column("reasons", "Reason")
_KINDS = (Column("task_type", "Type", Kind.NAME), Column("ata", "ATA", Kind.NAME), Column("fec", "FEC", Kind.NAME))
_LISTED = (
    *(TASK, *_KINDS, *BRIEFLY[1:]),
    replace(FAILURES, under=(Column("counted", "Counted as"),)),
    replace(PART, under=(AIRCRAFT_TYPE, Column("among_parts", "Parts"))),
)
#: The released columns of the sheet Recommendations keep their places, so a new one goes last. Only a site
#: that has an AMP gets its column, which stands beside the MPD's.
_OF_A_LIMIT = (
    Column("task", "Task", Kind.TASK),
    DESCRIPTION,
    Column("verdict", "Verdict", Kind.VERDICT),
    Column("safety_review", "Safety review", Kind.FLAG),
    Column("applies_to", "Limit", Kind.CODE),
    Column("unit", "Unit", Kind.NAME),
    Column("mpd_interval", "MPD", Kind.LIMIT),
    amp.AMP,
    Column("recommended_interval", "Advised", Kind.LIMIT),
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
    Column("task_verdict", "Overall verdict", Kind.VERDICT),
    Column("leads", "Gives the overall verdict", Kind.FLAG),
    Column("clock", "Clock", Kind.NAME),
    Column("recommended_text", "Advised, as written", Kind.NAME),
    Column("in_force_since", "In force since", Kind.DAY),
    Column("new_unit_optimum", "Optimum for new units", Kind.AMOUNT),
    Column("installed_optimum", "Optimum for installed units", Kind.AMOUNT),
    Column("new_unit_survival", "New units that survive (%)", Kind.SHARE),
    Column("next_interval_survival", "Installed units that survive (%)", Kind.SHARE),
    Column("reliability_basis", "Reading that counts", Kind.CODE),
    Column("evidence_needed", "Evidence needed"),
    Column("evidence_due", "Evidence due", Kind.DAY),
    Column("progress", "State of the change", optional=True),
    Column("amp_text", "AMP, as written", Kind.NAME, optional=True),
    Column("effective_date", "AMP since", Kind.DAY, optional=True),
    Column("amp_note", "AMP chosen, and not advised", Kind.NAME, optional=True),
)
_OF_A_TASK = (
    *_OF_A_LIMIT[:4],
    Column("advice", "All advice"),
    Column("limits", "Limits (count)", Kind.WHOLE),
    *(REASONS if each == REASON else each for each in _OF_A_LIMIT[4:] if each.name not in ("task_verdict", "leads")),
)
#: Every name by which a task's parts go: as it states them, and their families with all their part numbers.
_PARTS = """
    with names as (
        select task, part_number, null as family from mpd
        union select task, part_number, null from task_parts
        union select task, unnest([part_number, family]), family
        from (select distinct task, family, aircraft_type from store.task_frequencies)
        join store.members using (family, aircraft_type)
    )
    select task, string_agg(part_number, ' ') as parts, count(distinct family) as families from names group by task
"""
#: The limits that a list must show of a task: the one that gives its verdict, and each that calls for action.
TELLING = col("leads") | col("safety_review") | col("verdict").is_in([Verdict.SHORTEN.value, Verdict.EXTEND.value])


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

    def apply(self, tasks: pl.DataFrame) -> pl.DataFrame:
        """Return the tasks that pass every filter. A task of several categories is in each of them."""
        categories = col("fec").fill_null("").str.extract_all("[5-9]")
        no_category = (categories.list.len() == 0) & (NONE in self.categories)
        to_review = col("safety_review") & (SAFETY_REVIEW in self.verdicts)
        tests = (
            (self.types, col("task_type").fill_null(NONE).is_in(self.types)),
            (self.chapters, col("ata").fill_null(NONE).is_in(self.chapters)),
            (self.categories, categories.list.eval(pl.element().is_in(self.categories)).list.any() | no_category),
            (self.verdicts, col("verdict").is_in(self.verdicts) | to_review),
        )
        return tasks.filter(
            holding(self.words, "task", "description", "parts"), *(test for asked, test in tests if asked)
        )


def every_task(snapshot: Snapshot, where: str = "true", *parameters: object) -> pl.DataFrame:
    """Return the rows of `task_verdicts` that match `where`, the gravest first, with the columns a table needs."""
    rows = snapshot.ask(f"from task_verdicts where {where} order by task_priority, task", *parameters)
    limits = snapshot.ask(
        "select task, leads, safety_review, verdict, reason, recommended_interval from task_limits "
        "order by task, leads desc, priority, applies_to, clock"
    )
    of_all = limits.group_by("task").agg(
        limits=pl.len(),
        changes=((col("verdict") != Verdict.KEEP.value) & col("recommended_interval").is_not_null()).sum(),
        reasons=col("reason").filter(TELLING).unique(maintain_order=True).str.join("\n"),
    )
    threshold = pl.when(col("applies_to") == THRESHOLD).then(pl.lit(THRESHOLD))
    among = pl.when(col("limits") > 1).then(pl.format("1 of {} limits", "limits"))
    return (
        amp.with_progress(snapshot, rows)
        .join(of_all, on="task", maintain_order="left")
        .join(snapshot.ask(_PARTS), on="task", how="left", maintain_order="left")
        .with_row_index("place")
        .with_columns(
            which=pl.concat_str(threshold, among, separator=", ", ignore_nulls=True),
            among_parts=pl.when(col("families") > 1).then(pl.format("{} parts in all", "families")),
            decided=pl.coalesce("progress", "decided: " + col("decision")),
            known_ratio=pl.coalesce("optimum_ratio", col("optimal_lower").replace(0, None) / col("current_interval")),
            counted=pl.when(col("part_number").is_null(), col("failures").is_not_null()).then(pl.lit("spoilt trials")),
            only_change=pl.when(col("changes") == 1).then("advised_change"),
        )
    )


def order_in_words(snapshot: Snapshot, order: str) -> str:
    """Return the name of one of ORDERS, which is true of a site with an AMP too."""
    return order.replace("MPD", "in force") if snapshot.has_amp else order


def choices(tasks: pl.DataFrame, column: str) -> list[str]:
    """Return a column's distinct values for a menu, in order, with NONE last for a blank."""
    return tasks[column].unique().sort(nulls_last=True).fill_null(NONE).unique(maintain_order=True).to_list()


def table(tasks: pl.DataFrame, empty: str, order: str = "gravest first", most: int = 40) -> Table:
    """Return the table of these rows of `every_task`, in one of ORDERS."""
    by, descending = ORDERS[order]
    rows = tasks.sort(by, descending=descending, nulls_last=True, maintain_order=True)
    return Table(rows, _LISTED, empty, "task_verdicts", most, REASONS, "tasks", _OF_A_TASK)


def needing_attention(tasks: pl.DataFrame, most: int) -> Table:
    """Return the table of those tasks that need a safety review or a change."""
    empty = "No task needs a safety review, and the evidence calls for no change."
    rows = tasks.filter("needs_attention")
    return Table(rows, BRIEFLY, empty, "task_verdicts", most, REASONS, "needs attention", _OF_A_TASK)


def every_limit(snapshot: Snapshot) -> Table:
    """Return the workbook's table of every interval and threshold, the gravest task's first."""
    rows = amp.with_progress(snapshot, snapshot.ask(f"from task_limits {GRAVEST_FIRST}"))
    return Table(rows, _OF_A_LIMIT, NO_TASKS, "task_limits", exported=_OF_A_LIMIT)
