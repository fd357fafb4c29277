"""Cui's four steps, put to every task in turn: is it needed, applicable, effective, and done at one level only?"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Any

import polars as pl

from schemas.codes import ROUTINE_TASKS, Verdict
from schemas.inputs.code_spellings import CONSEQUENCES
from schemas.inputs.columns import plain
from schemas.notices import on_verdicts
from schemas.settings import Settings
from schemas.tables.results import PROGRAMME_REVIEW
from schemas.wording import amount
from transforms.intervals.task_frequency import DailyUse, first_due
from transforms.intervals.tasks import Task
from transforms.programme.duplicates import Schedule, advantage, against_relying_on, duplicates
from transforms.programme.savings import Saving, Workload
from transforms.verdicts.judgement import Judgement
from transforms.verdicts.one_answer import gravest_first, type_of
from transforms.verdicts.safety import needs_safety_review


class ReviewOutcome(StrEnum):
    """What should become of a task."""

    CANCEL = "cancel"
    CHANGE = "change"
    ADJUST = "adjust"
    KEEP = "keep"
    REDESIGN = "redesign"
    #: The part misses its target, and no interval of this task would help.
    INVESTIGATE = "investigate"
    NOT_ASSESSED = "not_assessed"


class Step(StrEnum):
    """The question of the review that settled a task's outcome."""

    NEEDED = "needed"
    APPLICABLE = "applicable"
    EFFECTIVE = "effective"
    DUPLICATED = "duplicated"


@dataclass(frozen=True)
class TaskReview:
    """The review's outcome for one task, with its reason."""

    outcome: ReviewOutcome
    #: None where the evidence settles no question.
    step: Step | None
    reason: str
    verdict: Verdict = Verdict.NOT_ANALYSED

    def adding(self, remark: str) -> "TaskReview":
        """Return it with one more clause in its reason."""
        return replace(self, reason=f"{self.reason.removesuffix('.')}; {remark}.")


#: By task number: its outcome so far, and its limits as advised.
Reviews = dict[str, tuple[TaskReview, Schedule]]


def _against_cancelling(task: Task) -> str | None:
    if task.row["rejected"]:
        return "a row of it was rejected"
    needed = (f"{cap.name} relies on it" for cap in task.caps)
    return task.lock or next(iter((*(notice.message for notice in task.notices if notice.blocks), *needed)), None)


def _needed(task: Task) -> TaskReview | str | None:
    """Return the outcome if the task is not needed, or else any remark for the later steps to carry."""
    if (written := task.row["consequence"]) is None:
        return None
    if (consequence := CONSEQUENCES.get(plain(written))) is None:
        return f"its consequence '{written}' is not understood, and was taken to be significant"
    if consequence != "non_significant":
        return None
    if task.task_type in ROUTINE_TASKS:
        return "its consequence is not significant, but servicing and simple visual checks are kept"
    if objection := "FEC 5 and 8 are safety categories" if task.safety else _against_cancelling(task):
        return f"its consequence is given as not significant, but it is not cancelled because {objection}"
    return TaskReview(
        ReviewOutcome.CANCEL, Step.NEEDED, "The failure that it guards against has no significant consequence."
    )


def _beyond_help(judgement: Judgement, daily_use: DailyUse) -> tuple[Step, str] | None:
    """Return the step that fails and why, if no interval of this task can hold the risk."""
    case, policy = judgement.case, judgement.case.settings.policy
    if any(result.hopeless for result in case.results) and not case.against_any_change:
        return Step.EFFECTIVE, "failures pass their allowed probability before a test could find them"
    if any(cap.redesign and not cap.unsure for cap in case.task.caps):
        return Step.EFFECTIVE, "the system cannot be made safe enough by checks"
    if case.task.safety and judgement.is_held_by(on_verdicts.NO_WEAR_OUT):
        return Step.APPLICABLE, "no hard time is shown to make the part safer"
    if judgement.verdict != Verdict.SHORTEN or judgement.by_study:
        return None
    if case.first or case.optimum is None:
        return None
    if not judgement.recommended:
        return Step.EFFECTIVE, "no interval can be shown to hold the risk"
    days = first_due(
        {case.clock: max(case.optimum.value, judgement.recommended)}, "DY", type_of(case, daily_use), daily_use
    )
    if days is not None and days < policy.shortest_days:
        return Step.EFFECTIVE, f"the task would be due more often than every {amount(policy.shortest_days, 'DY')}"
    return None


def _by_verdicts(task: Task, judgements: list[Judgement], daily_use: DailyUse) -> TaskReview:
    """Return the outcome that a task's verdicts call for. Its overall verdict is at their head."""
    if not judgements:
        why = task.unjudgeable and task.unjudgeable.message
        return TaskReview(ReviewOutcome.NOT_ASSESSED, None, f"Not analysed: {why}.")
    overall, case = judgements[0], judgements[0].case
    review = partial(TaskReview, verdict=overall.verdict)
    if overall.verdict == Verdict.CHANGE_TASK:
        return review(ReviewOutcome.CHANGE, Step.APPLICABLE, overall.reason)
    for judgement in judgements:
        if found := _beyond_help(judgement, daily_use):
            return review(ReviewOutcome.REDESIGN, found[0], judgement.reason).adding(found[1])
    if changes := [judgement for judgement in judgements if judgement.verdict in (Verdict.SHORTEN, Verdict.EXTEND)]:
        return review(ReviewOutcome.ADJUST, Step.EFFECTIVE, " ".join(each.reason for each in changes))
    for judgement in judgements:
        if judgement.is_held_by(on_verdicts.NO_WEAR_OUT, on_verdicts.HARMS_ANOTHER_PART):
            return review(ReviewOutcome.INVESTIGATE, Step.APPLICABLE, judgement.reason)
    if overall.verdict == Verdict.INSUFFICIENT_DATA or not case.results or case.against_any_change:
        return review(ReviewOutcome.NOT_ASSESSED, None, overall.reason)
    return review(
        ReviewOutcome.KEEP, Step.EFFECTIVE if all(map(_meets_its_target, judgements)) else None, overall.reason
    )


