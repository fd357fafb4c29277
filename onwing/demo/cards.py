"""Simulates one task's cards on a fleet, and the findings that are charged to it.

Each accomplishment puts right what it finds. The flying from then to the next significant defect is Weibull.
The failures of a linked part are among the removals, and are findings only where a check revealed them.
"""

from dataclasses import dataclass
from datetime import date
from math import ceil, log
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from onwing.demo.flying import Aircraft
from schemas.codes import CLOCKS
from transforms.arrays.batch import Floats, Ints

#: Above any aircraft's counter, so that the counters of the whole fleet sort as one array.
_APART = 1e6
#: The share of cards that never reach the file, and the chance of each lesser finding on a card.
_LOST, _MINOR, _UNRELATED = 0.01, 0.04, 0.01
#: The share of a partless task's significant defects that show in service, before the next check.
_EVIDENT = 0.25


@dataclass(frozen=True)
class Process:
    """How a task is done, and the true Weibull process of its significant findings on a new aircraft."""

    clock: str
    interval: float
    shape: float
    scale: float
    #: The least and most of the interval that is flown between two cards.
    yields: tuple[float, float] = (0.75, 1.0)
    #: The findings double with each so many years of the aircraft's age.
    doubling_years: float | None = None
    #: The cards on file: from this day on, and of the aircraft at these places in the order of delivery.
    on_file_since: date | None = None
    on_file_for: tuple[int, int | None] = (0, None)
    #: The day on which the interval was extended, and by what factor.
    extended: tuple[date, float] | None = None

    def ageing(self, years: Floats) -> Floats:
        """Return the factor on the cumulative hazard at each age of an aircraft."""
        return 2 ** (years / (self.doubling_years or np.inf))

    def optimum(self, reliability: float, years: float) -> float:
        """Return the interval that an aircraft of this age flies without a significant finding, with this chance."""
        return float(self.scale * (-log(reliability) / self.ageing(np.array(years))) ** (1 / self.shape))


class Done(NamedTuple):
    """Accomplishments in order: each one's aircraft, by its place in the fleet, and its day."""

    aircraft: Ints
    day: Ints

    @classmethod
    def of(cls, aircraft: Ints, day: Ints) -> "Done":
        """Return the distinct accomplishments, in order."""
        return cls(*np.divmod(np.unique(aircraft * int(_APART) + day), int(_APART)))


class FleetCounters:
    """The counters of a whole fleet, as one array for each clock."""

    def __init__(self, fleet: list[Aircraft]) -> None:
        self.fleet, self.eve = fleet, np.datetime64(fleet[0].eve)
        self.tails = pl.Series([one.tail for one in fleet])
        self.birth, self.last_day = np.array([(one.birth, one.last_day) for one in fleet]).T
        self._days = int(self.last_day.max()) + 1
        self._counters = {
            clock: np.concatenate(
                [
                    np.pad(one.counters[clock], (0, self._days - one.last_day - 1), "edge") + place * _APART
                    for place, one in enumerate(fleet)
                ]
            )
            for clock in CLOCKS
        }

    def reading(self, clock: str, aircraft: Ints, day: Ints) -> Floats:
        """Return each aircraft's counter at the end of a day."""
        return np.asarray(self._counters[clock][aircraft * self._days + day] - aircraft * _APART)

    def day_past(self, clock: str, aircraft: Ints, reading: Floats) -> Ints:
        """Return the day on which each aircraft's counter passes a reading, or one after the records if none does."""
        wanted = aircraft * _APART + reading.clip(max=_APART - 1)
        return np.asarray(self._counters[clock].searchsorted(wanted, "right") - aircraft * self._days)

    def rows(self, aircraft: Ints, day: Ints, **columns: NDArray[np.generic]) -> pl.DataFrame:
        """Return a frame with the `tail` and `date` of each aircraft and day."""
        return pl.DataFrame({"tail": self.tails.gather(aircraft), "date": self.eve + day, **columns})


def planned(
    counters: FleetCounters, aircraft: Ints, process: Process, threshold: float | None, random: np.random.Generator
) -> Done:
    """Return the days on which the planners have a task done, each somewhat before it is due."""
    flown = counters.reading(process.clock, aircraft, counters.last_day[aircraft])
    most = ceil(flown.max() / (process.interval * process.yields[0]))
    steps = random.uniform(*process.yields, (aircraft.size, most)) * process.interval
    steps[:, 0] *= (threshold or process.interval) / process.interval
    due = steps.cumsum(axis=1)
    if process.extended:
        day = (np.datetime64(process.extended[0]) - counters.eve).astype(np.intp)
        then = counters.reading(process.clock, aircraft, np.minimum(day, counters.last_day[aircraft]))
        due = np.where(due > then[:, None], steps * process.extended[1], steps).cumsum(axis=1)
    row, nth = np.nonzero(due < flown[:, None])
    return Done(aircraft[row], counters.day_past(process.clock, aircraft[row], due[row, nth]) - 1)


def _significant(
    counters: FleetCounters, done: Done, process: Process, evident: float, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """Return the aircraft and day of each significant finding: the day it arose if it is evident, else the check's."""
    aircraft, day = done
    followed = np.append(aircraft[1:] == aircraft[:-1], False)
    end = np.where(followed, np.roll(day, -1), counters.last_day[aircraft])
    hazard = random.exponential(size=day.size) / process.ageing((day - counters.birth[aircraft]) / 365.25)
    arises_at = counters.reading(process.clock, aircraft, day) + process.scale * hazard ** (1 / process.shape)
    arises, shows = counters.day_past(process.clock, aircraft, arises_at), random.random(day.size) < evident
    found = (arises <= end) & (shows | followed)
    return aircraft[found], np.where(shows, arises, end)[found]


def cards_and_findings(
    counters: FleetCounters, done: Done, process: Process, linked: bool, random: np.random.Generator
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the cards, each with whether it `failed` or is `lost`, and the findings with their `significance`.

    The result of a `linked` task is that of its part. So its other significant defects are all found in service.
    """
    (aircraft, day), chance = done, random.random(done.day.size)
    minor, unrelated = chance < _MINOR, chance > 1 - _UNRELATED
    found = {
        "significant": _significant(counters, done, process, 1 if linked else _EVIDENT, random),
        "minor": (aircraft[minor], day[minor]),
        "unrelated": (aircraft[unrelated], day[unrelated]),
    }
    which, when = map(np.concatenate, zip(*found.values(), strict=True))
    significance = np.repeat(list(found), [days.size for _, days in found.values()])
    failed = np.isin(aircraft * _APART + day, (which * _APART + when)[significance != "unrelated"]) & (not linked)
    return (
        counters.rows(aircraft, day, failed=failed, lost=random.random(day.size) < _LOST),
        counters.rows(which, when, significance=significance),
    )
