"""One day's replay, cut down to what a backtest compares."""

from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from schemas.alerts import INTERVAL, THRESHOLD
from schemas.inputs import LOG_COLUMNS
from schemas.notices import gathered
from transforms.analysis import Executor, in_turn
from transforms.backtest.days import MONTHS_AHEAD, shifted
from transforms.life_data.scope import PART_TYPE, day_number, days, of_aircraft
from transforms.life_data.survey import Survey
from transforms.quality.judging import blocks_from
from transforms.replay import Inputs, Replay

col = pl.col
_OF_A_LIMIT = (
    *("task", "clock", "description", "part_number", "aircraft_type", "verdict", "failures"),
    *("mpd_interval", "optimal_interval", "least_optimum", "recommended_interval"),
)


@dataclass(frozen=True)
class Latest:
    """What only the replay of the last day on record is given."""

    #: The past days, whose next years it is to count.
    earlier: tuple[date, ...]
    #: Those of the run, which has more than a replay finds.
    notices: pl.DataFrame
    lost_task_rows: dict[str, list[str]]


@dataclass(frozen=True)
class ToReplay:
    inputs: Inputs
    as_of: date
    latest: Latest | None = None


@dataclass(frozen=True)
class Origin:
    """Parts with undated removals are left out with their tasks, since those may be of any day."""

    forecasts: pl.DataFrame
    #: Each with the `doubt` about its parts' records, if there is one.
    limits: pl.DataFrame
    #: Each family and type, with whether it is `dated`, and that `doubt`.
    parts: pl.DataFrame
    #: For each earlier day, on the aircraft then in service: each part's removals, and each type's use on each clock.
    removed: pl.DataFrame
    flown: pl.DataFrame


def _in_service(survey: Survey, day: int) -> pl.DataFrame:
    """Without a fleet file, an aircraft is there from the first record that names it."""
    aircraft, there = survey.observation.aircraft, col("birth") < day
    if not survey.observation.has_fleet:
        named = survey.removals.filter(pl.coalesce(days("installed_date"), days("removed_date"), day) <= day)
        logs = (survey.observation.counters[clock].spans.filter(col("first_logged") <= day) for clock in LOG_COLUMNS)
        there = col("aircraft").is_in(pl.concat(rows["aircraft"] for rows in (named, *logs)).implode())
    return aircraft.filter(there, (col("retired") > day).fill_null(True))


def _with_doubts(part_types: pl.DataFrame, notices: pl.DataFrame) -> pl.DataFrame:
    """A doubt about the records, and not about a model, means that removals or flying may be missing."""
    doubts = notices.filter(col("blocks").is_not_null(), ~col("topic").str.starts_with("model_"))
    parts, found = part_types.select(*PART_TYPE, "dated", everywhere=True), []
    doubts = doubts.select("message", family="part_number", aircraft_type="aircraft_type", everywhere=True)
    for named in (PART_TYPE, PART_TYPE[:1], PART_TYPE[1:], ()):
        own = doubts.filter(col(name).is_not_null() == (name in named) for name in PART_TYPE)
        first = own.group_by("everywhere", *named).agg(col("message").min())
        found.append(parts.join(first, on=["everywhere", *named], how="left", maintain_order="left")["message"])
    return parts.select(*PART_TYPE, "dated", doubt=pl.coalesce(found))


def _removed(survey: Survey, as_of: date) -> pl.DataFrame:
    """As a forecast counts them, in the year after a day and in the year up to it."""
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
        watched = of_aircraft(_in_service(survey, day), windows, "opens", "closes").drop_nulls("opens")
        ends = watched.select(then=pl.lit(day).clip("opens", "closes"), later=pl.lit(end).clip("opens", "closes"))
        then, later = (survey.observation.counters[clock].at(watched["aircraft"], each) for each in ends)
        by_type = watched.with_columns(flown=later - then).group_by("aircraft_type").agg(col("flown").sum())
        found.append(by_type.with_columns(clock=pl.lit(clock), as_of=as_of))
    return pl.concat(found)


def replay_origin(asked: ToReplay, spread: Executor = in_turn) -> Origin:
    inputs, latest = asked.inputs, asked.latest
    if latest is None:
        # A rejected row of unknown date blocks a run's extensions. Here it would hide those that were wrong.
        known = inputs.rejected.removals.filter(col("removed_date") <= asked.as_of)
        inputs = replace(inputs, rejected=replace(inputs.rejected, removals=known))
    replay = Replay(inputs, asked.as_of, spread)
    notices = gathered(
        [replay.notices, blocks_from(replay.measurements, inputs.settings), *([latest.notices] if latest else [])]
    )
    parts = _with_doubts(replay.part_types, notices)
    tasks = (
        replay.task_frequencies.join(parts, on=PART_TYPE).group_by("task").agg(col("dated").all(), col("doubt").min())
    )
    limits = pl.concat(
        rows.select(*_OF_A_LIMIT).with_columns(applies_to=pl.lit(of), as_of=asked.as_of)
        for of, rows in zip(
            (INTERVAL, THRESHOLD), replay.advice(notices, latest.lost_task_rows if latest else {}, {}), strict=True
        )
    )
    removed, flown = (
        pl.concat(count(replay.survey, day) for day in latest.earlier) if latest else pl.DataFrame()
        for count in (_removed, _flown)
    )
    return Origin(
        replay.forecasts.join(parts.filter("dated"), on=PART_TYPE, how="semi").with_columns(as_of=asked.as_of),
        limits.join(tasks, on="task", how="left").filter(col("dated").fill_null(True)).drop("dated"),
        parts,
        removed,
        flown,
    )
