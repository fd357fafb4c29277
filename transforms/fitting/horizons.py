"""The time in which a given hazard builds up, and its profile-likelihood bounds.

From age zero this is the Weibull quantile, scale x hazard^(1 / shape). From a fleet's present ages it is
the time in which the power law expects `hazard` more failures in the average position.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import lambertw

from transforms.fitting.batch import Floats, Groups, Ints, roots
from transforms.fitting.estimates import likelihood_drop, shape_range
from transforms.fitting.likelihood import Likelihood, Stretches, log_length

#: A time of more than e^60, or less than e^-60, is reported as infinite or zero.
_LOG_LIMIT = 60.0


@dataclass(frozen=True)
class StartingAges:
    """For each sample, the ages from which time is counted. A sample with none starts from zero."""

    groups: Groups
    age: Floats
    count: Floats

    @classmethod
    def new(cls, samples: int) -> "StartingAges":
        return cls(Groups(np.zeros(samples, np.intp)), np.empty(0), np.empty(0))

    def take(self, samples: Ints) -> "StartingAges":
        groups, rows = self.groups.take(samples)
        return StartingAges(groups, self.age[rows], self.count[rows])

    def _log_growth(self, shape: Floats, log_time: Floats) -> tuple[Floats, Floats]:
        """ln G and its derivative in the shape, where G is the mean of (age + time)^shape - age^shape."""
        time = self.groups.spread(np.exp(log_time))
        log_end = np.log(self.age + time)
        log_last = self.groups.max(log_end)
        share = self.count / self.groups.spread(self.groups.sum(self.count))
        stretches = Stretches(self.groups, log_end - self.groups.spread(log_last), log_length(self.age, time), share)
        growth, slope = stretches.log_exposure(shape)
        return growth + shape * log_last, slope + log_last

    def solve(self, shape: Floats, log_growth: Floats) -> tuple[Floats, Floats]:
        """The log of the time at which ln G reaches `log_growth`, and the derivative of ln G in the shape there."""
        log_time = log_growth / shape
        slope = log_time.copy()
        which = np.flatnonzero(self.groups.sizes > 0)
        if which.size:
            aged, shape, log_growth = self.take(which), shape[which], log_growth[which]

            def excess(log_time: Floats, rows: Ints) -> Floats:
                return aged.take(rows)._log_growth(shape[rows], log_time)[0] - log_growth[rows]

            limit = np.full(which.size, _LOG_LIMIT)
            found = roots(excess, -limit, limit)
            beyond = np.where(excess(limit, np.arange(which.size)) < 0, limit, -limit)
            log_time[which] = np.where(np.isnan(found), beyond, found)
            slope[which] = aged._log_growth(shape, log_time[which])[1]
        return log_time, slope


def _time(log_time: Floats) -> Floats:
    beyond = np.abs(log_time) >= _LOG_LIMIT
    return np.asarray(np.exp(np.where(beyond, np.copysign(np.inf, log_time), log_time)))


def horizon(shape: Floats, scale: Floats, hazard: Floats, ages: StartingAges) -> Floats:
    return _time(ages.solve(shape, np.log(hazard) + shape * np.log(scale))[0])


def _rate_factor(slack: Floats, side: int) -> Floats:
    """The u above (side 1) or below (side -1) one that solves u - ln u - 1 = slack."""
    step = side * np.sqrt(2 * slack)
    series = 1 + step + step**2 / 3 + step**3 / 36 - step**4 / 270  # Lambert's W loses digits near its branch point
    exact = -lambertw(-np.exp(-1 - np.maximum(slack, 1e-5)), k=-1 if side > 0 else 0).real
    return np.asarray(np.where(slack < 1e-5, series, exact))


def horizon_bounds(
    likelihood: Likelihood, shape: Floats, hazard: Floats, ages: StartingAges, confidence: float = 0.95
) -> tuple[Floats, Floats]:
    """One-sided likelihood-ratio bounds: the least and greatest horizon among the models that the data allow.

    At each allowed shape, the allowed failure rates end at u times the best one, and u is known in
    closed form. That traces the edge of the allowed models, along which the horizon is extreme where
    the likelihood at a fixed horizon is stationary in the shape. So each bound is one bracketed root.
    """
    level = likelihood.profile(shape) - likelihood_drop(confidence)
    least, most = map(np.log, shape_range(likelihood, shape, level))
    everything = np.arange(shape.size)

    def on_edge(log_shape: Floats, which: Ints, side: int) -> tuple[Floats, Floats]:
        sample, shape = likelihood.take(which), np.exp(log_shape)
        log_exposure, exposure_slope = sample.stretches.log_exposure(shape)
        slack = np.maximum(sample.profile(shape, log_exposure) - level[which], 0) / sample.failures
        factor = _rate_factor(slack, side)
        log_growth = np.log(hazard[which] / (factor * sample.failures)) + log_exposure + shape * sample.log_oldest
        log_time, growth_slope = ages.take(which).solve(shape, log_growth)
        growth_slope -= sample.log_oldest
        return log_time, 1 + shape * (sample.mean_log_failure - growth_slope - factor * (exposure_slope - growth_slope))

    def candidates(side: int) -> Floats:
        turn = roots(lambda log_shape, which: on_edge(log_shape, which, side)[1], least, most, tolerance=1e-8)
        # Where the shape is unbounded there may be no turn, and the extreme is at the end of the search.
        places = (np.where(np.isnan(turn), least, turn), np.where(np.isnan(turn), most, turn), least)
        return np.array([on_edge(place, everything, side)[0] for place in places])

    return _time(candidates(1).min(axis=0)), _time(candidates(-1).max(axis=0))
