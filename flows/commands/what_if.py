"""Judges one task of a published run again, by the code that judged it, and stores nothing."""

from typing import NamedTuple

from flows.run_tables import RunTables
from schemas.alerts import THRESHOLD
from schemas.inputs import MPD
from schemas.settings import Settings
from schemas.tables.results import RECOMMENDATIONS, THRESHOLDS
from schemas.wording import Row
from transforms import pipeline
from transforms.verdicts.judgement import Judgement
from warehouse.queries import Published
from warehouse.store import Store


class Rejudged(NamedTuple):
    """The verdict on one limit, and its row of `RECOMMENDATIONS` or `THRESHOLDS`."""

    judgement: Judgement
    row: Row


def rejudge(warehouse: Published, settings: Settings, limit: Row, reliability: float | None = None) -> Rejudged:
    """Judge an analysed row of `task_limits` again. A `reliability` counts as if the MPD stated it."""
    tables = RunTables(Store(warehouse.connection), warehouse.run()["run_id"])
    row = tables.records(MPD).filter(task=limit["task"])
    if reliability is not None:
        row = row.with_columns(required_reliability=reliability)
    judgements, frames = pipeline.verdicts(
        pipeline.to_judge(tables, settings, pipeline.tasks_to_judge(tables, settings, row))
    )
    first, clock = limit["applies_to"] == THRESHOLD, limit["clock"]
    judgement = next(each for each in judgements if (each.case.first, each.case.clock) == (first, clock))
    return Rejudged(judgement, frames[THRESHOLDS if first else RECOMMENDATIONS].filter(clock=clock).row(0, named=True))
