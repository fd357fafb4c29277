"""The test for a rise in a rate, against calculations that share no code with it."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import chi2, nbinom

from transforms.monitoring.rate_change import count_bounds, evidence_of_rise, exposure_to_bound


def evidence(*sides):
    return evidence_of_rise(*np.broadcast_arrays(*(np.atleast_1d(each).astype(float) for each in sides)))


@pytest.mark.parametrize(
    "sides", [(0, 100, 0, 50), (0, 1e5, 3, 900), (2, 71, 24, 43.2), (30, 60, 9, 12), (4000, 10, 900, 2), (9, 1, 2, 50)]
)
def test_the_evidence_is_a_mean_ratio_of_negative_binomial_chances(sides):
    before, earlier, after, later = sides

    def log_chance(p):
        return nbinom.logpmf(after, before + 1, earlier / (earlier + later / p))

    points = [0.001, 0.01, 0.1, 0.8, 0.9]
    expected, _ = quad(lambda p: np.exp(log_chance(p) - log_chance(1)), 0, 1, points=points, limit=200)
    assert evidence(*sides) == pytest.approx(expected, rel=1e-6)


def test_one_more_look_keeps_its_mean_if_the_rate_has_not_risen():
    more = np.arange(60)
    chances = nbinom.pmf(more, 5 + 1 + 3, 130 / 140)
    assert chances @ evidence(5, 100, 3 + more, 40) == pytest.approx(evidence(5, 100, 3, 30).item())


def test_no_exposure_is_no_evidence():
    assert evidence([0, 5], [0, 10], [9, 0], [10, 0]).tolist() == [1, 1]


def test_the_bounds_are_exact_and_the_awaited_exposure_reaches_the_ceiling():
    lower, upper = count_bounds(np.array([0.0, 7.0]), 0.95)
    assert lower == pytest.approx([0, chi2.ppf(0.05, 14) / 2]) and upper == pytest.approx(chi2.ppf(0.95, [2, 16]) / 2)
    [more] = exposure_to_bound(*np.array([[3.0], [100], [0.02], [0.04]]), 0.95)
    assert chi2.ppf(0.95, 2 * (3 + 0.02 * more + 1)) / 2 / (100 + more) == pytest.approx(0.04, rel=0.03)
