"""One-sided bounds on a horizon, from the signed root of the likelihood ratio.

The root r at a time T compares the best model with the best of those whose horizon is T. A plain bound is where r
equals a normal deviate. With few failures r is not normal, so a corrected bound uses Barndorff-Nielsen's

    r* = r + ln(q / r) / r.

q depends on how observation would have ended had the failures been others, which a fleet's records do not say.
So it is worked out for the two extremes, and the one that gives the wider bound is used:

- It ends at set ages, and the failures are a Poisson process: an exponential family in (ln(rate x shape), shape).
- It ends with a set failure. Conditional bounds are then the posterior's under the prior 1 / shape^2.
"""

from dataclasses import dataclass, replace
from math import log
from typing import NamedTuple

import numpy as np

from transforms.arrays.batch import Floats, Ints
from transforms.models.estimates import SEARCHED_SHAPES
from transforms.models.likelihood import Likelihood, LogLikelihood
from transforms.models.solvers import falling_roots
from transforms.models.targets import LOG_LIMIT, Target, time_of

_STEP = 1e-4
#: Shapes this close differ only by rounding.
_SAME = 1e-14
_LOG_SHAPES = (log(SEARCHED_SHAPES[0]), log(SEARCHED_SHAPES[1]))
#: Multiples of the estimated shape at which a second, higher ridge is looked for.
_OTHER_SHAPES = (0.03, 0.1, 0.25, 0.5, 2.0, 4.0)
_MOST_CORRECTION = 1.5
_TINY = 1e-100


class _Point(NamedTuple):
    """A model with a given horizon. The derivatives are in the shape, with the horizon held."""

    shape: Floats
    log_rate: Floats
    rate_slope: Floats
    height: Floats
    slope: Floats
    bend: Floats
    by_rate: Floats


@dataclass(frozen=True)
class _Problem:
    likelihood: Likelihood
    target: Target
    shape: Floats
    peak: LogLikelihood
    #: For all the samples that these were taken from: the shape last tried, and the exposure's `in_logs` there.
    last_tried: Floats
    number: Ints

    @classmethod
    def of(cls, likelihood: Likelihood, target: Target, shape: Floats) -> "_Problem":
        tried = np.array([shape, *likelihood.exposure.in_logs(shape)])
        return cls(likelihood, target, shape, likelihood.at(shape, in_logs=tried[1:]), tried, np.arange(shape.size))

    def take(self, which: Ints) -> "_Problem":
        if which.size == self.shape.size:
            return self
        peak = LogLikelihood(*(figure[which] for figure in self.peak))
        own = self.likelihood.take(which), self.target.take(which), self.shape[which]
        return _Problem(*own, peak, self.last_tried, self.number[which])

    def repeated(self, samples: Ints) -> "_Problem":
        """Each goes its own way from here."""
        return replace(self.take(samples), last_tried=self.last_tried[:, samples], number=np.arange(samples.size))

    def at(self, shape: Floats, log_rate: Floats) -> LogLikelihood:
        """Each search begins at the shapes where the one before it ended, so the lives need not be summed again."""
        if not (np.abs(shape / self.last_tried[0, self.number] - 1) <= _SAME).all():
            self.last_tried[:, self.number] = shape, *self.likelihood.exposure.in_logs(shape)
        return self.likelihood.at(shape, log_rate, self.last_tried[1:, self.number])

    def log_rate(self, shape: Floats, log_time: Floats) -> Floats:
        return self.target.log_rate(shape, log_time) + shape * self.likelihood.log_oldest

    def point(self, shape: Floats, log_time: Floats) -> _Point:
        step = shape * _STEP
        below, log_rate, above = (self.log_rate(shape + side * step, log_time) for side in (-1, 0, 1))
        first, second = (above - below) / (2 * step), (above - 2 * log_rate + below) / step**2
        at = self.at(shape, log_rate)
        bend = at.by_shape_twice + 2 * first * at.by_both + first**2 * at.by_rate_twice + second * at.by_rate
        return _Point(shape, log_rate, first, at.height, at.by_shape + first * at.by_rate, bend, at.by_rate)

    def height(self, shape: Floats, log_time: Floats, in_logs: Floats | None = None) -> Floats:
        """The log-likelihood of the models with this horizon. `in_logs` is the exposure's at these shapes, if known."""
        log_rate = self.log_rate(shape, log_time)
        return (self.at(shape, log_rate) if in_logs is None else self.likelihood.at(shape, log_rate, in_logs)).height

    def ridge(self, start: Floats, log_time: Floats) -> _Point:
        """The best model with this horizon, uphill from the shape `start`."""
        last, (low, high) = np.empty((len(_Point._fields), start.size)), np.repeat([_LOG_SHAPES], start.size, 0).T
        if self.target.trial_shapes:
            tried = np.sort([self.shape, *(np.full(start.size, shape) for shape in self.target.trial_shapes)], axis=0)
            best, each = np.argmax([self.height(shape, log_time) for shape in tried], axis=0), np.arange(start.size)
            around = np.vstack([low, np.log(tried), high])
            start, low, high = tried[best, each], around[best, each], around[best + 2, each]

        def slope(log_shape: Floats, which: Ints) -> tuple[Floats, Floats]:
            last[:, which] = point = self.take(which).point(np.exp(log_shape), log_time[which])
            return point.slope, point.bend * point.shape

        falling_roots(slope, np.log(start), low, high, tolerance=1e-6)
        return _Point(*last)

    def root(self, point: _Point) -> Floats:
        return np.asarray(np.sqrt(2 * np.maximum(self.peak.height - point.height, _TINY)))

    def information(self, rate_slope: Floats) -> tuple[Floats, Floats]:
        """At the peak: on the count of failures, and on the log rate less `rate_slope` times the shape."""
        count = np.maximum(-self.peak.by_rate_twice, _TINY)
        lever = rate_slope - self.peak.by_both / count
        return count, 1 / (1 / count + lever**2 / np.maximum(-self.peak.profile_hessian, _TINY))

    def correction(self, point: _Point, side: Floats) -> Floats:
        """What comes off the size of the root. Never negative, so a corrected bound is no tighter than a plain one."""
        root = np.maximum(self.root(point), 0.1)
        count, information = self.information(point.rate_slope)
        curvature = np.sqrt(count * np.maximum(-self.peak.profile_hessian, _TINY) / np.maximum(-point.bend, _TINY))
        apart = self.peak.log_rate - point.log_rate + np.log(self.shape / point.shape)
        at_set_ages = (apart - (self.shape - point.shape) * (point.rate_slope + 1 / point.shape)) * curvature
        at_set_failure = point.by_rate / curvature * (point.shape / self.shape) ** 2
        q = np.maximum(np.minimum(side * at_set_ages, side * at_set_failure), _TINY)
        # Failures come in whole numbers, which matters as far as the bound rests on their count alone.
        half_a_failure = information / count / (2 * np.sqrt(count))
        return np.asarray((np.log(root / q) / root + half_a_failure).clip(0, _MOST_CORRECTION))


