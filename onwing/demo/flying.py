"""A synthetic fleet, and what each aircraft flew each day."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl
from numpy.typing import NDArray

COAST = "COAST"


@dataclass(frozen=True)
class AircraftType:
    """A type: how many aircraft it has, how they fly, and over how many years they are delivered."""

    name: str
    aircraft: int
    hours_a_day: float
    hours_a_cycle: float
    delivery_years: float


@dataclass(frozen=True)
class Aircraft:
    """One aircraft and its counters. Days are counted from `eve`, the day before the first delivery."""

    tail: str
    aircraft_type: str
    eve: date
    birth: int  # the day before it entered service
    last_day: int
    retired: bool
    #: For each clock, the counter at the end of each day up to last_day.
    counters: dict[str, NDArray[np.float64]]
    base: str

    def date_of(self, day: int) -> date:
        """Return the date of a day's number."""
        return self.eve + timedelta(days=day)

    def check_days(self, interval: float, clock: str) -> NDArray[np.intp]:
        """Return the days on which a task with this interval is done: the last before each multiple is passed."""
        counter = self.counters[clock]
        return counter.searchsorted(np.arange(interval, counter[-1], interval), "right") - 1


def fly(types: list[AircraftType], first: date, last: date, random: np.random.Generator) -> list[Aircraft]:
    """Return a fleet that flies more in summer and stands three weeks in two years. One in twenty retires early."""
    eve, fleet = first - timedelta(days=1), []
    end = (last - eve).days
    for letter, kind in zip("ABCDEFGH", types, strict=False):
        for number in range(kind.aircraft):
            birth = int(365 * kind.delivery_years * number / kind.aircraft)
            retired = number % 20 == 3
            last_day = end - int(random.integers(200, 700)) if retired else end
            day = np.arange(last_day + 1)
            flying = (day > birth) & ((day - birth) % 730 < 709)
            season = 1 - 0.12 * np.cos(2 * np.pi * day / 365.25)
            hours = kind.hours_a_day * random.uniform(0.88, 1.12) * season * random.normal(1, 0.15, day.size)
            hours = np.round(hours.clip(1, 18), 1) * flying
            cycles = np.ceil(hours / (kind.hours_a_cycle * random.uniform(0.85, 1.15)))
            counters = {"FH": hours.cumsum().round(1), "FC": cycles.cumsum(), "DY": (day - birth).clip(0).astype(float)}
            tail, base = f"DEMO-{letter}{number + 1:02}", COAST if number % 4 == 1 else "HUB"
            fleet.append(Aircraft(tail, kind.name, eve, birth, last_day, retired, counters, base))
    return fleet


def fleet_table(fleet: list[Aircraft]) -> pl.DataFrame:
    """Return the rows of a fleet file."""
    rows = [
        (one.tail, one.aircraft_type, one.date_of(one.birth + 1), one.date_of(one.last_day) if one.retired else None)
        for one in fleet
    ]
    schema = {"tail": pl.String, "aircraft_type": pl.String, "in_service_date": pl.Date, "retired_date": pl.Date}
    return pl.DataFrame(rows, schema, orient="row").with_columns(base=pl.Series(one.base for one in fleet))


def daily_log(fleet: list[Aircraft]) -> pl.DataFrame:
    """Return the rows of a utilisation file: each aircraft's hours and cycles on each day."""
    return pl.concat(
        pl.DataFrame(
            {
                "tail": one.tail,
                "date": pl.date_range(one.date_of(one.birth + 1), one.date_of(one.last_day), eager=True),
                "hours": np.diff(one.counters["FH"][one.birth :]).round(1),
                "cycles": np.diff(one.counters["FC"][one.birth :]).astype(int),
            }
        )
        for one in fleet
    )
