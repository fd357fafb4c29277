"""How many more clean trials, or how much more service, would demonstrate one whole step, and when that will be."""

from datetime import date
from math import ceil, log

import numpy as np
from scipy.optimize import brentq

from schemas.codes import Status
from schemas.wording import counted
from transforms.arrays.batch import Floats
from transforms.intervals.arithmetic import day_after
from transforms.intervals.cards import Cards
from transforms.intervals.cases import Case
from transforms.intervals.demonstrate import Demonstration
from transforms.models.demonstration import failures_to_expect
from transforms.verdicts.judgement import Awaited

#: In intervals. Further service than this is out of sight.
_MOST_SERVICE = 1e4


def _when(case: Case, days: float | None) -> tuple[str, date | None]:
    due = day_after(case.as_of, days) if case.as_of and days else None
    return (
        f"; at the present flying, about {due:%B %Y}" if due else "; at the present flying, no day is in sight"
    ), due


def clean_checks_awaited(case: Case, cards: Cards, shapes: Floats, interval: float, wanted: float) -> Awaited | None:
    """Return the clean trials needed if those to come are like those so far, or else each a whole interval."""
    policy = case.settings.policy
    each = (
        np.exp(np.array(cards.log_exposure) - shapes * log(wanted)) / cards.clean
        if cards.log_exposure
        else (case.limit / wanted) ** shapes
    )
    exposure = failures_to_expect(cards.failures, policy.confidence) / -log(case.task.reliability)
    if (needed := ceil(round(float((exposure / np.maximum(each, 1e-12)).max()), 6))) <= cards.clean:
        return None
    # An aircraft's first card ends no trial.
    flying = (needed - cards.clean + cards.aircraft_without_card) * (cards.mean_yield or 1) * case.limit
    when, due = _when(case, flying / cards.daily_use if cards.daily_use else None)
    return Awaited(
        f"{counted(cards.clean, 'clean check')} of {needed:,} for {case.as_limit(interval)}{when}", due, interval
    )


def _of_a_part(case: Case, working: Demonstration, interval: float, wanted: float) -> Awaited | None:
    """Return the further service needed if no unit fails. A hard time renews each unit at the limit."""
    (ages, counts), proven, shapes = case.evidence.present, case.proven, working.shapes[:, None]
    if not proven or proven >= wanted or not counts.size:
        return None
    # A method may divide its interval among tests, so each shape's is scaled to the one that is demonstrated.
    short_by = wanted / proven * working.intervals.min() / working.intervals
    exposure = np.exp(working.log_exposure - working.shapes * log(case.limit))
    lacking, ages = exposure * (np.minimum(short_by, 1e6) ** working.shapes - 1), ages / case.limit

    def surplus(service: float) -> float:
        grown = service * counts.sum() if case.task.hard_time else ((ages + service) ** shapes - ages**shapes) @ counts
        return float(((grown - lacking) / exposure).min())

    if surplus(_MOST_SERVICE) < 0:
        return Awaited(f"far more service than the fleet will give, for {case.as_limit(interval)}", None, interval)
    each = brentq(surplus, 0, _MOST_SERVICE, rtol=1e-6) * case.limit
    when, due = _when(case, each / case.daily_use if case.daily_use else None)
    service = f"{case.amount(each * counts.sum())} more of service by {case.evidence.family} with no failure"
    return Awaited(f"{service}, for {case.as_limit(interval)}{when}", due, interval)


def awaited_by(case: Case) -> Awaited | None:
    """Return what would demonstrate one whole step; None if that is shown, or if the failures speak against it.

    A task that no evidence could extend waits only for its present interval.
    """
    task, policy, working = case.task, case.settings.policy, case.working
    fixed = task.lock or (task.maybe_safety and not task.target_stated)
    interval = case.limit if fixed else max(case.rounded(case.limit * (1 + policy.max_step)), case.limit)
    wanted = interval / (1 - policy.margin) if interval > case.limit else interval
    estimated = case.optimum if case.evidence.failures or case.evidence.status == Status.STATED else None
    if working is None or (estimated and estimated.value < wanted):
        return None
    if cards := case.evidence.cards:
        return clean_checks_awaited(case, cards, working.shapes, interval, wanted)
    return _of_a_part(case, working, interval, wanted)
