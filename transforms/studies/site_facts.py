"""What a study takes from a site: its parts' rates, its utilisation, its letter checks and its tasks."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from schemas.codes import Blocks
from schemas.settings import Settings
from schemas.studies.common import Study
from transforms.intervals.evidence import Evidence
from transforms.intervals.limits import Limits
from transforms.intervals.task_frequency import DailyUse, first_due
from transforms.programme.packages import letter_checks
from transforms.studies.rates import Life, life_from


def _most(hours: list[float | None]) -> float | None:
    """Return the greatest, or None unless all are known."""
    return max(filter(None, hours)) if hours and all(hours) else None


@dataclass(frozen=True)
class SiteFacts:
    """What a study takes from a site's run. The defaults stand for no site."""

    settings: Settings = field(default_factory=Settings)
    #: By the name that a study gives a part: its evidence in FH on each type.
    parts: Mapping[str, list[Evidence]] = field(default_factory=dict)
    daily_use: DailyUse = field(default_factory=dict)
    #: Those in service, by type.
    aircraft: Mapping[str, int] = field(default_factory=dict)
    #: The interval and threshold in force of each task in the MPD. None without a site.
    tasks: Mapping[str, tuple[Limits, Limits]] | None = None
    #: The tasks whose interval or threshold in force is the AMP's.
    in_amp: frozenset[str] = frozenset()

    def life_of(self, part: str | None, aircraft_type: str | None, stated: Life | None) -> Life:
        """Return a unit's life on the type where it fails most, or else the stated life, or one with no rate."""
        if part is None:
            assert stated
            return stated
        found = [each for each in self.parts.get(part, ()) if aircraft_type in (None, each.aircraft_type)]
        if lives := [life_from(each, stated, self.settings) for each in found]:
            return max(lives, key=lambda life: life.rate or np.inf)
        lacks = f"part {part} is in neither the parts file nor the removals"
        lacks = f"{lacks} of {aircraft_type}" if aircraft_type else lacks
        if stated and self.tasks is None:
            return replace(stated, basis=f"stated, as there is no site with a fit of {part}")
        if stated:
            return replace(stated, basis=f"stated, as {lacks}", notice=lacks, blocks=Blocks.EXTENSION)
        return Life(None, f"{lacks}; check its number, or state a rate")

    def types_of(self, study: Study, lives: Mapping[str, Life]) -> list[str]:
        """Return the study's aircraft type, or else those of its parts, or else all that fly."""
        own = {life.evidence.aircraft_type for life in lives.values() if life.evidence}
        return [study.aircraft_type] if study.aircraft_type else sorted(own or self.aircraft)

    def in_hours(self, limits: Mapping[str, float], types: list[str]) -> float | None:
        """Return the most FH that the limits allow between two times on any of the types, or None if not known."""
        if "FH" in limits:
            return limits["FH"]
        return _most([first_due(limits, "FH", each, self.daily_use) for each in types])

    def longest_gap(self, task: str, types: list[str]) -> float | None:
        """Return the most FH that the limits in force let pass before the task is done, first or again, or None."""

        def hours(limits: Limits) -> float | None:
            if not limits.whichever_later:
                return self.in_hours(limits.by_clock, types)
            each = [self.in_hours({clock: limit}, types) for clock, limit in limits.by_clock.items()]
            return None if limits.unread else _most(each)

        stated = [each for each in (self.tasks or {}).get(task, ()) if each.by_clock or each.unread]
        return _most([hours(each) for each in stated])

    def checks_of(self, study: Study, types: list[str]) -> dict[str, float]:
        """Return each letter check's interval in FH: the study's own, or else the site's."""
        if study.checks is not None:
            return study.checks
        hours = {name: self.in_hours(limits, types) for name, limits in letter_checks(self.settings).items()}
        return {name: round(each, 1) for name, each in hours.items() if each}
