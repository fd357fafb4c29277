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
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from transforms.arrays.batch import Floats, Ints, Samples
from transforms.models.exposure import Exposure
from transforms.models.solvers import falling_roots
from transforms.models.stretches import Side, Spans, Stretches

#: The log of a hazard that no unit survives, and of a count of failures that no data allow.
_CERTAIN, _ABSURD = 6.5, 200.0


def _log_chance(log_hazard: Floats) -> tuple[Floats, Floats, Floats]:
    """ln(1 - exp(-hazard)), and its first two derivatives in the log of the hazard."""
    log_hazard = np.minimum(log_hazard, _CERTAIN)
    hazard = np.exp(log_hazard)
    slope = 1 / exprel(hazard)
    return log_hazard + np.log(exprel(-hazard)), slope, slope * (1 - hazard - slope)


class LogLikelihood(NamedTuple):
    """The log-likelihood at a shape and a log rate, with its derivatives in those two."""

    log_rate: Floats
    height: Floats
    by_rate: Floats
    by_shape: Floats
    by_rate_twice: Floats
    by_both: Floats
    by_shape_twice: Floats

    @property
    def profile_hessian(self) -> Floats:
        """At the best rate, the second derivative of the profile."""
        return self.by_shape_twice - self.by_both**2 / np.minimum(self.by_rate_twice, -1e-300)


@dataclass(frozen=True)
class Likelihood:
    #: Where units were sound, and where they failed between two checks.
    exposure: Exposure
    gaps: Stretches
    #: The failures at known ages, and the mean of those ages' logs.
    timed: Floats
    mean_log_failure: Floats

    @classmethod
    def of(cls, samples: Samples, side: Side | None = None) -> "Likelihood":
        """Failures at age zero have no density, and are not counted. A `side` is for failures at known ages."""
        exposure, between = Exposure.of(samples, side), samples.between_checks
        gaps = Spans(samples.groups, samples.sound, samples.exit, samples.count).where(between)
        known = samples.failed & ~between & (samples.exit > 0)
        groups, rows = samples.groups.keeping(known & side.has(samples.groups, samples.exit) if side else known)
        count, log_age = samples.count[rows], np.log(samples.exit[rows]) - groups.repeat(exposure.log_oldest)
        timed = groups.sum(count)
        mean_log_failure = groups.sum(count * log_age) / np.maximum(timed, 1)
        return cls(exposure, Stretches.of(gaps, exposure.log_oldest), timed, mean_log_failure)

    @cached_property
    def failures(self) -> Floats:
        return self.timed + self.gaps.groups.sum(self.gaps.weight)

    @property
    def exposed(self) -> np.ndarray:
        return self.exposure.exposed

    @property
    def log_oldest(self) -> Floats:
        return self.exposure.log_oldest

    def take(self, samples: Ints) -> "Likelihood":
        if (exposure := self.exposure.take(samples)) is self.exposure:
            return self
        return Likelihood(exposure, self.gaps.take(samples), self.timed[samples], self.mean_log_failure[samples])

    def _log_expected(self, log_exposure: Floats, log_gaps: Floats) -> Floats:
        """ln(rate x E) at the best rate. With no failure, as if one were about to happen (Weibayes)."""
        found = np.log(np.maximum(self.failures, 1))
        which = np.flatnonzero(self.gaps.groups.sizes)
        if not which.size:
            return found
        relative = log_gaps - self.gaps.groups.repeat(log_exposure)

        def excess(log_expected: Floats, some: Ints) -> tuple[Floats, Floats]:
            groups, rows = self.gaps.groups.take(which[some])
            _, slope, bend = _log_chance(groups.repeat(log_expected) + relative[rows])
            counted = self.timed[which[some]] + groups.sum(self.gaps.weight[rows] * slope)
            return np.log(counted) - log_expected, groups.sum(self.gaps.weight[rows] * bend) / counted - 1

        least = -np.maximum(self.gaps.groups.max(relative)[which], 0) - 1
        found[which] = falling_roots(excess, found[which], least, found[which])
        return found

    def at(self, shape: Floats, log_rate: Floats | None = None, in_logs: Floats | None = None) -> LogLikelihood:
        """Without a rate, at the best one for each shape. `in_logs` is the exposure's at these shapes, if known."""
        log_exposure, slope, bend = self.exposure.in_logs(shape) if in_logs is None else in_logs
        log_gaps, gap_slope, gap_bend = self.gaps.each_log_exposure(shape)
        if log_rate is None:
            log_rate = self._log_expected(log_exposure, log_gaps) - log_exposure
        expected, timed = np.exp(np.minimum(log_rate + log_exposure, _ABSURD)), self.timed
        terms = [
            timed * (log_rate + np.log(shape) + (shape - 1) * self.mean_log_failure - self.log_oldest) - expected,
            timed - expected,
            timed * (1 / shape + self.mean_log_failure) - expected * slope,
            -expected,
            -expected * slope,
            -timed / shape**2 - expected * (bend + slope**2),
        ]
        if log_gaps.size:
            chance, first, second = _log_chance(self.gaps.groups.repeat(log_rate) + log_gaps)
            each = (chance, first, first * gap_slope, second, second * gap_slope)
            more = (*each, second * gap_slope**2 + first * gap_bend)
            terms = [term + self.gaps.groups.sum(self.gaps.weight * of) for term, of in zip(terms, more, strict=True)]
        return LogLikelihood(log_rate, *terms)

    def log_scale(self, shape: Floats, log_rate: Floats | None = None) -> Floats:
        return self.log_oldest - (self.at(shape).log_rate if log_rate is None else log_rate) / shape
