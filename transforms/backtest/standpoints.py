"""One day's replay, cut down to what a backtest compares."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from schemas.alerts import INTERVAL, THRESHOLD
from schemas.notices import gathered
from transforms.analysis import Spread, in_turn
from transforms.backtest.days import MONTHS_AHEAD, shifted
from transforms.checks.judging import blocks_from
from transforms.lives.scope import GROUP, day_number, of_aircraft
from transforms.lives.survey import Survey
from transforms.replay import Inputs, Replay

col = pl.col
_OF_A_LIMIT = (
    *("task", "clock", "description", "part_number", "aircraft_type", "verdict", "failures"),
    *("mpd_interval", "optimal_interval", "recommended_interval"),
)


@dataclass(frozen=True)
class ToReplay:
    inputs: Inputs
    as_of: date
    #: The earlier days whose next years this replay is to count.
    earlier: tuple[date, ...] = ()


@dataclass(frozen=True)
class Standpoint:
    """Parts with undated removals are left out with their tasks, since those may be of any day."""

    forecasts: pl.DataFrame
    limits: pl.DataFrame
    undated_parts: int
    #: For each earlier day, on the aircraft then in service: each part's removals, and each type's use on each clock.
    removed: pl.DataFrame
    flown: pl.DataFrame


def _in_service(survey: Survey, day: int) -> pl.DataFrame:
    return survey.watch.aircraft.filter((col("birth") < day).fill_null(True), (col("retired") > day).fill_null(True))


def _removed(survey: Survey, as_of: date) -> pl.DataFrame:
    """As a forecast counts them, in the year after a day and in the year up to it."""
    start, end = (shifted(as_of, side * MONTHS_AHEAD) for side in (-1, 1))
    removals = survey.removals.select("fitment", "aircraft", "removal_type", "removed_date").filter(
        col("removal_type").is_in(["unscheduled", "scheduled"]),
        col("aircraft").is_in(_in_service(survey, day_number(as_of))["aircraft"].implode()),
        col("removed_date").is_between(start, end, closed="right"),
    )
    later = col("removed_date") > as_of
    counts = removals.group_by("fitment").agg(removals=later.sum(), last_year_removals=(~later).sum())
    return survey.fitments.select("fitment", *GROUP, as_of=as_of).join(counts, on="fitment").drop("fitment")


def _flown(survey: Survey, as_of: date) -> pl.DataFrame:
    day, end, found = day_number(as_of), day_number(shifted(as_of, MONTHS_AHEAD)), []
    for clock, windows in survey.watch.windows.items():
        watched = of_aircraft(_in_service(survey, day), windows, "opens", "closes").drop_nulls("opens")
        ends = watched.select(then=pl.lit(day).clip("opens", "closes"), later=pl.lit(end).clip("opens", "closes"))
        then, later = (survey.watch.counters[clock].at(watched["aircraft"], each) for each in ends)
        by_type = watched.with_columns(flown=later - then).group_by("aircraft_type").agg(col("flown").sum())
        found.append(by_type.with_columns(clock=pl.lit(clock), as_of=as_of))
    return pl.concat(found)


def standpoint(asked: ToReplay, spread: Spread = in_turn) -> Standpoint:
    replay = Replay(asked.inputs, asked.as_of, spread)
    notices = gathered([replay.notices, blocks_from(replay.measurements, asked.inputs.settings)])
    limits = pl.concat(
        rows.select(*_OF_A_LIMIT).with_columns(applies_to=pl.lit(of), as_of=asked.as_of)
        for of, rows in zip((INTERVAL, THRESHOLD), replay.advice(notices, {}, {}), strict=True)
    )
    undated = replay.fitments.filter(~col("dated"))
    removed, flown = (
        pl.concat([count(replay.survey, day) for day in asked.earlier] or [pl.DataFrame()])
        for count in (_removed, _flown)
    )
    return Standpoint(
        replay.forecasts.join(undated, on=GROUP, how="anti").with_columns(as_of=asked.as_of),
        limits.join(replay.upkeep.join(undated, on=GROUP, how="semi"), on="task", how="anti"),
        undated.height,
        removed,
        flown,
    )
