"""A search that does not converge gives NaN or a status, never a figure, and troubles no other sample."""

from dataclasses import asdict, replace

import numpy as np
import pytest

from benchmarks.simulated_lives import HAZARD, samples
from transforms.models.bounds import interval_bound
from transforms.models.curves import curve_of
from transforms.models.estimates import estimate
from transforms.models.likelihood import Likelihood
from transforms.models.single import fit_one
from transforms.models.solvers import falling_roots, rising_inverse
from transforms.models.targets import StartingAges, Target

FIGURES = ("shape", "scale", "log_likelihood", "shape_lower", "shape_upper")


def test_a_root_beyond_the_limit_of_steps_is_nan():
    roots = np.array([0.5, 1e6])

    def line(x, which):
        return roots[which] - x, -np.ones(x.size)

    assert falling_roots(line, np.zeros(2), -1e9, 1e9) == pytest.approx(roots)
    assert falling_roots(line, np.zeros(2), -1e9, 1e9, most_steps=5) == pytest.approx([0.5, np.nan], nan_ok=True)


def test_a_nan_at_the_start_or_on_the_way_is_not_taken_for_a_sign():
    roots = np.array([1.0, 5, 1, -20])

    def undefined_above_three(x, which):
        return np.where(x > 3, np.nan, roots[which] - x), -np.ones(x.size)

    found = falling_roots(undefined_above_three, np.array([0, 0, np.nan, 0]), -10, 10)
    assert found == pytest.approx([1, np.nan, np.nan, -10], nan_ok=True)


def test_a_nan_in_the_innermost_root_reaches_the_interval_and_its_bounds():
    def allowed(shape, log_time, hazard, factor):
        return rising_inverse(lambda x, which: x * factor[which], hazard, np.ones(shape.size))

    likelihood = Likelihood.of(samples("found at checks", 2, 20, 3, np.random.default_rng(1)))
    found, hazard, deviates = estimate(likelihood), np.full(3, HAZARD), np.outer([-1.6, 1.6], np.ones(3))
    factor = np.array([1, np.nan, 1])
    sound, broken = (
        np.vstack(
            [target.interval(found.shape, found.scale), interval_bound(likelihood, found.shape, target, deviates)]
        )
        for target in (Target.from_new(hazard), Target(allowed, (hazard, factor), StartingAges.new(3)))
    )
    assert broken == pytest.approx(sound * factor, nan_ok=True)


@pytest.mark.parametrize("design", ["truncated", "found at checks"])
def test_at_any_limit_of_steps_a_sample_has_its_true_figures_or_none(design):
    likelihood = Likelihood.of(samples(design, 2, 12, 20, np.random.default_rng(1)))
    target, deviate = Target.from_new(np.full(20, HAZARD)), np.full(20, -1.6)
    true = estimate(likelihood)
    true_bound, statuses, unsolved = interval_bound(likelihood, true.shape, target, deviate), set(), set()
    for most_steps in range(1, 8):
        hurried = replace(likelihood, most_steps=most_steps)
        found, bound = estimate(hurried), interval_bound(hurried, true.shape, target, deviate)
        for name in FIGURES:
            expected = np.where(found.status == "ok", getattr(true, name), np.nan)
            assert getattr(found, name) == pytest.approx(expected, rel=1e-12, nan_ok=True)
        assert bound == pytest.approx(np.where(np.isnan(bound), np.nan, true_bound), rel=1e-12, nan_ok=True)
        statuses.add(frozenset(found.status))
        unsolved.add(frozenset(np.isnan(bound)))
    assert {"ok", "not_converged"} in statuses
    assert frozenset.union(*statuses) == {"ok", "not_converged"}
    assert frozenset.union(*unsolved) == {True, False}


@pytest.mark.parametrize("stated_shape", [None, 2])
def test_a_single_fit_is_whole_or_has_no_figures(stated_shape):
    sample = samples("found at checks", 2, 12, 1, np.random.default_rng(1))
    true, *others = (
        asdict(fit_one(sample, None, 0.95, stated_shape, most_steps)) for most_steps in (200, *range(1, 8))
    )
    failed = [fit for fit in others if fit != true]
    assert {fit["status"] for fit in failed} == {"not_converged"}
    for fit in failed:
        figures = [fit[name] for name in ("shape", "scale", "log_likelihood", "b10", "b20")]
        assert {*figures, *fit["bounds"].values(), *fit["corrected_bounds"].values(), *fit["tests"]} == {None}


def test_a_curve_has_no_point_or_bound_that_was_not_found():
    curve = curve_of(2, np.nan, (0.01, 3), samples("truncated", 2, 12, 1, np.random.default_rng(1)))
    assert (curve.time.size, curve.lower, curve.most_hazard_by(1)) == (0, None, None)
