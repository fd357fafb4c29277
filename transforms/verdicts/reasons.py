"""How a verdict's sentence begins: the optimum against the MPD."""

from math import isinf

from schemas.codes import Status
from schemas.wording import counted, figure
from transforms.intervals.cases import Case
from transforms.intervals.optimum import Optimum


def what_was_found(case: Case, optimum: Optimum) -> str:
    """Return the clause that sets the optimum against the MPD."""
    evidence, plan, ratio = case.evidence, optimum.governing.plan, optimum.value / case.limit
    basis = f"from {counted(evidence.failures, 'failure')}"
    if plan.basis:
        basis = plan.basis
    elif evidence.status == Status.STATED:
        basis = "by the stated model"
    elif evidence.status == Status.WEIBAYES:
        basis = f"by the stated shape and {counted(evidence.failures, 'failure')}"
        basis += "" if evidence.failures else " (so a low estimate)"
    distance = f"{ratio - 1:.0%} above" if ratio >= 1 else f"{1 - ratio:.0%} below"
    if ratio >= 3:
        distance = "far above" if isinf(ratio) else f"{figure(ratio)} times"
    what = " ".join(filter(None, ("the optimum", "threshold" * case.first, optimum.governing.method.purpose)))
    return f"{what} {basis} is {case.amount(optimum.value)}, {distance} the MPD's {case.amount(case.limit)}"
