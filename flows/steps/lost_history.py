"""Tells people, once, that the warehouse lacks runs that the site has published, and what stands all the same."""

from collections.abc import Iterator
from datetime import datetime

import polars as pl

from schemas.alerts import Alert, AlertKind
from schemas.journal import Step
from schemas.site import Site
from schemas.wording import counted, listed
from transforms.alerts.causes import Cause
from warehouse.last_run import has_run, noted_last_run
from warehouse.store import Store

_ON_LOST_RUNS = """
    select decided_at as made_at, false as step from store.decisions
    where run_id is null and ending is distinct from 'lapsed'
    union all
    select taken_at, true from store.steps where run_id is null
"""
_WITHOUT_A_TASK = """
    select distinct task from decisions
    where status = 'standing' and task not in (select task from store.recommendations where run_id = ?)
    order by task
"""
_WITHOUT_A_DECISION = "select entry from store.steps where decision not in (select key from store.decisions)"
_NAMED = 20


def _what_is_lost(store: Store, run_id: int, latest: datetime) -> Iterator[str]:
    lost = f"up to {latest:%Y-%m-%d %H:%M} UTC"
    if run_id == 1:
        yield f"The warehouse was deleted or moved, and has begun again at run 1. It lacks all the runs {lost}."
    else:
        yield f"An older warehouse was put back. It lacks the runs after run {run_id - 1}, {lost}."
    yield "Their numbers are used again, and alerts that were sent may come again."
    yield "Records whose files have left the inbox since are missing: put those files back."
    if run_id == 1:
        yield (
            "Nor is it known when the MPD's intervals were last extended, unless a decision saw a shorter one. "
            "So an extension may be advised too soon: state in_force_since in the MPD, or restore a backup."
        )


def _what_stands(store: Store, run_id: int, steps: pl.Series, damaged: list[str]) -> Iterator[str]:
    if steps.len():
        entries = f"{counted(int((~steps).sum()), 'decision')} and {counted(int(steps.sum()), 'step')} of changes"
        yield f"The journal has {entries} from those runs, which stand until their evidence changes."
    if (tasks := store.ask(_WITHOUT_A_TASK, [run_id])["task"]).len():
        yield f"The decisions on {listed(tasks, _NAMED)} have no effect, since the MPD here lacks those tasks."
    if orphans := sorted({Step.model_validate_json(each).task for each in store.ask(_WITHOUT_A_DECISION)["entry"]}):
        yield f"The changes to {listed(orphans, _NAMED)} are not in force, since the decisions to accept them are lost."
    if damaged:
        yield f"Whatever these files of the journal held is lost, since they are damaged: {listed(damaged, _NAMED)}."


def lost_history_alerts(store: Store, run_id: int, site: Site, damaged: list[str]) -> list[Alert]:
    """Return an alert if the journal knows of runs that the warehouse lacks, and nobody has been told.

    It then also counts among what has changed in this run. `damaged` are the journal's files that cannot be read.
    """
    sql = "select max(raised_at) from store.alerts where kind = ?"
    told = store.ask(sql, [AlertKind.HISTORY_LOST.value]).item() or datetime.min
    entries, noted = store.ask(_ON_LOST_RUNS).filter(pl.col("made_at") > told), noted_last_run(site)
    times = [*entries["made_at"], *([noted.at] if noted and noted.at > told and not has_run(store, noted) else ())]
    if not times:
        return []
    change = {"cause": Cause.FILE.value, "message": "the warehouse was lost, or replaced by an older one"}
    store.append("input_changes", pl.DataFrame([change]), run_id)
    said = [*_what_is_lost(store, run_id, max(times)), *_what_stands(store, run_id, entries["step"], damaged)]
    return [Alert(AlertKind.HISTORY_LOST, "Warehouse", "history lost", " ".join(said))]
