"""The stages from records to verdicts, as a run and a replay both take them. Each works on one share of the parts."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeVar

import polars as pl

from schemas.settings import Settings
from transforms.intervals.cases import cases_of
from transforms.intervals.task_frequency import daily_rates, task_frequencies_of
from transforms.intervals.tasks import ReadyTask, Task, read_tasks
from transforms.life_data.inspections import checks_done
from transforms.life_data.lives import Lives
from transforms.life_data.partitions import Partition, partitions_of
from transforms.life_data.scope import PART_TYPE, Period, Records, Rejected
from transforms.life_data.survey import Survey, survey_of
from transforms.models.diagnostics.model_checks import Diagnosis, diagnose, in_use
from transforms.models.fits import FIT, fit_all, usable_models
from transforms.models.ranks import rank_tables
from transforms.monitoring.forecast import forecast
from transforms.programme.duplicates import Schedule
from transforms.programme.review import TaskReview, each_by_itself
from transforms.verdicts.effects import task_effects
from transforms.verdicts.method_rows import methods_table
from transforms.verdicts.recommend import recommend
from transforms.verdicts.rules import judge

Item = TypeVar("Item")
Result = TypeVar("Result")


class Executor(Protocol):
    """Like `map`. The items are made, and the results used, by the caller's thread alone, a few at a time."""

    def __call__(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]: ...


def in_turn(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    return map(work, items)


@dataclass(frozen=True)
class Prepared:
    survey: Survey
    tasks: list[Task]
    task_frequencies: pl.DataFrame
    #: Each check on record, for each family that it looks at.
    checks: pl.DataFrame

    def partitions(self) -> Iterator[Partition]:
        return partitions_of(self.survey, self.task_frequencies, self.checks)


def prepare(
    records: Records,
    rejected: Rejected,
    programme: tuple[pl.DataFrame, pl.DataFrame],
    inspections: pl.DataFrame,
    period: Period,
    settings: Settings,
) -> Prepared:
    """`programme` is every task, and the links from tasks to parts."""
    survey = survey_of(records, rejected, period, settings)
    tasks = list(read_tasks(*programme, survey.members, survey.part_types, records.fleet, settings))
    task_frequencies = task_frequencies_of(tasks, daily_rates(survey.daily_use))
    return Prepared(
        survey, tasks, task_frequencies, checks_done(inspections, task_frequencies, survey.observation.aircraft, period)
    )


def of_share(rows: pl.DataFrame, lives: Lives) -> pl.DataFrame:
    """The rows about the families and types that these lives are of."""
    return rows.join(lives.series, on=PART_TYPE, how="semi", maintain_order="left")


@dataclass(frozen=True)
class ToFit:
    lives: Lives
    part_types: pl.DataFrame
    task_frequencies: pl.DataFrame
    #: From `service_of`.
    service: pl.DataFrame
    fleet: pl.DataFrame
    settings: Settings


@dataclass(frozen=True)
class Fitted:
    fits: pl.DataFrame
    ranks: pl.DataFrame
    diagnosis: Diagnosis
    forecasts: pl.DataFrame


def fit_share(partition: ToFit) -> Fitted:
    lives, settings = partition.lives, partition.settings
    fits = fit_all(lives, partition.part_types, settings.policy)
    models = usable_models(fits, partition.part_types, settings.policy)
    tested = in_use(models, partition.task_frequencies)
    points, lines = rank_tables(tested, lives, settings.models.ranks == "median")
    diagnosis = diagnose(tested, fits, lives, partition.fleet, settings)
    expected = forecast(models, lives, partition.service, partition.task_frequencies, diagnosis.checks, settings)
    return Fitted(fits.join(lines, on=FIT, how="left", maintain_order="left"), points, diagnosis, expected)


def tasks_by_share(tasks: Iterable[ReadyTask], series: pl.DataFrame) -> list[list[ReadyTask]]:
    """Each task goes with the first of its parts, though it may need the lives of others."""
    partition = {
        (family, kind): partition
        for family, kind, partition in series.select(*PART_TYPE, "partition").unique().iter_rows()
    }
    found = defaultdict(list)
    for task in tasks:
        found[partition.get(task.subjects[0], 0) if task.subjects else 0].append(task)
    return [found[number] for number in sorted(found)]


@dataclass(frozen=True)
class ToJudge:
    tasks: list[ReadyTask]
    #: From `usable_models`.
    models: pl.DataFrame
    lives: Lives
    ranks: pl.DataFrame
    notices: pl.DataFrame
    daily_use: pl.DataFrame
    settings: Settings


@dataclass(frozen=True)
class Judged:
    #: For the tables of those names.
    recommendations: pl.DataFrame
    thresholds: pl.DataFrame
    interval_methods: pl.DataFrame
    task_effects: pl.DataFrame
    #: From `each_by_itself`.
    reviewed: dict[str, tuple[TaskReview, Schedule]]


def judge_share(partition: ToJudge) -> Judged:
    tasks, settings = partition.tasks, partition.settings
    usual, recent = daily_rates(partition.daily_use), daily_rates(partition.daily_use, "recent")
    cases = cases_of(
        tasks, partition.models, partition.lives, partition.ranks, partition.notices, usual, settings, recent
    )
    judgements = {key: judge(own) for key, own in cases.items()}
    return Judged(
        *recommend(tasks, cases, judgements, usual, settings),
        methods_table(cases, judgements),
        task_effects(cases, judgements),
        each_by_itself(tasks, judgements, usual),
    )
