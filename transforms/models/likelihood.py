"""The likelihood that the Weibull and the power law share.

Both have the cumulative hazard H(t) = rate x t^shape, where rate = scale^-shape, and for both

    log L = sum over failures at a known age of ln H'(t)
          + sum over failures between two checks of ln(1 - exp(H(sound) - H(exit)))
          - sum over all rows of H(sound) - H(entry).

They differ in what a row is: a unit's life in its own age, or a stretch of a position's history.
With r failures, all at known ages, and E(shape) = sum of sound^shape - entry^shape, the best rate is r / E,
which leaves a concave function of the shape alone. Failures between checks make the best rate a root.

The rate's unit is the sample's oldest age, as in `transforms.models.stretches`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from transforms.arrays.batch import Floats, Ints, Samples
from transforms.models.exposure import Exposure
from transforms.models.solvers import MOST_STEPS, falling_roots
from transforms.models.stretches import Side, Spans, Stretches

#: The log of a hazard that no unit survives, and of a count of failures that no data allow.
_CERTAIN, _ABSURD = 6.5, 200.0


def _log_chance(log_hazard: Floats) -> tuple[Floats, Floats, Floats]:
    """Return ln(1 - exp(-hazard)), and its first two derivatives in the log of the hazard."""
    log_hazard = np.minimum(log_hazard, _CERTAIN)
    hazard = np.exp(log_hazard)
    slope = 1 / exprel(hazard)
    return log_hazard + np.log(exprel(-hazard)), slope, slope * (1 - hazard - slope)


class LogLikelihood(NamedTuple):
    """The log-likelihood's value at a point, with its gradient and Hessian in the log rate and the shape."""

    log_rate: Floats
    value: Floats
    gradient_rate: Floats
    gradient_shape: Floats
    hessian_rate: Floats
    hessian_cross: Floats
    hessian_shape: Floats

    @property
    def profile_hessian(self) -> Floats:
        """At the best rate, the second derivative of the profile log-likelihood in the shape."""
        return self.hessian_shape - self.hessian_cross**2 / np.minimum(self.hessian_rate, -1e-300)

    def take(self, samples: Ints) -> "LogLikelihood":
        """Return the figures of those samples."""
        return LogLikelihood(*(figure[samples] for figure in self))


@dataclass(frozen=True)
class Likelihood:
    """What the log-likelihood needs of each sample's lives."""

    #: Where units were sound, and where they failed between two checks.
    exposure: Exposure
    gaps: Stretches
    #: All failures, those at known ages, and the mean of those ages' logs.
    failures: Floats
    timed: Floats
    mean_log_failure: Floats
    #: The limit of every search on this likelihood.
    most_steps: int

    @classmethod
    def of(cls, samples: Samples, side: Side | None = None, most_steps: int = MOST_STEPS) -> "Likelihood":
        """Return the likelihood, without failures at age zero, which have no density. A `side` needs known ages."""
        exposure, between = Exposure.of(samples, side), samples.between_checks
        gaps = Spans(samples.groups, samples.sound, samples.exit, samples.count).where(between)
        known = samples.failed & ~between & (samples.exit > 0)
        on_side = side is None or (samples.exit > samples.groups.repeat(side.cut)) == side.beyond
        groups, rows = samples.groups.keeping(known & on_side)
        count, log_age = samples.count[rows], np.log(samples.exit[rows]) - groups.repeat(exposure.log_oldest)
        timed = groups.sum(count)
        failures, mean_log = timed + gaps.groups.sum(gaps.units), groups.sum(count * log_age) / np.maximum(timed, 1)
        return cls(exposure, Stretches.of(gaps, exposure.log_oldest), failures, timed, mean_log, most_steps)

    def take(self, samples: Ints) -> "Likelihood":
        """Return the likelihood of those samples."""
        if np.array_equal(samples, np.arange(self.timed.size)):
            return self
        figures = self.failures[samples], self.timed[samples], self.mean_log_failure[samples]
        return Likelihood(self.exposure.take(samples), self.gaps.take(samples), *figures, self.most_steps)

    def _log_expected(self, log_exposure: Floats, log_gaps: Floats) -> Floats:
        """Return ln(rate x E) at the best rate. With no failure, as if one were about to happen (Weibayes)."""
        found = np.log(np.maximum(self.failures, 1))
        which = np.flatnonzero(self.gaps.groups.sizes)
        if not which.size:
            return found
        relative = log_gaps - self.gaps.groups.repeat(log_exposure)

        def excess(log_expected: Floats, some: Ints) -> tuple[Floats, Floats]:
            groups, rows = self.gaps.groups.take(which[some])
            _, first, second = _log_chance(groups.repeat(log_expected) + relative[rows])
            counted = self.timed[which[some]] + groups.sum(self.gaps.weight[rows] * first)
            return np.log(counted) - log_expected, groups.sum(self.gaps.weight[rows] * second) / counted - 1

        least = -np.maximum(self.gaps.groups.max(relative)[which], 0) - 1
        found[which] = falling_roots(excess, found[which], least, found[which], most_steps=self.most_steps)
        return found

    def at(self, shape: Floats, log_rate: Floats | None = None, in_logs: Floats | None = None) -> LogLikelihood:
        """Return the log-likelihood there. Without a rate it is the profile's, and NaN if that does not converge.

        `in_logs` is the exposure's at these shapes, if it is known.
        """
        log_exposure, slope, curvature = self.exposure.in_logs(shape) if in_logs is None else in_logs
        log_gaps, gap_slope, gap_curvature = self.gaps.each_log_exposure(shape)
        if log_rate is None:
            log_rate = self._log_expected(log_exposure, log_gaps) - log_exposure
        expected, timed = np.exp(np.minimum(log_rate + log_exposure, _ABSURD)), self.timed
        log_hazard = log_rate + np.log(shape) + (shape - 1) * self.mean_log_failure - self.exposure.log_oldest
        terms = [
            timed * log_hazard - expected,
            timed - expected,
            timed * (1 / shape + self.mean_log_failure) - expected * slope,
            -expected,
            -expected * slope,
            -timed / shape**2 - expected * (curvature + slope**2),
        ]
        if log_gaps.size:
            chance, first, second = _log_chance(self.gaps.groups.repeat(log_rate) + log_gaps)
            each = (chance, first, first * gap_slope, second, second * gap_slope)
            more = (*each, second * gap_slope**2 + first * gap_curvature)
            terms = [term + self.gaps.groups.sum(self.gaps.weight * of) for term, of in zip(terms, more, strict=True)]
        return LogLikelihood(log_rate, *terms)

    def log_scale(self, shape: Floats, log_rate: Floats | None = None) -> Floats:
        """Return ln scale = ln(oldest age) - ln(rate) / shape, at the best rate unless one is given."""
        return self.exposure.log_oldest - (self.at(shape).log_rate if log_rate is None else log_rate) / shape
