"""The time in which a given cumulative hazard builds up. Every interval that rests on a model is such a time.

From age zero it is the Weibull quantile, scale x hazard^(1 / shape). From a fleet's present ages it is
the time in which the power law expects `hazard` more failures in the average position.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from transforms.arrays.batch import Floats, Groups, Ints
from transforms.models.solvers import falling_roots
from transforms.models.stretches import Stretches, log_length

#: A time of more than e^60, or less than e^-60, is reported as infinite or zero.
LOG_LIMIT = 60.0
#: The log of the cumulative hazard allowed, given the shape, the log of the time, and then a method's own figures.
AllowedHazard = Callable[..., Floats]


@dataclass(frozen=True)
class StartingAges:
    """For each sample, the ages from which time is counted. A sample with none starts from zero."""

    groups: Groups
    age: Floats
    count: Floats

    @classmethod
    def new(cls, samples: int) -> "StartingAges":
        """Return the ages of that many samples that all start from zero."""
        return cls(Groups(np.zeros(samples, np.intp)), np.empty(0), np.empty(0))

    def take(self, samples: Ints) -> "StartingAges":
        """Return the ages of those samples."""
        groups, rows = self.groups.take(samples)
        return StartingAges(groups, self.age[rows], self.count[rows])

    def log_growth(self, shape: Floats, log_time: Floats) -> Floats:
        """Return the log of the mean of (age + time)^shape - age^shape."""
        growth = shape * log_time
        if self.age.size:
            aged = self.groups.sizes > 0
            groups = Groups(self.groups.sizes[aged])
            time = groups.repeat(np.exp(log_time[aged]))
            log_end = np.log(self.age + time)
            log_last = groups.max(log_end)
            share = self.count / groups.repeat(groups.sum(self.count))
            stretches = Stretches(groups, log_end - groups.repeat(log_last), log_length(self.age, time), share)
            growth[aged] = np.log(stretches.sums(shape[aged])[0]) + shape[aged] * log_last
        return growth


def fixed(shape: Floats, log_time: Floats, hazard: Floats) -> Floats:
    """Return ln(hazard): the `AllowedHazard` that is the same whatever the shape and the time."""
    return np.log(hazard)


@dataclass(frozen=True)
class Target:
    """For each sample, the cumulative hazard that may build up in an interval, and the ages at which that starts."""

    allowed_hazard: AllowedHazard
    figures: tuple[Floats, ...]
    ages: StartingAges
    #: Where the allowed hazard changes fast with the shape: the shapes from which to seek the best model.
    trial_shapes: tuple[float, ...] = ()

    @classmethod
    def from_new(cls, hazard: Floats) -> "Target":
        """Return the target of a fixed cumulative hazard, -ln(required reliability), from age zero."""
        return cls(fixed, (hazard,), StartingAges.new(hazard.size))

    def take(self, samples: Ints) -> "Target":
        """Return the target of those samples."""
        return replace(self, figures=tuple(figure[samples] for figure in self.figures), ages=self.ages.take(samples))

    def log_rate(self, shape: Floats, log_time: Floats) -> Floats:
        """Return ln(scale^-shape) of the model that just meets the target at this time. It falls with the time."""
        return self.allowed_hazard(shape, log_time, *self.figures) - self.ages.log_growth(shape, log_time)

    def log_rate_and_slope(self, shape: Floats, log_time: Floats) -> tuple[Floats, Floats]:
        """Return `log_rate`, and its forward difference in the log of the time."""
        here, step = self.log_rate(shape, log_time), 1e-6
        return here, (self.log_rate(shape, log_time + step) - here) / step

    def log_interval(self, shape: Floats, log_scale: Floats) -> Floats:
        """Return the log of `interval`, within `LOG_LIMIT`."""

        def excess(log_time: Floats, which: Ints) -> tuple[Floats, Floats]:
            allowed, slope = self.take(which).log_rate_and_slope(shape[which], log_time)
            return allowed + shape[which] * log_scale[which], slope

        return falling_roots(excess, log_scale - 1, -LOG_LIMIT, LOG_LIMIT)

    def interval(self, shape: Floats, scale: Floats) -> Floats:
        """Return the time T at which the mean of H(age + T) - H(age) is that allowed; NaN if it does not converge."""
        return time_of(self.log_interval(shape, np.log(scale)))


def time_of(log_time: Floats) -> Floats:
    """Return exp(log_time), or zero or infinity at the limits of the search."""
    beyond = np.abs(log_time) >= LOG_LIMIT - 1e-3
    return np.asarray(np.exp(np.where(beyond, np.copysign(np.inf, log_time), log_time)))
