"""How a verdict's sentence begins: the optimum against the MPD, or what is missing for one."""

from math import isinf

from schemas.codes import STATUS_IN_WORDS, Method, Model, Status
from schemas.wording import counted, figure
from transforms.intervals.cases import Case
from transforms.intervals.methods.optima import Optimum

_AGES_COME_FROM = {
    "FH": "hours in the utilisation file",
    "FC": "cycles in the utilisation file",
    "DY": "installation and removal dates",
}
_FOR = {
    Method.RELIABILITY_TARGET: "",
    Method.ALLOWED_FAILURES: " for the allowed failures",
    Method.FUNCTIONAL_TEST: " for the functional test",
    Method.FAILURE_FINDING: " for failure finding",
    Method.COST_OPTIMUM: " for least cost",
}


def what_is_missing(case: Case) -> str:
    evidence, needed = case.evidence, case.settings.policy.min_failures
    if not evidence.on_record:
        why = f"part {evidence.family} is in neither the parts file nor the removals of the task's aircraft; "
        why += "check its number, or add it"
    elif evidence.status == Status.NO_EXPOSURE and evidence.exposure:
        why = f"the faults of {evidence.family} show only at a check, and no unit is known to have had one in "
        why += f"{case.amount(evidence.exposure)} of service; list any that were done in an inspections file"
    elif evidence.status == Status.NO_EXPOSURE and evidence.model == Model.POWER_LAW:
        why = f"the power law of {evidence.family} needs each aircraft's age in {case.clock}, "
        why += "which takes a log from entry into service, or an airframe counter reading"
    elif evidence.status == Status.NO_EXPOSURE:
        why = f"no unit of {evidence.family} has a known age in {case.clock}, "
        why += f"which takes {_AGES_COME_FROM[case.clock]}"
    elif evidence.failures < needed:
        why = (
            f"part {evidence.family} has {counted(evidence.failures, 'usable failure')} in "
            f"{case.amount(evidence.exposure)} of service, and a fit needs "
            f"{needed - evidence.failures} more, or a shape stated in the parts file"
        )
    else:
        why = (
            f"the {evidence.failures} failures of {evidence.family} give no estimate because "
            f"{STATUS_IN_WORDS[Status(evidence.status)]}; "
            "it needs failures at other ages, or a shape stated in the parts file"
        )
    return why


def what_was_found(case: Case, optimum: Optimum) -> str:
    evidence, plan, ratio = case.evidence, optimum.governing.plan, optimum.value / case.limit
    basis = f"from {counted(evidence.failures, 'failure')}"
    if optimum.needs_no_model:
        basis = f"by {counted(plan.inputs['tests'], 'test')} in the P-F interval of "
        basis += case.amount(plan.inputs["pf_interval"])
    elif evidence.status == Status.STATED:
        basis = "by the stated model"
    elif evidence.status == Status.WEIBAYES:
        basis = f"by the stated shape and {counted(evidence.failures, 'failure')}"
        basis += "" if evidence.failures else " (so a low estimate)"
    distance = f"{ratio - 1:.0%} above" if ratio >= 1 else f"{1 - ratio:.0%} below"
    if ratio >= 3:
        distance = "far above" if isinf(ratio) else f"{figure(ratio)} times"
    what = f"the optimum{' threshold' if case.first else ''}{_FOR[plan.method]}"
    return f"{what} {basis} is {case.amount(optimum.value)}, {distance} the MPD's {case.amount(case.limit)}"
