"""Each interval method on figures of your own, as the nightly run computes it."""

from dataclasses import dataclass
from math import inf, isfinite, isnan, log
from typing import Any

import numpy as np
from scipy.integrate import quad

from schemas.errors import OnwingError
from transforms.arrays.batch import Floats
from transforms.intervals.methods import cost_optimum as costs
from transforms.intervals.methods.allowed_failures import expected_failures
from transforms.intervals.methods.failure_finding import in_the_long_run
from transforms.intervals.methods.functional_test import tests_needed
from transforms.models import weibull
from transforms.models.targets import AllowedHazard, StartingAges, Target, fixed
from transforms.verdicts.hard_times import mean_life_if_renewed

_POLICIES = ("age_replacement", "block_replacement", "minimal_repair")


@dataclass(frozen=True)
class FunctionalTest:
    """The number of tests within the P-F interval, the time between two, and the age at the first."""

    tests: int
    repeat: float
    first: float


@dataclass(frozen=True)
class CostOptimum:
    """The cheapest interval of a hard time. It is infinite where running to failure is cheapest."""

    interval: float
    #: For each unit of time in one position. None for a system that is never restored, which has no steady rate.
    cost_rate: float | None
    run_to_failure: bool


@dataclass(frozen=True)
class TaskEffect:
    """The mean time to a failure in a position, without a hard time and with it."""

    mean_life_without: float
    mean_life_with: float
    #: The chance of surviving one interval, which is the least that a renewed unit ever has.
    reliability: float


def _positive(**values: float) -> list[Floats]:
    for name, value in values.items():
        if not (value > 0 and isfinite(value)):
            raise OnwingError(f"{name} must be a number above zero, and is {value}.")
    return [np.array([value], float) for value in values.values()]


def _probability(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < 1:
            raise OnwingError(f"{name} must lie between 0 and 1, such as 0.9, and is {value}.")


def _interval(shape: float, scale: float, allowed_hazard: AllowedHazard, *figures: float) -> float:
    target = Target(allowed_hazard, tuple(np.array([figure], float) for figure in figures), StartingAges.new(1))
    if isnan(interval := float(target.interval(*_positive(shape=shape, scale=scale))[0])):
        raise OnwingError("The search for the interval did not converge. Look for a figure out of all proportion.")
    return interval


def optimal_interval(shape: float, scale: float, reliability: float) -> float:
    """Return the age that a share `reliability` of new units survive: scale x (-ln reliability)^(1 / shape)."""
    if not (shape > 0 and scale > 0 and isfinite(shape * scale) and 0 < reliability < 1):
        raise OnwingError("shape and scale must be above zero, and reliability between 0 and 1, such as 0.8.")
    return _interval(shape, scale, fixed, -log(reliability))


def scale_from_mtbf(mtbf: float, shape: float) -> float:
    """Return the scale of the Weibull with this mean life: mtbf / gamma(1 + 1 / shape)."""
    return float(weibull.scale_from_mean(*_positive(mtbf=mtbf, shape=shape))[0])


def allowed_failures_interval(
    shape: float, scale: float, allowed_failures: int, allowed_probability: float, *, first_term: bool = False
) -> float:
    """Return the age at which a power law has the allowed probability of more than the allowed failures."""
    _probability(allowed_probability=allowed_probability)
    if not (0 <= allowed_failures < inf and allowed_failures == int(allowed_failures)):
        raise OnwingError(f"allowed_failures must be a whole number, zero or more, and is {allowed_failures}.")
    return _interval(shape, scale, fixed, expected_failures(int(allowed_failures), allowed_probability, first_term))


def functional_test(
    pf_interval: float, test_accuracy: float, allowed_probability: float, *, onset_age: float = 0
) -> FunctionalTest:
    """Return the k = ceil(ln allowed_probability / ln(1 - test_accuracy)) tests that a P-F interval needs, and when."""
    _positive(pf_interval=pf_interval)
    _probability(test_accuracy=test_accuracy, allowed_probability=allowed_probability)
    if not 0 <= onset_age < inf:
        raise OnwingError(f"onset_age must be zero or more, and is {onset_age}.")
    tests = tests_needed(allowed_probability, test_accuracy)
    return FunctionalTest(tests, pf_interval / tests, onset_age + pf_interval / tests)


def failure_finding_interval(shape: float, scale: float, required_availability: float) -> float:
    """Return the interval of checks that keeps a hidden function available for this share of the time."""
    _probability(required_availability=required_availability)
    return _interval(shape, scale, in_the_long_run, 1 - required_availability, inf)


def cost_optimum(
    shape: float, scale: float, planned_cost: float, failure_cost: float, *, policy: str = "age_replacement"
) -> CostOptimum:
    """Return the cheapest hard time. `policy` is age_replacement, block_replacement or (power law) minimal_repair."""
    figures = _positive(shape=shape, scale=scale, planned_cost=planned_cost, failure_cost=failure_cost)
    if policy not in _POLICIES:
        raise OnwingError(f"policy must be one of {', '.join(_POLICIES)}, and is '{policy}'.")
    if policy == "block_replacement":
        interval, rate = (float(each[0]) for each in costs.cheapest_block(*figures))
        return CostOptimum(interval, rate, interval == inf)
    minimal = policy == "minimal_repair"
    if costs.runs_to_failure(figures[0], figures[2], figures[3], minimal)[0]:
        return CostOptimum(inf, None if minimal else failure_cost / float(weibull.mean_life(*figures[:2])[0]), True)
    allowed_hazard, cost = (
        (costs.cheapest_restoration, costs.minimal_repair) if minimal else (costs.cheapest_age, costs.age_replacement)
    )
    interval = _interval(shape, scale, allowed_hazard, planned_cost, failure_cost)
    return CostOptimum(interval, float(cost(np.array([interval]), *figures)[0]), False)


def task_effect(life: Any, interval: float) -> TaskEffect:
    """Return what renewal at an interval does. `life` is a SciPy distribution, such as weibull_min(2, scale=9000)."""
    _positive(interval=interval)
    try:
        served = quad(life.sf, 0, min(interval, life.isf(1e-15)))[0]
    except (AttributeError, TypeError):
        raise OnwingError(
            "life must be a SciPy distribution, such as scipy.stats.weibull_min(2, scale=9000)."
        ) from None
    reliability = np.float64(life.sf(interval))
    return TaskEffect(
        float(life.mean()), float(mean_life_if_renewed(served, np.asarray(reliability))), float(reliability)
    )
