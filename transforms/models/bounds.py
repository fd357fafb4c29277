"""One-sided bounds on an interval, from the signed root of the likelihood ratio.

The root r at a time T compares the best model with the best of those whose interval is T. A plain bound is where r
equals a normal deviate. With few failures r is not normal, so a corrected bound uses Barndorff-Nielsen's

    r* = r + ln(q / r) / r.

q depends on how observation would have ended had the failures been others, which a fleet's records do not say.
So it is worked out for the two extremes, and the one that gives the wider bound is used:

- It ends at set ages, and the failures are a Poisson process: an exponential family in (ln(rate x shape), shape).
- It ends with a set failure. Conditional bounds are then the posterior's under the prior 1 / shape^2.
"""

from dataclasses import dataclass
from math import log
from typing import NamedTuple

import numpy as np

from transforms.arrays.batch import Floats, Ints
from transforms.models.estimates import SEARCHED_SHAPES
from transforms.models.likelihood import Likelihood, LogLikelihood
from transforms.models.solvers import falling_roots
from transforms.models.targets import LOG_LIMIT, Target, time_of

_STEP = 1e-4
_LOG_SHAPES = (log(SEARCHED_SHAPES[0]), log(SEARCHED_SHAPES[1]))
#: Multiples of the estimated shape at which a second, higher local maximum is looked for.
_OTHER_SHAPES = (0.03, 0.1, 0.25, 0.5, 2.0, 4.0)
_MOST_CORRECTION = 1.5
_TINY = 1e-100


class _Point(NamedTuple):
    """A model with a given interval. `rate_slope`, `gradient` and `hessian` are in the shape, at that interval."""

    shape: Floats
    log_rate: Floats
    rate_slope: Floats
    value: Floats
    gradient: Floats
    hessian: Floats
    gradient_rate: Floats


@dataclass(frozen=True)
class _Problem:
    """For each bound sought: the likelihood, the target, the estimated shape and the log-likelihood there."""

    likelihood: Likelihood
    target: Target
    shape: Floats
    peak: LogLikelihood

    def take(self, which: Ints) -> "_Problem":
        return _Problem(self.likelihood.take(which), self.target.take(which), self.shape[which], self.peak.take(which))

    def log_rate(self, shape: Floats, log_time: Floats) -> Floats:
        return self.target.log_rate(shape, log_time) + shape * self.likelihood.exposure.log_oldest

    def value(self, shape: Floats, log_time: Floats, in_logs: Floats | None = None) -> Floats:
        """Return the log-likelihood of the model with this shape and interval."""
        return self.likelihood.at(shape, self.log_rate(shape, log_time), in_logs).value

    def point(self, shape: Floats, log_time: Floats) -> _Point:
        """Return the model with this shape and interval. The rate's derivatives are central differences."""
        step = shape * _STEP
        below, log_rate, above = (self.log_rate(shape + side * step, log_time) for side in (-1, 0, 1))
        first, second = (above - below) / (2 * step), (above - 2 * log_rate + below) / step**2
        at = self.likelihood.at(shape, log_rate)
        gradient = at.gradient_shape + first * at.gradient_rate
        hessian = at.hessian_shape + 2 * first * at.hessian_cross + first**2 * at.hessian_rate
        return _Point(shape, log_rate, first, at.value, gradient, hessian + second * at.gradient_rate, at.gradient_rate)

    def profile(self, start: Floats, log_time: Floats) -> _Point:
        """Return the best model with this interval, uphill from the shape `start`; NaN if that does not converge."""
        last, (low, high) = np.empty((len(_Point._fields), start.size)), np.repeat([_LOG_SHAPES], start.size, 0).T
        if self.target.trial_shapes:
            tried = np.sort([self.shape, *(np.full(start.size, shape) for shape in self.target.trial_shapes)], axis=0)
            best, each = np.argmax([self.value(shape, log_time) for shape in tried], axis=0), np.arange(start.size)
            around = np.vstack([low, np.log(tried), high])
            start, low, high = tried[best, each], around[best, each], around[best + 2, each]

        def score(log_shape: Floats, which: Ints) -> tuple[Floats, Floats]:
            last[:, which] = point = self.take(which).point(np.exp(log_shape), log_time[which])
            return point.gradient, point.hessian * point.shape

        found = falling_roots(score, np.log(start), low, high, tolerance=1e-6, most_steps=self.likelihood.most_steps)
        return _Point(*np.where(np.isnan(found), np.nan, last))

    def root(self, point: _Point) -> Floats:
        """Return |r| = sqrt(2 x the fall in log-likelihood from its maximum)."""
        return np.asarray(np.sqrt(2 * np.maximum(self.peak.value - point.value, _TINY)))

    def information(self, rate_slope: Floats) -> tuple[Floats, Floats]:
        """Return the observed information on the log rate, and that on the log rate - `rate_slope` x shape."""
        count = np.maximum(-self.peak.hessian_rate, _TINY)
        lever = rate_slope - self.peak.hessian_cross / count
        return count, 1 / (1 / count + lever**2 / np.maximum(-self.peak.profile_hessian, _TINY))

    def correction(self, point: _Point, side: Floats) -> Floats:
        """Return |r| - |r*|. It is never negative, so a corrected bound is no tighter than a plain one."""
        root = np.maximum(self.root(point), 0.1)
        count, information = self.information(point.rate_slope)
        curvature = np.sqrt(count * np.maximum(-self.peak.profile_hessian, _TINY) / np.maximum(-point.hessian, _TINY))
        apart = self.peak.log_rate - point.log_rate + np.log(self.shape / point.shape)
        at_set_ages = (apart - (self.shape - point.shape) * (point.rate_slope + 1 / point.shape)) * curvature
        at_set_failure = point.gradient_rate / curvature * (point.shape / self.shape) ** 2
        q = np.maximum(np.minimum(side * at_set_ages, side * at_set_failure), _TINY)
        # Failures come in whole numbers, which matters as far as the bound rests on their count alone.
        half_a_failure = information / count / (2 * np.sqrt(count))
        return np.asarray((np.log(root / q) / root + half_a_failure).clip(0, _MOST_CORRECTION))


