"""The second reading of the reliability target: for the installed units, from their present ages.

An inspection renews no unit. This reading never competes, but it can hold back an extension or a shortening.
"""

from collections.abc import Iterator
from math import log

from schemas.codes import Basis, Method
from schemas.settings import PolicySettings
from transforms.intervals.evidence import Evidence
from transforms.intervals.plans import Context, IntervalMethod, Plan
from transforms.intervals.solve import FIXED_HAZARD, Requirement
from transforms.intervals.tasks import Task


def limits_an_extension(task: Task, policy: PolicySettings) -> bool:
    """Return whether an extension of the task must hold for the installed units too."""
    return not task.hard_time and (task.maybe_safety or policy.reliability_basis == Basis.INSTALLED.value)


def eases_a_shortening(task: Task, evidence: Evidence) -> bool:
    """Return whether the installed units do better than new ones, on a task that may then go by them."""
    return not task.hard_time and not task.maybe_safety and (evidence.shape or 1) < 1


def _plans(context: Context) -> Iterator[Plan]:
    task, evidence = context.task, context.evidence
    if task.hard_time or context.first or context.minimal_repair or not evidence.present[0].size:
        return
    may_extend = limits_an_extension(task, context.settings.policy) and (task.target_stated or not task.maybe_safety)
    if evidence.scale is not None or (may_extend and evidence.may_demonstrate):
        decides = may_extend or eases_a_shortening(task, evidence)
        requirement = Requirement(evidence, FIXED_HAZARD, (-log(task.reliability),), True, bounded=decides)
        yield Plan("reliability_target", {"required_reliability": task.reliability}, [requirement], competes=False)


METHOD = IntervalMethod(Method.INSTALLED_UNITS.value, "for the installed units", _plans)
