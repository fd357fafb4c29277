"""The chances and quantiles of counts are SciPy's."""

import numpy as np
import pytest
from scipy import stats

from transforms import chances


@pytest.mark.parametrize("chance", [0, 1e-9, 0.3, 0.999, 1])
def test_both_tails_of_the_binomial_to_their_ends(chance):
    count, trials = np.meshgrid(np.arange(-1, 45), [0, 1, 2, 40, 5000])
    assert chances.at_least(count, trials, chance) == pytest.approx(stats.binom.sf(count - 1, trials, chance), 1e-10, 0)
    assert chances.at_most(count, trials, chance) == pytest.approx(stats.binom.cdf(count, trials, chance), 1e-10, 0)


@pytest.mark.parametrize("probability", [0.0005, 0.05, 0.4, 0.95, 0.999999])
def test_quantiles(probability):
    draw = np.random.default_rng(8)
    mean, chance = 10 ** draw.uniform(-9, 6, 1000), 1 / (1 + 10 ** draw.uniform(-6, 3, 1000))
    for ours, theirs, figures in (
        (chances.poisson_quantile, stats.poisson, [np.r_[mean, 0, np.nan]]),
        (chances.binomial_quantile, stats.binom, [np.r_[np.ceil(mean / chance), 3], np.r_[chance, 1]]),
        (chances.negative_binomial_quantile, stats.nbinom, [mean * chance / (1 - chance), chance]),
    ):
        np.testing.assert_array_equal(ours(probability, *figures), theirs.ppf(probability, *figures))


def test_a_quantile_is_the_least_count_that_reaches_its_probability():
    """Two tosses give no head with a chance of exactly a quarter."""
    two, even = np.array([2.0]), np.array([0.5])
    assert [chances.binomial_quantile(each, two, even)[0] for each in (0.25, 0.26, 0.75, 0.76)] == [0, 1, 1, 2]
