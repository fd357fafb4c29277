"""How often a task is done in a year, and what doing it as advised would save."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import polars as pl

from schemas.codes import DAYS_PER_YEAR
from schemas.tables.results import AWAITED_SAVINGS
from transforms.intervals.task_frequency import DailyUse, first_due, governing_clock
from transforms.intervals.tasks import Subject, Task
from transforms.life_data.scope import PART_TYPE


class Saving(NamedTuple):
    """What one change to a task saves in a year. A figure is negative for an added cost, and None if unknown."""

    man_hours_saved: float | None = None
    labour_saving: float | None = None
    #: In replacements and failures. Their costs include labour, so this is never added to `labour_saving`.
    replacement_saving: float | None = None


class Workload:
    """How often the aircraft in service do each task, flying as they did over the last year."""

    def __init__(
        self,
        tasks: Sequence[Task],
        flying: pl.DataFrame,
        daily_use: DailyUse,
        effects: pl.DataFrame,
        part_types: pl.DataFrame,
    ) -> None:
        self._tails, self._aircraft, self._daily_use = set(flying["tail"]), Counter(flying["aircraft_type"]), daily_use
        self._hard_times = Counter(subject for task in tasks if task.hard_time for subject in task.subjects)
        self._quantity = {row[:2]: row[2] for row in part_types.select(*PART_TYPE, "quantity").iter_rows()}
        priced = effects.select("task", "part_number", "aircraft_type", "clock", "policy", "cost_rate").drop_nulls()
        self._cost_rates: dict[tuple[str, ...], float] = {row[:-1]: row[-1] for row in priced.iter_rows()}

    def _aircraft_of(self, task: Task, aircraft_type: str) -> int:
        tails = task.tails_of(aircraft_type)
        return self._aircraft[aircraft_type] if tails is None else len(self._tails.intersection(tails))

    def times_a_year(self, task: Task, limits: Mapping[str, float]) -> float | None:
        """Return how often the task is done on all its aircraft, or None if a limit or its clock's use is unknown."""
        total = 0.0
        for aircraft_type in task.types_among(self._aircraft):
            if aircraft := self._aircraft_of(task, aircraft_type):
                known = governing_clock(limits, aircraft_type, self._daily_use)
                days = first_due(limits, "DY", aircraft_type, self._daily_use)
                if not known or not days or task.limits.whichever_later:
                    return None
                total += aircraft * DAYS_PER_YEAR / days
        return total

    def man_hours(self, task: Task, limits: Mapping[str, float]) -> float | None:
        """Return the task's man-hours a year with these limits, or None if they are unknown."""
        each, times = task.row["man_hours"], self.times_a_year(task, limits)
        return None if each is None or times is None else each * times

    def saving(self, task: Task, limits: Mapping[str, float] | None, labour_rate: float) -> Saving:
        """Return what these limits, or no task at all, save against the MPD's."""
        now, then = self.man_hours(task, task.limits.by_clock), 0 if limits is None else self.man_hours(task, limits)
        saved = None if now is None or then is None else now - then
        return Saving(saved, saved and saved * labour_rate, self._replacement_saving(task, limits))

    def _yearly_cost(self, task: Task, subject: Subject, limits: Mapping[str, float] | None) -> float | None:
        """Of one position, on the clock whose limit comes first."""
        clock = governing_clock(limits or task.limits.by_clock, subject[1], self._daily_use) or ""
        policy = (
            "no_task"
            if limits is None
            else "mpd"
            if limits.get(clock) == task.limits.by_clock.get(clock)
            else "advised"
        )
        rate, use = (
            self._cost_rates.get((task.name, *subject, clock, policy)),
            self._daily_use.get((subject[1], clock)),
        )
        return None if rate is None or use is None else rate * use * DAYS_PER_YEAR

    def _replacement_saving(self, task: Task, limits: Mapping[str, float] | None) -> float | None:
        """Return the yearly saving in replacements and failures, with these limits or with no task.

        None unless every part has its costs, and no other hard time to take its units off.
        """
        total = 0.0
        for subject in task.subjects:
            now, then = (self._yearly_cost(task, subject, each) for each in (task.limits.by_clock, limits))
            if now is None or then is None or self._hard_times[subject] > 1:
                return None
            total += (now - then) * self._aircraft_of(task, subject[1]) * self._quantity[subject]
        return total if task.subjects else None


def awaited_savings(tasks: Sequence[Task], limits: pl.DataFrame, work: Workload, labour_rate: float) -> pl.DataFrame:
    """Return the rows of `AWAITED_SAVINGS` from the recommendations. No evidence extends a locked task."""
    awaited = limits.drop_nulls("awaited_interval").select("task", "clock", "awaited_interval").rows_by_key("task")
    rows = []
    for task in tasks:
        if task.name in awaited:
            saving = work.saving(task, task.limits.by_clock | dict(awaited[task.name]), labour_rate)
            rows.append((task.name, 0.0, 0.0) if task.lock else (task.name, *saving[:2]))
    return AWAITED_SAVINGS.of_rows(rows)
