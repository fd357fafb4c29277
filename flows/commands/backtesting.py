"""Replays past days on a site's published records, and adds what is found to its warehouse."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

import polars as pl

from flows.cluster import on_the_cluster
from flows.executors import on_threads
from flows.job import Progress
from flows.run_tables import RunTables
from schemas.errors import OnwingError
from schemas.inputs import FLEET, INSPECTIONS, KINDS, PARTS, REMOVALS, UTILISATION
from schemas.journal import now
from schemas.settings import Settings
from schemas.settings.file import load_settings
from schemas.site import Site
from schemas.tables.life_data import PAST_LIMITS
from schemas.tables.programme import APPROVED_CHANGES, PAST_CHECKS
from schemas.tables.results import LOST_TASK_ROWS, NOTICES
from transforms.backtest.days import days_to_replay
from transforms.backtest.origins import Origin, ToReplay, replay_origin
from transforms.backtest.pooled_scores import pooled_outcome
from transforms.backtest.scoring import forecasts_and_outcomes, removals_unforeseen, verdicts_in_hindsight
from transforms.life_data.coverage import period_of
from transforms.life_data.outside import own_and_outside
from transforms.life_data.scope import Records, Rejected
from warehouse import ledger, staging
from warehouse.migrate import FORMAT
from warehouse.queries import published
from warehouse.store import Store, open_store

_RUN_FIRST = "An earlier Onwing wrote this warehouse. Use `onwing run` first, which brings it up to date."


def _origins(asked: list[ToReplay], site: Site, settings: Settings, progress: Progress) -> Iterator[Origin]:
    """Yield each day's replay. A cluster takes a day on each worker; one machine takes them in turn."""
    if settings.cluster.scheduler:
        progress("Replaying the days on the cluster")
        with on_the_cluster(site, settings.cluster) as executor:
            yield from executor(replay_origin, asked)
        return
    for each in asked:
        progress(f"Replaying {each.as_of}")
        yield replay_origin(each, on_threads)


def _publish(site: Site, tables: dict[str, pl.DataFrame]) -> None:
    """Add a backtest to the warehouse. A run may have been published meanwhile, so the lock is taken only now."""
    with staging.writing_alone(site):
        if staging.copy_published(site) != FORMAT:
            raise OnwingError(_RUN_FIRST)
        with open_store(site) as store:
            for name, rows in tables.items():
                store.replace(name, rows)
        staging.publish(site)
    ledger.amend(site)


def backtest(
    site: Site, version: str, stated: Sequence[date], count: int, every: int, progress: Progress = lambda _: None
) -> None:
    """Replay past days and publish how they fared, with today's settings, so that a change to them can be tried."""
    progress("Reading the records")
    with published(site) as warehouse:
        if warehouse.format != FORMAT:
            raise OnwingError(_RUN_FIRST)
        run, settings = warehouse.run(), load_settings(site.settings)
        tables = RunTables(Store(warehouse.connection), run["run_id"])
        records, rejected = (
            {name: read(kind) for name, kind in KINDS.items()} for read in (tables.records, tables.rejected)
        )
        programme = {table: tables.read(table) for table in (APPROVED_CHANGES, PAST_CHECKS)}
        recorded = programme | {table: tables.read(table) for table in (NOTICES, LOST_TASK_ROWS, PAST_LIMITS)}
    today, of_units = now().date(), Records(*(records[kind.name] for kind in (FLEET, UTILISATION, REMOVALS, PARTS)))
    of_units, outside = own_and_outside(of_units, settings)
    lost = Rejected(*(rejected[kind.name] for kind in (REMOVALS, PARTS, INSPECTIONS)))
    period = period_of(of_units, lost, records[INSPECTIONS.name], run["as_of"], today, settings, outside)
    if outside.height and of_units.removals.is_empty() and not records[INSPECTIONS.name].height:
        raise OnwingError("A backtest is scored on the own aircraft, and no removal is on one. Add those, with tails.")
    days = days_to_replay(period.records_start, period.as_of, stated, count, every)
    replay = partial(ToReplay, records, rejected, settings.without_secrets(), today)
    asked = [*(replay(day, (), programme) for day in days), replay(period.as_of, tuple(days), recorded)]
    *past, latest = _origins(asked, site, settings, progress)

    progress("Publishing the backtest")
    probability = settings.rates.forecast_probability
    about = {"run_id": run["run_id"], "made_at": now().replace(microsecond=0), "version": version}
    about |= {"as_of": period.as_of, "days": days, "probability": probability}
    forecasts = forecasts_and_outcomes(past, latest, probability)
    about |= {
        "undated_parts": (~latest.parts["dated"]).sum(),
        "unforeseen_removals": removals_unforeseen(forecasts, latest),
        "pooled_outcome": pooled_outcome(forecasts).value,
    }
    found = {
        "backtest": pl.DataFrame([about | {"settings": settings.model_dump_json()}]),
        "backtest_forecasts": forecasts,
        "backtest_verdicts": verdicts_in_hindsight(past, latest),
    }
    _publish(site, found)
