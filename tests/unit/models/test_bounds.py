"""The bounds behind a verdict. benchmarks/calibration.py measures them in full."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from benchmarks.simulated_lives import HAZARD, samples
from transforms.arrays.batch import Samples
from transforms.models.bounds import interval_bound
from transforms.models.estimates import estimate
from transforms.models.likelihood import Likelihood
from transforms.models.single import fit_one
from transforms.models.targets import Target


def lawless_lower_bound(ages):
    """The exact conditional bound on B20 of a complete sample, by quadrature over the shape."""
    shapes, ages = np.linspace(0.02, 25, 5000)[:, None], np.asarray(ages) / max(ages)
    exposure = (ages**shapes).sum(axis=1)
    weight = shapes[:, 0] ** (ages.size - 2) * np.prod(ages**shapes, axis=1) / exposure**ages.size

    def below(time):
        return np.average(special.gammaincc(ages.size, HAZARD * exposure / time ** shapes[:, 0]), weights=weight) - 0.05

    return optimize.brentq(below, 1e-6, 1)


@pytest.mark.parametrize("units", [5, 10, 30])
def test_on_a_complete_sample_it_is_close_to_the_exact_bound_and_the_plain_one_is_too_high(units):
    ages = np.random.default_rng(units).weibull(2, units)
    found, exact = fit_one(Samples.single(ages, True)), lawless_lower_bound(ages) * ages.max()
    corrected, plain = (bounds["b20_lower"] / exact - 1 for bounds in (found.corrected_bounds, found.bounds))
    assert abs(corrected) < plain / 3


def test_where_only_the_count_tells_it_is_the_exact_binomial_bound():
    """A hard time at the bound itself leaves the shape no say. Ten of 78 failing puts 20% at Clopper and Pearson's."""
    units = next(units for units in range(11, 200) if stats.binom.cdf(10, units, 0.2) < 0.05)
    ages = [*np.linspace(0.3, 0.95, 10), 1.0]
    bounds = [
        fit_one(Samples.single(ages, [True] * 10 + [False], count=[1] * 10 + [each - 10])).corrected_bounds["b20_lower"]
        for each in (units - 2, units + 1)
    ]
    assert bounds[0] < 1 < bounds[1]


def test_with_few_failures_and_late_entry_the_plain_bound_is_the_lowest_that_a_grid_finds():
    sample = samples("truncated", 0.7, 4, 300, np.random.default_rng(3))
    likelihood = Likelihood.of(sample)
    found = estimate(likelihood)
    which = np.flatnonzero(found.status == "ok")
    likelihood, target = likelihood.take(which), Target.from_new(np.full(which.size, HAZARD))
    lower = interval_bound(likelihood, found.shape[which], target, np.full(which.size, -2.5), corrected=False)
    beyond, highest = np.log(np.maximum(lower, 1e-20)) - 0.02, np.full(which.size, -np.inf)
    for shape in np.geomspace(0.005, 50, 400)[:, None] * np.ones(which.size):
        highest = np.maximum(
            highest, likelihood.at(shape, np.log(HAZARD) + shape * (likelihood.exposure.log_oldest - beyond)).value
        )
    assert (highest < found.log_likelihood[which] - 2.5**2 / 2)[lower > 1e-20].all()
