"""The steps of a run, in order. Each reads what it needs from the staged warehouse and writes its results there."""

import json
from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from flows.checking import check_batch
from flows.job import Job, Progress
from flows.loading import load_inbox
from schemas.catalogue import FLEET, MPD, PARTS, REMOVALS, TASK_PARTS, UTILISATION
from schemas.notices import gathered
from transforms.fitting.models import fit_all
from transforms.intervals import lost_rows
from transforms.intervals.alerts import new_alerts
from transforms.intervals.recommend import recommend
from transforms.intervals.tasks import about_tasks, read_tasks
from transforms.lives.build import build_lives
from transforms.lives.coverage import period_of
from transforms.lives.scope import Records, Rejected
from transforms.records.rejections import every_task, still_missing
from warehouse import staging
from warehouse.store import Store, open_store


def _this_run(store: Store) -> int:
    """The run's number, once `work_out_lives` has put it on record."""
    return store.next_id("runs", "run_id") - 1


def load(job: Job) -> None:
    staging.stage(job.site)
    with open_store(job.site) as store:
        load_inbox(store, store.next_id("runs", "run_id"), job)


def work_out_lives(job: Job) -> None:
    with open_store(job.site) as store:
        run_id = store.next_id("runs", "run_id")
        records = Records(
            store.records(FLEET),
            store.records(UTILISATION),
            store.records(REMOVALS, traced=True),
            store.records(PARTS, traced=True),
        )
        rejected = Rejected(
            still_missing(REMOVALS, store.rejected(REMOVALS), records.removals),
            still_missing(PARTS, store.rejected(PARTS), records.parts),
        )
        period = period_of(records, rejected.removals, job.as_of, job.today, job.settings)
        built = build_lives(records, rejected, period, job.settings)
        for table in ("lives", "fitments", "members", "daily_use", "measurements"):
            store.replace(table, getattr(built, table))
        store.append("exposure", built.exposure, run_id)
        store.append("notices", built.notices, run_id)

        files = store.table("loads", run_id).join(store.table("files"), on="file_id").sort("name")
        run = {
            "started_at": job.started_at,
            "as_of": period.as_of,
            "records_start": period.records_start,
            "version": job.version,
            "synthetic": job.settings.synthetic,
            "settings": job.settings.model_dump_json(),
            "input_digests": json.dumps(dict(files.select("name", "digest").iter_rows())),
        }
        store.append("runs", pl.DataFrame([run], schema_overrides={"records_start": pl.Date}), run_id)


def check(job: Job) -> None:
    with open_store(job.site) as store:
        check_batch(store, _this_run(store), job)


def fit_models(job: Job) -> None:
    with open_store(job.site) as store:
        store.append(
            "fits", fit_all(store.table("lives"), store.table("fitments"), job.settings.policy), _this_run(store)
        )


def judge_tasks(job: Job) -> None:
    with open_store(job.site) as store:
        run_id = _this_run(store)
        listed, rejected = store.records(MPD, traced=True), store.rejected(MPD)
        mpd, links = every_task(listed, rejected), store.records(TASK_PARTS, traced=True)
        lost = lost_rows.by_task(
            lost_rows.about_rejected(rejected.filter(pl.col("task").is_null()), store.rows(MPD)),
            lost_rows.about_rejected(
                still_missing(TASK_PARTS, store.rejected(TASK_PARTS), links), store.rows(TASK_PARTS)
            ),
            lost_rows.about_overruled(store.overruled_tasks(run_id), listed, job.settings),
        )
        members, fitments = store.table("members"), store.table("fitments")
        tasks = list(read_tasks(mpd, links, members, fitments, store.records(FLEET), job.settings, lost))
        fits, notices = store.table("fits", run_id), store.table("notices", run_id)
        advice = recommend(tasks, fits, store.table("lives"), notices, store.table("daily_use"), job.settings)
        store.append("recommendations", advice, run_id)
        previous = store.table("recommendations", run_id - 1)
        store.append("alerts", new_alerts(advice, previous, store.next_id("alerts", "alert_id")), run_id)
        store.append("notices", gathered(about_tasks(mpd, links)), run_id)


def publish(job: Job) -> None:
    staging.publish(job.site)


@dataclass(frozen=True)
class Step:
    run: Callable[[Job], None]
    doing: str


STEPS = (
    Step(load, "Reading the inbox"),
    Step(work_out_lives, "Working out the lives of units"),
    Step(check, "Checking the batch as a whole"),
    Step(fit_models, "Fitting models"),
    Step(judge_tasks, "Judging tasks"),
    Step(publish, "Publishing the warehouse"),
)


def run_directly(job: Job, progress: Progress) -> None:
    """The whole run, without Prefect."""
    with staging.sole_writer(job.site):
        for step in STEPS:
            progress(step.doing)
            step.run(job)
