"""The stages from records to verdicts, as a run and a replay both take them. Each works on one share of the parts."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeVar

import polars as pl

from schemas.settings import Settings
from transforms.intervals.cases import cases_of
from transforms.intervals.task_frequency import daily_rates, upkeep_of
from transforms.intervals.tasks import ReadyTask, Task, read_tasks
from transforms.life_data.inspections import checks_done
from transforms.life_data.lives import Lives
from transforms.life_data.partitions import Share, shares_of
from transforms.life_data.scope import GROUP, Period, Records, Rejected
from transforms.life_data.survey import Survey, survey_of
from transforms.models.diagnostics.model_checks import Diagnosis, diagnose, in_use
from transforms.models.fits import FIT, fit_all, usable_models
from transforms.models.ranks import rank_tables
from transforms.monitoring.forecast import forecast
from transforms.programme.duplicates import Schedule
from transforms.programme.review import Decision, each_by_itself
from transforms.verdicts.effects import task_effects
from transforms.verdicts.method_rows import methods_table
from transforms.verdicts.recommend import recommend
from transforms.verdicts.rules import judge

Item = TypeVar("Item")
Result = TypeVar("Result")


class Spread(Protocol):
    """Like `map`. The items are made, and the results used, by the caller's thread alone, a few at a time."""

    def __call__(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]: ...


def in_turn(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    return map(work, items)


@dataclass(frozen=True)
class Prepared:
    survey: Survey
    tasks: list[Task]
    upkeep: pl.DataFrame
    #: Each check on record, for each family that it looks at.
    checks: pl.DataFrame

    def shares(self) -> Iterator[Share]:
        return shares_of(self.survey, self.upkeep, self.checks)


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
    tasks = list(read_tasks(*programme, survey.members, survey.fitments, records.fleet, settings))
    upkeep = upkeep_of(tasks, daily_rates(survey.daily_use))
    return Prepared(survey, tasks, upkeep, checks_done(inspections, upkeep, survey.watch.aircraft, period))


def of_share(rows: pl.DataFrame, lives: Lives) -> pl.DataFrame:
    """The rows about the families and types that these lives are of."""
    return rows.join(lives.series, on=GROUP, how="semi", maintain_order="left")


@dataclass(frozen=True)
class ToFit:
    lives: Lives
    fitments: pl.DataFrame
    upkeep: pl.DataFrame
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


def fit_share(share: ToFit) -> Fitted:
    lives, settings = share.lives, share.settings
    fits = fit_all(lives, share.fitments, settings.policy)
    models = usable_models(fits, share.fitments, settings.policy)
    tested = in_use(models, share.upkeep)
    points, lines = rank_tables(tested, lives, settings.models.ranks == "median")
    diagnosis = diagnose(tested, fits, lives, share.fleet, settings)
    expected = forecast(models, lives, share.service, share.upkeep, diagnosis.checks, settings)
    return Fitted(fits.join(lines, on=FIT, how="left", maintain_order="left"), points, diagnosis, expected)


def tasks_by_share(tasks: Iterable[ReadyTask], series: pl.DataFrame) -> list[list[ReadyTask]]:
    """Each task goes with the first of its parts, though it may need the lives of others."""
    share = {(family, kind): share for family, kind, share in series.select(*GROUP, "share").unique().iter_rows()}
    found = defaultdict(list)
    for task in tasks:
        found[share.get(task.subjects[0], 0) if task.subjects else 0].append(task)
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
    reviewed: dict[str, tuple[Decision, Schedule]]


def judge_share(share: ToJudge) -> Judged:
    tasks, settings = share.tasks, share.settings
    usual, recent = daily_rates(share.daily_use), daily_rates(share.daily_use, "recent")
    cases = cases_of(tasks, share.models, share.lives, share.ranks, share.notices, usual, settings, recent)
    judgements = {key: judge(own) for key, own in cases.items()}
    return Judged(
        *recommend(tasks, cases, judgements, usual, settings),
        methods_table(cases, judgements),
        task_effects(cases, judgements),
        each_by_itself(tasks, judgements, usual),
    )
