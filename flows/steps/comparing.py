"""Sets a run beside the one before it, and stores what has changed and why."""

import json
from collections import defaultdict
from typing import Any

import polars as pl

from schemas.alerts import Limit, LimitName
from schemas.inputs import FLEET
from schemas.settings import Settings
from transforms.alerts import causes, renaming
from transforms.alerts.changes import changed_limits, summary
from warehouse.advice import limits_in
from warehouse.record_history import changes_since
from warehouse.store import Store

_REVISED = "from limit_history where run_id = ? and amp_text is not null"


def _run(store: Store, run_id: int) -> dict[str, Any]:
    run = store.table("runs", run_id).row(0, named=True)
    return run | {"files": json.loads(run["input_digests"]), "settings": json.loads(run["settings"])}


def _subjects(store: Store, limits: list[Limit]) -> dict[str, set[tuple[str, str]]]:
    """Return the families and types that each task rests on: its parts, those that they protect, and its cards."""
    rows = store.ask(
        "select task, family, aircraft_type from store.task_frequencies union "
        "select task, '', aircraft_type from store.accomplishments join fleet using (tail) union "
        "select task, family, aircraft_type from store.interval_methods join ("
        "select family, aircraft_type, unnest([part_number, family]) as protected_part from store.members"
        ") using (aircraft_type, protected_part) where run_id = (select max(run_id) from store.runs)"
    )
    subjects = defaultdict(set)
    for task, family, aircraft_type in rows.iter_rows():
        subjects[task].add((family, aircraft_type))
    for limit in limits:
        if limit.part_number and limit.aircraft_type:
            subjects[limit.task].add((limit.part_number, limit.aircraft_type))
    return subjects


def compare(store: Store, run_id: int, earlier_id: int, limits: list[Limit]) -> dict[LimitName, str]:
    """Store what has changed since an earlier run, and return the causes of each changed limit in words."""

    def both(table: str) -> tuple[pl.DataFrame, pl.DataFrame]:
        return store.table(table, earlier_id), store.table(table, run_id)

    before, now = _run(store, earlier_id), _run(store, run_id)
    records, members = changes_since(store, earlier_id), store.table("members")
    names = renaming.new_names(records, members)
    records = renaming.without_renaming(records, names)
    flown = both("flown")
    # The count of failures also moves with settings and the span of the records, and is then no cause but an effect.
    recounted = before["records_start"] != now["records_start"] or now["as_of"] < before["as_of"]
    news = now["as_of"] > before["as_of"] or any(rows.height for rows in records.values())
    differences = [
        *causes.in_runs(before, now),
        *causes.in_settings(before["settings"], now["settings"], Settings().model_dump(mode="json")),
        *causes.in_records(records, members, store.records(FLEET), before["as_of"]),
        *causes.in_names(names, members),
        *causes.in_amp(*(store.ask(_REVISED, [each]) for each in (earlier_id, run_id))),
        *causes.in_rejected_tasks(*both("rejected_tasks")),
        *causes.in_studies(*both("studies")),
        *causes.in_caps(*both("task_caps")),
        *causes.in_lost_task_rows(*both("lost_task_rows")),
        *(causes.in_fits(*both("fits"), names) if news and not recounted else ()),
        *(causes.in_flying(*flown) if flown[0].height else ()),
        *causes.in_blocking_notices(*both("notices")),
    ]
    store.append("input_changes", summary(differences), run_id)
    earlier = limits_in(store, earlier_id)
    if not earlier and not limits:
        return {}
    changes = changed_limits(earlier, limits, differences, _subjects(store, [*earlier, *limits]))
    store.append("changes", changes, run_id)
    return {(task, applies_to, clock): why for task, applies_to, clock, _, why in changes.iter_rows()}
