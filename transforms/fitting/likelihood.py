"""The likelihood that the Weibull and the power law share.

Both have the cumulative hazard H(t) = (t / scale)^shape, and for both

    log L = sum over failures of ln H'(t)  -  sum over all rows of H(exit) - H(entry).

They differ in what a row is: a unit's life in its own age, or a stretch of a position's history in
its aircraft's age. With r failures and E(shape) = sum of exit^shape - entry^shape, the best scale is
(E / r)^(1 / shape), which leaves a concave function of the shape alone.

Ages are held as logarithms of their ratio to the sample's oldest, so no power overflows.
"""

from dataclasses import dataclass

import numpy as np

from transforms.fitting.batch import Floats, Groups, Ints, Samples

#: Stands for ln(exit / 0). Finite, so that it can be multiplied by exp(-shape x FROM_NEW) = 0.
FROM_NEW = 1e100


@dataclass(frozen=True)
class Stretches:
    """Stretches of age under observation, each ending at or before log age 0."""

    groups: Groups
    log_exit: Floats
    log_length: Floats  # ln(exit / entry)
    weight: Floats

    def take(self, samples: Ints) -> "Stretches":
        if np.array_equal(samples, np.arange(self.groups.sizes.size)):
            return self
        groups, rows = self.groups.take(samples)
        return Stretches(groups, self.log_exit[rows], self.log_length[rows], self.weight[rows])

    def log_exposure(self, shape: Floats) -> tuple[Floats, Floats]:
        """ln E(shape), and its derivative."""
        shapes = self.groups.spread(shape)
        power = self.weight * np.exp(shapes * self.log_exit)
        seen = -np.expm1(-shapes * self.log_length)
        total = self.groups.sum(power * seen)
        slope = self.groups.sum(power * (self.log_exit * seen + self.log_length * (1 - seen)))
        return np.log(total), slope / total


def log_length(entry: Floats, length: Floats) -> Floats:
    """ln(exit / entry), exact also for a short stretch late in life."""
    return np.where(entry > 0, np.log1p(length / np.where(entry > 0, entry, 1)), FROM_NEW)


@dataclass(frozen=True)
class Likelihood:
    stretches: Stretches
    failures: Floats
    mean_log_failure: Floats
    log_oldest: Floats

    @classmethod
    def of(cls, samples: Samples) -> "Likelihood":
        """Failures at age zero have no density, and are not counted."""
        groups, exposed = samples.groups, samples.exit > samples.entry
        log_exit = np.log(np.where(samples.exit > 0, samples.exit, 1))
        log_oldest = np.nan_to_num(groups.max(np.where(exposed, log_exit, -np.inf)), neginf=0)
        log_exit -= groups.spread(log_oldest)
        failed = samples.count * (samples.failed & (samples.exit > 0))
        failures = groups.sum(failed)
        stretches = Stretches(
            Groups(groups.sum(exposed.astype(float)).astype(np.intp)),
            log_exit[exposed],
            log_length(samples.entry, samples.exit - samples.entry)[exposed],
            samples.count[exposed],
        )
        return cls(stretches, failures, groups.sum(failed * log_exit) / np.maximum(failures, 1), log_oldest)

    def take(self, samples: Ints) -> "Likelihood":
        return Likelihood(
            self.stretches.take(samples),
            self.failures[samples],
            self.mean_log_failure[samples],
            self.log_oldest[samples],
        )

    def profile(self, shape: Floats, log_exposure: Floats | None = None) -> Floats:
        """The log-likelihood at each shape and its best scale."""
        if log_exposure is None:
            log_exposure = self.stretches.log_exposure(shape)[0]
        per_failure = np.log(shape * self.failures) - log_exposure + (shape - 1) * self.mean_log_failure - 1
        return self.failures * (per_failure - self.log_oldest)

    def score(self, shape: Floats) -> Floats:
        """The slope of the profile, times shape / failures. It falls through zero at the estimate."""
        return 1 + shape * (self.mean_log_failure - self.stretches.log_exposure(shape)[1])

    def log_scale(self, shape: Floats) -> Floats:
        """The best scale for each shape. With no failure, the scale as if one were about to happen (Weibayes)."""
        log_exposure = self.stretches.log_exposure(shape)[0]
        return self.log_oldest + (log_exposure - np.log(np.maximum(self.failures, 1))) / shape
