"""Rounding and cost of an interval."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from math import ceil, floor, log10

from schemas.codes import CALENDAR_UNITS, FINER_UNITS

#: A calendar interval turns to a finer unit rather than give up more than this share.
_MOST_LOST = 0.1
#: A day further off than this is no forecast.
_MOST_DAYS = 20 * 365


def round_down(interval: float, steps: Sequence[tuple[float, float]]) -> float:
    """Round down to the step of the highest threshold that the interval is above; below them all, to two digits."""
    if interval <= 0:
        return 0.0
    fitting = [(above, step) for above, step in steps if interval > above and interval >= step]
    step = max(fitting)[1] if fitting else 10.0 ** (floor(log10(interval)) - 1)
    # 1.2 x 25,000 may come out a hair under 30,000, which must not cost a whole step.
    return float(f"{floor(interval / step * (1 + 1e-12)) * step:.12g}")


def round_down_in(unit: str, interval: float, limit: float, steps: Sequence[tuple[float, float]]) -> float:
    """Round an interval down in the unit of the `limit` that it replaces: to whole years, months or weeks, for those.

    Where that would lose over a tenth, or the whole of an extension, the next finer unit serves.
    """
    size = CALENDAR_UNITS.get(unit, 1)
    if unit not in FINER_UNITS:
        return size * round_down(interval / size, steps)
    whole = size * floor(interval / size * (1 + 1e-12))
    if whole >= (1 - _MOST_LOST) * interval and not (unit == "YR" and whole <= limit < interval):
        return whole
    return round_down_in(FINER_UNITS[unit], interval, limit, steps)


def day_after(day: date, wait: float) -> date | None:
    """Return the day on which a wait of so many days ends, or None if there is no wait or no end in sight."""
    return day + timedelta(ceil(wait)) if 0 < wait < _MOST_DAYS else None


def longest_within(interval: float, checks: Mapping[str, float]) -> str | None:
    """Return the name of the longest check that does not exceed the interval."""
    return max((name for name, hours in checks.items() if hours <= interval), key=checks.__getitem__, default=None)


def direct_maintenance_cost(labour_rate: float, man_hours: float | None, interval: float | None) -> float | None:
    """Return labour rate x man-hours / interval: the labour for each flight hour, cycle or day."""
    return labour_rate * man_hours / interval if man_hours is not None and interval else None
