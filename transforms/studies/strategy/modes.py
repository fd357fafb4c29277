"""One failure mode with its options, and its rows once a task is chosen."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from schemas.settings import Settings
from schemas.studies.common import StudyOutcome
from schemas.studies.strategy import POLICY_IN_WORDS, FailureMode, Policy, StrategyStudy, policy_named
from schemas.wording import Row, amount, figure, listed, sentence
from transforms.studies.consistency import is_safety, option_named
from transforms.studies.rates import Life
from transforms.studies.strategy.hazard import NEEDS_REVIEW
from transforms.studies.strategy.intervals import Intervals
from transforms.studies.strategy.options import (
    Assessor,
    Check,
    Option,
    finished_options,
    severity_of,
    under_mandate,
)
from transforms.studies.strategy.pricing import Pricing


def in_words(policy: str) -> str:
    return POLICY_IN_WORDS.get(policy_named(policy) or "", policy)


def _pattern(life: Life, settings: Settings) -> str:
    if life.shapes is None:
        return "random"
    by_wear = {True: "wear_out", False: "random", None: "not_shown"}
    return "infant_mortality" if life.shapes[1] < 1 else by_wear[life.wears_out(settings)]


@dataclass(frozen=True)
class Assessed:
    name: str
    mode: FailureMode
    options: list[Option]
    #: What is known of it, by the names in the view `study_modes`.
    known: Row
    #: Why it could not be assessed.
    lacks: str | None = None

    @cached_property
    def open(self) -> dict[str, Option]:
        return {option.policy: option for option in self.options if not option.discarded_by}

    @cached_property
    def cheapest(self) -> Option | None:
        return min(self.open.values(), key=lambda option: option.cost or 0, default=None)

    def _unsolved(self) -> Row:
        if self.lacks:
            forced = self.mode.mandated and option_named(self.mode, self.mode.mandated)
            reason = sentence(f"not assessed: {self.lacks}")
            return {"outcome": StudyOutcome.INSUFFICIENT_DATA.value, "policy": forced, "reason": reason}
        why = "running to failure is too risky" if not is_safety(self.mode) else "it has a safety consequence"
        reason = f"Redesign: {why}, and no task passes the checks."
        if unassessed := [in_words(option.policy) for option in self.options if option.discarded_by == Check.INPUTS]:
            reason += f" Not assessed, for want of inputs: {listed(unassessed, 8)}."
        return {"outcome": StudyOutcome.REDESIGN.value, "policy": Policy.REDESIGN.value, "reason": reason}

    def _solved(self, chosen: Option, group: str | None) -> Row:
        figures, others = chosen.figures, [each for each in self.open.values() if each is not chosen]
        reason = in_words(chosen.policy)
        if figures.get("interval"):
            check = f" (the {figures['letter_check']} check)" if figures["letter_check"] else ""
            reason += f" every {amount(figures['interval'], 'FH')}{check}"
        if self.mode.mandated:
            stated = self.mode.mandated_interval
            reason += ": the manufacturer requires this task"
            if figures.get("interval"):
                reason += (
                    f", within {amount(stated, 'FH')}"
                    if stated
                    else ". The interval is Onwing's, for want of a mandated_interval"
                )
        elif group:
            reason += f" is its task in group {group}"
        elif others:
            runner_up = min(others, key=lambda option: option.cost or 0)
            reason += f" is cheapest; {in_words(runner_up.policy)} would cost {figure(runner_up.cost or 0)}"
        else:
            reason += " is the only option that passes the checks"
        index = figures.get("risk_index")
        outcome = StudyOutcome.REDESIGN if policy_named(chosen.policy) == Policy.REDESIGN else StudyOutcome.SOLVED
        if chosen.reason:  # the mandated task's own objection
            reason += f". But {chosen.reason}"
            if chosen.cost is None or index:
                outcome = StudyOutcome.REDESIGN if index else StudyOutcome.INSUFFICIENT_DATA
                reason += "; redesign as well" * bool(index)
        elif index and index <= NEEDS_REVIEW:
            reason += f". Its risk index of {index} needs review"
        return {key: figures.get(key) for key in ("interval", "letter_check", "risk_index")} | {
            "outcome": outcome.value,
            "policy": chosen.policy,
            "cost": chosen.cost,
            "group_name": group,
            "needs_review": index and index <= NEEDS_REVIEW,
            "reason": sentence(reason),
        }

    def row(self, chosen: Option | None, group: str | None) -> Row:
        stated = self.mode.model_dump(include={"description", "consequence", "hidden", "severity", "part_number"})
        own = self._solved(chosen, group) if chosen else self._unsolved()
        return {"failure_mode": self.name} | stated | self.known | own

    def option_rows(self, chosen: Option | None, group: str | None) -> Iterator[Row]:
        for option in self.options:
            if option is chosen:
                option = replace(option, reason=f"chosen, though {option.reason}" if option.reason else "chosen")
            elif chosen and not option.discarded_by:
                dearer = f"{in_words(chosen.policy)} costs {'no more' if option.cost == chosen.cost else 'less'}"
                option = option.discarded(Check.COST, f"group {group} makes the whole cheaper" if group else dearer)
            yield option.figures | {
                "failure_mode": self.name,
                "policy": option.policy,
                "cost": option.cost,
                "chosen": not option.discarded_by,
                "discarded_by": option.discarded_by and option.discarded_by.value,
                "reason": sentence(option.reason),
            }


def with_finished_costs(name: str, mode: FailureMode) -> Assessed:
    return Assessed(name, mode, under_mandate(mode, finished_options(mode)), {})


def assessed(name: str, life: Life, study: StrategyStudy, aircraft: int, intervals: Intervals) -> Assessed:
    mode, part = study.failure_modes[name], life.evidence
    of_part = {key: getattr(part, key, None) for key in ("quantity", "planned_cost", "failure_cost")}
    mode = mode.model_copy(update={key: value for key, value in of_part.items() if getattr(mode, key) is None})
    mode = mode.model_copy(update={"quantity": mode.quantity or 1})
    known = life.cells | {
        "severity": severity_of(mode),
        "consequence": "safety" if is_safety(mode) else mode.consequence,
    }
    if not life.rate or mode.failure_cost is None:
        return Assessed(name, mode, [], known, "state its failure_cost" if life.rate else life.basis)
    assessor = Assessor(Pricing(mode, life, aircraft * study.horizon, study.downtime_cost), study, intervals)
    known |= {
        "rate": life.rate * mode.share,
        "pattern": _pattern(life, intervals.settings),
        "untreated_risk_index": assessor.untreated.figures["risk_index"],
    }
    return Assessed(name, mode, under_mandate(mode, [assessor.assess(policy) for policy in Policy]), known)
