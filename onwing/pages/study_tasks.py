"""What a study does to the tasks that it names: which it forces to be shortened, and which it holds back."""

import polars as pl

from onwing.pages import amp
from onwing.pages.blocks import Block, Bullets, Note, Table, Tone
from onwing.pages.columns import REASON, TASK, Cell, Column, Kind
from onwing.pages.snapshot import Snapshot
from schemas.codes import Method, Verdict
from schemas.links import task_path
from schemas.studies.results import Solved
from schemas.wording import amount, counted, listed
from transforms.intervals.limits import SAME

col = pl.col
#: The tasks that a run shortens by a study's cap, where this study's is the shortest.
_BY_THIS_STUDY = """
    select task from task_caps
    semi join (from limit_history where method = $2 and verdict = $3 and run_id = $4) using (task)
    qualify "interval" = min("interval") over (partition by task) and study = $1
"""
_COLUMNS = (
    TASK,
    Column("verdict", "Verdict", Kind.VERDICT),
    Column("component", "Component", Kind.NAME),
    Column("in_force", "Longest gap in force", Kind.AMOUNT),
    Column("interval", "The study allows", Kind.AMOUNT),
    Column("cautious_interval", "At the rates' upper bounds", Kind.AMOUNT),
    Column("advice", "Advised", Kind.NAME),
)
_MOST_NAMED = 10


def caps_of(solved: Solved, snapshot: Snapshot | None = None) -> pl.DataFrame:
    """Return a study's shortest cap on each task, with the FH `in_force`, and whether it `forces` a shortening.

    A run also knows of a task that is too long on a type outside the study, or under a refused study's earlier cap.
    """
    in_force = solved.tables["study_components"].select("component", in_force="mpd_interval")
    asked = solved.about["study"], Method.SYSTEM_STUDY.value, Verdict.SHORTEN.value
    by_the_run = snapshot.ask(_BY_THIS_STUDY, *asked, snapshot.run["run_id"])["task"].to_list() if snapshot else []
    too_long = (col("in_force") > col("interval") * SAME).fill_null(False)
    return (
        solved.tables["task_caps"]
        .join(in_force, on="component", how="left")
        .with_columns(too_long=too_long, forces=(too_long & ~col("unsure")) | col("task").is_in(by_the_run))
        .sort(~col("forces"), ~col("redesign"), "task", "interval", nulls_last=True)
        .unique("task", keep="first", maintain_order=True)
    )


def _named(caps: pl.DataFrame) -> str:
    return f"task {caps['task'][0]}" if caps.height == 1 else f"{caps.height:,} tasks ({listed(caps['task'], 3)})"


def effect(caps: pl.DataFrame) -> str | None:
    """Return what the rows of `caps_of` do to their tasks, in a sentence or two. None if there is no task."""
    rest = caps.filter(~col("forces"))
    effects = {
        "The study forces {} to be shortened.": caps.filter("forces"),
        "No interval of {} is short enough, so the study calls for a redesign.": caps.filter("redesign"),
        "The study would shorten {}, but a rate that it rests on is in doubt.": rest.filter(
            "too_long", ~col("redesign")
        ),
        "The study lets {} be extended no further.": rest.filter(~col("too_long"), ~col("redesign")).drop_nulls(
            "doubt"
        ),
    }
    if said := [words.replace("{}", _named(some)) for words, some in effects.items() if some.height]:
        return " ".join(said)
    return f"The study shortens no task, and limits any extension of {_named(caps)}." if caps.height else None


def forced(caps: pl.DataFrame) -> list[Block]:
    """Return a line for each task that must be shortened, with its figures and a link to it."""
    lines = [
        Cell(
            f"{cap['task']}:",
            task_path(cap["task"]),
            f"the study allows {cap['component']} {amount(cap['interval'], 'FH')} between checks"
            + (f", and the task now allows {amount(cap['in_force'], 'FH')}." if cap["too_long"] else "."),
        )
        for cap in caps.filter("forces").head(_MOST_NAMED).iter_rows(named=True)
    ]
    more = caps.filter("forces").height - len(lines)
    return (
        [Bullets(lines), *([Note(f"And {counted(more, 'more task')}.", Tone.QUIET)] if more else ())] if lines else []
    )


def table(snapshot: Snapshot, caps: pl.DataFrame) -> Table:
    """Return the table of the rows of `caps_of`, each with its task's verdict and advice."""
    verdicts = snapshot.ask(
        "select task, description, verdict, safety_review, advice, reason from task_verdicts where task in ?",
        caps["task"].to_list(),
    )
    rows = caps.join(verdicts, on="task", how="left", maintain_order="left").with_columns(clock=pl.lit("FH"))
    return Table(amp.flagged(snapshot, rows), _COLUMNS, view="task_caps", detail=REASON, download="tasks of the study")
