"""Turns the models' answers into each method's interval, and those into the one optimum that is judged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from schemas.codes import Blocks, Method
from schemas.wording import amount
from transforms.intervals.evidence import Doubt
from transforms.intervals.methods.plans import Plan
from transforms.intervals.methods.solve import Answer, Requirement


@dataclass(frozen=True)
class Result:
    plan: Plan
    answer: Answer | None
    obstacle: str | None = None
    #: Of a functional test: when the first is due.
    first_due: float | None = None
    #: No interval can meet the method's need.
    hopeless: bool = False


@dataclass(frozen=True)
class Optimum:
    """The shortest of the competing intervals. Each bound is the least of theirs, since all must hold."""

    governing: Result
    value: float
    lower: float | None
    upper: float | None
    sequential: float | None
    doubts: tuple[Doubt, ...] = ()

    @property
    def needs_no_model(self) -> bool:
        return self.governing.plan.stated is not None


def _tested(plan: Plan, window: Answer, clock: str, first: bool) -> Result:
    """Cui's 5. `window` is the P-F interval, or else the allowed age, of which only the part after the onset counts."""
    onset, tests = plan.inputs["onset_age"], plan.inputs["tests"]
    begins = 0 if plan.stated else onset
    if window.optimum <= begins:
        obstacle = (
            f"failures pass their allowed probability at {amount(window.optimum, clock)}, before the stated onset age "
            f"of {amount(onset, clock)}, so no test can come in time; check onset_age, or state the pf_interval"
        )
        return Result(plan, None, obstacle, hopeless=window.upper is not None and window.upper <= begins)

    def due(age: float, for_first: bool) -> float:
        start = onset if plan.stated else min(age, onset)
        return float(start * for_first + max(age - begins, 0) / tests)

    bounds = (None if age is None else due(age, first) for age in window[1:])
    return Result(plan, Answer(due(window.optimum, first), *bounds), first_due=due(window.optimum, True))


def result_of(plan: Plan, answers: Mapping[Requirement, Answer], clock: str, first: bool) -> Result:
    found = [answers[requirement] for requirement in plan.requirements]
    answer = plan.stated or (found[0] if found else None)
    if len(found) > 1:
        answer = Answer(found[0].optimum, found[1].lower, found[2].upper, found[1].sequential)
    if answer and plan.method == Method.FUNCTIONAL_TEST:
        return _tested(plan, answer, clock, first)
    return Result(plan, answer, plan.obstacle)


def optimum_of(results: Sequence[Result], limit: float) -> Optimum | None:
    """None if no method that counts has an answer."""
    competing = [result for result in results if result.plan.competes]
    doubts = [doubt for result in competing for doubt in result.plan.doubts]
    doubts += (Doubt(each.plan.method, each.obstacle, Blocks.EXTENSION) for each in competing if each.obstacle)
    if all(result.obstacle for result in competing):
        competing = list(results[:1])  # the default stands in, and the obstacle blocks an extension
    answered = [(result.answer, result) for result in competing if result.answer]
    bounded = [(answer, result) for answer, result in answered if answer.upper is not None]
    if not answered:
        return None
    if bounded and len(bounded) < sum(not result.obstacle for result in competing):
        message = "another of its methods has no fitted model to bound it (see view `interval_methods`)"
        doubts.append(Doubt("method_unbounded", message, Blocks.EXTENSION))
    # A shorter interval that is proven comes before a still shorter one that rests on a stated model.
    proven = any(answer.upper is not None and answer.upper < limit for answer, _ in bounded)
    answer, governing = min(bounded if proven else answered, key=lambda each: each[0].optimum)
    if answer.upper is None:
        return Optimum(governing, answer.optimum, None, None, None, tuple(doubts))
    lower, upper, sequential = (min(each) for each in zip(*(answer[1:] for answer, _ in bounded), strict=True))
    return Optimum(governing, answer.optimum, lower, upper, sequential, tuple(doubts))
