"""The parts that each task is for."""

from schemas.inputs.columns import Kind
from schemas.inputs.shared import PART_NUMBER, TASK

TASK_PARTS = Kind("task_parts", "a link from a task to a part", (TASK, PART_NUMBER), key=("task", "part_number"))
