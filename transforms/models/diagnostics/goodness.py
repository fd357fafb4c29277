"""Whether one straight line on Weibull paper will do: the young and the old are fitted apart, and compared."""

from dataclasses import dataclass, replace
from math import exp
from typing import NamedTuple

import numpy as np

from transforms.arrays.batch import Floats, Samples
from transforms.models.estimates import best_shape
from transforms.models.likelihood import Likelihood
from transforms.models.stretches import Side


@dataclass(frozen=True)
class SplitFit:
    """Each sample's test. It is NaN where no failure lies on one side of `age`, or a search did not converge."""

    #: The middle failure's.
    age: Floats
    young_shape: Floats
    old_shape: Floats
    #: Twice the gain in log-likelihood: chi-square with two degrees of freedom if one model holds.
    statistic: Floats


def split_p_value(statistic: float) -> float:
    """Return exp(-statistic / 2), the p-value of a `SplitFit`'s statistic."""
    return exp(-statistic / 2)


class Maxima(NamedTuple):
    """Each sample's best shape and log-likelihood: NaN without failures or exposure, or if the search `failed`."""

    shape: Floats
    value: Floats
    failed: np.ndarray


def maxima(samples: Samples, near: Floats | None = None, side: Side | None = None) -> Maxima:
    """Return the maximum of each sample's likelihood. Shapes that they are likely to be `near` shorten the search."""
    likelihood = Likelihood.of(samples, side)
    tried = likelihood.exposure.exposed & (likelihood.failures > 0)
    shape, value = np.full((2, tried.size), np.nan)
    shape[tried], peak = best_shape(likelihood.take(np.flatnonzero(tried)), None if near is None else near[tried])
    value[tried] = peak.value
    return Maxima(shape, value, tried & np.isnan(value))


def _middle_failure(samples: Samples) -> Floats:
    """Return the age of each sample's median failure, or infinity if it has none."""
    groups, rows = samples.groups.keeping(samples.failed)
    rows = rows[groups.order(samples.exit[rows])]
    exit, failures = samples.exit[rows], samples.count[rows]
    total = groups.sum(failures)
    so_far = np.cumsum(failures) - groups.repeat(np.cumsum(total) - total)
    return -groups.max(np.where(so_far >= groups.repeat(total) / 2, -exit, -np.inf))


def split_fit(samples: Samples, near: Floats | None = None) -> SplitFit:
    """Return the likelihood-ratio test of one model against two, split at the median failure.

    Every failure is taken to be at the age by which it was known, so there should be few between checks.
    """
    age, exit = _middle_failure(samples), np.where(samples.failed, samples.exit, samples.sound)
    timed = replace(samples, exit=exit, sound=exit)
    young, old, whole = (maxima(timed, near, side) for side in (Side(age, False), Side(age, True), None))
    return SplitFit(age, young.shape, old.shape, 2 * np.maximum(young.value + old.value - whole.value, 0))
