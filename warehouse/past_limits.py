"""The limits that tasks and letter checks had in earlier runs, from which the day of a revision is known."""

import json

import polars as pl

from schemas.tables.programme import PAST_CHECKS
from warehouse.store import Store

#: The limits of the pruned runs and of the others, each with the first and the last run that had it.
_EVERY_LIMIT = """
    from store.pruned_limits
    union all by name
    select
        task, applies_to, clock, current_interval as "interval", in_force_since, effective_date,
        run_id as first_run, run_id as last_run
    from limit_history
"""
_SUMMARY = """
    task, applies_to, clock, "interval", max(in_force_since) as in_force_since, max(effective_date) as effective_date,
    min(first_run) as first_run, max(last_run) as last_run
"""
#: No row spans a kept run, so that each of those can still be given the limits that came before it.
_OF_PRUNED_RUNS = f"""
    select {_SUMMARY}
    from (from ({_EVERY_LIMIT}) where last_run not in (select run_id from runs))
    asof join (select run_id as next_kept from runs) on last_run < next_kept
    group by task, applies_to, clock, "interval", next_kept
    order by next_kept, task
"""
#: A run that looked back stands on the latest day of those before it. One with no MPD says nothing of any task.
_PAST_LIMITS = f"""
    with days as (
        select run_id, max(as_of) over (order by run_id) as day from store.runs where run_id < $1
    ),
    limits as (select {_SUMMARY} from ({_EVERY_LIMIT}) where last_run < $1 group by all)
    select
        task, applies_to, clock, "interval", in_force_since, effective_date, ended.day as "until",
        if(
            min(first_run) over (partition by task) > min(first_run) over (),
            min(begun.day) over (partition by task),
            null
        ) as added
    from limits
    join days as begun on begun.run_id = first_run
    asof left join days as ended on last_run < ended.run_id
"""
#: What deciders saw in runs that this warehouse lacks. Such a limit may have stood until the next run that it has.
_OF_LOST_RUNS = """
    select distinct task, applies_to, clock, current_interval as "interval", (
        select arg_min(as_of, runs.run_id) from store.runs as runs
        where runs.run_id < $1 and not looked_back and started_at >= date_trunc('second', decided_at)
    ) as "until"
    from decision_evidence join decisions using (decision_id, task)
    where decisions.run_id is null
        and date_trunc('second', decided_at) <= all (select started_at from store.runs where run_id = $1)
    order by all
"""
_EVERY_TASK = "select distinct task, 'interval' as applies_to from store.mpd_rows where task is not null"


def past_limits(store: Store, run_id: int) -> pl.DataFrame:
    """Return the rows of `PAST_LIMITS` for the runs before one, and for any lost runs on which people decided."""
    known, lost = store.ask(_PAST_LIMITS, [run_id]), store.ask(_OF_LOST_RUNS, [run_id])
    if known.is_empty() and lost.height:  # a task that has no row would be taken for a new one
        known = pl.concat([known, store.ask(_EVERY_TASK)], how="diagonal")
    lost = lost.join(known, on=["task", "applies_to", "clock", "interval"], how="anti", maintain_order="left")
    return pl.concat([known, lost], how="diagonal")


def summarise_limits(store: Store) -> None:
    """Keep what `past_limits` needs of the runs that are marked as pruned. Call this before their rows are deleted."""
    store.replace("pruned_limits", store.ask(_OF_PRUNED_RUNS))


def past_checks(store: Store, run_id: int) -> pl.DataFrame:
    """Return the rows of `PAST_CHECKS` for the runs before one."""
    settings = store.ask("select distinct settings from store.runs where run_id < ? order by all", [run_id])["settings"]
    stated = dict.fromkeys(tuple(json.loads(each).get("letter_checks", {}).items()) for each in settings)
    return PAST_CHECKS.of_rows((number, *check) for number, checks in enumerate(stated) for check in checks)
