"""The count that few failures rule out, and the rates of findings that trials rule out."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

from transforms.arrays.batch import Groups
from transforms.models.demonstration import failures_to_expect
from transforms.models.finding_rates import SpoiltTrials, finding_rates

PUBLISHED = {0: 4.5139, 1: 6.8536, 2: 8.8513, 3: 10.6859, 5: 14.0835, 10: 21.7926, 20: 35.8, 50: 74.0875}


@pytest.mark.parametrize(("failures", "expected"), PUBLISHED.items())
def test_the_failures_to_expect_are_those_of_the_table_and_solve_their_integral(failures, expected):
    found = failures_to_expect(failures, 0.95)
    assert found == pytest.approx(expected, abs=5e-5)
    assert quad(lambda p: p**failures * np.exp((1 - p) * found), 0, 1)[0] == pytest.approx(20)


def test_a_true_rate_is_ever_ruled_out_at_most_once_in_twenty():
    expected = np.random.default_rng(1).exponential(size=(20_000, 300)).cumsum(axis=1)
    ever = (expected >= [failures_to_expect(count, 0.95) for count in range(300)]).any(axis=1)
    assert 0.03 < ever.mean() <= 0.05


def rates(lengths, sound):
    return finding_rates(SpoiltTrials(Groups(np.array([lengths.size])), lengths, np.array([sound])), 0.95, 0.8)[:, 0]


def test_equal_trials_give_the_binomial_rate():
    assert rates(np.ones(354), 546.0)[0] == pytest.approx(-np.log(546 / 900))


@pytest.mark.parametrize(("spoilt", "sound"), [(2, 30.0), (3, 2.0), (12, 40.0), (354, 546.0), (20, 0.7)])
def test_at_a_bound_the_mean_likelihood_ratio_is_one_over_the_risk(spoilt, sound):
    lengths = np.random.default_rng(spoilt).uniform(0.6, 1, spoilt)

    def log_likelihood(rate):
        return np.log(-np.expm1(-rate * lengths)).sum() - rate * sound

    fitted, *bounds = rates(lengths, sound)
    assert fitted == pytest.approx(minimize_scalar(lambda rate: -log_likelihood(rate), bounds=(1e-3, 50)).x, rel=1e-3)
    for bound, needed in zip(bounds, (20, 5), strict=True):
        ratio = quad(
            lambda p, low=bound: np.exp(log_likelihood(low / p) - log_likelihood(low)), 0, 1, points=[bound / fitted]
        )
        assert ratio[0] == pytest.approx(needed, rel=0.02)
    assert rates(7 * lengths, 7 * sound) == pytest.approx(rates(lengths, sound) / 7)
