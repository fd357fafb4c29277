"""The day on which each limit came into force, and whether the fleet has flown it enough since to earn another step."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import cache
from math import ceil, inf
from typing import NamedTuple

import numpy as np
import polars as pl

from schemas.alerts import INTERVAL, THRESHOLD
from schemas.tables.life_data import IN_FORCE
from schemas.wording import Row
from transforms.arrays.batch import Floats
from transforms.intervals.task_frequency import DailyUse, per_day
from transforms.intervals.tasks import Task
from transforms.life_data.observation import Observation
from transforms.life_data.scope import day_number
from transforms.life_data.trials import trials_of

col = pl.col
#: The last digit of a conversion between units.
_SAME = 1 + 1e-9
#: A day further off than this is no forecast.
_MOST_DAYS = 36_525


class Began(NamedTuple):
    """The day from which a task's interval or threshold has been flown, and how that is known."""

    since: date
    #: `stated` in the MPD, or seen from run to run: the task was `added` or `extended`.
    cause: str
    #: No earlier run shows the task to be older.
    may_be_new: bool


#: By task number, and whether it is of the threshold.
Beginnings = Mapping[tuple[str, bool], Began]


def _began(task: Task, first: bool, past: Sequence[Row] | None, as_of: date) -> Began | None:
    """Return when a task's limits came into force, given those of earlier runs, or None if there were no such runs."""
    now, stated = task.limits_of(first).by_clock, task.row["in_force_since"]
    shorter = [
        row
        for row in past or ()
        if row["applies_to"] == (THRESHOLD if first else INTERVAL)
        and now.get(row["clock"], inf) > (row["interval"] or inf) * _SAME
    ]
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


def _on_cards(limits: pl.DataFrame, cards: pl.DataFrame, observation: Observation) -> dict[tuple[str, str], int]:
    """Return, for each task that has cards and each clock, the accomplishments that ran nearly the whole interval."""
    policy, cards = observation.settings.policy, cards.join(limits, on="task", how="semi")
    counted = trials_of(cards, observation).join(limits, on=["task", "clock"])
    share = (col("length") / col("interval")).round(9)
    counted = counted.filter(col("date") > col("since"), share.is_between(policy.earned_share, policy.lost_card_factor))
    none = limits.join(cards, on="task", how="semi").select("task", "clock").rows()
    return dict.fromkeys(none, 0) | {row[:2]: row[2] for row in counted.group_by("task", "clock").len().iter_rows()}


def steps_earned(
    tasks: Sequence[Task], began: Beginnings, cards: pl.DataFrame, observation: Observation, daily_use: DailyUse
) -> pl.DataFrame:
    """Return the rows of `IN_FORCE`. A task with cards counts its accomplishments, and any other its aircraft."""
    aircraft, as_of = observation.aircraft, observation.period.as_of
    types, tails, active = (aircraft[name].to_numpy() for name in ("aircraft_type", "tail", "active"))
    asked, known_types = list(_limits(tasks, began)), set(types)
    intervals = [
        (task.name, clock, limit, began[task.name, False].since) for task, first, clock, limit in asked if not first
    ]
    schema = {"task": pl.String(), "clock": pl.String(), "interval": pl.Float64(), "since": pl.Date()}
    on_cards = _on_cards(pl.DataFrame(intervals, schema, orient="row"), cards, observation) if intervals else {}

    @cache
    def flown_since(since: date, clock: str) -> Floats:
        ends = aircraft["last_day"].clip(upper_bound=day_number(since)), aircraft["last_day"]
        then, now = (observation.counters[clock].nearest(aircraft["aircraft"], day) for day in ends)
        return (now - then).fill_null(0).to_numpy()

    @cache
    def use(clock: str) -> Floats:
        return np.where(active, [per_day(kind, clock, daily_use) or 0.0 for kind in types], 0.0)

    @cache
    def among(covered: tuple[tuple[str, tuple[str, ...] | None], ...]) -> np.ndarray:
        found = np.zeros(types.size, bool)
        for kind, own in covered:
            found |= (types == kind) & (np.isin(tails, own) if own else True)
        return found

    rows = []
    for task, first, clock, limit in asked:
        since, cause, _ = began[task.name, first]
        own = among(tuple((kind, task.tails_of(kind)) for kind in task.types_among(known_types)))
        needed = int(np.clip((own & active).sum(), 1, observation.settings.policy.experience_units))
        left, by_cards = limit / _SAME - flown_since(since, clock)[own], not first and (task.name, clock) in on_cards
        with np.errstate(divide="ignore", invalid="ignore"):
            waits = np.sort(np.where(left > 0, left / use(clock)[own], 0))[needed - 1 : needed].tolist()
        due = [max(since, as_of) + timedelta(ceil(wait)) for wait in waits if 0 < wait < _MOST_DAYS]
        completed = on_cards[task.name, clock] if by_cards else int((left <= 0).sum())
        of = THRESHOLD if first else INTERVAL
        rows.append((task.name, of, clock, cause, since, next(iter(due), None), completed, needed, by_cards))
    return IN_FORCE.of_rows(rows)
