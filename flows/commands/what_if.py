"""Judges one task of a published run again, by the code that judged it, and stores nothing."""

from dataclasses import dataclass
from typing import Any

from flows.steps.life_data import stored_lives
from schemas.alerts import THRESHOLD
from schemas.inputs import FLEET, MPD
from schemas.settings import Settings
from transforms.intervals.caps import caps_by_task
from transforms.intervals.cases import Case, cases_of
from transforms.intervals.task_frequency import daily_rates
from transforms.intervals.tasks import ReadyTask, read_tasks, with_doubts
from transforms.models.fits import usable_models
from transforms.verdicts.recommend import recommend
from transforms.verdicts.rules import Judgement, judge
from warehouse.queries import Published
from warehouse.store import Store, record_columns

#: A link to a task that is not in the MPD may be a misspelling of this one, which is a doubt.
_LINKS = """
    select task, part_number from task_parts
    where task = $1 or task not in (select task from recommendations)
"""


@dataclass(frozen=True)
class Rejudged:
    """One limit of the task."""

    #: One for each of its parts and types.
    cases: list[Case]
    judgement: Judgement
    #: Its row of `recommendations`, or of `thresholds` under the same names.
    row: dict[str, Any]


def _task(store: Store, run_id: int, task: str, reliability: float | None, settings: Settings) -> ReadyTask:
    row = store.ask(f"select {record_columns(MPD)} from mpd where task = ?", [task]).with_columns(rejected=None)
    if reliability is not None:
        row = row.with_columns(required_reliability=reliability)
    doubts = store.table("lost_task_rows", run_id).filter(task=task)["message"]
    fitted = store.table("members"), store.table("part_types"), store.records(FLEET)
    caps = caps_by_task(store.table("task_caps", run_id))
    return next(
        with_doubts(read_tasks(row, store.ask(_LINKS, [task]), *fitted, settings), {task: doubts.to_list()}, caps)
    )


def rejudge(
    warehouse: Published, settings: Settings, limit: dict[str, Any], reliability: float | None = None
) -> Rejudged:
    """`limit` is a row of `task_limits` that was analysed. A `reliability` counts as if the MPD stated it."""
    store, run_id = Store(warehouse.connection), warehouse.run()["run_id"]
    task = _task(store, run_id, limit["task"], reliability, settings)
    families = {family for family, _ in task.subjects} | {
        family for by_type in task.protected.values() for family in by_type.values()
    }
    fits, part_types, series, ranks, notices = store.of_families(families, run_id)
    lives = stored_lives(store, series)
    models, use = usable_models(fits, part_types, settings.policy), store.table("daily_use")
    usual = daily_rates(use)
    key = (limit["task"], limit["applies_to"] == THRESHOLD, limit["clock"])
    cases = cases_of([task], models, lives, ranks, notices, usual, settings, daily_rates(use, "recent"))[key]
    judgement = judge(cases)
    row = recommend([task], {key: cases}, {key: judgement}, usual, settings)[key[1]].row(0, named=True)
    return Rejudged(cases, judgement, row)
