"""Bounds and tests over many simulated samples. benchmarks/calibration.py measures them in full."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.calibration import one_cell, repeated_looks
from benchmarks.simulated_lives import samples
from transforms.arrays.batch import Samples
from transforms.intervals.methods import cost_optimum as costs
from transforms.models.bounds import deviate_for_any_look, interval_bound
from transforms.models.diagnostics.goodness import split_fit
from transforms.models.estimates import estimate
from transforms.models.likelihood import Likelihood
from transforms.models.single import fit_one
from transforms.models.targets import StartingAges, Target


@pytest.mark.parametrize("allowed_hazard", [costs.cheapest_age, costs.cheapest_restoration])
def test_near_a_shape_of_one_the_bounds_on_a_cost_optimum_are_the_extremes_that_a_grid_finds(allowed_hazard):
    likelihood = Likelihood.of(samples("staggered", 1.3, 30, 60, np.random.default_rng(5)))
    found, ones = estimate(likelihood), np.ones(60)
    target = Target(allowed_hazard, (ones, 12 * ones), StartingAges.new(60), costs.TRIAL_SHAPES)
    allowed = []
    for shape in np.geomspace(0.5, 4, 150)[:, None] * ones:
        best, shift = likelihood.at(shape), np.linspace(-0.6, 0.6, 241)[:, None]
        inside = best.value + likelihood.failures * (1 + shift - np.exp(shift)) > found.log_likelihood - 1.645**2 / 2
        log_time = (
            allowed_hazard(shape, shape, *target.figures) - best.log_rate - shift
        ) / shape + likelihood.exposure.log_oldest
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


@pytest.mark.parametrize("design", ["staggered", "truncated", "hard time at 1.0"])
def test_a_true_weibull_seldom_fails_the_goodness_of_fit(design):
    statistic = split_fit(samples(design, 2, 30, 1000, np.random.default_rng(4))).statistic
    assert 0.002 < (stats.chi2.sf(statistic, 2) < 0.01).mean() < 0.025


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 1e-6, 1, 100, 1e9]), st.sampled_from([0, 1e-6, 1, 2, 1e3, 1e9]), st.booleans()),
        min_size=1,
        max_size=6,
    )
)
def test_awkward_samples_give_ordered_bounds_or_a_status(rows):
    entry, length, failed = map(np.array, zip(*rows, strict=True))
    found = fit_one(Samples.single(entry + length, failed, entry))
    if found.shape is not None:
        assert found.bounds["shape_lower"] < found.shape < (found.bounds["shape_upper"] or np.inf)
        b20, upper = (np.inf if value is None else value for value in (found.b20, found.bounds["b20_upper"]))
        assert (found.bounds["b20_lower"] or 0) <= b20 <= upper
    else:
        assert found.status != "ok"
        assert found.status != "not_converged"


@given(st.lists(st.tuples(*[st.sampled_from([0, 1e-6, 1, 2, 100, 1e9])] * 3, st.booleans()), min_size=1, max_size=6))
def test_awkward_samples_with_checks_give_ordered_bounds_or_a_status(rows):
    entry, served, gap, failed = map(np.array, zip(*rows, strict=True))
    found = fit_one(Samples.single(entry + served + gap * failed, failed, entry, 1, entry + served))
    if found.shape is None:
        assert found.status != "ok"
        assert found.status != "not_converged"
        return
    ordered = [found.corrected_bounds["b20_lower"], found.bounds["b20_lower"], found.b20, found.bounds["b20_upper"]]
    ordered = np.array([np.inf if each is None else each for each in ordered])
    assert (ordered[:-1] <= ordered[1:] * 1.0001).all()


@given(st.integers(0, 1000), st.floats(-6, 6), st.floats(0.3, 3))
def test_a_change_of_unit_or_power_carries_through(seed, decades, power):
    one = samples("truncated", 2, 15, 1, np.random.default_rng(seed))
    other = Samples.single(10**decades * one.exit**power, one.failed, 10**decades * one.entry**power)
    plain, changed = (fit_one(each).corrected_bounds["b20_upper"] for each in (one, other))
    assert changed == pytest.approx(10**decades * plain**power, rel=1e-4)
