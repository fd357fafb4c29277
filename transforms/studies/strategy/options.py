"""Puts each policy for one failure mode through the checks in turn: consequence, feasibility, risk and worth."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from schemas.studies.strategy import CBM_CRITERIA, SEVERITIES, FailureMode, Policy, StrategyStudy, policy_named
from schemas.wording import Row, amount, chance, figure, listed
from transforms.studies.consistency import is_safety, option_named
from transforms.studies.strategy.intervals import Intervals
from transforms.studies.strategy.pricing import NEEDS, Pricing

_UNSCHEDULED = (Policy.CBM, Policy.RUN_TO_FAILURE, Policy.REDESIGN)
#: A task is worth doing for safety only if it takes away at least this share of the risk.
_LEAST_GAIN = 0.1
#: The hazard risk table: five bands of probability against four severities.
_INDEX = {"A": (1, 3, 7, 13), "B": (2, 5, 9, 16), "C": (4, 6, 11, 18), "D": (8, 10, 14, 19), "E": (12, 15, 17, 20)}
#: The highest index that is unacceptable, and the highest that needs review.
_UNACCEPTABLE, NEEDS_REVIEW = 5, 10


class Check(StrEnum):
    """The checks that can discard an option."""

    CONSEQUENCE = "consequence"
    FEASIBILITY = "technical_feasibility"
    INPUTS = "missing_inputs"
    RISK = "risk"
    WORTH_DOING = "worth_doing"
    MANDATED = "mandated"
    COST = "cost"


@dataclass(frozen=True)
class Option:
    """One policy for one failure mode, with its cost and the check that discarded it, if any."""

    policy: str
    cost: float | None = None
    discarded_by: Check | None = None
    reason: str = ""
    #: By their names in the view `study_options`.
    figures: Row = field(default_factory=dict)

    def discarded(self, check: Check, reason: str) -> "Option":
        """Return the option as discarded by this check, unless an earlier check has discarded it."""
        return self if self.discarded_by else replace(self, discarded_by=check, reason=reason)


def _band(probability: float, bands: Sequence[float]) -> str:
    return "ABCDE"[sum(probability <= least for least in bands)]


def risk_index(probability: float, severity: str, bands: Sequence[float]) -> int:
    """Return the hazard table's index for a probability and severity, from 1, the worst, to 20."""
    return _INDEX[_band(probability, bands)][SEVERITIES.index(severity)]


def severity_of(mode: FailureMode) -> str:
    """Return the stated severity, or else catastrophic for a matter of safety and marginal for any other."""
    return mode.severity or ("catastrophic" if is_safety(mode) else "marginal")


def _by_consequence(mode: FailureMode, policy: Policy | None) -> str | None:
    if policy == Policy.RUN_TO_FAILURE and is_safety(mode):
        return "a failure with a safety consequence is never left to happen"
    if policy in (Policy.SERVICING, Policy.LUBRICATION) and is_safety(mode) and mode.hidden:
        return "alone, it would leave a hidden safety function with nothing to find its failure"
    if policy == Policy.FAILURE_FINDING and mode.hidden is False:
        return "the failure is evident, so there is nothing to find"
    return None


