"""What a hard time does for its parts, so that no change to one is advised which their own models call worse."""

from collections.abc import Sequence
from math import ceil, inf

import numpy as np

from schemas.codes import Model, Verdict
from schemas.notices import Notice, on_models, on_verdicts
from schemas.wording import counted
from transforms.arrays.batch import Floats
from transforms.intervals.cases import Case
from transforms.intervals.methods import cost_optimum as costs
from transforms.models.weibull import hazard_by, mean_life, time_served
from transforms.verdicts.judgement import Judgement, held, said


def mean_life_if_renewed(served: Floats, reliability: Floats) -> Floats:
    """Return the mean time to a failure in a position whose unit is renewed at an interval: served / (1 - R).

    `served` is the integral of R over one interval, and `reliability` is R at its end.
    """
    with np.errstate(divide="ignore"):
        return np.asarray(served / (1 - reliability))


def life_and_cost(
    interval: Floats, shape: Floats, scale: Floats, planned: Floats, failure: Floats, patched: np.ndarray
) -> tuple[Floats, Floats]:
    """Return the mean time to a failure and the cost rate under a hard time, or with none at an infinite interval.

    A `patched` system that is never restored has no steady rate, so both its figures are NaN.
    """
    done, life = np.isfinite(interval), np.where(patched, np.nan, mean_life(shape, scale))
    figures = (interval := np.where(done, interval, scale), shape, scale, planned, failure)
    hazard = hazard_by(interval, shape, scale)
    with np.errstate(divide="ignore", over="ignore"):
        renewed = mean_life_if_renewed(time_served(interval, shape, scale), np.exp(-hazard))
        renewed = np.where(patched, interval / hazard, renewed)
    cost = np.where(patched, costs.minimal_repair(*figures), costs.age_replacement(*figures))
    return np.where(done, renewed, life), np.where(done, cost, failure / life)


def _worse(case: Case, interval: float) -> tuple[bool, bool]:
    """Return whether an interval, in place of the limit, would add failures of the part, and whether cost."""
    evidence = case.evidence
    given = evidence.shape, evidence.scale, evidence.planned_cost, evidence.failure_cost
    shape, scale, planned, failure = np.array([given, given], float).T
    patched = np.array(evidence.model == Model.POWER_LAW)
    life, cost = life_and_cost(np.array([case.limit, interval]), shape, scale, planned, failure, patched)
    return bool(life[1] < life[0] * (1 - 1e-9)), bool(cost[1] > cost[0])


def against_shortening(own: Judgement, cases: Sequence[Case]) -> Notice | None:
    """Return why a shorter hard time is worse for a part of the task: in failures, or in cost if it is for that."""
    if own.verdict != Verdict.SHORTEN or not own.case.task.hard_time or not own.recommended:
        return None
    for_risk = any(
        each.method.limits_risk and each.plan.competes and each.answer and (each.answer.upper or inf) < case.limit
        for case in cases
        for each in case.results
    )
    interval = own.case.as_limit(own.recommended)
    for case in (each for each in cases if each.evidence.scale is not None):
        more_failures, more_cost = _worse(case, own.recommended)
        if more_failures:
            return on_verdicts.HARMS_ANOTHER_PART.notice(interval=interval, part=case.evidence.family)
        if more_cost and not for_risk:
            return on_verdicts.COSTS_MORE.notice(change=f"a hard time of {interval}", part=case.evidence.family)
    return None


def judge_task_type(case: Case) -> Judgement | None:
    """Return whether a hard time should give way to an inspection, or None if that is not the question."""
    task, evidence, policy = case.task, case.evidence, case.settings.policy
    if not task.hard_time or task.maybe_safety or task.caps or case.first or evidence.shape_upper is None:
        return None
    if evidence.shape_upper >= policy.no_wear_out_shape or case.against_extension or evidence.noticed(on_models.MISFIT):
        return None
    if evidence.wears_out or _worse(case, inf)[1]:  # however slight the wear, the hard time then does some good
        return None
    found = (
        f"the {evidence.failures:,} failures show no wear-out "
        f"(the shape's upper bound is {evidence.shape_upper:.2f}, below {policy.no_wear_out_shape:g})"
    )
    limit = case.as_limit(case.limit)
    if task.lock:
        return held(case, found, on_verdicts.LOCKED.notice(how="changed", why=task.lock), Verdict.LOCKED)
    if evidence.age_reached < (age := ceil(round(policy.past_limit_factor * case.limit, 6))):
        units = counted(policy.experience_units, "lead-the-fleet unit")
        notice = on_verdicts.WEAR_OUT_MAY_BE_HIDDEN.notice(limit=limit, units=units, age=case.amount(age))
        return held(case, found, notice, Verdict.SAMPLE, sample_age=age)
    found += f" on lives up to {case.amount(evidence.age_reached)}"
    does = "prevents nothing" if (evidence.shape or 0) <= 1 else "is not shown to prevent any"
    return said(case, Verdict.CHANGE_TASK, found, f", so the hard time of {limit} {does}: inspect instead")
