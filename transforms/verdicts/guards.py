"""What may still stand in the way of an extension that the bounds support."""

from math import expm1

import numpy as np

from schemas.codes import Model
from schemas.notices import Notice, on_models, on_verdicts
from schemas.wording import counted
from transforms.intervals.cases import Case
from transforms.intervals.methods import failure_finding
from transforms.intervals.optimum import Optimum
from transforms.models.weibull import mean_life


def risk_to_installed_units(case: Case, interval: float) -> Notice | None:
    """Return why a safety inspection, which renews nothing, fails for the units at their present ages, if it does."""
    task, evidence = case.task, case.evidence
    if not task.maybe_safety or task.hard_time:
        return None
    chance = evidence.chance_to_survive(interval)
    if chance is not None and chance < task.reliability:
        return on_verdicts.INSTALLED_UNITS_AT_RISK.notice(chance=chance, target=task.reliability)
    unaged, aged = evidence.installed_of_unknown_age, evidence.present[1].sum()
    if evidence.model == Model.WEIBULL and unaged > case.settings.lives.tolerated_share * (unaged + aged):
        return on_verdicts.INSTALLED_AGES_UNKNOWN.notice(units=counted(unaged, "installed unit"))
    return None


def unproven_without_the_model(case: Case, interval: float) -> Notice | None:
    """Return a notice if the model does not fit, and the failures alone miss a limit on risk that rests on it."""
    if not (misfit := case.evidence.noticed(on_models.MISFIT)):
        return None
    failed = case.evidence.most_failed_by(interval, case.settings.policy.confidence)
    for result in case.results:
        method, requirements = result.method, result.plan.requirements
        if not (result.plan.competes and requirements and method.limits_risk):
            continue
        if failed is None or not method.by_age or failed > -expm1(-requirements[0].figures[0]):
            return on_verdicts.UNPROVEN_WITHOUT_MODEL.notice(interval=case.amount(interval), misfit=misfit.sentence)
    return None


def if_found_late(case: Case, optimum: Optimum, lower: float) -> float:
    """Return the lower bound if every life was in truth one interval shorter than its record."""
    if optimum.governing.method is not failure_finding.METHOD:
        return lower - case.limit
    return lower * (1 - case.limit / float(mean_life(np.asarray(case.evidence.shape), np.asarray(case.evidence.scale))))
