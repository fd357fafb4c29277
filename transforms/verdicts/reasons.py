"""How a verdict's sentence begins: the optimum against the MPD, or what is missing for one."""

from math import isinf

from schemas.codes import STATUS_IN_WORDS, Model, Status
from schemas.notices import Notice, on_tasks, on_verdicts
from schemas.wording import counted, figure
from transforms.intervals.cases import Case
from transforms.intervals.optimum import Optimum

_AGES_COME_FROM = {
    "FH": "hours in the utilisation file",
    "FC": "cycles in the utilisation file",
    "DY": "installation and removal dates",
}


def what_is_missing(case: Case) -> Notice:
    """Return why a limit has no optimum."""
    evidence, needed = case.evidence, case.settings.policy.min_failures
    part, clock, service = evidence.family, case.clock, case.amount(evidence.exposure)
    if not evidence.on_record:
        return on_verdicts.PART_UNKNOWN.notice(part=part)
    if evidence.scale is not None and (obstacle := next(filter(None, (each.obstacle for each in case.results)), None)):
        return obstacle
    if evidence.status == Status.NO_EXPOSURE and evidence.exposure:
        return on_verdicts.NEVER_CHECKED.notice(part=part, service=service)
    if evidence.status == Status.NO_EXPOSURE and evidence.model == Model.POWER_LAW:
        return on_verdicts.NO_AIRCRAFT_AGES.notice(part=part, clock=clock)
    if evidence.status == Status.NO_EXPOSURE:
        return on_verdicts.NO_AGES.notice(part=part, clock=clock, source=_AGES_COME_FROM[clock])
    if evidence.failures < needed:
        failures, more = counted(evidence.failures, "usable failure"), needed - evidence.failures
        return on_verdicts.TOO_FEW_FAILURES.notice(part=part, failures=failures, service=service, more=more)
    if evidence.status == Status.NOT_CONVERGED:
        return on_tasks.NOT_CONVERGED.notice(what=f"the model of {part}")
    why = STATUS_IN_WORDS[Status(evidence.status)]
    return on_verdicts.NO_ESTIMATE.notice(part=part, failures=evidence.failures, why=why)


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
