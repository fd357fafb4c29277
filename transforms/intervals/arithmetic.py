"""Rounding and cost of an interval."""

from collections.abc import Mapping, Sequence
from math import floor, log10


def round_down(interval: float, steps: Sequence[tuple[float, float]]) -> float:
    """Round down to the step of the highest threshold that the interval is above; below them all, to two digits."""
    if interval <= 0:
        return 0.0
    fitting = [(above, step) for above, step in steps if interval > above and interval >= step]
    step = max(fitting)[1] if fitting else 10.0 ** (floor(log10(interval)) - 1)
    # 1.2 x 25,000 may come out a hair under 30,000, which must not cost a whole step.
    return float(f"{floor(interval / step * (1 + 1e-12)) * step:.12g}")


def longest_within(interval: float, checks: Mapping[str, float]) -> str | None:
    """Return the name of the longest check that does not exceed the interval."""
    return max((name for name, hours in checks.items() if hours <= interval), key=checks.__getitem__, default=None)


def direct_maintenance_cost(labour_rate: float, man_hours: float | None, interval: float | None) -> float | None:
    """Return labour rate x man-hours / interval: the labour for each flight hour, cycle or day."""
    return labour_rate * man_hours / interval if man_hours is not None and interval else None
