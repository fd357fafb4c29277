"""A run's analysis as of any day, from its records and in memory."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial

import polars as pl

from schemas.batch_checks import together
from schemas.notices import gathered
from schemas.settings import Settings
from transforms.analysis import Executor, Prepared, ToFit, fit_share, prepare, tasks_by_share
from transforms.ingest.records.as_of import up_to
from transforms.intervals.caps import Cap
from transforms.intervals.cases import Case, LimitKey, cases_of, series_of
from transforms.intervals.task_frequency import daily_rates
from transforms.intervals.tasks import ReadyTask, with_doubts
from transforms.life_data.build import build_lives
from transforms.life_data.coverage import period_of
from transforms.life_data.lives import Lives, lives_among
from transforms.life_data.partitions import Partition
from transforms.life_data.scope import Records, Rejected
from transforms.models.fits import usable_models
from transforms.monitoring.forecast import service_of
from transforms.verdicts.recommend import recommend
from transforms.verdicts.rules import judge

_OPTIMA = pl.Schema({"task": pl.String, "first": pl.Boolean, "clock": pl.String, "least_optimum": pl.Float64})


@dataclass(frozen=True)
class Inputs:
    records: Records
    rejected: Rejected
    #: Every task, and the links from tasks to parts.
    programme: tuple[pl.DataFrame, pl.DataFrame]
    inspections: pl.DataFrame
    settings: Settings
    today: date


@dataclass(frozen=True)
class _OfShare:
    #: Only on the clocks that tasks use.
    lives: Lives
    part_types: pl.DataFrame
    models: pl.DataFrame
    ranks: pl.DataFrame
    notices: pl.DataFrame
    measurements: pl.DataFrame
    forecasts: pl.DataFrame


def _of_share(partition: Partition, prepared: Prepared, fleet: pl.DataFrame, needed: pl.DataFrame) -> _OfShare:
    survey, settings = prepared.survey, prepared.survey.observation.settings
    built = build_lives(partition, survey.observation)
    service = service_of(built.exposure, survey.daily_use, survey.observation.aircraft.filter("active"))
    fitted = fit_share(ToFit(built.lives, built.part_types, partition.task_frequencies, service, fleet, settings))
    return _OfShare(
        lives_among([built.lives], needed),
        built.part_types,
        usable_models(fitted.fits, built.part_types, settings.policy),
        fitted.ranks,
        gathered([built.notices, fitted.diagnosis.notices]),
        built.measurements,
        fitted.forecasts,
    )


class Replay:
    def __init__(self, inputs: Inputs, as_of: date, spread: Executor) -> None:
        rejected = Rejected(up_to(inputs.rejected.removals, as_of), inputs.rejected.parts)
        period = period_of(inputs.records, rejected.removals, as_of, inputs.today, inputs.settings)
        prepared = prepare(inputs.records, rejected, inputs.programme, inputs.inspections, period, inputs.settings)
        self._inputs, self._spread, self.survey, self.task_frequencies = (
            inputs,
            spread,
            prepared.survey,
            prepared.task_frequencies,
        )
        self._tasks = prepared.tasks
        work = partial(_of_share, prepared=prepared, fleet=inputs.records.fleet, needed=series_of(prepared.tasks))
        self._shares = list(spread(work, prepared.partitions()))
        self.part_types, self.forecasts = self._all("part_types"), self._all("forecasts")
        #: Those on the lives and the models. A run has more, from its files and its batch checks.
        self.notices = gathered([self.survey.notices, self._all("notices")])
        self.measurements = together([self.survey.measurements, self._all("measurements")])

    def _all(self, name: str) -> pl.DataFrame:
        frames: list[pl.DataFrame] = [getattr(partition, name) for partition in self._shares]
        return pl.concat(frames, how="vertical_relaxed")

    def advice(
        self, notices: pl.DataFrame, doubts: Mapping[str, list[str]], caps: Mapping[str, tuple[Cap, ...]]
    ) -> tuple[pl.DataFrame, ...]:
        """The intervals and the thresholds. Each also has the `least_optimum` of any of its parts and types."""
        tasks, settings, partitions = (
            list(with_doubts(self._tasks, doubts, caps)),
            self._inputs.settings,
            [each.lives for each in self._shares],
        )
        usual, recent = (daily_rates(self.survey.daily_use, column) for column in ("per_day", "recent"))
        models, ranks = self._all("models"), self._all("ranks")

        def work(some: list[ReadyTask]) -> dict[LimitKey, list[Case]]:
            return cases_of(
                some, models, lives_among(partitions, series_of(some)), ranks, notices, usual, settings, recent
            )

        found = self._spread(work, tasks_by_share(tasks, pl.concat(each.series for each in partitions)))
        cases = {key: own for some in found for key, own in some.items()}
        optima = [(*key, case.optimum.value) for key, own in cases.items() for case in own if case.optimum]
        least = pl.DataFrame(optima, _OPTIMA, orient="row").group_by("task", "first", "clock").min()
        advice = recommend(tasks, cases, {key: judge(own) for key, own in cases.items()}, usual, settings)
        return tuple(
            rows.join(least.filter(first=first).drop("first"), on=["task", "clock"], how="left", maintain_order="left")
            for first, rows in zip((False, True), advice, strict=True)
        )
