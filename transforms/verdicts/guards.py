"""What may still stand in the way of an extension that the bounds support."""

from math import expm1

import numpy as np

from schemas.codes import Model
from schemas.notices import Notice, on_models, on_verdicts
from schemas.wording import Row, counted, percent
from transforms.intervals.cases import Case
from transforms.intervals.methods import failure_finding
from transforms.intervals.methods.installed_units import limits_an_extension
from transforms.intervals.optimum import Optimum
from transforms.models.weibull import mean_life
from transforms.verdicts.judgement import Awaited


def _needs_both_readings(case: Case) -> bool:
    return not case.first and limits_an_extension(case.task, case.settings.policy)


def for_installed_units(case: Case) -> float | None:
    """Return the longest interval that is shown to hold for the installed units, if an extension must hold for them."""
    if not (_needs_both_readings(case) and case.installed and (answer := case.installed.answer)):
        return None
    if answer.lower is None or answer.sequential is None:
        return answer.optimum
    return answer.lower if answer.sequential > case.limit else answer.sequential


def risk_to_installed_units(case: Case) -> Notice | None:
    """Return why an inspection, which renews nothing, may not be extended over the units at their present ages."""
    evidence = case.evidence
    if not _needs_both_readings(case):
        return None
    if case.installed and case.installed.obstacle:
        return case.installed.obstacle
    if (longest := for_installed_units(case)) is not None and longest <= case.limit:
        target = percent(case.task.reliability)
        return on_verdicts.INSTALLED_UNITS_AT_RISK.notice(target=target, interval=case.amount(longest))
    unaged, aged = evidence.installed_of_unknown_age, evidence.present[1].sum()
    if evidence.model == Model.WEIBULL and unaged > case.settings.lives.tolerated_share * (unaged + aged):
        units = counted(unaged, "installed unit")
        return on_verdicts.INSTALLED_AGES_UNKNOWN.notice(what="the safety of a longer interval", units=units)
    return None


def _flying_needed(case: Case, own: Row) -> str:
    limit, share = case.as_limit(case.limit), percent(case.settings.policy.earned_share)
    needed = f"{own['needed']} aircraft that must fly {limit} since {own['since']}"
    if own["on_cards"]:
        needed = f"{counted(own['needed'], 'accomplishment')} that must run {share} of {limit}"
    due = f"; at the present flying, about {own['due']:%B %Y}" if own["due"] else ""
    return f"{own['completed']} of the {needed}{due}"


def step_not_earned(case: Case) -> Notice | None:
    """Return a notice if too few aircraft, or accomplishments on cards, have flown the limit since its first day."""
    if not (own := case.in_force) or own["completed"] >= own["needed"]:
        return None
    began = {
        "stated": "it has been in force only since {}",
        "extended": "it was extended to that as of {}",
        "added": "the task is new in the MPD as of {}",
    }[own["cause"]].format(own["since"])
    return on_verdicts.STEP_NOT_EARNED.notice(began=began, flying=_flying_needed(case, own))


def flying_awaited(case: Case, interval: float) -> Awaited | None:
    """Return the flying that would earn the step to an interval."""
    return Awaited(_flying_needed(case, own), own["due"], interval) if (own := case.in_force) else None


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
            return on_verdicts.UNPROVEN_WITHOUT_MODEL.notice(interval=case.as_limit(interval), misfit=misfit.sentence)
    return None


def if_found_late(case: Case, optimum: Optimum, lower: float) -> float:
    """Return the lower bound if every life was in truth one interval shorter than its record."""
    if optimum.governing.method is not failure_finding.METHOD or case.evidence.scale is None:
        return lower - case.limit
    return lower * (1 - case.limit / float(mean_life(np.asarray(case.evidence.shape), np.asarray(case.evidence.scale))))
