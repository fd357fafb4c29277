"""From the stored lives to the stored results: models, verdicts, the review, rates and forecasts."""

import polars as pl

from flows.job import Job
from schemas.catalogue import FLEET, INSPECTIONS, MPD, TASK_PARTS
from schemas.notices import gathered
from schemas.settings import Settings
from transforms.diagnostics.model_checks import diagnose, in_use
from transforms.fitting.models import FIT, fit_all, usable_models
from transforms.fitting.ranks import rank_tables
from transforms.intervals import lost_rows
from transforms.intervals.caps import caps_by_task
from transforms.intervals.cases import cases_of
from transforms.intervals.effects import cost_curves, task_effects
from transforms.intervals.methods.table import methods_table
from transforms.intervals.recommend import recommend
from transforms.intervals.tasks import Task, about_tasks, read_tasks
from transforms.intervals.upkeep import daily_rates
from transforms.intervals.verdicts import judge
from transforms.monitoring.alert_levels import alert_levels
from transforms.monitoring.forecast import forecast, service_of
from transforms.monitoring.short_lives import short_life_units
from transforms.programme.findings import programme_findings
from transforms.programme.packages import about_checks, packages
from transforms.programme.review import review
from transforms.programme.savings import Workload
from transforms.records.as_of import up_to
from transforms.records.rejections import every_task, still_missing
from warehouse.store import Store

_PACKAGES = ("task_packages", "letter_checks")


def listed_tasks(store: Store) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Every task, and the links from tasks to parts."""
    return every_task(store.records(MPD, traced=True), store.rejected(MPD)), store.records(TASK_PARTS, traced=True)


def fit_and_test(store: Store, run_id: int, settings: Settings) -> None:
    lives, fitments = store.table("lives"), store.table("fitments")
    fits = fit_all(lives, fitments, settings.policy)
    models = in_use(usable_models(fits, fitments, settings.policy), store.table("upkeep"))
    points, lines = rank_tables(models, lives, settings.models.ranks == "median")
    diagnosis = diagnose(models, lives, store.records(FLEET), settings)
    store.append("fits", fits.join(lines, on=FIT, how="left", maintain_order="left"), run_id)
    store.replace("ranks", points)
    store.replace("model_checks", diagnosis.checks)
    store.replace("group_fits", diagnosis.group_fits)
    store.append("notices", diagnosis.notices, run_id)


def _tasks_with_their_doubts(store: Store, run_id: int, fitments: pl.DataFrame, job: Job) -> list[Task]:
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
    doubts = [(task, doubt) for task, own in lost.items() for doubt in own]
    store.append("task_doubts", pl.DataFrame(doubts, ["task", "doubt"], orient="row"), run_id)
    caps = caps_by_task(store.table("task_caps", run_id))
    return list(read_tasks(mpd, links, store.table("members"), fitments, store.records(FLEET), settings, lost, caps))


def judge_and_review(store: Store, run_id: int, job: Job) -> None:
    settings, fitments, notices = job.settings, store.table("fitments"), store.table("notices", run_id)
    tasks = _tasks_with_their_doubts(store, run_id, fitments, job)
    if not tasks:
        store.clear("task_effects", "cost_curves", "programme_review", "programme_findings", *_PACKAGES)
        return
    lives, daily_use, upkeep = store.table("lives"), store.table("daily_use"), store.table("upkeep")
    models, usual = usable_models(store.table("fits", run_id), fitments, settings.policy), daily_rates(daily_use)
    recent = daily_rates(daily_use, "recent")
    cases = cases_of(tasks, models, lives, store.table("ranks"), notices, usual, settings, recent)
    judgements = {key: judge(own) for key, own in cases.items()}
    advice = recommend(tasks, cases, judgements, usual, settings)
    store.append("recommendations", advice[0], run_id)
    store.append("thresholds", advice[1], run_id)
    store.append("interval_methods", methods_table(cases, judgements), run_id)

    effects = task_effects(cases, judgements)
    work = Workload(tasks, store.table("flying"), recent, effects, fitments)
    for name, rows in zip(_PACKAGES, packages(tasks, advice, work, recent, settings), strict=True):
        store.replace(name, rows)
    store.append("notices", gathered(about_checks(settings)), run_id)
    store.replace("task_effects", effects)
    store.replace("cost_curves", cost_curves(effects))
    store.replace("programme_review", review(tasks, judgements, usual, work, settings))
    found = programme_findings(in_use(models, upkeep), lives, upkeep, store.table("checks_done"), fitments, settings)
    store.replace("programme_findings", found)


def rate_and_forecast(store: Store, run_id: int, settings: Settings) -> None:
    lives, fitments = store.table("lives"), store.table("fitments")
    flown, removed = store.table("monthly_flying"), store.table("monthly_removals")
    store.replace("alert_levels", alert_levels(flown, removed, fitments.filter("dated"), settings.rates))
    store.replace("short_life_units", short_life_units(lives, fitments, settings.rates))
    if store.table("runs", run_id)["records_start"].item() is None:
        return  # nothing is dated, so nothing has a rate in time
    models = usable_models(store.table("fits", run_id), fitments, settings.policy)
    service = service_of(store.table("exposure", run_id), store.table("daily_use"), store.table("flying"))
    expected = forecast(models, lives, service, store.table("upkeep"), store.table("model_checks"), settings)
    store.append("forecasts", expected, run_id)
