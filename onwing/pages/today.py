"""What needs attention, safety first."""

from collections.abc import Iterator
from urllib.parse import urlencode

import polars as pl

from onwing.pages import alerts, amp, answers, awaited, changes, fleet, programme, studies, task_list
from onwing.pages.blocks import Beside, Block, Bullets, Figure, Heading, Note, Tile, Tiles, Tone
from onwing.pages.charts.divergence import optimum_against_mpd
from onwing.pages.columns import Cell
from onwing.pages.snapshot import Snapshot
from schemas.codes import Verdict
from schemas.links import path_to, study_path
from schemas.tables.watch import WatchState
from schemas.wording import counted, listed

col = pl.col
_MOST_DRAWN = 36
#: With the tasks that cannot be judged, these take in every verdict once.
_COUNTED = {
    "Shorten": (Verdict.SHORTEN.value,),
    "Extend": (Verdict.EXTEND.value,),
    "Change or sample": (Verdict.CHANGE_TASK.value, Verdict.SAMPLE.value),
    "Watch": (Verdict.WATCH.value,),
    "Keep or locked": (Verdict.KEEP.value, Verdict.LOCKED.value),
}


def _verdict_tiles(rows: pl.DataFrame) -> list[Tile]:
    """Return the count of safety reviews, and then those of the verdicts, which add up to the tasks."""
    of_all = f"of {counted(rows.height, 'task')}"

    def tile(name: str, verdicts: tuple[str, ...], colour: str | None, note: str = of_all, link: str = "") -> Tile:
        count = task_list.Filters(verdicts=verdicts).apply(rows).height
        return Tile(name, f"{count:,}", note, colour, link or f"tasks?{urlencode({'verdict': verdicts}, doseq=True)}")

    return [
        tile("Safety review", (task_list.SAFETY_REVIEW,), "safety", "also counted by verdict"),
        *(tile(name, verdicts, verdicts[0]) for name, verdicts in _COUNTED.items()),
        tile("Cannot be judged", task_list.UNJUDGED, None, link=path_to("quality", section="What is missing")),
    ]


def _tiles(snapshot: Snapshot, rows: pl.DataFrame) -> Tiles:
    return Tiles([*_verdict_tiles(rows), programme.saving_tile(snapshot)])


def _chart(snapshot: Snapshot, rows: pl.DataFrame) -> Block:
    known, policy = (
        rows.drop_nulls("known_ratio").filter(~col("verdict").is_in(task_list.UNJUDGED)),
        snapshot.settings.policy,
    )
    if known.is_empty():
        return Note("No task has an optimum yet. The page Data quality says what is missing.", Tone.EMPTY)
    # Where there are too many, each verdict that needs attention keeps some of its own.
    turn = pl.int_range(pl.len()).over("safety_review", "verdict")
    drawn = known.sort(~col("needs_attention"), turn * col("needs_attention"), "place").head(_MOST_DRAWN)
    caption = (
        f"Each task is drawn by the limit that gives its verdict. A line is the {100 * policy.confidence:g}% bounds "
        f"on each side, and the grey band is within "
        f"{policy.divergence:.0%} of {snapshot.in_force}. ! needs a safety review, and 'first' is a threshold."
    )
    if drawn["optimal_interval"].has_nulls():
        caption += " A hollow mark is a demonstrated interval: the optimum is at least that."
    if drawn.height < known.height:
        caption += f" Of {known.height:,} tasks with such a figure, these are {drawn.height}, the gravest of each kind."
    spec = optimum_against_mpd(drawn.to_dicts(), policy.divergence, snapshot.has_amp)
    return Figure(f"Optimum against {snapshot.in_force}", spec, caption)


def _elsewhere(snapshot: Snapshot) -> Iterator[Cell]:
    run = snapshot.run
    sql = """select task from store.watched_changes where state = ? and "until" is null order by task"""
    if (bad := snapshot.ask(sql, WatchState.GOING_BADLY.value)["task"]).len():
        yield Cell(f"{counted(bad.len(), 'change')} going badly:", "watched", f"{listed(bad)}.")
    high = snapshot.ask("select distinct part_number from part_overview where exceeded order by 1")["part_number"]
    if high.len():
        yield Cell(f"{counted(high.len(), 'part')} above the alert level:", "parts", f"{listed(high)}.")
    yield from fleet.above_their_levels(snapshot, alerted_alone=True)
    for study in studies.unsettled(snapshot).iter_rows(named=True):
        yield Cell(f"Study {study['study']}:", study_path(study["study"]), study["summary"])
    yield from filter(None, [changes.in_a_line(snapshot), awaited.in_a_line(snapshot)])
    new = snapshot.ask("select count(*) from alerts where run_id = ?", run["run_id"]).item()
    if new:
        yield Cell(f"{counted(new, 'new alert')}", "alerts", "in this run.")
    if run["failed_checks"]:
        failed = f"{counted(run['failed_checks'], 'batch check')} failed,"
        yield Cell(failed, path_to("quality", section="Checks"), "which blocks extension for the parts concerned.")
    if run["rejected_rows"]:
        rejected = counted(run["rejected_rows"], "rejected row")
        yield Cell(rejected, path_to("quality", section="Rejected rows"), "in the files.")


def today(snapshot: Snapshot, most: int = 8) -> list[Block]:
    """Return the page Today: its answer, the counts, what needs attention, what changed, and the possible saving."""
    rows, also = task_list.every_task(snapshot), list(_elsewhere(snapshot))
    others = alerts.refusals(snapshot)
    if also:
        others += [Heading("Also", level=3), Bullets(also)]
    if rows.is_empty():
        return [Note(f"{task_list.NO_TASKS} The parts and their models are under Parts.", Tone.EMPTY), *others]
    attention = [*changes.withdrawals(snapshot), task_list.needing_attention(rows, most)]
    return [
        *amp.first_of_all(snapshot),
        answers.today(rows),
        _tiles(snapshot, rows),
        Heading("Needs attention"),
        Beside(attention, [*others, _chart(snapshot, rows)], 0.58),
        *changes.lately(snapshot, most),
        *programme.savings(snapshot),
    ]
