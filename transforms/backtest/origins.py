"""One day's replay, cut down to what a backtest compares."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas.alerts import INTERVAL, THRESHOLD
from schemas.codes import Method
from schemas.inputs import LOG_COLUMNS, REMOVALS
from schemas.notices import on_cards
from schemas.settings import Settings
from schemas.tables.life_data import PART_TYPES, TASK_FREQUENCIES
from schemas.tables.results import (
    FORECASTS,
    LOST_TASK_ROWS,
    NOTICES,
    POOLED_FORECASTS,
    RECOMMENDATIONS,
    TASK_NOTICES,
    THRESHOLDS,
)
from transforms.backtest.days import MONTHS_AHEAD, shifted
from transforms.life_data.scope import PART_TYPE, day_number, days, of_aircraft
from transforms.life_data.survey import Survey
from transforms.pipeline import Analysis, Executor, Frames, analyse
from transforms.tables import InMemory

col = pl.col
_OF_A_LIMIT = (
    *("task", "clock", "description", "part_number", "aircraft_type", "verdict", "failures"),
    *(
        "mpd_interval",
        "amp_interval",
        "optimal_interval",
        "least_optimum",
        "recommended_interval",
        "method",
        "optimal_lower",
    ),
)


@dataclass(frozen=True)
class ToReplay:
    """A site's records and rejected rows, by the name of their kind, and the day as of which to judge them."""

    records: Mapping[str, pl.DataFrame]
    rejected: Mapping[str, pl.DataFrame]
    settings: Settings
    today: date
    as_of: date
    #: Only for the last day on record: the past days, whose next years it is to count.
    earlier: tuple[date, ...] = ()
    #: The approved changes; and for the last day the notices of the run, which has more than a replay finds.
    recorded: Frames | None = None


@dataclass(frozen=True)
class Origin:
    """Forecasts and verdicts as they stood on one past day.

    Parts with undated removals are left out with their tasks, since those removals may be of any day.
    """

    forecasts: pl.DataFrame
    #: Each has in `doubt`, as the views call it, any blocking notice on its parts' records, or on its cards.
    limits: pl.DataFrame
    #: Each family and type, with whether it is `dated`, and that `doubt`.
    parts: pl.DataFrame
    #: For each earlier day, on the aircraft then in service: each part's removals, and each type's use on each clock.
    removed: pl.DataFrame
    flown: pl.DataFrame
    #: The rows of `POOLED_FORECASTS`. A replay never puts them in use, so `forecasts` are the parts' own.
    pooled: pl.DataFrame


def _in_service(survey: Survey, day: int) -> pl.DataFrame:
    """Return the aircraft in service on a day. Without a fleet file, each is there from its first record."""
    aircraft, there = survey.observation.aircraft, col("birth") < day
    if not survey.observation.has_fleet:
        named = survey.removals.filter(pl.coalesce(days("installed_date"), days("removed_date"), day) <= day)
        logs = (survey.observation.counters[clock].spans.filter(col("first_logged") <= day) for clock in LOG_COLUMNS)
        there = col("aircraft").is_in(pl.concat(rows["aircraft"] for rows in (named, *logs)).implode())
    return aircraft.filter(there, (col("retired") > day).fill_null(True))


def _with_notice(part_types: pl.DataFrame, notices: pl.DataFrame) -> pl.DataFrame:
    """Add to each part type the first blocking notice on its records: removals or flying may be missing."""
    blocking = notices.filter(col("blocks").is_not_null(), ~col("topic").str.starts_with("model_"))
    parts, found = part_types.select(*PART_TYPE, "dated", everywhere=True), []
    blocking = blocking.select("message", family="part_number", aircraft_type="aircraft_type", everywhere=True)
    for named in (PART_TYPE, PART_TYPE[:1], PART_TYPE[1:], ()):
        own = blocking.filter(col(name).is_not_null() == (name in named) for name in PART_TYPE)
        first = own.group_by("everywhere", *named).agg(col("message").min())
        found.append(parts.join(first, on=["everywhere", *named], how="left", maintain_order="left")["message"])
    return parts.select(*PART_TYPE, "dated", doubt=pl.coalesce(found))


