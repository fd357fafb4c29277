"""The longest interval of checks that keeps a hidden function available enough (Cui 6 to 10).

Each criterion takes two figures: the unavailability allowed, and a demand rate. With a finite rate the first is instead
the allowed probability that, within one interval, the protected part fails while its protection is down.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np
from scipy.special import gammaincinv

from schemas.codes import Model, Status
from schemas.notices import Notice, on_tasks
from transforms.arrays.batch import Floats
from transforms.intervals.evidence import Evidence, at_upper_bound
from transforms.intervals.plans import Context, IntervalMethod, Plan
from transforms.intervals.solve import Criterion, Requirement
from transforms.models.solvers import rising_inverse
from transforms.models.weibull import hazard_by, mean_life, share_lost, time_served

#: Checks that are summed one by one. Euler and Maclaurin's formula gives the rest.
_CHECKS = np.arange(33.0)
_SHAPES = (0.05, 200)
_MOST_UNAVAILABLE = 1 - 1e-6


def _time_failed(interval: Floats, shape: Floats) -> Floats:
    """Return the mean time from a failure to its check, at a scale of 1: T x the sum of R(kT), less the mean life."""
    hazard = hazard_by(interval[:, None] * _CHECKS, shape[:, None], 1.0)
    sound, last = np.exp(-hazard), _CHECKS[-1]
    checks = sound[:, :-1].sum(axis=1) + sound[:, -1] * (0.5 + shape * hazard[:, -1] / (12 * last))
    return np.asarray(interval * checks - time_served(interval * last, shape, 1.0))


def availability(interval: Floats, shape: Floats, scale: Floats) -> Floats:
    """Return the long-run availability, MTTF / (T x the sum of R(kT)). A check renews only the units found failed."""
    life = mean_life(shape, np.ones_like(scale))
    return life / (life + _time_failed(interval / scale, shape))


def _unavailability(log_time: Floats, allowed: Floats, demand_rate: Floats) -> Floats:
    demanded = -np.expm1(-demand_rate * np.exp(log_time))
    return np.minimum(allowed / np.maximum(demanded, 1e-300), _MOST_UNAVAILABLE)


def in_the_long_run(shape: Floats, log_time: Floats, allowed: Floats, demand_rate: Floats) -> Floats:
    """Return the log of the cumulative hazard that may build up between checks, in the long run."""
    lost, usual = _unavailability(log_time, allowed, demand_rate), shape.clip(*_SHAPES)
    failed = mean_life(usual, np.ones_like(usual)) * lost / (1 - lost)
    return shape * rising_inverse(lambda interval, which: _time_failed(interval, usual[which]), failed, 2 * failed)


def from_new(shape: Floats, log_time: Floats, allowed: Floats, demand_rate: Floats) -> Floats:
    """Return the same up to the first check, while every unit is still as old as its aircraft."""
    lost, usual = _unavailability(log_time, allowed, demand_rate), shape.clip(*_SHAPES)
    return rising_inverse(lambda hazard, which: share_lost(hazard, usual[which]), lost, lost * (1 + usual))


def at_a_steady_rate(shape: Floats, log_time: Floats, allowed: Floats, demand_rate: Floats) -> Floats:
    """Return the same for a system whose failures come evenly over one interval (Cui 10)."""
    return from_new(np.ones_like(shape), log_time, allowed, demand_rate)


def _requirements(context: Context, allowed: float, *demand_rates: float) -> list[Requirement]:
    repeated = at_a_steady_rate if context.minimal_repair else in_the_long_run
    criterion = Criterion(from_new if context.first else repeated)
    return [each for rate in demand_rates for each in context.require(criterion, allowed, rate, from_present_ages=True)]


def _demand_rates(protected: Evidence, context: Context) -> tuple[float, float, float] | None:
    """Return how often a protected part fails for each protecting unit: the estimate, a high bound and a low one."""
    task, clock, units = context.task, context.evidence.clock, max(1, protected.quantity / context.evidence.quantity)
    if protected.status == Status.STATED and protected.model == Model.WEIBULL:
        rate = units / float(mean_life(np.asarray(protected.shape), np.asarray(protected.scale)))
        return rate, rate, rate
    if not protected.exposure:
        return None
    count, confidence = max(protected.failures, 1), context.settings.policy.confidence
    span = task.limits.by_clock.get(clock) or task.threshold.by_clock[clock]
    rate = units * min(max(count / protected.exposure, protected.rate_ahead(span) or 0.0), 1e6)
    low = gammaincinv(count, 1 - confidence) / count if protected.failures else 1e-12
    return rate, at_upper_bound(rate, count, confidence), rate * float(low)


def _multiple_failure(context: Context) -> Plan:
    evidence, plan = context.evidence, Plan("multiple_failure", context.stated("allowed_probability", "protected_part"))
    total, notices = np.zeros(3), list[Notice]()
    for name, key in context.task.protected_parts(evidence.aircraft_type, evidence.clock).items():
        protected = context.known.get(key) if key else None
        rates = _demand_rates(protected, context) if protected else None
        if protected is None or rates is None:
            return replace(plan, obstacle=on_tasks.PROTECTED_PART_UNKNOWN.notice(part=name, clock=evidence.clock))
        total += rates
        notices += (
            notice._replace(sentence=f"for the protected part {name}, {notice.sentence}")
            for notice in protected.notices
            if notice.blocks
        )
        if protected.status == Status.STATED:
            notices.append(on_tasks.PROTECTED_PART_STATED.notice(part=name))
    requirements = _requirements(context, context.task.row["allowed_probability"], *total.tolist())
    return Plan(plan.variant, plan.inputs | {"demand_rate": float(total[0])}, requirements, notices=tuple(notices))


def _plans(context: Context) -> Iterator[Plan]:
    if context.task.inputs.availability:
        requirements = _requirements(context, 1 - context.task.row["required_availability"], inf)
        yield Plan("availability", context.stated("required_availability"), requirements)
    if context.task.inputs.protection:
        yield _multiple_failure(context)


METHOD = IntervalMethod("failure_finding", "for failure finding", _plans)
