"""The one-sided lower bound on a shape."""

import numpy as np
import pytest
from scipy.stats import chi2

from transforms.arrays.batch import Groups, Samples
from transforms.models.estimates import estimate
from transforms.models.likelihood import Likelihood
from transforms.models.wear_out import least_shape


def bounds(entry, ages):
    """Each row of ages is a sample in which every life ends in a failure."""
    exits = ages.ravel()
    samples = Samples(
        Groups(np.full(len(ages), ages.shape[1])),
        entry=entry.ravel(),
        exit=exits,
        failed=exits > 0,
        count=np.ones(exits.size),
        sound=exits,
    )
    likelihood = Likelihood.of(samples)
    shape = estimate(likelihood).shape
    return shape, least_shape(likelihood, shape, 0.95)


@pytest.mark.parametrize("count", [5, 10, 40])
def test_it_is_the_exact_bound_for_one_system_watched_to_its_last_failure(count):
    """There, 2 x count x shape / estimate is chi-squared with 2 x (count - 1) degrees of freedom."""
    ages = np.random.default_rng(count).exponential(size=(1, count)).cumsum(axis=1) ** 0.5
    shape, bound = bounds(np.hstack([[[0]], ages[:, :-1]]), ages)
    assert bound == pytest.approx(shape * chi2.ppf(0.05, 2 * count - 2) / (2 * count), rel=0.03 if count < 10 else 0.01)


@pytest.mark.parametrize("count", [3, 5, 20])
def test_a_constant_rate_passes_for_wear_out_once_in_twenty(count):
    ages = np.random.default_rng(count).exponential(size=(4000, count))
    assert np.mean(bounds(0 * ages, ages)[1] > 1) == pytest.approx(0.05, abs=0.02 if count < 5 else 0.01)


def test_squaring_the_ages_halves_it():
    ages = np.random.default_rng(1).weibull(2, size=(3, 12))
    assert bounds(0 * ages, 7 * ages**2)[1] == pytest.approx(bounds(0 * ages, ages)[1] / 2)
