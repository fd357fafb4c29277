"""From the records that count to the lives of units, and the run's place on record."""

import json
from collections.abc import Iterator

import polars as pl

from flows.executors import on_threads, thread_count
from flows.job import Job
from schemas.inputs import FLEET, INSPECTIONS, MPD, PARTS, REMOVALS, TASK_PARTS
from transforms.analysis import Prepared, prepare
from transforms.ingest.records.as_of import up_to
from transforms.ingest.records.rejections import every_task, still_missing
from transforms.life_data.build import build_lives
from transforms.life_data.coverage import period_of
from transforms.life_data.lives import Lives
from transforms.life_data.partitions import Partition
from transforms.life_data.scope import PART_TYPE, Period, Records, Rejected
from transforms.monitoring.short_lives import short_life_units
from warehouse.life_tables import TABLES, add_lives, codes_in, packed, read_lives
from warehouse.log import counting_days
from warehouse.store import Store


def stored_lives(store: Store, series: pl.DataFrame) -> Lives:
    """Of some rows of store.series."""
    return Lives.of_tables(read_lives(store, series))


def each_share(store: Store, series: pl.DataFrame) -> Iterator[Lives]:
    return (stored_lives(store, own) for own in series.sort("partition", maintain_order=True).partition_by("partition"))


def listed_tasks(store: Store) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Every task, and the links from tasks to parts."""
    return every_task(store.records(MPD, traced=True), store.rejected(MPD)), store.records(TASK_PARTS, traced=True)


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


def records_of(store: Store) -> tuple[Records, Rejected]:
    """Those that count, and the rejected rows that nothing has made good."""
    removals, parts = store.records(REMOVALS, traced=True), store.records(PARTS, traced=True)
    missing = (still_missing(kind, store.rejected(kind), rows) for kind, rows in ((REMOVALS, removals), (PARTS, parts)))
    return Records(store.records(FLEET), counting_days(store), removals, parts), Rejected(*missing)


def _prepared(store: Store, job: Job) -> Prepared:
    records, rejected = records_of(store)
    rejected = Rejected(up_to(rejected.removals, job.as_of), rejected.parts)
    period = period_of(records, rejected.removals, job.as_of, job.today, job.settings)
    inspections = store.records(INSPECTIONS, traced=True)
    return prepare(records, rejected, listed_tasks(store), inspections, period, job.settings)


def _store_survey(store: Store, run_id: int, prepared: Prepared) -> None:
    survey = prepared.survey
    for table in ("members", "daily_use", "measurements", "monthly_flying"):
        store.replace(table, getattr(survey, table))
    store.replace("task_frequencies", prepared.task_frequencies)
    store.replace(
        "checks_done", prepared.checks.select("task", *PART_TYPE, "tail", "day", "result", "first_day", "last_day")
    )
    store.replace("flying", survey.observation.aircraft.filter("active").select("tail", "aircraft_type"))
    store.append("flown", survey.monthly_flying.group_by("aircraft_type").agg(pl.col("hours", "cycles").sum()), run_id)
    store.append("notices", survey.notices, run_id)


def store_lives(store: Store, run_id: int, job: Job) -> None:
    prepared = _prepared(store, job)
    _store_survey(store, run_id, prepared)
    codes = codes_in(store)

    def build(partition: Partition) -> tuple[list[pl.DataFrame], dict[str, pl.DataFrame]]:
        built = build_lives(partition, prepared.survey.observation)
        rows = {table: getattr(built, table) for table in ("part_types", "monthly_removals", "measurements")}
        rows["short_life_units"] = short_life_units(built.lives, built.part_types, job.settings.rates)
        rows |= {table: getattr(built, table).with_columns(run_id=run_id) for table in ("exposure", "notices")}
        return packed(built.lives.tables, codes), rows

    store.clear(*TABLES, "part_types", "monthly_removals", "short_life_units", "exposure")
    with store.beside(thread_count()):
        for lives, others in on_threads(build, prepared.partitions()):
            add_lives(store, lives)
            for table, rows in others.items():
                store.append(table, rows)
    _put_on_record(store, run_id, prepared.survey.observation.period, job)