def _meets_its_target(judgement: Judgement) -> bool:
    """Return whether the fleet's own evidence puts the optimum at the limit or above, or else says nothing."""
    case, optimum = judgement.case, judgement.case.optimum
    if optimum is None or judgement.demonstrated is not None:
        return not case.overruled
    enough = judgement.verdict == Verdict.KEEP or optimum.value > case.limit
    return enough and optimum.lower is not None and not needs_safety_review(judgement) and not case.overruled


def _schedule(task: Task, judgements: list[Judgement]) -> Schedule:
    """Return the task's limits with the advised ones in their place."""
    repeat, first = (
        limits.by_clock
        | {each.case.clock: each.recommended for each in judgements if each.recommended and each.case.first == is_first}
        for limits, is_first in ((task.limits, False), (task.threshold, True))
    )
    return Schedule(repeat, first or repeat)


def _duplicates(
    tasks: Sequence[Task], decisions: Mapping[str, TaskReview], advised: Mapping[str, Schedule]
) -> Iterator[tuple[str, TaskReview]]:
    gone = (ReviewOutcome.CANCEL, ReviewOutcome.CHANGE, ReviewOutcome.REDESIGN)
    standing = [task for task in tasks if decisions[task.name].outcome not in gone]
    for kept, other in duplicates(standing):
        name, twin = other.name, f"{kept.name} does the same at level {kept.row['level']}"
        if objection := _against_cancelling(other) or against_relying_on(kept, other, advised):
            yield name, decisions[name].adding(f"{twin}, but this task stays because {objection}")
        else:
            reason = f"Task {twin}, as often, and is {advantage(kept, other)}."
            yield name, TaskReview(ReviewOutcome.CANCEL, Step.DUPLICATED, reason, decisions[name].verdict)


def _savings(
    task: Task, decision: TaskReview, limits: dict[str, float], work: Workload, settings: Settings
) -> dict[str, Any]:
    """Return the task's yearly labour, and what its advised interval, its cancelling and its outcome each save."""
    rate, interval, cancelling = settings.costs.labour_rate, Saving(), Saving()
    if limits != task.limits.by_clock:
        interval = work.saving(task, limits, rate)
    if decision.outcome == ReviewOutcome.CANCEL:
        cancelling = work.saving(task, None, rate)
        if decision.step == Step.DUPLICATED:  # the task that stays still replaces the units
            cancelling = cancelling._replace(replacement_saving=None)
    # What a changed or redesigned task saves is unknown, like its successor.
    if decision.outcome in (ReviewOutcome.CHANGE, ReviewOutcome.REDESIGN):
        own = Saving()
    elif decision.outcome == ReviewOutcome.CANCEL:
        own = cancelling
    elif decision.outcome == ReviewOutcome.ADJUST:
        own = work.saving(task, limits, rate)
    else:
        own = work.saving(task, task.limits.by_clock, rate)._replace(replacement_saving=0.0)
    return {
        "yearly_man_hours": work.man_hours(task, task.limits.by_clock),
        "yearly_man_hours_saved": own.man_hours_saved,
        "yearly_labour_saving": own.labour_saving,
        "yearly_saving": own.labour_saving if own.replacement_saving is None else own.replacement_saving,
        **{f"interval_{name}": value for name, value in interval._asdict().items()},
        **{f"cancelling_{name}": value for name, value in cancelling._asdict().items()},
    }


def review_each(tasks: Sequence[Task], judgements: Sequence[Judgement], daily_use: DailyUse) -> Reviews:
    """Return each task's outcome by the first three steps, and its limits as advised."""
    by_task = defaultdict(list)
    for judgement in judgements:
        by_task[judgement.case.task.name].append(judgement)
    found = {}
    for task in tasks:
        name, needed = task.name, _needed(task)
        decision = _by_verdicts(task, gravest_first(by_task[name], daily_use), daily_use)
        if isinstance(needed, TaskReview):
            decision = replace(needed, verdict=decision.verdict)
        found[name] = decision.adding(needed) if isinstance(needed, str) else decision, _schedule(task, by_task[name])
    return found


def review_together(tasks: Sequence[Task], reviews: Reviews, work: Workload, settings: Settings) -> pl.DataFrame:
    """Return the rows of `PROGRAMME_REVIEW`: the `reviews` of `review_each`, with the fourth step and the savings."""
    names = [task.name for task in tasks]
    decisions, advised = {name: reviews[name][0] for name in names}, {name: reviews[name][1] for name in names}
    decisions |= dict(list(_duplicates(tasks, decisions, advised)))
    rows = (
        {name: task.row[name] for name in ("task", "task_type", "fec", "description")}
        | {name: value and str(value) for name, value in vars(decision).items()}
        | _savings(task, decision, advised[task.name].repeat, work, settings)
        for task, decision in zip(tasks, decisions.values(), strict=True)
    )
    return PROGRAMME_REVIEW.of_rows(rows)
