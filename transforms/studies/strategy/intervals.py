"""The intervals that a scheduled task may take."""

from collections.abc import Iterator

import numpy as np

from schemas.settings import Settings
from transforms.intervals.arithmetic import longest_within, round_down

_MOST_MULTIPLES = 50


class Intervals:
    """The intervals open to a task: the letter checks, multiples of the longest, and failing those, round figures."""

    def __init__(self, checks: dict[str, float], shortest: float, settings: Settings) -> None:
        self.checks, self.shortest, self.settings = checks, shortest, settings
        self._aligned = {hours: name for name, hours in reversed(checks.items()) if hours >= shortest}
        if self._aligned:
            longest, name = max(self._aligned.items())
            self._aligned |= {longest * times: f"{times} x {name}" for times in range(2, _MOST_MULTIPLES + 1)}
        steps = settings.policy.rounding
        self._ladder = {round_down(each, steps) for each in np.geomspace(0.01, 1e7, 700).tolist()} | {shortest}

    def up_to(self, longest: float) -> Iterator[dict[float, str | None]]:
        """Yield the sets of intervals up to `longest`, each interval with its check, the preferred set first."""
        if aligned := {hours: name for hours, name in sorted(self._aligned.items()) if hours <= longest}:
            yield dict(aligned)
        if longest_within(longest, self.checks):
            longest = min(longest, min(self._aligned, default=longest))
        own = sorted({*self._ladder, round_down(longest, self.settings.policy.rounding)} - set(aligned))
        if fitting := [hours for hours in own if self.shortest <= hours <= longest]:
            yield dict.fromkeys(fitting)
