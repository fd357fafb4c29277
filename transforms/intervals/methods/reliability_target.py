"""The interval that the required share of units survive: scale x (-ln R)^(1 / shape) (Sun and Li)."""

from collections.abc import Iterator
from math import log

from schemas.codes import FAILURE_FINDING_TASKS, Method
from transforms.intervals.plans import Context, IntervalMethod, Plan
from transforms.intervals.solve import FIXED_HAZARD

#: The variant on the power law, which counts from the present ages.
AGED = "present_ages"


def _plans(context: Context) -> Iterator[Plan]:
    task, inputs = context.task, context.task.inputs
    has_own_method = (task.task_type == "FNC" and inputs.functional_test) or (
        task.task_type in FAILURE_FINDING_TASKS and (inputs.availability or inputs.protection)
    )
    yield Plan(
        AGED if context.aged else "from_new",
        {"required_reliability": task.reliability},
        context.require(FIXED_HAZARD, -log(task.reliability), from_present_ages=True),
        competes=not has_own_method or task.row["required_reliability"] is not None,
    )


METHOD = IntervalMethod(Method.RELIABILITY_TARGET.value, "", _plans, by_age=True)
