"""The availability of a hidden function that is checked at intervals (Cui 6 to 10), and allowances that meet a need.

A need is a pair: the unavailability allowed, and a demand rate. With a finite rate the first is instead the allowed
probability that, within one interval, the protected part fails while its protection is down.
"""

import numpy as np

from transforms.arrays.batch import Floats
from transforms.models.solvers import rising_inverse
from transforms.models.weibull import hazard_by, mean_life, share_lost, time_served

#: Checks that are summed one by one. Euler and Maclaurin's formula gives the rest.
_CHECKS = np.arange(33.0)
_SHAPES = (0.05, 200)
_MOST_UNAVAILABLE = 1 - 1e-6


def _time_failed(interval: Floats, shape: Floats) -> Floats:
    """The mean time from a failure to its check, with a scale of 1: T x the sum of R(kT), less the mean life."""
    hazard = hazard_by(interval[:, None] * _CHECKS, shape[:, None], 1.0)
    sound, last = np.exp(-hazard), _CHECKS[-1]
    checks = sound[:, :-1].sum(axis=1) + sound[:, -1] * (0.5 + shape * hazard[:, -1] / (12 * last))
    return np.asarray(interval * checks - time_served(interval * last, shape, 1.0))


def availability(interval: Floats, shape: Floats, scale: Floats) -> Floats:
    """In the long run. A check renews only the units that it finds failed."""
    life = mean_life(shape, np.ones_like(scale))
    return life / (life + _time_failed(interval / scale, shape))


def _unavailability(log_time: Floats, allowed: Floats, demand_rate: Floats) -> Floats:
    demanded = -np.expm1(-demand_rate * np.exp(log_time))
    return np.minimum(allowed / np.maximum(demanded, 1e-300), _MOST_UNAVAILABLE)


def in_the_long_run(shape: Floats, log_time: Floats, allowed: Floats, demand_rate: Floats) -> Floats:
    lost, usual = _unavailability(log_time, allowed, demand_rate), shape.clip(*_SHAPES)
    failed = mean_life(usual, np.ones_like(usual)) * lost / (1 - lost)
    return shape * rising_inverse(lambda interval, which: _time_failed(interval, usual[which]), failed, 2 * failed)


def from_new(shape: Floats, log_time: Floats, allowed: Floats, demand_rate: Floats) -> Floats:
    """Up to the first check, while every unit is still as old as its aircraft."""
    lost, usual = _unavailability(log_time, allowed, demand_rate), shape.clip(*_SHAPES)
    return rising_inverse(lambda hazard, which: share_lost(hazard, usual[which]), lost, lost * (1 + usual))


def at_a_steady_rate(shape: Floats, log_time: Floats, allowed: Floats, demand_rate: Floats) -> Floats:
    """Cui's 10, for a system whose failures come evenly over one interval."""
    return from_new(np.ones_like(shape), log_time, allowed, demand_rate)
