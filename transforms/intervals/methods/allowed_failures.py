"""The age at which more than the allowed failures have the allowed probability (Cui 3)."""

from collections.abc import Iterator
from math import exp, lgamma, log

from scipy.special import gammaincinv

from schemas.notices import on_tasks
from transforms.intervals.plans import Context, IntervalMethod, Plan
from transforms.intervals.solve import FIXED_HAZARD


def expected_failures(allowed_failures: int, allowed_probability: float, first_term: bool = False) -> float:
    """Return the Poisson mean m at which more than n allowed failures have the allowed probability.

    Cui keeps only the `first_term` of that probability, m^(n + 1) / (n + 1)!, which gives a smaller mean.
    """
    more = allowed_failures + 1
    if first_term:
        return exp((log(allowed_probability) + lgamma(more + 1)) / more)
    return float(gammaincinv(more, allowed_probability))


def plan_by(formula: str, context: Context) -> Plan:
    """Return the plan for the allowed age, by the formula `poisson` or `first_term`."""
    allowed, probability = int(context.task.row["allowed_failures"] or 0), context.task.row["allowed_probability"]
    hazard = expected_failures(allowed, probability, first_term=formula == "first_term")
    inputs = {"allowed_failures": allowed, "allowed_probability": probability, "expected_failures": hazard}
    competes = formula == context.settings.policy.allowed_failures_formula
    if allowed and not context.minimal_repair:
        return Plan(formula, inputs, competes=competes, obstacle=on_tasks.FAILURES_NEED_REPAIR.notice())
    return Plan(formula, inputs, context.require(FIXED_HAZARD, hazard), competes)


def _plans(context: Context) -> Iterator[Plan]:
    if context.task.inputs.allowed_failures:
        yield from (plan_by(formula, context) for formula in ("poisson", "first_term"))


METHOD = IntervalMethod("allowed_failures", "for the allowed failures", _plans, by_age=True)
