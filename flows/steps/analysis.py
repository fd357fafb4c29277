"""The pipeline's stages as steps of a run, with what only a run adds: its own record, and the rows that it lost."""

import json
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from flows.cluster import executor_for
from flows.executors import on_threads
from flows.job import Job
from flows.run_tables import RunTables
from flows.steps.assessing import assess_revisions, deleted_tasks, kept_tasks, whole_mpd
from flows.steps.watching import watch_changes
from schemas.codes import PooledOutcome
from schemas.inputs import AMP, DEFECTS, FINDINGS, FLEET, INSPECTIONS, MPD, TASK_PARTS
from schemas.notices import Notice
from schemas.tables import TABLES
from schemas.tables.life_data import PAST_LIMITS, PERIOD
from schemas.tables.programme import ACCEPTED_LIMITS, APPROVED_CHANGES, PAST_CHECKS
from schemas.tables.results import LOST_TASK_ROWS
from transforms import pipeline
from transforms.backtest.trial_settings import is_trial
from transforms.ingest.records.as_of import up_to
from transforms.ingest.records.whole_mpd import WholeMpd
from transforms.verdicts.lost_rows import (
    as_lost_rows,
    misspelt_cards,
    overruled_rows,
    rejected_defects,
    rejected_findings,
    rejected_rows,
)
from warehouse import decisions, journal
from warehouse.past_limits import past_checks, past_limits


def _analysis(tables: RunTables, job: Job, executor: pipeline.Executor = on_threads) -> pipeline.Analysis:
    return pipeline.Analysis(tables, job.settings.without_secrets(), job.today, job.as_of, executor)


def _put_on_record(tables: RunTables, job: Job) -> None:
    store, (records_start, as_of, last_on_record) = tables.store, tables.read(PERIOD).row(0)
    files = store.table("loads", tables.run_id).join(store.table("files"), on="file_id").sort("name")
    last = store.ask("select run_id, as_of from store.runs where not looked_back order by run_id desc limit 1")
    run = {
        "started_at": job.started_at,
        "as_of": as_of,
        "records_start": records_start,
        "version": job.version,
        "synthetic": job.settings.synthetic,
        "settings": job.settings.model_dump_json(),
        "input_digests": json.dumps(dict(files.select("name", "digest").iter_rows())),
        "attempt": job.attempt,
        "looked_back": bool(job.as_of and last.height and job.as_of < min(last["as_of"][0], last_on_record)),
        "compared_with": last["run_id"].first(),
    }
    store.append("runs", pl.DataFrame([run], schema_overrides={"records_start": pl.Date}), tables.run_id)


def work_out_lives(tables: RunTables, job: Job) -> None:
    """Clear away the last run's frames, store the lives of this one, and put it on record."""
    tables.store.clear(*(table.name for table in TABLES if not table.every_run))
    if not job.throwaway:
        decisions.add_decisions(tables.store, journal.read(job.site))
    tables.add(APPROVED_CHANGES, decisions.approved_changes(tables.store))
    tables.add(ACCEPTED_LIMITS, decisions.accepted_limits(tables.store))
    tables.add(PAST_LIMITS, past_limits(tables.store, tables.run_id))
    tables.add(PAST_CHECKS, past_checks(tables.store, tables.run_id))
    pipeline.build_life_data(replace(_analysis(tables, job), deleted_tasks=frozenset(deleted_tasks(tables.store))))
    _put_on_record(tables, job)


def fit_models(tables: RunTables, job: Job) -> None:
    """Store the models and the forecasts, which a cluster works out if the settings name one."""
    # A run as of a past day must not learn from a backtest of later ones.
    wins = tables.store.ask(
        "select backtest.settings, runs.settings as of_its_run from store.backtest join store.runs using (run_id) "
        "where pooled_outcome = ? and backtest.as_of <= (select as_of from store.period)",
        [PooledOutcome.WON.value],
    )
    won = any(not is_trial(own, of_its_run, job.settings.model_dump_json()) for own, of_its_run in wins.iter_rows())
    with executor_for(job.site, job.settings.cluster) as executor:
        pipeline.fit_models(replace(_analysis(tables, job, executor), use_pooled=won))


def _lost_findings(tables: RunTables, job: Job, cards: pl.DataFrame, tasks: set[str]) -> Iterator[tuple[str, Notice]]:
    """Yield the tasks that may lack a finding: a rejected one or defect, or a failed card that is charged to no task.

    `cards` are the rejected ones.
    """

    def with_cards(tail: str | None) -> pl.Series:
        return tables.store.ask("select distinct task from inspections where tail = coalesce(?, tail)", [tail])["task"]

    of_no_task = cards.filter(pl.col("task").is_null(), result="failed")
    lost = tables.rejected(FINDINGS), rejected_defects(tables.rejected(DEFECTS), tasks)
    rejected = pl.concat([*(up_to(rows, job.as_of) for rows in lost), of_no_task], how="diagonal")
    yield from rejected_findings(rejected, tasks, set(tables.records(FLEET)["tail"]), with_cards)
    failed = tables.store.ask("from inspections anti join mpd using (task) where result = 'failed' order by file, line")
    failed = pl.concat([up_to(failed, job.as_of), cards.filter(result="failed")], how="diagonal_relaxed")
    yield from misspelt_cards(failed.filter(~pl.col("task").is_in(tasks)), tasks)


def _note_lost_rows(tables: RunTables, job: Job, revised: WholeMpd | None) -> None:
    """Store the rows that do not count and may bear on a task, so that this run can be reproduced without them."""
    store, mpd = tables.store, tables.records(MPD)
    missing = {kind: up_to(tables.rejected(kind), job.as_of) for kind in (TASK_PARTS, INSPECTIONS)}
    missing = {kind: store.rejected(kind).filter(pl.col("task").is_null()) for kind in (MPD, AMP)} | missing
    lost = [each for kind, rows in missing.items() if rows.height for each in rejected_rows(rows, store.rows(kind))]
    lost += _lost_findings(tables, job, missing[INSPECTIONS], set(mpd["task"]) | deleted_tasks(store))
    lost += kept_tasks(revised)
    lost += overruled_rows(store.overruled_tasks(tables.run_id), mpd.filter(pl.col("rejected").is_null()), job.settings)
    tables.add(LOST_TASK_ROWS, as_lost_rows(lost if mpd.height else ()))
    store.append("rejected_tasks", mpd.drop_nulls("rejected").select("rejected", *MPD.schema), tables.run_id)


def judge_tasks(tables: RunTables, job: Job) -> None:
    """Store the verdicts, the review of the programme, and the assessment of the MPD's revision."""
    revised = whole_mpd(tables.store, tables.run_id, job.settings)
    _note_lost_rows(tables, job, revised)
    pipeline.judge_tasks(_analysis(tables, job))
    assess_revisions(tables.store, tables.run_id, revised, job.settings)


def monitor(tables: RunTables, job: Job) -> None:
    """Store the fleet's reliability, the alert levels, and how each change of an interval is going."""
    pipeline.set_alert_levels(_analysis(tables, job))
    watch_changes(tables, job.settings)
