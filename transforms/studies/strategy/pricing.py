"""What each policy does to one failure mode, and what it costs, at any number of intervals at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from schemas.codes import Model
from schemas.studies.strategy import FailureMode, Policy
from transforms.arrays.batch import Floats
from transforms.models.weibull import hazard_by, mean_life, time_served
from transforms.studies.rates import Life

#: The keys without which a policy cannot be priced. The first shows that it is thought of at all.
NEEDS: dict[Policy, tuple[str, ...]] = {
    Policy.CBM: ("cbm_detection", "cbm_cost", "cbm_investment", "planned_cost"),
    Policy.SERVICING: ("servicing_interval", "servicing_effect", "servicing_cost"),
    Policy.LUBRICATION: ("lubrication_interval", "lubrication_effect", "lubrication_cost"),
    Policy.ON_CONDITION: ("pf_interval", "test_accuracy", "inspection_cost", "planned_cost"),
    Policy.HARD_TIME: ("planned_cost",),
    Policy.FAILURE_FINDING: ("check_cost", "demand_rate", "planned_cost"),
    Policy.RUN_TO_FAILURE: (),
    Policy.REDESIGN: ("redesign_cost", "redesign_effect"),
}
_FIND_HIDDEN = (Policy.ON_CONDITION, Policy.HARD_TIME, Policy.FAILURE_FINDING)
Figures = Floats | float


class _Effect(NamedTuple):
    """What a policy does for one FH of one unit."""

    failures: Figures
    #: Failures that a planned replacement forestalls.
    forestalled: Figures = 0.0
    #: Further replacements, because units come off with life left.
    early: Figures = 0.0
    task_cost: Figures = 0.0
    #: Once, for the fleet.
    investment: float = 0.0


class _Price(NamedTuple):
    """The fleet's costs over the study's `horizon`, and the consequence's probability for one FH of one aircraft."""

    probability: Floats
    maintenance_cost: Floats
    over_maintenance_cost: Floats
    investment_cost: Floats
    downtime_cost: Floats

    @property
    def cost(self) -> Floats:
        return self.maintenance_cost + self.over_maintenance_cost + self.investment_cost + self.downtime_cost


@dataclass(frozen=True)
class Pricing:
    """Prices the policies for one failure mode."""

    #: With the part's quantity and costs where it states none.
    mode: FailureMode
    life: Life
    #: The FH that the whole fleet flies.
    flying: float
    downtime_cost: float

    def _stated(self, key: str) -> float:
        return float(getattr(self.mode, key) or 0)

    @property
    def _rate(self) -> float:
        return self.mode.share * (self.life.rate or 0)

    def _foreseen(self, missed: Figures, warning: Figures, task_cost: Figures, investment: float = 0) -> _Effect:
        """Return the effect of foreseen failures. A unit comes off `warning` early, but not before half its life."""
        forestalled, lost = self._rate * (1 - missed), np.minimum(warning * (self.life.rate or 0), 0.5)
        return _Effect(self._rate * missed, forestalled, forestalled * lost / (1 - lost), task_cost, investment)

    def _restored(self, interval: Floats, shape: float | None) -> _Effect:
        scale = self.life.scale
        if not shape or not scale or shape <= 1:
            return _Effect(self._rate, early=1 / interval)
        hazard = hazard_by(interval, np.array(shape), scale)
        if self.life.evidence and self.life.evidence.model == Model.POWER_LAW:
            return _Effect(self.mode.share * hazard / interval, early=1 / interval)
        served, natural = time_served(interval, np.array(shape), scale), 1 / mean_life(np.array(shape), np.array(scale))
        failing = -np.expm1(-hazard) / served
        left = failing / natural
        return _Effect(self._rate * left, self._rate * (1 - left), 1 / served - natural)

    def _effect(self, policy: Policy, interval: Floats) -> _Effect:
        stated = self._stated
        match policy:
            case Policy.CBM:
                missed: Figures = 1 - stated("cbm_detection")
                return self._foreseen(missed, stated("cbm_warning"), stated("cbm_cost"), stated("cbm_investment"))
            case Policy.SERVICING | Policy.LUBRICATION:
                name = policy.name.lower()
                return _Effect(self._rate * (1 - stated(f"{name}_effect")), task_cost=stated(f"{name}_cost") / interval)
            case Policy.ON_CONDITION:
                part, whole = np.modf(stated("pf_interval") / interval)
                missed = (1 - stated("test_accuracy")) ** whole * (1 - part * stated("test_accuracy"))
                warning = np.maximum(stated("pf_interval") - interval / 2, 0)
                return self._foreseen(missed, warning, stated("inspection_cost") / interval)
            case Policy.HARD_TIME:
                return self._restored(interval, self.life.shape)
            case Policy.FAILURE_FINDING:
                return _Effect(self._rate, task_cost=stated("check_cost") / interval)
        removed = stated("redesign_effect") if policy == Policy.REDESIGN else 0
        return _Effect(self._rate * (1 - removed), investment=stated("redesign_cost") * (policy == Policy.REDESIGN))

    def _consequences(self, policy: Policy, failures: Figures, interval: Floats) -> Floats:
        """Return the rate of consequences. A hidden failure has one only if its function is needed in the meantime."""
        if (demand := self.mode.demand_rate) is None:
            return np.broadcast_to(failures, interval.shape)
        unchecked = failures * demand / (failures + demand)
        return np.minimum(unchecked, failures * demand * interval / 2 if policy in _FIND_HIDDEN else np.inf * interval)

    def price(self, policy: Policy, interval: Floats, outside_checks: bool = False) -> _Price:
        """Return the costs at the estimate, and the probability at the rate's upper bound and the shape's lower."""
        effect, mode = self._effect(policy, interval), self.mode
        events, worst = self._consequences(policy, effect.failures, interval), effect.failures
        if policy == Policy.HARD_TIME and self.life.shapes:
            worst = np.maximum(worst, self._restored(interval, self.life.shapes[0]).failures)
        repairs = effect.forestalled + (effect.failures - events) * (policy in _FIND_HIDDEN)
        visits = repairs + effect.early + (outside_checks and policy != Policy.HARD_TIME) / interval
        hours, planned = self._stated("quantity") * self.flying, self._stated("planned_cost")
        figures = (
            self._stated("quantity") * self._consequences(policy, worst * self.life.caution, interval),
            hours * (effect.task_cost + events * self._stated("failure_cost") + repairs * planned),
            hours * effect.early * planned,
            effect.investment,
            hours * self.downtime_cost * (events * mode.failure_downtime + visits * mode.planned_downtime),
        )
        return _Price(*(np.broadcast_to(each, interval.shape) for each in figures))
