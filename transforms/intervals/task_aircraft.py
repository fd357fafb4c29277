"""The aircraft that each task is for, as arrays over the whole fleet."""

import numpy as np

from transforms.arrays.batch import Floats
from transforms.intervals.task_frequency import DailyUse, per_day
from transforms.intervals.tasks import Task
from transforms.life_data.observation import Observation


class TaskAircraft:
    """Says which aircraft a task is for, and how much each flies. Thousands of tasks are for the same few sets."""

    def __init__(self, observation: Observation, daily_use: DailyUse) -> None:
        self.observation, aircraft = observation, observation.aircraft
        self.types, self._tails, self.active = (
            aircraft[name].to_numpy() for name in ("aircraft_type", "tail", "active")
        )
        self._known_types, self._found = set(self.types), dict[object, np.ndarray]()
        #: By clock, each aircraft's use in a day, or 0 if it has left service or that is not known.
        self.daily_use: dict[str, Floats] = {
            clock: np.where(self.active, [per_day(kind, clock, daily_use) or 0.0 for kind in self.types], 0.0)
            for clock in observation.counters
        }

    def of(self, task: Task) -> np.ndarray:
        """Return whether the task is for each aircraft."""
        covered = tuple((kind, task.tails_of(kind)) for kind in task.types_among(self._known_types))
        if covered not in self._found:
            self._found[covered] = np.zeros(self.types.size, bool)
            for kind, tails in covered:
                self._found[covered] |= (self.types == kind) & (np.isin(self._tails, tails) if tails else True)
        return self._found[covered]

    def needed(self, task: Task) -> int:
        """Return how many aircraft make a sample for the task: `experience_units`, or all in a smaller fleet."""
        return min(max(int((self.of(task) & self.active).sum()), 1), self.observation.settings.policy.experience_units)
