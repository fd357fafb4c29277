"""From the stored lives to the stored results: models, verdicts, the review, rates and forecasts."""

import polars as pl

from flows.cluster import spreading
from flows.executors import on_threads, thread_count
from flows.job import Job
from flows.steps.life_data import each_share, listed_tasks, stored_lives
from schemas.codes import Role
from schemas.inputs import FLEET, INSPECTIONS, MPD, TASK_PARTS
from schemas.notices import gathered
from schemas.settings import Settings
from transforms.analysis import Judged, ToFit, ToJudge, fit_share, judge_share, of_share, tasks_by_share
from transforms.ingest.records.as_of import up_to
from transforms.ingest.records.rejections import still_missing
from transforms.intervals.caps import caps_by_task
from transforms.intervals.cases import series_of
from transforms.intervals.task_frequency import daily_rates
from transforms.intervals.tasks import ReadyTask, about_tasks, read_tasks, with_doubts
from transforms.life_data.lives import Lives
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.models.diagnostics.model_checks import in_use
from transforms.models.fits import usable_models
from transforms.monitoring.alert_levels import alert_levels
from transforms.monitoring.forecast import service_of
from transforms.programme.findings import early_failures, programme_findings
from transforms.programme.packages import about_checks, packages
from transforms.programme.review import review
from transforms.programme.savings import Workload
from transforms.verdicts import lost_rows
from transforms.verdicts.effects import cost_curves
from warehouse.store import Store

_PACKAGES = ("task_packages", "letter_checks")


def fit_and_test(store: Store, run_id: int, job: Job) -> None:
    service = service_of(store.table("exposure", run_id), store.table("daily_use"), store.table("flying"))
    about, fleet = (store.table("part_types"), store.table("task_frequencies"), service), store.records(FLEET)
    dated = store.table("runs", run_id)["records_start"].item() is not None  # else nothing has a rate in time

    def to_fit(lives: Lives) -> ToFit:
        part_types, task_frequencies, service = (of_share(rows, lives) for rows in about)
        return ToFit(lives, part_types, task_frequencies, service, fleet, job.settings.without_secrets())

    store.clear("ranks", "model_checks", "group_fits")
    with spreading(job.site, job.settings.cluster, on_threads) as spread, store.beside(thread_count()):
        for fitted in spread(fit_share, map(to_fit, each_share(store, store.table("series")))):
            store.append("forecasts", fitted.forecasts.drop("aircraft", "constant_rate").filter(dated), run_id)
            store.append("fits", fitted.fits, run_id)
            store.append("ranks", fitted.ranks)
            store.append("model_checks", fitted.diagnosis.checks)
            store.append("group_fits", fitted.diagnosis.group_fits)
            store.append("notices", fitted.diagnosis.notices, run_id)


def _tasks_with_their_doubts(store: Store, run_id: int, job: Job) -> list[ReadyTask]:
    settings = job.settings
    (mpd, links), inspections = listed_tasks(store), store.records(INSPECTIONS, traced=True)
    store.append("notices", gathered(about_tasks(mpd, links, inspections)), run_id)
    if mpd.is_empty():
        return []
    missing = {MPD: store.rejected(MPD).filter(pl.col("task").is_null())}
    for kind, records in ((TASK_PARTS, links), (INSPECTIONS, inspections)):
        missing[kind] = up_to(still_missing(kind, store.rejected(kind), records), job.as_of)
    lost = lost_rows.by_task(
        *(lost_rows.about_rejected(rows, store.rows(kind)) for kind, rows in missing.items() if rows.height),
        lost_rows.about_overruled(store.overruled_tasks(run_id), mpd.filter(pl.col("rejected").is_null()), settings),
    )
    store.append("rejected_tasks", mpd.drop_nulls("rejected").select("rejected", *MPD.schema), run_id)
    doubts = [(task, "rejected_task_row", doubt) for task, own in lost.items() for doubt in own]
    store.append("lost_task_rows", pl.DataFrame(doubts, ["task", "topic", "message"], orient="row"), run_id)
    caps = caps_by_task(store.table("task_caps", run_id))
    fitted = store.table("members"), store.table("part_types"), store.records(FLEET)
    return list(with_doubts(read_tasks(mpd, links, *fitted, settings), lost, caps))


def _judged(
    store: Store, tasks: list[ReadyTask], models: pl.DataFrame, notices: pl.DataFrame, job: Job
) -> list[Judged]:
    series, daily_use, ranks = store.table("series"), store.table("daily_use"), store.ranks_of_misfits()
    settings = job.settings.without_secrets()

    def to_judge(own: list[ReadyTask]) -> ToJudge:
        lives = stored_lives(store, series.join(series_of(own), on=SERIES))
        return ToJudge(own, of_share(models, lives), lives, of_share(ranks, lives), notices, daily_use, settings)

    with store.beside(thread_count()):
        return list(on_threads(judge_share, map(to_judge, tasks_by_share(tasks, series))))


def _early_failures(
    store: Store, task_frequencies: pl.DataFrame, part_types: pl.DataFrame, settings: Settings
) -> list[tuple[str, ...]]:
    checks = store.table("checks_done")
    parts = pl.concat(rows.select(PART_TYPE) for rows in (checks, task_frequencies.filter(role=Role.HARD_TIME.value)))

    def work(lives: Lives) -> list[tuple[str, ...]]:
        return list(
            early_failures(lives, of_share(task_frequencies, lives), of_share(checks, lives), part_types, settings)
        )

    partitions = each_share(store, store.table("series").join(parts, on=PART_TYPE, how="semi"))
    return [row for rows in on_threads(work, partitions) for row in rows]


def judge_and_review(store: Store, run_id: int, job: Job) -> None:
    settings, part_types, notices = job.settings, store.table("part_types"), store.table("notices", run_id)
    tasks = _tasks_with_their_doubts(store, run_id, job)
    if not tasks:
        store.clear("task_effects", "cost_curves", "programme_review", "programme_findings", *_PACKAGES)
        return
    task_frequencies, recent = store.table("task_frequencies"), daily_rates(store.table("daily_use"), "recent")
    models = usable_models(store.table("fits", run_id), part_types, settings.policy)
    partitions = _judged(store, tasks, models, notices, job)

    def stored(table: str, of_run: int | None) -> pl.DataFrame:
        rows: pl.DataFrame = pl.concat((getattr(partition, table) for partition in partitions), how="vertical_relaxed")
        store.append(table, rows := rows.sort("task", maintain_order=True), of_run)
        return rows

    store.clear("task_effects")
    advice, effects = (stored("recommendations", run_id), stored("thresholds", run_id)), stored("task_effects", None)
    stored("interval_methods", run_id)
    reviewed = {name: own for partition in partitions for name, own in partition.reviewed.items()}
    work = Workload(tasks, store.table("flying"), recent, effects, part_types)
    for name, rows in zip(_PACKAGES, packages(tasks, advice, work, recent, settings), strict=True):
        store.replace(name, rows)
    store.append("notices", gathered(about_checks(settings)), run_id)
    store.replace("cost_curves", cost_curves(effects))
    store.replace("programme_review", review(tasks, reviewed, work, settings))
    found = programme_findings(
        in_use(models, task_frequencies),
        task_frequencies,
        part_types,
        _early_failures(store, task_frequencies, part_types, settings),
    )
    store.replace("programme_findings", found)


def set_alert_levels(store: Store, settings: Settings) -> None:
    flown, removed = store.table("monthly_flying"), store.table("monthly_removals")
    store.replace(
        "alert_levels", alert_levels(flown, removed, store.table("part_types").filter("dated"), settings.rates)
    )
