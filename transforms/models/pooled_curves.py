"""The chance of no failure by one part's pooled model, averaged over what is not known of the part."""

from dataclasses import dataclass

import numpy as np

from transforms.arrays.batch import Floats, Samples
from transforms.models.curves import Curve
from transforms.models.hierarchical import Prior, posterior
from transforms.models.likelihood import Likelihood
from transforms.models.shape_grid import ShapeGrid

#: Present ages are taken at this many quantiles, and a curve at this many times.
_AGES, _TIMES = 40, 60


@dataclass(frozen=True)
class PooledSurvival:
    """A part's posterior as weighted points, by shape and rate, and equally likely ages from which its units start."""

    shape: Floats
    log_rate: Floats
    weight: Floats
    ages: Floats

    @classmethod
    def of(cls, sample: Samples, prior: Prior, present: tuple[Floats, Floats] | None = None) -> "PooledSurvival":
        """Return the survival of a new unit, or of the units with these `present` ages and counts."""
        found, ages = posterior(ShapeGrid.of(Likelihood.of(sample)), prior), np.zeros(1)
        if present is not None:
            ages = np.quantile(present[0], (np.arange(_AGES) + 0.5) / _AGES, weights=present[1], method="inverted_cdf")
        return cls(np.exp(found.log_shape[0]), found.log_rate[0], found.weight[0], ages)

    def _failed_by(self, time: float) -> Floats:
        with np.errstate(divide="ignore"):
            log_span = np.log((self.ages + time) ** self.shape - self.ages**self.shape)
        hazard = np.exp(np.minimum(self.log_rate[..., None] + log_span[:, None], 50))
        return np.asarray(-np.expm1(-hazard).mean(axis=-1))

    def chance(self, time: float, probability: float) -> tuple[float, float]:
        """Return the mean chance of no failure in a time, and the chance that is reached with that probability."""
        failed = self._failed_by(time)
        most = np.quantile(failed.ravel(), probability, weights=self.weight.ravel(), method="inverted_cdf")
        return 1 - float((self.weight * failed).sum()), 1 - float(most)

    def curve(self, reach: float) -> Curve:
        """Return the mean chance up to a time, as a curve without bounds."""
        times = reach * np.linspace(0, 1, _TIMES + 1)[1:] ** 2
        failed = np.array([(self.weight * self._failed_by(time)).sum() for time in times])
        return Curve(-np.log1p(-failed.clip(0, 1 - 1e-12)), times)
