"""The bounds behind a verdict. benchmarks/calibration.py measures them in full."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from benchmarks.calibration import one_cell, repeated_looks
from benchmarks.simulated_lives import HAZARD, samples
from transforms.arrays.batch import Samples
from transforms.intervals.methods import cost_optimum as costs
from transforms.models.bounds import deviate_for_any_look, interval_bound
from transforms.models.estimates import estimate
from transforms.models.likelihood import Likelihood
from transforms.models.single import fit_one
from transforms.models.targets import StartingAges, Target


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


@given(st.integers(0, 1000), st.floats(-6, 6), st.floats(0.3, 3))
def test_a_change_of_unit_or_power_carries_through(seed, decades, power):
    one = samples("truncated", 2, 15, 1, np.random.default_rng(seed))
    other = Samples.single(10**decades * one.exit**power, one.failed, 10**decades * one.entry**power)
    plain, changed = (fit_one(each).corrected_bounds["b20_upper"] for each in (one, other))
    assert changed == pytest.approx(10**decades * plain**power, rel=1e-4)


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
            highest, likelihood.at(shape, np.log(HAZARD) + shape * (likelihood.log_oldest - beyond)).height
        )
    assert (highest < found.log_likelihood[which] - 2.5**2 / 2)[lower > 1e-20].all()


@pytest.mark.parametrize("allowed_hazard", [costs.cheapest_age, costs.cheapest_restoration])
def test_near_a_shape_of_one_the_bounds_on_a_cost_optimum_are_the_extremes_that_a_grid_finds(allowed_hazard):
    likelihood = Likelihood.of(samples("staggered", 1.3, 30, 60, np.random.default_rng(5)))
    found, ones = estimate(likelihood), np.ones(60)
    target = Target(allowed_hazard, (ones, 12 * ones), StartingAges.new(60), costs.TRIAL_SHAPES)
    allowed = []
    for shape in np.geomspace(0.5, 4, 150)[:, None] * ones:
        best, shift = likelihood.at(shape), np.linspace(-0.6, 0.6, 241)[:, None]
        inside = best.height + likelihood.failures * (1 + shift - np.exp(shift)) > found.log_likelihood - 1.645**2 / 2
        log_time = (
            allowed_hazard(shape, shape, *target.figures) - best.log_rate - shift
        ) / shape + likelihood.log_oldest
        allowed.append(np.where(inside, log_time, np.nan))
    lower, upper = (
        interval_bound(likelihood, found.shape, target, side * 1.645 * ones, corrected=False) for side in (-1, 1)
    )
    assert np.log(lower) == pytest.approx(np.nanmin(allowed, axis=(0, 1)), abs=0.25)
    assert (np.log(lower) < np.nanmin(allowed, axis=(0, 1)) + 1e-3).all()
    assert (np.log(upper) > np.nanmax(allowed, axis=(0, 1)) - 1e-3)[found.shape_lower > 1.01].all()


def test_the_correction_holds_five_percent_where_the_plain_bound_does_not():
    cell = one_cell(("hard time at 1.6", 2.0, 10), 3000)
    assert 0.025 < cell["lower_too_high"] < 0.055 < cell["plain_too_high"]
    assert cell["found_long"] > 0.5


def test_a_random_walk_crosses_the_boundary_for_any_look_under_five_percent_of_the_time():
    steps = np.arange(1, 2001)
    walks = np.random.default_rng(1).normal(size=(3000, steps.size)).cumsum(axis=1) / np.sqrt(steps)
    assert 0.02 < (walks > deviate_for_any_look(steps, 0.95, 50)).any(axis=1).mean() < 0.05
    assert (walks > stats.norm.ppf(0.95)).any(axis=1).mean() > 0.3


def test_ten_years_of_looks_seldom_extend_an_interval_that_is_right():
    ever = repeated_looks((1.0, 30), 60)
    assert ever["with_rule"] <= 0.05 < ever["without_rule"]
