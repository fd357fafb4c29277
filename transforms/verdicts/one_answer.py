"""Makes a task's limits agree, so that the task as a whole has one verdict."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from schemas.codes import Verdict
from schemas.notices import on_verdicts
from transforms.intervals.cases import Case
from transforms.intervals.task_frequency import DailyUse, governing_clock
from transforms.verdicts.judgement import Judgement, held
from transforms.verdicts.safety import needs_safety_review

_ORDER = list(Verdict)


def type_of(case: Case, daily_use: DailyUse) -> str:
    """Return the aircraft type whose flying says which limit comes first: the part's, or for cards the task's first."""
    types = case.task.types_among({kind for kind, _ in daily_use}) if case.evidence.cards else []
    return next(iter(types), case.evidence.aircraft_type)


def comes_first(judgement: Judgement, daily_use: DailyUse) -> bool:
    """Return whether the limit is the repeat interval that falls due first at the fleet's utilisation."""
    case = judgement.case
    governing = governing_clock(case.task.limits.by_clock, type_of(case, daily_use), daily_use)
    return not case.first and governing in (None, case.clock)


def gravest_first(judgements: Sequence[Judgement], daily_use: DailyUse) -> list[Judgement]:
    """Return one task's verdicts with its overall verdict at their head, as the view `task_verdicts` chooses it."""
    return sorted(
        judgements, key=lambda each: (_ORDER.index(each.verdict), not comes_first(each, daily_use), each.case.first)
    )


def _objections(own: Judgement, others: Sequence[Judgement], daily_use: DailyUse) -> Iterator[tuple[Judgement, str]]:
    """Yield each other limit that speaks against less maintenance on this one, with its state in words."""
    for other in others:
        if other.verdict == Verdict.SHORTEN:
            yield other, "must be shortened"
        elif needs_safety_review(other):
            yield other, "needs a safety review"
        elif own.verdict == Verdict.CHANGE_TASK:
            if other.verdict != own.verdict and comes_first(other, daily_use) and not comes_first(own, daily_use):
                yield other, "shows no case for a change of task"
        elif other.is_held_by(on_verdicts.NO_WEAR_OUT, on_verdicts.HARMS_ANOTHER_PART):
            yield other, "misses its target"
        elif other.verdict == Verdict.CHANGE_TASK and comes_first(other, daily_use):
            yield other, "should give way to an inspection"


def reconciled(judgements: Sequence[Judgement], daily_use: DailyUse) -> list[Judgement]:
    """Return the verdicts, with `watch` for a call for less maintenance that another limit of the task contradicts."""
    by_task = defaultdict(list)
    for each in judgements:
        by_task[each.case.task.name].append(each)

    def agreed(own: Judgement) -> Judgement:
        if own.verdict in (Verdict.EXTEND, Verdict.CHANGE_TASK, Verdict.SAMPLE):
            others = [each for each in by_task[own.case.task.name] if each is not own]
            for other, state in _objections(own, others, daily_use):
                notice = on_verdicts.OTHER_LIMIT.notice(limit=other.case.name, state=state)
                return replace(held(own.case, own.found, notice), cases=own.cases, demonstrated=own.demonstrated)
        return own

    return list(map(agreed, judgements))
