"""When a check falls due on each clock: at a type's mean utilisation, or on the aircraft that goes furthest."""

from collections.abc import Mapping
from functools import cache
from math import inf
from typing import NamedTuple

import polars as pl

from schemas.codes import CLOCKS, DAYS_PER_YEAR
from transforms.intervals.limits import Limits
from transforms.intervals.task_frequency import DailyUse, first_due, governing_clock, per_day
from transforms.intervals.tasks import Task


class Group(NamedTuple):
    """The aircraft in service of one type that a task is for."""

    aircraft_type: str
    tails: tuple[str, ...]


class Due(NamedTuple):
    """How far an aircraft goes on one clock between two checks: infinity if that is not known."""

    amount: float
    #: The aircraft that goes furthest, unless it is the type's mean.
    tail: str | None = None


class Fleet:
    """The aircraft in service, flying as they did over the last year."""

    def __init__(self, flying: pl.DataFrame, mean: DailyUse, each: pl.DataFrame) -> None:
        """Take `FLYING`, the types' recent flying, and `AIRCRAFT_USE`."""
        by_type = flying.sort("aircraft_type", "tail").group_by("aircraft_type", maintain_order=True).agg("tail")
        self.types = {kind: Group(kind, tuple(tails)) for kind, tails in by_type.iter_rows()}
        self.mean = mean
        #: Both by tail and clock.
        self.use: DailyUse = {(row[0], row[1]): row[2] for row in each.select("tail", "clock", "recent").iter_rows()}
        self.age: DailyUse = {(row[0], row[1]): row[2] for row in each.select("tail", "clock", "age").iter_rows()}
        self._due = cache(self._due_of)

    def groups_of(self, task: Task) -> list[Group]:
        """Return the aircraft that a task is for, by type."""
        groups = []
        for kind in task.types_among(self.types):
            every, own = self.types.get(kind, Group(kind, ())), task.tails_of(kind)
            groups.append(every if own is None else Group(kind, tuple(sorted(set(every.tails) & set(own)))))
        return [group for group in groups if group.tails]

    def _due_of(self, limits: tuple[tuple[str, float], ...], group: Group, every: bool) -> dict[str, Due]:
        def on(clock: str, who: str, use: DailyUse) -> float:
            return first_due(dict(limits), clock, who, use) or inf

        def furthest(clock: str) -> Due:
            # An aircraft that stands still reaches no limit in FH or FC, but does reach one in days.
            moving = [tail for tail in group.tails if per_day(tail, clock, self.use)]
            return max(Due(on(clock, tail, self.use), tail) for tail in moving or group.tails)

        if every:
            return {clock: furthest(clock) for clock in CLOCKS}
        return {clock: Due(on(clock, group.aircraft_type, self.mean)) for clock in CLOCKS}

    def due(self, check: Limits, group: Group, every: bool = False) -> Mapping[str, Due]:
        """Return when some limits fall due on each clock: at the mean, or at the latest on `every` aircraft."""
        return self._due(tuple(check.by_clock.items()), group, every)

    def days(self, limits: Limits, group: Group) -> float | None:
        """Return the days between two accomplishments at the mean utilisation, or None if that is not known."""
        known = limits.by_clock and governing_clock(limits.by_clock, group.aircraft_type, self.mean)
        days = self.due(limits, group)["DY"].amount
        return days if known and days < inf and not limits.whichever_later else None

    def times_a_year(self, limits: Limits, group: Group) -> float | None:
        """Return how often all the aircraft of a group reach some limits in a year."""
        days = self.days(limits, group)
        return days and len(group.tails) * DAYS_PER_YEAR / days