def _solve(problem: _Problem, deviate: Floats, corrected: bool, centre: Floats, start: Floats, shape: Floats) -> Floats:
    """The log of each bound, sought from the log time `start`. `shape` is kept at the ridge's."""
    side, before = np.sign(deviate), np.full((2, deviate.size), np.nan)

    def excess(log_time: Floats, which: Ints) -> tuple[Floats, Floats]:
        some, sides = problem.take(which), side[which]
        point = some.ridge(shape[which], log_time)
        shape[which], root = point.shape, some.root(point)
        slope = sides * point.by_rate * some.target.log_rate_and_slope(point.shape, log_time)[1] / root
        if corrected:
            taken = some.correction(point, sides)
            moved = log_time - before[0, which]
            drift = np.nan_to_num((taken - before[1, which]) / np.where(moved == 0, np.nan, moved))
            before[:, which] = log_time, taken
            root, slope = root - taken, slope + sides * drift
        return deviate[which] - sides * root, slope

    low, high = np.where(side < 0, -LOG_LIMIT, centre), np.where(side < 0, centre, LOG_LIMIT)
    return falling_roots(excess, start, low, high, tolerance=1e-6)


def deviate_for_any_look(failures: Floats, confidence: float, easiest_at: float) -> Floats:
    """The deviate that a true value passes at no count of failures, with this confidence, however often it is tried.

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
    """For each sample, a lower bound if its normal deviate is negative, else an upper. `shape` is the estimate.

    Several rows of deviates give as many rows of bounds, and share what they can.
    """
    once = _Problem.of(likelihood, target, shape)
    centre = target.log_interval(shape, likelihood.log_scale(shape, once.peak.log_rate))
    information = once.information(once.point(shape, centre).rate_slope)[1]
    wald = deviate / np.maximum(np.sqrt(information) * -target.log_rate_and_slope(shape, centre)[1], _TINY)
    sample = np.broadcast_to(np.arange(shape.size), deviate.shape).ravel()
    problem, centre, ridge, deviate = once.repeated(sample), centre[sample], shape[sample], deviate.ravel()
    found = _solve(problem, deviate, corrected, centre, centre + wald.ravel().clip(-1, 1), ridge)

    # The models with a short horizon can lie on two ridges, and the lesser one would give too high a bound.
    which = np.flatnonzero(deviate < 0)
    some, log_time = problem.take(which), found[which]
    different, again = np.unique(sample[which], return_inverse=True)
    exposure, others = likelihood.exposure.take(different), np.outer(_OTHER_SHAPES, shape[different])
    in_logs = [None, *(np.array(exposure.in_logs(each))[:, again] for each in others)]
    tried = np.vstack([ridge[which], others[:, again]])
    heights = np.array([some.height(each, log_time, known) for each, known in zip(tried, in_logs, strict=True)])
    higher = np.flatnonzero(heights.max(axis=0) > heights[0] + 1e-4)
    if higher.size:
        which, start = which[higher], tried[heights.argmax(axis=0)[higher], higher]
        lower = _solve(problem.take(which), deviate[which], corrected, centre[which], found[which], start)
        found[which] = np.minimum(found[which], lower)
    return time_of(found).reshape(wald.shape)
