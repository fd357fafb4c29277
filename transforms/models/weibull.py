"""What follows from a Weibull's shape and scale: its mean, the time a unit serves, and how often it is renewed."""

import numpy as np
from scipy.special import gammaln, hyp1f1

from transforms.arrays.batch import Floats


def mean_life(shape: Floats, scale: Floats) -> Floats:
    """Return scale x Gamma(1 + 1 / shape)."""
    return np.asarray(scale * np.exp(np.minimum(gammaln(1 + 1 / shape), 300)))


def scale_from_mean(mean: Floats, shape: Floats) -> Floats:
    """Return mean / Gamma(1 + 1 / shape)."""
    return mean / mean_life(shape, np.ones_like(mean))


def hazard_by(age: Floats, shape: Floats, scale: Floats | float) -> Floats:
    """Return the cumulative hazard H = (age / scale)^shape, kept finite. The reliability is R = exp(-H)."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.exp(np.minimum(shape * np.log(age / scale), 300)))


def _spent(hazard: Floats, shape: Floats) -> np.ndarray:
    """Return whether so few units are left that they add nothing to the mean life."""
    return hazard > 40 + 3 / shape


def share_lost(hazard: Floats, shape: Floats) -> Floats:
    """Return the mean of 1 - R from new to the age with this cumulative hazard, accurate also when it is small."""
    spent, order = _spent(hazard, shape), 1 + 1 / shape
    some = np.where(spent, 0, hazard)
    early = -np.expm1(-some) - some * np.exp(-some) * hyp1f1(1, 1 + order, some) / order
    late = -np.expm1(np.minimum(gammaln(order) - np.log(np.maximum(hazard, 1)) / shape, 0))
    return np.asarray(np.where(spent, late, early))


def time_served(age: Floats, shape: Floats, scale: Floats | float) -> Floats:
    """Return the integral of R up to an age: the mean life of a unit that is taken off then."""
    hazard = hazard_by(age, shape, scale)
    spent = _spent(hazard, shape)
    some = np.where(spent, 0, hazard)
    whole = mean_life(shape, np.asarray(scale, float))
    return np.where(spent, whole, age * np.exp(-some) * hyp1f1(1, 1 + 1 / shape, some))


def with_renewals(first: Floats, served: Floats, step: Floats) -> Floats:
    """Solve the renewal equation M(t) = first(t) + integral of M(t - x) dF(x), on equal steps from zero.

    Each row is one part. `served` is the integral of 1 - F at each step. M is taken as straight between steps,
    which is exact for a constant rate and right in the long run for any other, however coarse the steps.
    """
    surviving = np.diff(served, axis=1) / step[:, None]
    weights, found = -np.diff(surviving, axis=1), np.zeros_like(first)
    for now in range(1, first.shape[1]):
        earlier = np.einsum("ij,ij->i", weights[:, : now - 1], found[:, now - 1 : 0 : -1])
        found[:, now] = (first[:, now] + earlier) / np.maximum(surviving[:, 0], 1e-12)
    return found
