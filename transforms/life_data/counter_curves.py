"""One aircraft's counter on one clock, from its log of flying and its readings."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from schemas.inputs import MOST_PER_DAY
from schemas.settings import Settings
from transforms.arrays.batch import Floats

#: Days and the counter at their ends. Between two of them the counter runs evenly.
Curve = tuple[Floats, Floats]


@dataclass(frozen=True)
class Log:
    """What is known of one aircraft's flying on one clock."""

    birth: float | None
    flown: Curve  # running total of legs, days and months
    readings: Curve
    at_removals: Curve  # counters stated on removal records


def as_curve(x: ArrayLike = (), y: ArrayLike = ()) -> Curve:
    """Return days and counter values as a curve, by default an empty one."""
    return np.asarray(x, float), np.asarray(y, float)


def _along(curve: Curve, x: Floats) -> Floats:
    return np.interp(x, *curve) if curve[0].size else np.zeros_like(x)


def _from_zero(curve: Curve, birth: float) -> Curve:
    return (np.insert(curve[0], 0, birth), np.insert(curve[1], 0, 0)) if curve[0][0] > birth else curve


def _reading_from_removals(log: Log, complete: bool, most_per_day: float, delivery: float) -> Curve:
    """Return a reading for the log's first day from the counters on removals, if the log cannot give the counter."""
    day, stated = log.at_removals
    start, end = log.flown[0][[0, -1]]
    inside = (day >= start) & (day <= end)
    if not inside.any():
        return as_curve()
    if complete and np.median((stated - most_per_day * (day - start))[inside]) <= delivery:
        return as_curve()
    offset = np.median((stated - _along(log.flown, day))[inside])
    return as_curve([start], [offset]) if offset >= 0 else as_curve()


def _unlogged_days(flown: Curve, day: Floats, gap_days: int) -> Floats:
    """Return the length of each step from one of `day` to the next, or zero if the log covers it."""
    length = np.diff(day)
    if not flown[0].size:
        return length
    in_span = (day[:-1] >= flown[0][0]) & (day[1:] <= flown[0][-1])
    return np.where(in_span & ((np.diff(_along(flown, day)) > 0) | (length <= gap_days)), 0, length)


def _through_readings(flown: Curve, readings: Curve, gap_days: int) -> Curve:
    """Return the log's curve, adjusted to pass through the readings.

    What the readings show and the log lacks is shared among the days between them that the log does not
    cover, or among all of those days if it covers them all.
    """
    day = np.union1d(flown[0], readings[0])
    logged = _along(flown, day)
    weight = np.concatenate([[0], np.cumsum(_unlogged_days(flown, day, gap_days) + 1e-9 * np.diff(day))])
    at = np.searchsorted(day, readings[0])
    return day, np.maximum.accumulate(logged + np.interp(weight, weight[at], readings[1] - logged[at]))


def _began_at_zero(birth: float, flown: Curve, readings: Curve, clock: str, settings: Settings) -> bool:
    """Return whether the flying since entry into service can account for the first reading."""
    day, reading = readings[0][0], readings[1][0]
    steps = np.union1d(flown[0][flown[0] < day], [birth, day])
    unlogged = MOST_PER_DAY[clock] * _unlogged_days(flown, steps, settings.utilisation.gap_days).sum()
    logged = _along(flown, steps)[-1] * (1 + settings.lives.disagreement_share)
    return bool(reading <= logged + unlogged + settings.utilisation.delivery_allowance)


def counter_curve(log: Log, second_hand: bool, clock: str, settings: Settings) -> tuple[Curve, bool, bool]:
    """Return the counter's curve, `from_new` and `true_counter`. `second_hand` is what any clock has shown."""
    gap_days, delivery = settings.utilisation.gap_days, settings.utilisation.delivery_allowance
    birth, flown, readings = log.birth, log.flown, log.readings
    complete = birth is not None and flown[0].size > 0 and bool(flown[0][0] - birth <= gap_days)
    if complete and birth is not None:
        flown = _from_zero(flown, birth)
    if not readings[0].size:
        readings = _reading_from_removals(log, complete, MOST_PER_DAY[clock], delivery)
    if not readings[0].size:
        from_new = complete and not second_hand
        return flown, from_new, from_new
    if birth is not None and not second_hand and _began_at_zero(birth, flown, readings, clock, settings):
        return _through_readings(flown, _from_zero(readings, birth), gap_days), True, True
    return _through_readings(flown, readings, gap_days), False, True
