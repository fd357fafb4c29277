"""The cost of a hard time for each hour, cycle or day that a position serves, and where it is least (Kiyak 8)."""

import numpy as np

from transforms.arrays.batch import Floats
from transforms.models.solvers import rising_inverse
from transforms.models.weibull import hazard_by, mean_life, share_lost, time_served, with_renewals

#: An age that under 0.1% of units reach is no hard time, and nor is one that takes a million repairs.
RUN_TO_FAILURE = {False: np.log(7.0), True: np.log(1e6)}
_STEPS = 200
#: At this shape and below, nothing is gained. The allowances stay level there, which keeps them continuous.
_NO_WEAR = 1.01
#: The allowances climb so steeply towards that shape that a bound has to be sought from each of these.
TRIAL_SHAPES = tuple(1 + np.geomspace(_NO_WEAR - 1, 30, 24))


def age_replacement(interval: Floats, shape: Floats, scale: Floats, planned: Floats, failure: Floats) -> Floats:
    """Each unit comes off at that age of its own, or when it fails."""
    failing = -np.expm1(-hazard_by(interval, shape, scale))
    return (planned + (failure - planned) * failing) / time_served(interval, shape, scale)


def minimal_repair(interval: Floats, shape: Floats, scale: Floats, planned: Floats, failure: Floats) -> Floats:
    """The system is patched after each failure, and restored at the interval."""
    return (planned + failure * hazard_by(interval, shape, scale)) / interval


def block_replacement(
    longest: Floats, shape: Floats, scale: Floats, planned: Floats, failure: Floats
) -> tuple[Floats, Floats]:
    """Every unit comes off at fixed times, whatever its age. A row of intervals up to `longest`, and their costs."""
    times = longest[:, None] * np.linspace(0, 1, _STEPS + 1)
    life = (times, shape[:, None], scale[:, None])
    renewals = with_renewals(-np.expm1(-hazard_by(*life)), time_served(*life), longest / _STEPS)
    return times[:, 1:], (planned[:, None] + failure[:, None] * renewals[:, 1:]) / times[:, 1:]


def cheapest_age(shape: Floats, log_time: Floats, planned: Floats, failure: Floats) -> Floats:
    """The allowance where rate x time served - share failed = planned / (failure - planned)."""
    found = np.full(shape.size, RUN_TO_FAILURE[False])
    pays = np.flatnonzero(failure > planned)
    shape, ratio = np.maximum(shape[pays], _NO_WEAR), planned[pays] / (failure[pays] - planned[pays])

    def gain(hazard: Floats, which: np.ndarray) -> Floats:
        return np.asarray(shape[which] * hazard * (1 - share_lost(hazard, shape[which])) + np.expm1(-hazard))

    found[pays] = rising_inverse(gain, ratio, ratio / (shape - 1), most=np.exp(RUN_TO_FAILURE[False]))
    return found


def cheapest_restoration(shape: Floats, log_time: Floats, planned: Floats, failure: Floats) -> Floats:
    """The allowance under minimal repair: planned / ((shape - 1) x failure) failures between restorations."""
    failures = planned / np.maximum((shape.clip(_NO_WEAR) - 1) * failure, 1e-200)
    return np.asarray(np.minimum(np.log(failures), RUN_TO_FAILURE[True]))


def runs_to_failure(shape: Floats, planned: Floats, failure: Floats, minimal: bool) -> np.ndarray:
    allowed_hazard = cheapest_restoration if minimal else cheapest_age
    too_late = allowed_hazard(shape.clip(max=1e4), shape, planned, failure) > RUN_TO_FAILURE[minimal] - 1e-6
    return np.asarray((shape <= _NO_WEAR) | too_late)


def cheapest_block(shape: Floats, scale: Floats, planned: Floats, failure: Floats) -> tuple[Floats, Floats]:
    """The interval and its cost. The interval is infinite where no block beats running to failure."""
    life = mean_life(shape, scale)
    by_age = scale * np.exp(cheapest_age(shape, shape, planned, failure) / np.maximum(shape, 1))
    times, cost = block_replacement(np.minimum(3 * by_age, 2 * life), shape, scale, planned, failure)
    rows, least = np.arange(shape.size), cost.argmin(axis=1).clip(1, _STEPS - 2)
    left, middle, right = (cost[rows, least + step] for step in (-1, 0, 1))
    shift = ((left - right) / np.maximum(2 * (left - 2 * middle + right), 1e-300)).clip(-1, 1)
    best, lowest = times[rows, least] + shift * times[:, 0], middle - shift * (left - right) / 4
    pays = (lowest < failure / life) & ~runs_to_failure(shape, planned, failure, minimal=False)
    return np.where(pays, best, np.inf), np.where(pays, lowest, failure / life)
