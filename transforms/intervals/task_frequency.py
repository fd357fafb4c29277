"""How often each task is done to each part, on every clock, at the fleet's utilisation."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cache
from typing import Any

import polars as pl

from schemas.codes import CLOCKS
from schemas.tables.life_data import TASK_FREQUENCIES
from transforms.intervals.tasks import Task

#: By aircraft type and clock.
DailyUse = Mapping[tuple[str, str], float | None]


def daily_rates(daily_use: pl.DataFrame, column: str = "per_day") -> DailyUse:
    """Return one column of `DAILY_USE`, by aircraft type and clock."""
    return {(kind, clock): rate for kind, clock, rate in daily_use.select("aircraft_type", "clock", column).iter_rows()}


def per_day(aircraft_type: str, clock: str, daily_use: DailyUse) -> float | None:
    """Return how far an aircraft of a type goes on a clock in a day, if that is known."""
    return 1.0 if clock == "DY" else daily_use.get((aircraft_type, clock))


def governing_clock(limits: Mapping[str, float], aircraft_type: str, daily_use: DailyUse) -> str | None:
    """Return the clock of the limit that comes first at the type's utilisation, if that is known on every clock."""
    if len(limits) == 1:
        return next(iter(limits))
    rates = {clock: per_day(aircraft_type, clock, daily_use) for clock in limits}
    if None in rates.values() or not limits:
        return None
    return max(sorted(limits), key=lambda clock: (rates[clock] or 0) / limits[clock])


def first_due(limits: Mapping[str, float], clock: str, aircraft_type: str, daily_use: DailyUse) -> float | None:
    """Return whichever limit comes first, as an amount on one clock."""
    governing = governing_clock(limits, aircraft_type, daily_use) if limits else None
    if governing is None or governing == clock:
        return limits.get(clock)
    own, other = (per_day(aircraft_type, each, daily_use) for each in (clock, governing))
    return limits[governing] * own / other if own and other else limits.get(clock)


def task_frequencies_of(tasks: Iterable[Task], daily_use: DailyUse, new_since: Mapping[str, date]) -> pl.DataFrame:
    """Return the rows of `TASK_FREQUENCIES` for the tasks that inspect or renew a part."""

    @cache  # thousands of tasks have the same few limits
    def on_each_clock(aircraft_type: str, *limits: tuple[tuple[str, float], ...]) -> list[tuple[Any, ...]]:
        interval, threshold = map(dict, limits)
        return [
            (
                clock,
                *(first_due(each, clock, aircraft_type, daily_use) for each in (interval, threshold)),
                interval.get(clock),
                clock in interval or clock in threshold,
            )
            for clock in CLOCKS
        ]

    rows = []
    for task in tasks:
        if role := task.role:
            name, limits = task.name, [tuple(each.by_clock.items()) for each in (task.limits, task.threshold)]
            judged, since = not task.unjudgeable, new_since.get(name)
            rows += [
                (name, family, kind, clock, role.value, *due, limited and judged, task.tails_of(kind), since)
                for family, kind in task.subjects
                for clock, *due, limited in on_each_clock(kind, *limits)
            ]
    return TASK_FREQUENCIES.of_rows(rows)
