"""Enough tests between a fault's onset and its failure that it is seldom missed by all (Cui 4 and 5)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import ceil, log, log1p

from schemas.notices import on_tasks
from schemas.wording import amount, counted
from transforms.intervals.methods.allowed_failures import plan_by
from transforms.intervals.plans import Context, IntervalMethod, Plan, Result
from transforms.intervals.solve import Answer
from transforms.intervals.task_frequency import first_due


def tests_needed(allowed_probability: float, accuracy: float) -> int:
    """Return the fewest tests that all miss a fault no more often than allowed: ceil(ln P / ln(1 - accuracy))."""
    # ln 0.001 / ln 0.1 comes out a hair over 3, which must not cost a fourth test.
    return max(1, ceil(log(allowed_probability) / log1p(-accuracy) * (1 - 1e-9)))


def _on_this_clock(amounts: Mapping[str, float], context: Context) -> tuple[float | None, bool]:
    """Return whichever amount comes first, of those that no other limit answers for, and whether it is as stated."""
    clock, limits = context.evidence.clock, context.task.limits_of(context.first).by_clock
    if not any(amounts.values()):
        return 0.0, True
    if clock in amounts:
        amounts = {other: value for other, value in amounts.items() if other == clock or other not in limits}
    return first_due(amounts, clock, context.evidence.aircraft_type, context.daily_use), set(amounts) == {clock}


def _plan(context: Context) -> Plan:
    given, clock, row = context.task.inputs, context.evidence.clock, context.task.row
    plan, tests = Plan("pf_interval", {}), tests_needed(row["allowed_probability"], row["test_accuracy"])
    if given.pf_interval is None:
        plan = replace(plan_by(context.settings.policy.allowed_failures_formula, context), variant="allowed_age")
    inputs = plan.inputs | context.stated("allowed_probability", "test_accuracy") | {"tests": tests, "onset_age": 0.0}
    notices = []
    for name, amounts in (("pf_interval", given.pf_interval), ("onset_age", given.onset_age)):
        if amounts is None:
            continue
        inputs[name], exact = _on_this_clock(amounts, context)
        if inputs[name] is None:
            obstacle = on_tasks.INPUT_ON_OTHER_CLOCK.notice(column=name, clock=clock)
            return replace(plan, inputs=inputs, requirements=(), obstacle=obstacle)
        if not exact:
            notices.append(on_tasks.INPUT_ON_SEVERAL_CLOCKS.notice(column=name, clock=clock))
    if given.pf_interval is not None:
        basis = f"by {counted(tests, 'test')} in the P-F interval of {amount(inputs['pf_interval'], clock)}"
        plan = replace(plan, answer=Answer(*[inputs["pf_interval"]] * len(Answer._fields)), basis=basis)
    return replace(plan, inputs=inputs, notices=tuple(notices))


def _plans(context: Context) -> Iterator[Plan]:
    if context.task.inputs.functional_test:
        yield _plan(context)


def _divide_among_tests(result: Result, context: Context) -> Result:
    """Divide the P-F interval, or else the part of the allowed age that lies after the onset, by the tests needed."""
    plan, window, clock = result.plan, result.answer, context.evidence.clock
    assert window is not None
    onset, tests = plan.inputs["onset_age"], plan.inputs["tests"]
    begins = 0 if plan.answer else onset
    if window.optimum <= begins:
        obstacle = on_tasks.ONSET_TOO_LATE.notice(age=amount(window.optimum, clock), onset=amount(onset, clock))
        hopeless = window.upper is not None and window.upper <= begins
        return replace(result, answer=None, obstacle=obstacle, hopeless=hopeless)

    def due(age: float, first: bool) -> float:
        start = onset if plan.answer else min(age, onset)
        return float(start * first + max(age - begins, 0) / tests)

    bounds = (None if age is None else due(age, context.first) for age in window[1:])
    answer = Answer(due(window.optimum, context.first), *bounds)
    return replace(result, answer=answer, obstacle=None, first_due=due(window.optimum, True))


METHOD = IntervalMethod("functional_test", "for the functional test", _plans, finish=_divide_among_tests)
