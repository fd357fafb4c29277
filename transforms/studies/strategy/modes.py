"""One failure mode with its options, and its rows once a task is chosen."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from schemas.settings import Settings
from schemas.studies.common import StudyOutcome
from schemas.studies.strategy import POLICY_IN_WORDS, FailureMode, Policy, StrategyStudy, policy_named
from schemas.wording import Row, amount, figure, listed, sentence
from transforms.studies.consistency import is_safety, option_named
from transforms.studies.rates import Life
from transforms.studies.strategy.intervals import Intervals
from transforms.studies.strategy.options import (
    NEEDS_REVIEW,
    Assessor,
    Check,
    Option,
    finished_options,
    severity_of,
    under_mandate,
)
from transforms.studies.strategy.pricing import Pricing


def in_words(policy: str) -> str:
    """Return a policy's name for a sentence, or the user's own name for a task."""
    return POLICY_IN_WORDS.get(policy_named(policy) or "", policy)


def cheapest(options: Iterable[Option]) -> Option | None:
    """Return the cheapest option that passes the checks, or None."""
    return min((each for each in options if not each.discarded_by), key=lambda each: each.cost or 0, default=None)


def _pattern(life: Life, settings: Settings) -> str:
    if life.shapes is None:
        return "random"
    by_wear = {True: "wear_out", False: "random", None: "not_shown"}
    return "infant_mortality" if life.shapes[1] < 1 else by_wear[life.wears_out(settings)]


@dataclass(frozen=True)
class Assessed:
    """A failure mode with its options, each put through the checks."""

    name: str
    mode: FailureMode
    options: list[Option]
    #: What is known of it, by the names in the view `study_modes`.
    known: Row
    #: Why it could not be assessed.
    lacks: str | None = None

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
        figures, reason = chosen.figures, in_words(chosen.policy)
        if figures.get("interval"):
            check = f" (the {figures['letter_check']} check)" if figures["letter_check"] else ""
            reason += f" every {amount(figures['interval'], 'FH')}{check}"
        if self.mode.mandated:
            stated = self.mode.mandated_interval
            reason += ": the manufacturer requires this task"
            if figures.get("interval") and stated:
                reason += f", within {amount(stated, 'FH')}"
            elif figures.get("interval"):
                reason += ". The interval is Onwing's, for want of a mandated_interval"
        elif group:
            reason += f" is its task in group {group}"
        elif runner_up := cheapest(each for each in self.options if each is not chosen):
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
        """Return its row of `study_modes`, given the option chosen and the group that it is in."""
        stated = self.mode.model_dump(include={"description", "consequence", "hidden", "severity", "part_number"})
        own = self._solved(chosen, group) if chosen else self._unsolved()
        return {"failure_mode": self.name} | stated | self.known | own

    def option_rows(self, chosen: Option | None, group: str | None) -> Iterator[Row]:
        """Yield its rows of `study_options`. An option that passed and was not chosen is discarded on cost."""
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


def assessed(name: str, life: Life | None, study: StrategyStudy, aircraft: int, intervals: Intervals) -> Assessed:
    """Return a failure mode with every policy assessed. One with finished costs has no `life`."""
    mode = study.failure_modes[name]
    if life is None:
        return Assessed(name, mode, under_mandate(mode, finished_options(mode)), {})
    of_part = {key: getattr(life.evidence, key, None) for key in ("quantity", "planned_cost", "failure_cost")}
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
