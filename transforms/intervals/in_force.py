"""The day on which each limit came into force, and whether the fleet has flown it enough since to earn another step."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np
import polars as pl

from schemas.alerts import INTERVAL, THRESHOLD
from schemas.tables.life_data import IN_FORCE
from schemas.wording import Row
from transforms.arrays.batch import Floats
from transforms.intervals.arithmetic import day_after
from transforms.intervals.limits import SAME
from transforms.intervals.task_aircraft import TaskAircraft
from transforms.intervals.tasks import Task
from transforms.life_data.scope import day_number


class Began(NamedTuple):
    """The day from which a task's interval or threshold has been flown, and how that is known."""

    since: date
    #: `stated` in the MPD, or seen in the AMP or from run to run: the task was `added` or `extended`.
    cause: str
    #: No earlier run shows the task to be older.
    may_be_new: bool


#: By task number, and whether it is of the threshold.
Beginnings = Mapping[tuple[str, bool], Began]


def _began(task: Task, first: bool, past: Sequence[Row] | None, as_of: date) -> Began | None:
    """Return when a task's limits came into force, given those of earlier runs, or None if there were no such runs."""
    now, extended = task.limits_of(first).by_clock, task.row["threshold_extended_on" if first else "extended_on"]
    shorter = [
        row
        for row in past or ()
        if row["applies_to"] == (THRESHOLD if first else INTERVAL)
        and now.get(row["clock"], inf) > (row["interval"] or inf) * SAME
        # The AMP dates the end of that limit, unless its row was edited and the date left as it was.
        and not (extended and extended > (row["effective_date"] or date.min))
    ]
    by_amp = extended and Began(extended, "extended", may_be_new=False)
    return max(filter(None, (_in_the_mpd(task, shorter, past, as_of), by_amp)), default=None)


def _in_the_mpd(task: Task, shorter: Sequence[Row], past: Sequence[Row] | None, as_of: date) -> Began | None:
    stated = task.row["in_force_since"]
    # A day that a shorter limit already had was left in the file when the limit was revised.
    if stated and all(stated > (row["in_force_since"] or date.min) for row in shorter):
        return Began(stated, "stated", may_be_new=not shorter)
    if shorter:
        return Began(max(row["until"] or as_of for row in shorter), "extended", may_be_new=False)
    added = None if past is None else past[0]["added"] if past else as_of
    return Began(added, "added", may_be_new=True) if added else None


def beginnings(tasks: Sequence[Task], past_limits: pl.DataFrame, as_of: date) -> Beginnings:
    """Return when each interval and threshold came into force, wherever that is known."""
    past = past_limits.rows_by_key("task", named=True)
    return {
        (task.name, first): began
        for task in tasks
        for first in (False, True)
        if (began := _began(task, first, past.get(task.name, []) if past else None, as_of))
    }


def _limits(tasks: Sequence[Task], began: Beginnings) -> Iterator[tuple[Task, bool, str, float]]:
    for task in tasks:
        for first in (False, True):
            if (task.name, first) in began:
                yield from ((task, first, *limit) for limit in task.limits_of(first).by_clock.items())


def steps_earned(
    tasks: Sequence[Task], began: Beginnings, on_cards: Mapping[tuple[str, str], int], fleet: TaskAircraft
) -> pl.DataFrame:
    """Return the rows of `IN_FORCE`. A limit with a count `on_cards` goes by that, and any other by aircraft."""
    observation = fleet.observation
    aircraft, as_of = observation.aircraft, observation.period.as_of

    @cache
    def flown_since(since: date, clock: str) -> Floats:
        ends = aircraft["last_day"].clip(upper_bound=day_number(since)), aircraft["last_day"]
        then, now = (observation.counters[clock].nearest(aircraft["aircraft"], day) for day in ends)
        return (now - then).fill_null(0).to_numpy()

    rows = []
    for task, first, clock, limit in _limits(tasks, began):
        (since, cause, _), own, needed = began[task.name, first], fleet.of(task), fleet.needed(task)
        left, by_cards = limit / SAME - flown_since(since, clock)[own], not first and (task.name, clock) in on_cards
        with np.errstate(divide="ignore", invalid="ignore"):
            waits = np.sort(np.where(left > 0, left / fleet.daily_use[clock][own], 0))[needed - 1 : needed].tolist()
        due = day_after(max(since, as_of), waits[0]) if waits else None
        completed = on_cards[task.name, clock] if by_cards else int((left <= 0).sum())
        rows.append(
            (task.name, THRESHOLD if first else INTERVAL, clock, cause, since, due, completed, needed, by_cards)
        )
    return IN_FORCE.of_rows(rows)