def _with_notice_on_cards(limits: pl.DataFrame, tables: InMemory) -> pl.DataFrame:
    """Give each limit that rests on cards the first blocking notice on those, since its parts' do not bear on it."""
    topics = {on_cards.CARDS_LOST.name, on_cards.RESULTS_BLANK.name, *tables.read(LOST_TASK_ROWS)["topic"]}
    topics |= set(tables.read(NOTICES).filter(col("part_number").is_null())["topic"])
    own = (
        tables.read(TASK_NOTICES).drop_nulls("blocks").filter(col("part_number").is_null(), col("topic").is_in(topics))
    )
    limit = ("task", "applies_to", "clock")
    limits = limits.join(own.group_by(limit).agg(col("message").min()), on=limit, how="left")
    doubt = pl.when(col("method") == Method.TASK_FINDINGS.value).then("message").otherwise("doubt")
    return limits.with_columns(doubt=doubt).drop("message")


def _removed(survey: Survey, as_of: date) -> pl.DataFrame:
    """Return each part type's removals as a forecast counts them, in the year after a day and in the year up to it."""
    start, end = (shifted(as_of, side * MONTHS_AHEAD) for side in (-1, 1))
    removals = survey.removals.select("part_type", "aircraft", "removal_type", "removed_date").filter(
        col("removal_type").is_in(["unscheduled", "scheduled"]),
        col("aircraft").is_in(_in_service(survey, day_number(as_of))["aircraft"].implode()),
        col("removed_date").is_between(start, end, closed="right"),
    )
    later = col("removed_date") > as_of
    counts = removals.group_by("part_type").agg(removals=later.sum(), last_year_removals=(~later).sum())
    return survey.part_types.select("part_type", *PART_TYPE, as_of=as_of).join(counts, on="part_type").drop("part_type")


def _flown(survey: Survey, as_of: date) -> pl.DataFrame:
    day, end, found = day_number(as_of), day_number(shifted(as_of, MONTHS_AHEAD)), []
    for clock, windows in survey.observation.windows.items():
        observed = of_aircraft(_in_service(survey, day), windows, "opens", "closes").drop_nulls("opens")
        ends = observed.select(then=pl.lit(day).clip("opens", "closes"), later=pl.lit(end).clip("opens", "closes"))
        then, later = (survey.observation.counters[clock].at(observed["aircraft"], each) for each in ends)
        by_type = observed.with_columns(flown=later - then).group_by("aircraft_type").agg(col("flown").sum())
        found.append(by_type.with_columns(clock=pl.lit(clock), as_of=as_of))
    return pl.concat(found)


def replay_origin(asked: ToReplay, executor: Executor = map) -> Origin:
    """Take the pipeline as of one day, and return what a backtest compares."""
    rejected = dict(asked.rejected)
    if not asked.earlier:
        # A rejected row of unknown date blocks a run's extensions. Here it would hide those that were wrong.
        rejected[REMOVALS.name] = rejected[REMOVALS.name].filter(col("removed_date") <= asked.as_of)
    tables = InMemory(asked.records, rejected, asked.recorded)
    survey = analyse(Analysis(tables, asked.settings, asked.today, asked.as_of, executor))
    parts = _with_notice(tables.read(PART_TYPES), tables.read(NOTICES))
    tasks = (
        tables.read(TASK_FREQUENCIES)
        .join(parts, on=PART_TYPE)
        .group_by("task")
        .agg(col("dated").all(), col("doubt").min())
    )
    limits = pl.concat(
        tables.read(table).select(*_OF_A_LIMIT).with_columns(applies_to=pl.lit(of), as_of=asked.as_of)
        for of, table in ((INTERVAL, RECOMMENDATIONS), (THRESHOLD, THRESHOLDS))
    )
    limits = limits.join(tasks, on="task", how="left").filter(col("dated").fill_null(True)).drop("dated")
    removed, flown = (
        pl.concat(count(survey, day) for day in asked.earlier) if asked.earlier else pl.DataFrame()
        for count in (_removed, _flown)
    )
    return Origin(
        tables.read(FORECASTS).join(parts.filter("dated"), on=PART_TYPE, how="semi").with_columns(as_of=asked.as_of),
        _with_notice_on_cards(limits, tables),
        parts,
        removed,
        flown,
        tables.read(POOLED_FORECASTS).with_columns(as_of=asked.as_of),
    )
