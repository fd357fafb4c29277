"""The intervals that a scheduled task may take."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.settings import Settings
from transforms.intervals.arithmetic import longest_within, round_down

_MOST_MULTIPLES = 50


@dataclass(frozen=True)
class Intervals:
    """The letter checks, multiples of the longest, and failing those, its own."""

    checks: dict[str, float]
    shortest: float
    settings: Settings

    @cached_property
    def _aligned(self) -> dict[float, str]:
        found = {hours: name for name, hours in reversed(self.checks.items()) if hours >= self.shortest}
        if found:
            longest = max(found)
            found |= {longest * times: f"{times} x {found[longest]}" for times in range(2, _MOST_MULTIPLES + 1)}
        return found

    @cached_property
    def _ladder(self) -> list[float]:
        steps = self.settings.policy.rounding
        return sorted({round_down(each, steps) for each in np.geomspace(0.01, 1e7, 700).tolist()} | {self.shortest})

    def up_to(self, longest: float) -> Iterator[dict[float, str | None]]:
        """Each with its check, those that are preferred first."""
        if aligned := {hours: name for hours, name in sorted(self._aligned.items()) if hours <= longest}:
            yield dict(aligned)
        if longest_within(longest, self.checks):
            longest = min(longest, min(self._aligned, default=longest))
        own = sorted({*self._ladder, round_down(longest, self.settings.policy.rounding)} - set(aligned))
        if fitting := [hours for hours in own if self.shortest <= hours <= longest]:
            yield dict.fromkeys(fitting)
