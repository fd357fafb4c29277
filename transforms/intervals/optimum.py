"""From the models' answers to each method's interval, and from those to the one optimum that is judged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isnan

from schemas.codes import Method
from schemas.notices import Notice, on_tasks
from schemas.wording import words
from transforms.intervals.plans import Context, IntervalMethod, Plan, Result
from transforms.intervals.solve import Answer, Requirement


@dataclass(frozen=True)
class Optimum:
    """The shortest of the competing intervals. Each bound is the least of theirs, since all must hold."""

    governing: Result
    value: float
    lower: float | None
    upper: float | None
    sequential: float | None
    notices: tuple[Notice, ...] = ()

    @property
    def needs_no_model(self) -> bool:
        """Return whether it is a figure that the task states, and so rests on no records."""
        return self.governing.plan.answer is not None and self.governing.method.name != Method.TASK_FINDINGS


def result_of(method: IntervalMethod, plan: Plan, context: Context, answers: Mapping[Requirement, Answer]) -> Result:
    """Return the interval that a plan comes to, given the answers to its requirements."""
    found = [answers[requirement] for requirement in plan.requirements if requirement in answers]
    answer = plan.answer or (found[0] if found else None)
    if len(found) > 1:
        answer = found[2]._replace(optimum=found[0].optimum, lower=found[1].lower, sequential=found[1].sequential)
    if answer and any(figure is not None and isnan(figure) for figure in answer):
        return Result(method, plan, None, on_tasks.NOT_CONVERGED.notice(what=f"its interval by {words(method.name)}"))
    result = Result(method, plan, answer, plan.obstacle)
    return method.finish(result, context) if answer else result


def optimum_of(results: Sequence[Result], limit: float) -> Optimum | None:
    """Return the optimum among the results for one limit, or None if no method that counts has an answer."""
    competing = [result for result in results if result.plan.competes]
    notices = [notice for result in competing for notice in result.plan.notices]
    notices += (result.obstacle for result in competing if result.obstacle)
    if all(result.obstacle for result in competing):
        competing = list(results[:1])  # the default stands in, and the obstacle blocks an extension
    answered = [(result.answer, result) for result in competing if result.answer]
    bounded = [(answer, result) for answer, result in answered if answer.upper is not None]
    if not answered:
        return None
    if bounded and len(bounded) < sum(not result.obstacle for result in competing):
        notices.append(on_tasks.METHOD_UNBOUNDED.notice())
    # A shorter interval that is proven comes before a still shorter one that rests on a stated model.
    proven = any(answer.upper is not None and answer.upper < limit for answer, _ in bounded)
    answer, governing = min(bounded if proven else answered, key=lambda each: each[0].optimum)
    if answer.upper is None:
        return Optimum(governing, answer.optimum, None, None, None, tuple(notices))
    lower, upper, sequential = (min(each) for each in zip(*(answer[1:4] for answer, _ in bounded), strict=True))
    return Optimum(governing, answer.optimum, lower, upper, sequential, tuple(notices))
