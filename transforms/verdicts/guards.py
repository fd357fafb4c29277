"""What may still stand in the way of an extension that the bounds support."""

from math import expm1

import numpy as np

from schemas.codes import Method, Model
from schemas.notices import MISFIT
from schemas.wording import counted
from transforms.intervals.cases import Case
from transforms.intervals.methods.optima import Optimum
from transforms.models.weibull import mean_life


def risk_to_installed_units(case: Case, interval: float) -> str | None:
    """An inspection renews nothing, so a safety task must also hold for the units at their present ages."""
    task, evidence = case.task, case.evidence
    if not task.maybe_safety or task.hard_time:
        return None
    chance = evidence.chance_to_survive(interval)
    if chance is not None and chance < task.reliability:
        return (
            f"the installed units, at their present ages, have a {chance:.1%} chance "
            f"of surviving a longer interval, against the {task.reliability:.1%} required"
        )
    unaged, aged = evidence.installed_of_unknown_age, evidence.present[1].sum()
    if evidence.model == Model.WEIBULL and unaged > case.settings.lives.tolerated_share * (unaged + aged):
        return (
            f"a longer interval cannot be shown safe for {counted(unaged, 'installed unit')} "
            "of unknown age; list the installed units with their installed_date"
        )
    return None


def unproven_without_the_model(case: Case, interval: float) -> str | None:
    """Where the model does not fit, the failures alone must meet every limit on risk that rests on it."""
    if not (misfit := case.noticed(MISFIT)):
        return None
    failed = case.evidence.most_failed_by(interval, case.settings.policy.confidence)
    for plan in (result.plan for result in case.results if result.plan.competes and result.plan.requirements):
        if plan.method == Method.COST_OPTIMUM:
            continue
        by_age = plan.method in (Method.RELIABILITY_TARGET, Method.ALLOWED_FAILURES)
        if failed is None or not by_age or failed > -expm1(-plan.requirements[0].figures[0]):
            return f"the failures alone do not show that {case.amount(interval)} meets the target, and {misfit}"
    return None


def if_found_late(case: Case, optimum: Optimum, lower: float) -> float:
    """The bound if every life was in truth one interval shorter than its record."""
    if optimum.governing.plan.method != Method.FAILURE_FINDING:
        return lower - case.limit
    return lower * (1 - case.limit / float(mean_life(np.asarray(case.evidence.shape), np.asarray(case.evidence.scale))))
