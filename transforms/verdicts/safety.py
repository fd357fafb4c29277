"""Whether a task of FEC 5 or 8 needs a safety review, whatever its verdict."""

from collections.abc import Iterator
from math import inf

from schemas.codes import Status
from transforms.intervals.cases import Case
from transforms.intervals.plans import Result
from transforms.verdicts.judgement import Judgement


def _limits_on_risk(judgement: Judgement) -> Iterator[tuple[Case, Result]]:
    """Yield each result of a safety task that counts, and that limits a risk and not merely a cost."""
    for case in judgement.cases if judgement.case.task.safety else ():
        if (
            case.evidence.status == Status.WEIBAYES
            and not case.evidence.failures
            and not (case.optimum and case.optimum.needs_no_model)
        ):
            continue  # its optimum is only a low estimate
        governing = case.optimum and case.optimum.governing
        counting = (result for result in case.results if result.plan.competes or result is governing)
        yield from ((case, result) for result in counting if result.method.limits_risk)


def _clearly_below(case: Case, result: Result) -> bool:
    if (answer := result.answer) is None:
        return result.hopeless
    far = answer.optimum < (1 - case.settings.policy.divergence) * case.limit
    return far or (inf if answer.review_upper is None else answer.review_upper) < case.limit


def needs_safety_review(judgement: Judgement) -> bool:
    """Return whether a limit on risk is well below the MPD's, or fairly surely below it; or a study asks for less."""
    by_study = judgement.case.task.safety and any(case.overruled for case in judgement.cases)
    by_others = judgement.outside is not None and judgement.case.task.safety
    return by_study or by_others or any(_clearly_below(*each) for each in _limits_on_risk(judgement))


def is_near_a_review(judgement: Judgement) -> bool:
    """Return whether a limit on risk is below the MPD's, though by too little to call for a review."""
    below = any(result.answer and result.answer.optimum < case.limit for case, result in _limits_on_risk(judgement))
    return below and not needs_safety_review(judgement)
