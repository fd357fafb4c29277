"""The reliability target, put to a task's cards: the share of its trials that must be clean."""

from collections.abc import Iterator

from schemas.codes import Method
from schemas.wording import counted
from transforms.intervals.plans import Context, IntervalMethod, Plan
from transforms.intervals.solve import Answer


def _plans(context: Context) -> Iterator[Plan]:
    """Yield a plan whose optimum is that of a constant rate. With few findings it has none, and only demonstrates."""
    if not (cards := context.evidence.cards):
        return
    task, policy = context.task, context.settings.policy
    optimum, upper, review_upper = cards.intervals(task.reliability)
    lower = float(cards.by_shape(task.reliability, policy).min())
    # On a limit that never brings the task due, no trial comes near it, and an optimum there would be a guess.
    telling = cards.comes_first and (cards.spoilt >= policy.min_failures or upper < task.limits.by_clock[cards.clock])
    answer = Answer(optimum, min(lower, optimum), upper, min(lower, optimum), review_upper) if telling else None
    trials = f"{counted(cards.trials, 'trial')}, {cards.spoilt:,} of them with a significant finding"
    basis = f"at a constant rate from {trials},"
    yield Plan("constant_rate", {"required_reliability": task.reliability}, answer=answer, basis=basis)


METHOD = IntervalMethod(Method.TASK_FINDINGS.value, "", _plans)