def _solve(problem: _Problem, deviate: Floats, corrected: bool, centre: Floats, start: Floats, shape: Floats) -> Floats:
    """Return the log time at which r, or r*, equals the deviate. `shape` is overwritten with the best one there."""
    side, before = np.sign(deviate), np.full((2, deviate.size), np.nan)

    def excess(log_time: Floats, which: Ints) -> tuple[Floats, Floats]:
        some, sides = problem.take(which), side[which]
        point = some.profile(shape[which], log_time)
        shape[which], root = point.shape, some.root(point)
        slope = sides * point.gradient_rate * some.target.log_rate_and_slope(point.shape, log_time)[1] / root
        if corrected:
            taken = some.correction(point, sides)
            moved = log_time - before[0, which]
            drift = np.nan_to_num((taken - before[1, which]) / np.where(moved == 0, np.nan, moved))
            before[:, which] = log_time, taken
            root, slope = root - taken, slope + sides * drift
        return deviate[which] - sides * root, slope

    low, high = np.where(side < 0, -LOG_LIMIT, centre), np.where(side < 0, centre, LOG_LIMIT)
    return falling_roots(excess, start, low, high, tolerance=1e-6, most_steps=problem.likelihood.most_steps)


def deviate_for_any_look(failures: Floats, confidence: float, easiest_at: float) -> Floats:
    """Return the deviate that a true value passes at no count of failures, with this confidence, over all looks.

    Failures are the time of a confidence sequence. Nine tenths of the risk go to Wald's straight boundary, which is
    lowest at `easiest_at`. The rest go to Robbins's normal mixture, which rises far more slowly after it.
    """
    risk, progress = 1 - confidence, np.sqrt(failures / easiest_at)
    straight = np.sqrt(-np.log(0.9 * risk) / 2) * (progress + 1 / progress)
    mixture = np.sqrt(2 * (1 + 1 / progress**2) * np.log1p(np.hypot(1, progress) / (2 * 0.1 * risk)))
    return np.asarray(np.minimum(straight, mixture))


def interval_bound(
    likelihood: Likelihood, shape: Floats, target: Target, deviate: Floats, corrected: bool = True
) -> Floats:
    """Return the time at which r* (or r, if not `corrected`) equals each normal deviate; NaN if it does not converge.

    A negative deviate gives a lower bound. `shape` is the estimate. Several rows of deviates give as many of bounds.
    """
    once = _Problem(likelihood, target, shape, likelihood.at(shape))
    centre = target.log_interval(shape, likelihood.log_scale(shape, once.peak.log_rate))
    information = once.information(once.point(shape, centre).rate_slope)[1]
    wald = deviate / np.maximum(np.sqrt(information) * -target.log_rate_and_slope(shape, centre)[1], _TINY)
    sample = np.broadcast_to(np.arange(shape.size), deviate.shape).ravel()
    problem, centre, shapes, deviate = once.take(sample), centre[sample], shape[sample], deviate.ravel()
    found = _solve(problem, deviate, corrected, centre, centre + wald.ravel().clip(-1, 1), shapes)

    # At a short interval the likelihood can have two maxima in the shape, and the lesser gives too high a bound.
    which = np.flatnonzero(deviate < 0)
    some = problem.take(which)
    tried = np.vstack([shapes[which], np.outer(_OTHER_SHAPES, some.shape)])
    in_logs = [None, *(np.array(likelihood.exposure.in_logs(each * shape))[:, sample[which]] for each in _OTHER_SHAPES)]
    values = np.array([some.value(each, found[which], known) for each, known in zip(tried, in_logs, strict=True)])
    found[which[np.isnan(values).any(axis=0)]] = np.nan
    higher = np.flatnonzero(values.max(axis=0) > values[0] + 1e-4)
    if higher.size:
        which, start = which[higher], tried[values.argmax(axis=0)[higher], higher]
        lower = _solve(problem.take(which), deviate[which], corrected, centre[which], found[which], start)
        found[which] = np.minimum(found[which], lower)
    return time_of(found).reshape(wald.shape)