class Assessor:
    """Puts the policies for one failure mode through the checks."""

    def __init__(self, pricing: Pricing, study: StrategyStudy, intervals: Intervals) -> None:
        self.pricing, self.mode, self.study, self.intervals = pricing, pricing.mode, study, intervals
        #: Running to failure, against which a task's worth is judged.
        self.untreated = self._priced(Policy.RUN_TO_FAILURE)

    def _is_mandated(self, policy: Policy) -> bool:
        return policy_named(self.mode.mandated or "") == policy

    def _lacking(self, policy: Policy) -> list[str]:
        keys = (*CBM_CRITERIA[:4], *CBM_CRITERIA[5:]) if policy == Policy.CBM else ()
        return [key for key in (*keys, *NEEDS[policy]) if getattr(self.mode, key) is None]

    def _infeasible(self, policy: Policy) -> str | None:
        life = self.pricing.life
        if policy == Policy.CBM and (failed := [key for key in CBM_CRITERIA if getattr(self.mode, key) is False]):
            return f"it does not meet the criteria for monitoring: {listed(failed, 6)}"
        if policy == Policy.HARD_TIME and not (life.shapes and life.shapes[0] > 1):
            if not life.shapes:
                return "its rate is constant, so no age limit lowers it"
            bound = "" if life.shapes[0] == life.shapes[1] else "'s lower bound"
            return f"it is not shown to wear out: the shape{bound} is {figure(life.shapes[0])}, which is not above 1"
        return None

    def _longest(self, policy: Policy) -> float:
        mode, life = self.mode, self.pricing.life
        technical = {
            Policy.SERVICING: mode.servicing_interval,
            Policy.LUBRICATION: mode.lubrication_interval,
            Policy.ON_CONDITION: (mode.pf_interval or 0) / 2,
            Policy.HARD_TIME: 2 * (life.scale or 0),
        }
        mandated = mode.mandated_interval if self._is_mandated(policy) else None
        return min(technical.get(policy) or np.inf, mandated or self.study.horizon)

    def _too_risky(self, probability: float) -> str | None:
        bands, severity = self.study.probability_bands, severity_of(self.mode)
        index = risk_index(probability, severity, bands)
        if index <= (_UNACCEPTABLE if self.study.allow_review else NEEDS_REVIEW):
            verdict = "is unacceptable" if index <= _UNACCEPTABLE else "needs review"
            cell = f"band {_band(probability, bands)}, {severity}"
            return f"it leaves {chance(probability)} for each FH: risk index {index} ({cell}), which {verdict}"
        if (allowed := self.mode.allowed_rate) and probability > allowed:
            return f"it leaves {chance(probability)} for each FH, above the {chance(allowed)} allowed"
        return None

    def _objection(self, policy: Policy, probability: float) -> tuple[Check, str] | None:
        if why := self._too_risky(probability):
            return Check.RISK, why
        if is_safety(self.mode) and policy != Policy.RUN_TO_FAILURE and not self._is_mandated(policy):
            untreated = self.untreated.figures["probability"]
            if probability > (1 - _LEAST_GAIN) * untreated:
                why = f"it takes under {_LEAST_GAIN:.0%} off the risk of {chance(untreated)} for each FH"
                return Check.WORTH_DOING, why
        return None

    def _priced(self, policy: Policy) -> Option:
        """Return the option at the cheapest interval that does enough for the risk, or else at the safest."""
        longest, option = self._longest(policy), None
        for choices in [{1.0: None}] if policy in _UNSCHEDULED else self.intervals.up_to(longest):
            hours = list(choices)
            price = self.pricing.price(policy, np.array(hours), policy not in _UNSCHEDULED and not choices[hours[0]])
            at = next((at for at in np.argsort(price.cost) if not self._objection(policy, price.probability[at])), None)
            at = np.lexsort((price.cost, price.probability))[0] if at is None else at
            figures: Row = {name: float(values[at]) for name, values in price._asdict().items()}
            index = risk_index(figures["probability"], severity_of(self.mode), self.study.probability_bands)
            risk = "needs_review" if index <= NEEDS_REVIEW else "acceptable"
            figures |= {"risk_index": index, "risk": "unacceptable" if index <= _UNACCEPTABLE else risk}
            if policy not in _UNSCHEDULED:
                figures |= {"interval": hours[at], "letter_check": choices[hours[at]]}
            option = Option(policy.value, float(price.cost[at]), figures=figures)
            if not (objection := self._objection(policy, figures["probability"])):
                return option
            best = "" if policy in _UNSCHEDULED else f"even every {amount(hours[at], 'FH')}, "
            option = option.discarded(objection[0], best + objection[1])
        too_often = f"it would be due every {amount(longest, 'FH')}, which is below min_interval"
        return option or Option(policy.value).discarded(Check.FEASIBILITY, too_often)

    def _not_worth_doing(self, option: Option) -> str | None:
        """Return why a task does not pay, or None if it does or if running to failure is ruled out."""
        untreated = self.untreated
        if option.policy == Policy.RUN_TO_FAILURE or is_safety(self.mode) or untreated.discarded_by:
            return None
        if (option.cost or 0) >= (untreated.cost or 0):
            return f"it costs {figure(option.cost or 0)}, and running to failure {figure(untreated.cost or 0)}"
        return None

    def assess(self, policy: Policy) -> Option:
        """Return a policy's option: priced, or discarded by the first check that it fails."""
        option, forced = Option(policy.value), self._is_mandated(policy)
        if not forced and (objection := _by_consequence(self.mode, policy)):
            return option.discarded(Check.CONSEQUENCE, objection)
        if not forced and (objection := self._infeasible(policy)):
            return option.discarded(Check.FEASIBILITY, objection)
        if lacking := [key for key in self._lacking(policy) if not (forced and key in CBM_CRITERIA)]:
            return option.discarded(Check.INPUTS, f"it lacks {listed(lacking, 10)}")
        option = self._priced(policy)
        objection = None if option.discarded_by or forced else self._not_worth_doing(option)
        return option.discarded(Check.WORTH_DOING, objection) if objection else option


def finished_options(mode: FailureMode) -> list[Option]:
    """Return an option for each finished cost. Only the check on consequence is left to make."""
    options = []
    for name, cost in (mode.costs or {}).items():
        objection = _by_consequence(mode, policy_named(name))
        options.append(Option(name, cost, Check.CONSEQUENCE, objection) if objection else Option(name, cost))
    return options


def under_mandate(mode: FailureMode, options: list[Option]) -> list[Option]:
    """Return the options with only the mandated task open. It keeps any objection to it as its reason."""
    if not mode.mandated:
        return options
    forced = option_named(mode, mode.mandated)
    why = f"the manufacturer requires {forced}"
    return [
        replace(each, discarded_by=None) if each.policy == forced else each.discarded(Check.MANDATED, why)
        for each in options
    ]
