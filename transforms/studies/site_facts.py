"""What a study takes from a site: its parts' rates, its utilisation, its letter checks and its tasks."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import gammaincinv

from schemas.codes import Blocks, Model, Status
from schemas.settings import Settings
from schemas.studies import Study
from schemas.wording import amount, counted
from transforms.fitting.weibull import hazard_by, mean_life, time_served, with_renewals
from transforms.intervals.evidence import Evidence
from transforms.intervals.limits import Limits
from transforms.intervals.upkeep import DailyUse, first_due
from transforms.programme.packages import letter_checks

#: The rate at the present ages is that over this many FH to come.
_AHEAD = 1000.0
_STEPS = 60


@dataclass(frozen=True)
class Life:
    """How one unit fails, in FH."""

    #: None if it is not known, and `basis` then says what is missing.
    rate: float | None
    basis: str
    #: The rate's upper confidence bound, over the rate.
    caution: float = 1.0
    shape: float | None = None
    scale: float | None = None
    #: The shape's bounds. A stated shape is its own.
    shapes: tuple[float, float] | None = None
    evidence: Evidence | None = None
    #: Doubts about the data that the rate rests on.
    doubt: str | None = None
    blocks: Blocks | None = None

    @property
    def minimal(self) -> bool:
        return self.evidence is not None and self.evidence.model == Model.POWER_LAW

    def wears_out(self, settings: Settings) -> bool | None:
        if self.shapes is None:
            return None
        return True if self.shapes[0] > 1 else False if self.shapes[1] < settings.policy.no_wear_out_shape else None

    @property
    def cells(self) -> dict[str, object]:
        own = self.evidence
        part = {"part_number": own.family, "aircraft_type": own.aircraft_type, "failures": own.failures} if own else {}
        return part | {"rate": self.rate, "rate_basis": self.basis}


def stated_life(rate: float | None) -> Life | None:
    return Life(rate, "stated") if rate else None


def stated_weibull(shape: float, scale: float, horizon: float) -> Life:
    """With a shape below 1, a position fails more often over the horizon than in the long run."""
    rate = 1 / float(mean_life(np.array(shape), np.array(scale)))
    if shape < 1:
        life = (np.linspace(0, horizon, _STEPS + 1)[None], np.array(shape), scale)
        renewals = with_renewals(-np.expm1(-hazard_by(*life)), time_served(*life), np.array([horizon / _STEPS]))
        rate = max(rate, float(renewals[0, -1]) / horizon)
    return Life(min(rate, 1), "stated", 1, shape, scale, (shape, shape))


def _fitted(evidence: Evidence, confidence: float) -> Life:
    """The studies take a constant rate. The highest of three stands for one that changes with age."""
    assert evidence.shape and evidence.scale
    rates, count = {}, evidence.failures
    if evidence.model == Model.WEIBULL:
        rates["in the long run"] = 1 / float(mean_life(np.array(evidence.shape), np.array(evidence.scale)))
    if evidence.exposure:
        rates["so far"] = count / evidence.exposure
    if (coming := evidence.failures_expected(_AHEAD)) is not None:
        rates["at the present ages"] = float(np.average(coming, weights=evidence.present[1])) / _AHEAD
    when = max(rates, key=rates.__getitem__, default="")
    if not rates.get(when):
        return Life(None, f"{evidence.family} is repaired in place, and the age of no position is known in FH")
    stated = evidence.status == Status.STATED
    caution = 1 if stated else float(gammaincinv(count + 1, confidence)) / max(count, 1)
    source = "the stated model" if stated else f"the fit to {counted(count, 'failure')}"
    shapes = (evidence.shape_lower or 0, evidence.shape_upper or np.inf) if evidence.fitted else (evidence.shape,) * 2
    return Life(min(rates[when], 1), f"{source}, {when}", caution, evidence.shape, evidence.scale, shapes)


def _unfitted(evidence: Evidence, stated: Life | None, settings: Settings) -> Life:
    """A stated rate gives way to a worse experience."""
    count, service = evidence.failures, amount(evidence.exposure, "FH")
    seen = f"{counted(count, 'usable failure')} in {service}"
    if stated is None:
        more = settings.policy.min_failures - count
        needs = f"a fit needs {more} more" if more > 0 else "they give no estimate"
        return Life(None, f"{evidence.family} has {seen}, and {needs}; state a rate to use until then")
    if evidence.exposure and count and count / evidence.exposure > (stated.rate or 0):
        caution = float(gammaincinv(count + 1, settings.policy.confidence)) / count
        return Life(min(count / evidence.exposure, 1), f"{seen}, which is worse than stated", caution)
    return replace(stated, basis=f"stated, as {evidence.family} has no fit from {seen}")


@dataclass(frozen=True)
class SiteFacts:
    settings: Settings = field(default_factory=Settings)
    #: By the name that a study gives a part: its evidence in FH on each type.
    parts: Mapping[str, list[Evidence]] = field(default_factory=dict)
    daily_use: DailyUse = field(default_factory=dict)
    #: Those in service, by type.
    aircraft: Mapping[str, int] = field(default_factory=dict)
    #: The interval and threshold of each task in the MPD. None without a site.
    tasks: Mapping[str, tuple[Limits, Limits]] | None = None

    def _life_on(self, evidence: Evidence, stated: Life | None) -> Life:
        if evidence.scale:
            life = _fitted(evidence, self.settings.policy.confidence)
        else:
            life = _unfitted(evidence, stated, self.settings)
        doubts = sorted((each for each in evidence.doubts if each.blocks), key=lambda each: each.blocks or "")
        doubt = f"for {evidence.family}, {doubts[0].message}" if doubts else None
        blocks = (Blocks.EXTENSION if life.basis.startswith("stated") else doubts[0].blocks) if doubts else None
        return replace(life, evidence=evidence, doubt=doubt, blocks=blocks)

    def life_of(self, part: str | None, aircraft_type: str | None, stated: Life | None) -> Life:
        if part is None:
            assert stated
            return stated
        found = [each for each in self.parts.get(part, ()) if aircraft_type in (None, each.aircraft_type)]
        if lives := [self._life_on(each, stated) for each in found]:
            return max(lives, key=lambda life: life.rate or np.inf)
        lacks = f"part {part} is in neither the parts file nor the removals"
        lacks = f"{lacks} of {aircraft_type}" if aircraft_type else lacks
        if stated and self.tasks is None:
            return replace(stated, basis=f"stated, as there is no site with a fit of {part}")
        if stated:
            return replace(stated, basis=f"stated, as {lacks}", doubt=lacks, blocks=Blocks.EXTENSION)
        return Life(None, f"{lacks}; check its number, or state a rate")

    def types_of(self, study: Study, lives: Mapping[str, Life]) -> list[str]:
        """The one stated, or else those of its parts, or else all that fly."""
        own = {life.evidence.aircraft_type for life in lives.values() if life.evidence}
        return [study.aircraft_type] if study.aircraft_type else sorted(own or self.aircraft)

    def in_hours(self, limits: Mapping[str, float], types: list[str]) -> float | None:
        """The most FH that pass between two times, on any of the types."""
        if "FH" in limits:
            return limits["FH"]
        hours = [first_due(limits, "FH", each, self.daily_use) for each in types]
        return max(filter(None, hours)) if hours and all(hours) else None

    def longest_gap(self, task: str, types: list[str]) -> float | None:
        """The most FH that the MPD lets pass before the task is done, first or again. None if not known."""

        def hours(limits: Limits) -> float | None:
            if not limits.whichever_later:
                return self.in_hours(limits.by_clock, types)
            each = [self.in_hours({clock: limit}, types) for clock, limit in limits.by_clock.items()]
            return max(filter(None, each)) if each and all(each) and not limits.unread else None

        stated = [each for each in (self.tasks or {}).get(task, ()) if each.by_clock or each.unread]
        gaps = [hours(each) for each in stated]
        return max(filter(None, gaps)) if gaps and all(gaps) else None

    def checks_of(self, study: Study, types: list[str]) -> dict[str, float]:
        if study.checks is not None:
            return study.checks
        hours = {name: self.in_hours(limits, types) for name, limits in letter_checks(self.settings).items()}
        return {name: round(each, 1) for name, each in hours.items() if each}
