"""From the records that count to the lives of units, and the run's place on record."""

import json

import polars as pl

from flows.analysis import listed_tasks
from flows.job import Job
from schemas.catalogue import FLEET, INSPECTIONS, PARTS, REMOVALS, UTILISATION
from schemas.settings import Settings
from transforms.intervals.tasks import read_tasks
from transforms.intervals.upkeep import daily_rates, upkeep_of
from transforms.lives.build import Lives, build_lives, under_upkeep
from transforms.lives.coverage import period_of
from transforms.lives.scope import Period, Records, Rejected
from transforms.records.as_of import up_to
from transforms.records.rejections import still_missing
from warehouse.store import Store

_FROM_THE_LIVES = (
    *("lives", "fitments", "members", "daily_use", "measurements"),
    *("monthly_flying", "monthly_removals", "checks_done"),
)


def lives_and_upkeep(
    records: Records,
    rejected: Rejected,
    programme: tuple[pl.DataFrame, pl.DataFrame],
    inspections: pl.DataFrame,
    period: Period,
    settings: Settings,
) -> tuple[Lives, pl.DataFrame]:
    """`programme` is every task, and the links from tasks to parts."""
    built = build_lives(records, rejected, period, settings)
    tasks = read_tasks(*programme, built.members, built.fitments, records.fleet, settings, {})
    upkeep = upkeep_of(tasks, daily_rates(built.daily_use))
    return under_upkeep(built, upkeep, inspections, period, settings), upkeep


def _put_on_record(store: Store, run_id: int, period: Period, job: Job) -> None:
    files = store.table("loads", run_id).join(store.table("files"), on="file_id").sort("name")
    last = store.ask("select run_id, as_of from store.runs where not looked_back order by run_id desc limit 1")
    run = {
        "started_at": job.started_at,
        "as_of": period.as_of,
        "records_start": period.records_start,
        "version": job.version,
        "synthetic": job.settings.synthetic,
        "settings": job.settings.model_dump_json(),
        "input_digests": json.dumps(dict(files.select("name", "digest").iter_rows())),
        "attempt": job.attempt,
        "looked_back": bool(job.as_of and last.height and job.as_of < min(last["as_of"][0], period.last_on_record)),
        "compared_with": last["run_id"].first(),
    }
    store.append("runs", pl.DataFrame([run], schema_overrides={"records_start": pl.Date}), run_id)


def store_lives(store: Store, run_id: int, job: Job) -> None:
    records = Records(
        store.records(FLEET),
        store.records(UTILISATION),
        store.records(REMOVALS, traced=True),
        store.records(PARTS, traced=True),
    )
    rejected = Rejected(
        up_to(still_missing(REMOVALS, store.rejected(REMOVALS), records.removals), job.as_of),
        still_missing(PARTS, store.rejected(PARTS), records.parts),
    )
    period = period_of(records, rejected.removals, job.as_of, job.today, job.settings)
    inspections = store.records(INSPECTIONS, traced=True)
    built, upkeep = lives_and_upkeep(records, rejected, listed_tasks(store), inspections, period, job.settings)
    for table in _FROM_THE_LIVES:
        store.replace(table, getattr(built, table))
    store.replace("upkeep", upkeep)
    store.replace("flying", built.aircraft.filter("active").select("tail", "aircraft_type"))
    store.append("flown", built.monthly_flying.group_by("aircraft_type").agg(pl.col("hours", "cycles").sum()), run_id)
    store.append("exposure", built.exposure, run_id)
    store.append("notices", built.notices, run_id)
    _put_on_record(store, run_id, period, job)
