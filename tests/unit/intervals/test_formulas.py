"""Each method against the right value for its paper's example, an independent calculation, and a change of unit."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import onwing
from transforms.intervals.methods import failure_finding as availability
from transforms.models.targets import StartingAges, Target


def test_more_than_two_failures_once_in_a_thousand():
    exact, first = (onwing.allowed_failures_interval(1, 1, 2, 0.001, first_term=each) for each in (False, True))
    assert (exact, first) == pytest.approx((0.190533, 0.181712), abs=5e-7)
    age = onwing.allowed_failures_interval(2.5, 4000, 3, 0.02)
    assert stats.poisson.sf(3, (age / 4000) ** 2.5) == pytest.approx(0.02)
    assert onwing.allowed_failures_interval(2, 900, 0, 0.1) == pytest.approx(onwing.optimal_interval(2, 900, 0.9))


@pytest.mark.parametrize(
    ("probability", "accuracy", "tests"),
    [(0.001, 0.9, 3), (0.0001, 0.99, 2), (0.008, 0.8, 3), (0.00099, 0.9, 4), (0.5, 0.9, 1), (1e-9, 0.999, 3)],
)
def test_the_tests_in_a_pf_interval(probability, accuracy, tests):
    found = onwing.functional_test(1200, accuracy, probability, onset_age=5000)
    assert (found.tests, found.repeat, found.first) == (tests, 1200 / tests, 5000 + 1200 / tests)


def test_a_check_does_not_renew_a_sound_unit():
    assert onwing.failure_finding_interval(3, 10_000, 0.99) == pytest.approx(180.4, abs=0.05)
    first = Target(availability.from_new, (np.array([0.01]), np.array([np.inf])), StartingAges.new(1))
    assert first.interval(np.array([3.0]), np.array([10_000.0]))[0] == pytest.approx(3433, abs=0.5)


@pytest.mark.parametrize("shape", [0.5, 1, 1.7, 4])
@pytest.mark.parametrize("needed", [0.75, 0.95, 0.9995])
def test_availability_is_the_mean_life_over_the_sum_of_the_checks(shape, needed):
    interval, life = onwing.failure_finding_interval(shape, 7000, needed), stats.weibull_min(shape, scale=7000)
    checks = life.sf(np.arange(0, life.isf(1e-13), interval)).sum()
    assert 1 - life.mean() / (interval * checks) == pytest.approx(1 - needed, rel=1e-5)
    assert onwing.failure_finding_interval(shape, 7, needed) == pytest.approx(interval / 1000)
    if shape == 1:
        assert -math.expm1(-interval / 7000) / (interval / 7000) == pytest.approx(needed)


def test_kiyaks_uniform_life_renewed_each_year():
    effect = onwing.task_effect(stats.uniform(0, 5), 1)
    assert (effect.mean_life_without, effect.mean_life_with, effect.reliability) == pytest.approx((2.5, 4.5, 0.8))
    steady = onwing.task_effect(stats.expon(scale=900), 100)
    assert steady.mean_life_with == pytest.approx(steady.mean_life_without)


def test_age_replacement_is_that_of_the_reliability_package():
    """As its optimal_replacement_time gives it, from a search on a grid."""
    found = onwing.cost_optimum(2.5, 1000, 1, 5)
    assert (found.interval, found.cost_rate) == pytest.approx((493.19, 0.003462), rel=5e-4)


@pytest.mark.parametrize(("shape", "failure"), [(1.3, 30), (2.5, 5), (8, 1.5), (3, 10_000)])
def test_age_replacement_agrees_with_a_direct_search(shape, failure):
    life = stats.weibull_min(shape, scale=1000)

    def cost(interval):
        return (life.sf(interval) + failure * life.cdf(interval)) / integrate.quad(life.sf, 0, interval)[0]

    best, found = optimize.minimize_scalar(cost, bounds=(1, 1200)), onwing.cost_optimum(shape, 1000, 1, failure)
    assert (found.interval, found.cost_rate) == pytest.approx((best.x, best.fun), rel=1e-5)
    assert onwing.cost_optimum(shape, 10, 70, 70 * failure).interval == pytest.approx(found.interval / 100)


def test_block_replacement_agrees_with_a_simulation_and_costs_more_than_by_age():
    found = onwing.cost_optimum(2.5, 1000, 1, 5, policy="block_replacement")
    failures = 1000 * np.random.default_rng(1).weibull(2.5, (400_000, 4)).cumsum(axis=1)
    shorter, best, longer = (
        (1 + 5 * (failures < interval).sum(axis=1).mean()) / interval
        for interval in found.interval * np.array([0.85, 1, 1.15])
    )
    assert best == pytest.approx(found.cost_rate, rel=3e-3)
    assert onwing.cost_optimum(2.5, 1000, 1, 5).cost_rate < best < min(shorter, longer)


def test_minimal_repair_has_barlow_and_hunters_closed_form():
    found = onwing.cost_optimum(2, 1000, 9, 1, policy="minimal_repair")
    assert (found.interval, found.cost_rate) == pytest.approx((3000, 0.006))


@pytest.mark.parametrize("policy", ["age_replacement", "block_replacement"])
@pytest.mark.parametrize(("shape", "failure"), [(0.8, 50), (1, 50), (3, 1), (3, 0.5), (1.05, 1.5)])
def test_run_to_failure_is_an_answer(policy, shape, failure):
    found = onwing.cost_optimum(shape, 1000, 1, failure, policy=policy)
    assert (found.run_to_failure, found.interval) == (True, math.inf)
    assert found.cost_rate == pytest.approx(failure / stats.weibull_min(shape, scale=1000).mean())


@pytest.mark.parametrize(
    "ask",
    [
        lambda: onwing.allowed_failures_interval(2, 100, 1.5, 0.1),
        lambda: onwing.functional_test(100, 90, 0.001),
        lambda: onwing.functional_test(100, 0.9, 0.001, onset_age=-1),
        lambda: onwing.failure_finding_interval(2, math.nan, 0.9),
        lambda: onwing.cost_optimum(2, 100, 0, 5),
        lambda: onwing.cost_optimum(2, 100, 1, 5, policy="block"),
        lambda: onwing.task_effect(5, 1),
        lambda: onwing.task_effect(stats.weibull_min, 1),
    ],
)
def test_a_figure_out_of_range_is_named(ask):
    with pytest.raises(onwing.OnwingError, match="must"):
        ask()
