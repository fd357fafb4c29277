"""The limits that tasks and letter checks had in earlier runs, from which the day of a revision is known."""

import json

import polars as pl

from schemas.tables.programme import PAST_CHECKS
from warehouse.store import Store

#: A run that looked back stands on the latest day of those before it. One with no MPD says nothing of any task.
_PAST_LIMITS = """
    with days as (
        select run_id, max(as_of) over (order by run_id) as day from store.runs where run_id < $1
    ),
    limits as (
        select
            task, applies_to, clock, current_interval as "interval",
            max(in_force_since) as in_force_since, max(effective_date) as effective_date,
            min(run_id) as first_run, max(run_id) as last_run
        from limit_history
        where run_id < $1
        group by all
    )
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


def past_limits(store: Store, run_id: int) -> pl.DataFrame:
    """Return the rows of `PAST_LIMITS` for the runs before one."""
    return store.ask(_PAST_LIMITS, [run_id])


def past_checks(store: Store, run_id: int) -> pl.DataFrame:
    """Return the rows of `PAST_CHECKS` for the runs before one."""
    settings = store.ask("select distinct settings from store.runs where run_id < ? order by all", [run_id])["settings"]
    stated = dict.fromkeys(tuple(json.loads(each).get("letter_checks", {}).items()) for each in settings)
    return PAST_CHECKS.of_rows((number, *check) for number, checks in enumerate(stated) for check in checks)
