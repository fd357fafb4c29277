"""The sentence or two with which a page opens, worked out from the rows that the page lists."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from onwing.pages.blocks import Note, Tone
from onwing.pages.board import UNDECIDED, UNDER_WAY
from onwing.pages.columns import whole
from onwing.pages.task_list import UNJUDGED
from schemas.codes import Verdict
from schemas.tables.watch import WatchState
from schemas.wording import Row, amount, counted, listed, sentence
from transforms.ingest.records.revision_names import titled

col = pl.col
_ADVICE = {
    Verdict.SHORTEN: "shortening",
    Verdict.EXTEND: "extending",
    Verdict.CHANGE_TASK: "changing the type of",
    Verdict.SAMPLE: "sampling",
}
#: How the changes in each state are going: said of one, and of several.
_GOING = {
    WatchState.GOING_BADLY: ("is going badly", "are going badly"),
    WatchState.RISING: ("shows a rise", "show a rise"),
    WatchState.TOO_EARLY: ("is too recent to judge", "are too recent to judge"),
    WatchState.HOLDING: ("is holding", "are holding"),
    WatchState.NOTHING_TO_COMPARE: ("has nothing to compare", "have nothing to compare"),
}


def _answer(*phrases: str) -> Note:
    return Note(" ".join(sentence(phrase) for phrase in phrases if phrase), Tone.ANSWER)


def _joined(phrases: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def _so_many(count: int, noun: str, of_one: str, of_several: str) -> str:
    """Return a count with its noun and the verb that agrees, as `no task needs` or `2 tasks need`."""
    return f"{counted(count, noun) if count else f'no {noun}'} {of_several if count > 1 else of_one}"


def _among(count: int, among: int, what: str) -> str:
    """Return a clause on how many of those just counted are `what`, or nothing if none is."""
    if not count:
        return ""
    return f", {what}" if among == 1 else f", {count:,} of them {what}"


def _unjudged(tasks: pl.DataFrame) -> str:
    count = tasks.filter(col("verdict").is_in(UNJUDGED)).height
    return f"{counted(count, 'task')} cannot be judged" if count else ""


def today(tasks: pl.DataFrame) -> Note:
    """Return the safety reviews and changes that the rows of `task_list.every_task` call for."""
    reviews = _so_many(int(tasks["safety_review"].sum()), "task", "needs", "need")
    counts = {doing: tasks.filter(verdict=verdict.value).height for verdict, doing in _ADVICE.items()}
    changes = [f"{doing} {counted(count, 'task')}" for doing, count in counts.items() if count]
    advice = f"the evidence calls for {_joined(changes) or 'no change of interval'}"
    return _answer(f"{reviews} a safety review", "; ".join(filter(None, [advice, _unjudged(tasks)])))


def tasks(found: pl.DataFrame, of_all: int) -> Note:
    """Return how many of the tasks that a search has `found` need attention."""
    if found.is_empty():
        return _answer("no task matches")
    count = int(found["needs_attention"].sum())
    these = f"the {counted(found.height, 'task')}{' found' * (found.height < of_all)}"
    need = f"{f'{count:,}' if count else 'none'} {'need' if count > 1 else 'needs'} attention"
    reviews = _among(int(found["safety_review"].sum()), count, "for a safety review")
    return _answer(f"of {these}, {need}{reviews}", _unjudged(found))


def board(changes: pl.DataFrame) -> Note:
    """Return how many rows of `board.every_change` await a decision, and how many are under way."""
    waiting = changes.filter(col("state").is_in(UNDECIDED))
    grave = _among(int(waiting["grave"].sum()), waiting.height, "on safety or a mandatory limit")
    under_way = changes.filter(col("state").is_in(UNDER_WAY)).height
    return _answer(
        f"{_so_many(waiting.height, 'task', 'awaits', 'await')} a decision{grave}",
        f"{_so_many(under_way, 'accepted change', 'is on its way', 'are on their way')} into force",
    )


def parts(overview: pl.DataFrame) -> Note:
    """Return which rows of `parts.every_part` have a removal rate above their alert level."""
    tested = overview.filter(pl.coalesce("alert_level", "level_in_cycles").is_not_null())["part_number"].n_unique()
    if not tested:
        return _answer("no part has an alert level for the latest months, so no removal rate is tested")
    high = overview.filter("exceeded")["part_number"].unique().sort()
    said = _so_many(high.len(), "part", "has a removal rate above its", "have a removal rate above their")
    untested = overview["part_number"].n_unique() - tested
    return _answer(
        f"{said} alert level{f': {listed(high)}' * bool(high.len())}",
        f"{_so_many(untested, 'part', 'has', 'have')} no level to test against" if untested else "",
    )


def part(row: Row) -> Note:
    """Return how a part's row of `part_overview` stands against its alert level, and its last year's removals."""
    level = f"its removal rate is {'above' if row['exceeded'] else 'within'} its alert level"
    if row["alert_level"] is None:
        level = "it has no alert level for the latest months"
    if row["unscheduled"] is None:
        return _answer(level)
    removals = counted(row["unscheduled"], "unscheduled removal") if row["unscheduled"] else "no unscheduled removal"
    mtbur = amount(row["mtbur" if row["clock"] == "FH" else "mcbur"], row["clock"])
    year = f"the 12 months to {row['month']:%Y-%m}{', which are incomplete,' * (not row['complete'])} had {removals}"
    return _answer(level, year + f", for an MTBUR of {mtbur}" * bool(mtbur))


def alerts(raised: pl.DataFrame) -> Note:
    """Return how many rows of `alerts` are open, on safety, and without an owner."""
    still = raised.filter(status="open")
    on_safety = _among(int(still["safety"].sum()), still.height, "on safety")
    unowned = still["owner"].null_count()
    return _answer(
        f"{_so_many(still.height, 'alert', 'is', 'are')} open{on_safety}",
        f"{_so_many(unowned, 'open alert', 'has', 'have')} no owner" if unowned else "",
    )


def programme(outcomes: pl.DataFrame, savings: pl.DataFrame, currency: str) -> Note:
    """Return what the review would change, and its labour, from rows of `programme_totals` and `savings_totals`."""
    counts = dict(outcomes.select("outcome", "tasks").rows())
    of_all, unassessed = sum(counts.values()), counts.get("not_assessed", 0)
    changed = of_all - unassessed - counts.get("keep", 0)
    review = (
        f"the review would change or look into {f'{changed:,}' if changed else 'none'} of {counted(of_all, 'task')}"
    )
    review += f", and cannot assess {unassessed:,}" * bool(unassessed)
    if (uncosted := savings["tasks_not_costed"].sum()) == savings["tasks"].sum():
        return _answer(review)
    saved, added = (whole(float(savings[f"labour_{way}"].sum())) for way in ("saved", "added"))
    labour = f"its changes would save {saved} {currency} of labour a year and add {added}"
    return _answer(review, labour + f", leaving out {counted(int(uncosted), 'task')} not costed" * bool(uncosted))


def packages(packaged: pl.DataFrame) -> Note:
    """Return how many tasks in `task_packages` are in a letter check, and the work that doing them early adds."""
    inside = packaged.drop_nulls("letter_check")["task"].n_unique()
    outside = packaged["task"].n_unique() - inside
    added = packaged["yearly_man_hours_added"]
    return _answer(
        f"{_so_many(inside, 'task', 'goes', 'go')} into a letter check"
        + f", and {outside:,} into none" * bool(outside),
        f"doing tasks before they are due adds {whole(float(added.sum()))} man-hours a year" if added.count() else "",
    )


def after_changes(changes: pl.DataFrame) -> Note:
    """Return how the rows of `watched_changes` that are still in force are going, the gravest first."""
    states = changes.filter(col("until").is_null())["state"].to_list()
    if not states:
        return _answer("no change that was watched is still in force")
    going = [f"{count:,} {said[count > 1]}" for state, said in _GOING.items() if (count := states.count(state))]
    return _answer(f"of {counted(len(states), 'change')} in force, {_joined(going)}")


def revision(row: Row) -> Note:
    """Return on how many tasks a row of `mpd_revisions` calls for action."""
    tasks = counted(row["to_act_on"], "task") if row["to_act_on"] else "no task"
    return _answer(f"{titled(row['revision'])} {'calls' if row['in_force'] else 'called'} for action on {tasks}")


def reports(run: Row, month: date | None) -> Note:
    """Return the run that the reports are on, and the month that the monthly report takes by default."""
    return _answer(
        f"the workbook and the summary give the advice of run {run['run_id']}, as of {run['as_of']}",
        f"the monthly report is ready for {month:%B %Y}" if month else "",
    )
