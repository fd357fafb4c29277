"""Deletes the results of old runs, and keeps what later runs and the record of decisions need of them.

A pruned run keeps its row of store.runs, its alerts, and what changed in it.
docs/reference/history.md states the rules.
"""

from collections.abc import Sequence

from schemas.inputs import KINDS
from warehouse.past_limits import summarise_limits
from warehouse.store import Store

#: Every table with a run_id is in one of these two, and a test holds them to that.
#: These lose a pruned run's rows, so a run may read only its own and those of the run before.
PRUNED_TABLES = (
    *("loads", "source_reads", "checks", "notices", "rejected_tasks", "lost_task_rows", "approved_changes"),
    *("exposure", "fits", "forecasts", "flown", "recommendations", "thresholds", "interval_methods", "changes"),
    *("studies", "study_conditions", "study_components", "study_modes", "task_caps"),
)
KEPT_TABLES = (
    # Without these, the records of no earlier run could be worked out.
    *("files", *(f"{name}_changes" for name in KINDS)),
    # These say what happened, and what people were told and did.
    *("runs", "input_changes", "stored_changes", "alerts", "decisions", "steps", "mpd_revisions", "mpd_assessment"),
    # These hold one run only.
    *("backtest", "study_cut_sets", "study_options", "study_groups"),
)
#: The view change_steps also has the run in which each change came into force.
_DUE = """
    with needed as (
        (select run_id from store.runs order by run_id desc limit ?)
        union select min(run_id) from store.runs
        union select max(run_id) from store.runs where not looked_back group by date_trunc('month', as_of)
        union select run_id from store.decisions
        union select run_id from change_steps
        union select run_id from store.backtest
    )
    select run_id from runs anti join needed using (run_id) order by run_id
"""
_OF_THESE_RUNS = "run_id in (select unnest($1::integer[]))"
_BESIDE_THESE_RUNS = (
    f"run_id in (select run_id from store.runs where {_OF_THESE_RUNS} or compared_with in $1::integer[])"
)


def runs_to_prune(store: Store, keep_runs: int) -> list[int]:
    """Return the runs that are not yet pruned, and need not be kept beside the latest `keep_runs`."""
    return store.ask(_DUE, [keep_runs])["run_id"].to_list()


def _store_changes(store: Store, runs: Sequence[int]) -> None:
    """Write out the changes that rest on these runs' figures. Of their own, drop those of an optimum alone."""
    for sql in (
        f"insert into store.stored_changes by name from store.compared_changes where {_BESIDE_THESE_RUNS}",
        f"delete from store.changes where {_BESIDE_THESE_RUNS}",
        f"delete from store.stored_changes where {_OF_THESE_RUNS} "
        "and (notable or failures <> old_failures) is not true",
    ):
        store.connection.execute(sql, [runs])


def prune_runs(store: Store, runs: Sequence[int]) -> None:
    """Delete the results of some runs. Their room in the file is freed by `staging.compact`."""
    _store_changes(store, runs)
    # The digests of a file for each day would grow with the square of the site's age.
    sql = f"update store.runs set pruned = true, input_digests = '{{}}' where {_OF_THESE_RUNS}"
    store.connection.execute(sql, [runs])
    summarise_limits(store)
    for table in PRUNED_TABLES:
        store.connection.execute(f"delete from store.{table} where {_OF_THESE_RUNS}", [runs])
