"""The verdict on one limit of one task, and the sentence that explains it. docs/methods.md states the rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, inf, isinf

from schemas.codes import FAILURE_FINDING_TASKS, STATUS_IN_WORDS, Blocks, Model, Status, Verdict
from schemas.settings import Settings
from schemas.wording import amount, counted, figure
from transforms.intervals.arithmetic import round_down
from transforms.intervals.evidence import Evidence
from transforms.intervals.tasks import Task

_AGES_COME_FROM = {
    "FH": "hours in the utilisation file",
    "FC": "cycles in the utilisation file",
    "DY": "installation and removal dates",
}


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str
    evidence: Evidence
    recommended: float | None = None
    #: For `sample`: the age that lead-the-fleet units must reach.
    sample_age: float | None = None


@dataclass(frozen=True)
class Case:
    """One limit of a task, against the evidence on one part and type."""

    task: Task
    clock: str
    evidence: Evidence
    settings: Settings

    @property
    def limit(self) -> float:
        return self.task.limits.by_clock[self.clock]

    @property
    def age_reached(self) -> float:
        by_aircraft = self.evidence.model == Model.POWER_LAW and not self.task.hard_time
        return self.evidence.aircraft_age_reached if by_aircraft else self.evidence.unit_age_reached

    def amount(self, value: float) -> str:
        return amount(value, self.clock)

    def rounded(self, value: float) -> float:
        policy = self.settings.policy
        return round_down(value * (1 - policy.margin), policy.rounding)

    def _doubt(self, blocks: Blocks) -> str | None:
        return next((doubt.message for doubt in self.evidence.doubts if doubt.blocks == blocks), None)

    @property
    def against_any_change(self) -> str | None:
        return self._doubt(Blocks.ANY_CHANGE)

    @property
    def against_extension(self) -> str | None:
        return self.against_any_change or self._doubt(Blocks.EXTENSION) or next(iter(self.task.doubts), None)

    def say(
        self, verdict: Verdict, reason: str, recommended: float | None = None, sample_age: float | None = None
    ) -> Judgement:
        return Judgement(verdict, f"{reason[0].upper()}{reason[1:]}.", self.evidence, recommended, sample_age)


def _insufficient(case: Case) -> Judgement:
    evidence, needed = case.evidence, case.settings.policy.min_failures
    if not evidence.on_record:
        why = f"part {evidence.family} is in neither the parts file nor the removals of the task's aircraft; "
        why += "check its number, or add it"
    elif evidence.status == Status.NO_EXPOSURE and evidence.model == Model.POWER_LAW:
        why = f"the power law of {evidence.family} needs each aircraft's age in {case.clock}, "
        why += "which takes a log from entry into service, or an airframe counter reading"
    elif evidence.status == Status.NO_EXPOSURE:
        why = f"no unit of {evidence.family} has a known age in {case.clock}, "
        why += f"which takes {_AGES_COME_FROM[case.clock]}"
    elif evidence.failures < needed:
        why = (
            f"part {evidence.family} has {counted(evidence.failures, 'usable failure')} in "
            f"{case.amount(evidence.exposure)} of service, and a fit needs "
            f"{needed - evidence.failures} more, or a shape stated in the parts file"
        )
    else:
        why = (
            f"the {evidence.failures} failures of {evidence.family} give no estimate because "
            f"{STATUS_IN_WORDS[Status(evidence.status)]}; "
            "it needs failures at other ages, or a shape stated in the parts file"
        )
    return case.say(Verdict.INSUFFICIENT_DATA, why)


def _finding(case: Case, optimum: float) -> str:
    evidence, ratio = case.evidence, optimum / case.limit
    basis = f"from {counted(evidence.failures, 'failure')}"
    if evidence.status == Status.STATED:
        basis = "by the stated model"
    elif evidence.status == Status.WEIBAYES:
        basis = f"by the stated shape and {counted(evidence.failures, 'failure')}"
        basis += "" if evidence.failures else " (so a low estimate)"
    distance = f"{ratio - 1:.0%} above" if ratio >= 1 else f"{1 - ratio:.0%} below"
    if ratio >= 3:
        distance = "far above" if isinf(ratio) else f"{figure(ratio)} times"
    return f"the optimum {basis} is {case.amount(optimum)}, {distance} the MPD's {case.amount(case.limit)}"


def _too_long(case: Case, found: str, optimum: float, lower: float, upper: float) -> Judgement:
    if doubt := case.against_any_change:
        return case.say(Verdict.WATCH, f"{found}, but {doubt}")
    if upper >= case.limit:
        return case.say(Verdict.WATCH, f"{found}, but its upper bound ({case.amount(upper)}) is not below the MPD")
    interval = case.rounded(lower if case.task.safety else optimum)
    found += f", and its upper bound ({case.amount(upper)}) is below the MPD too"
    if not interval:
        return case.say(
            Verdict.SHORTEN, f"{found}, yet no usable interval meets the target, so review the task or the design"
        )
    basis = " (the lower bound, as safety is at stake)" if case.task.safety else ""
    return case.say(Verdict.SHORTEN, f"{found}, so shorten to {case.amount(interval)}{basis}", interval)


def _risk_to_installed_units(case: Case, interval: float) -> str | None:
    """An inspection renews nothing, so a safety task must also hold for the units at their present ages."""
    task, evidence = case.task, case.evidence
    if not task.maybe_safety or task.hard_time or evidence.model != Model.WEIBULL:
        return None
    chance = evidence.chance_to_survive(interval)
    if chance is not None and chance < task.reliability:
        return (
            f"the installed units, at their present ages, have a {chance:.1%} chance "
            f"of surviving a longer interval, against the {task.reliability:.1%} required"
        )
    unaged, aged = evidence.installed_of_unknown_age, evidence.present[1].sum()
    if unaged > case.settings.lives.tolerated_share * (unaged + aged):
        return (
            f"a longer interval cannot be shown safe for {counted(unaged, 'installed unit')} "
            "of unknown age; list the installed units with their installed_date"
        )
    return None


def _too_short(case: Case, found: str, lower: float) -> Judgement:
    task, evidence, policy = case.task, case.evidence, case.settings.policy
    if lower <= case.limit:
        return case.say(Verdict.WATCH, f"{found}, but its lower bound ({case.amount(lower)}) is not above the MPD")
    found += f", with a lower bound of {case.amount(lower)}"
    if task.lock:
        return case.say(Verdict.LOCKED, f"{found}, but the task cannot be extended here because {task.lock}")
    if task.maybe_safety and not task.reliability_stated:
        which = "a safety task (FEC 5 or 8)" if task.safety else "a task with no FEC"
        return case.say(
            Verdict.WATCH, f"{found}, but {which} is extended only against a required_reliability stated on it"
        )
    if doubt := case.against_extension:
        return case.say(Verdict.WATCH, f"{found}, but {doubt}")

    caps = {"that bound": lower, f"one step of {policy.max_step:.0%}": case.limit * (1 + policy.max_step)}
    found_late = evidence.found_at_check > case.settings.lives.tolerated_share * evidence.failures
    if task.task_type in FAILURE_FINDING_TASKS or found_late:
        caps["that bound less one interval, as faults found at a check began before it"] = lower - case.limit
    cap = min(caps, key=caps.__getitem__)
    interval = case.rounded(caps[cap])
    if interval <= case.limit:
        return case.say(
            Verdict.WATCH, f"{found}, but an extension is limited by {cap}, which leaves nothing once rounded"
        )

    experienced = case.rounded(min(caps[cap], case.age_reached))
    if risk := _risk_to_installed_units(case, experienced if experienced > case.limit else interval):
        return case.say(Verdict.WATCH, f"{found}, but {risk}")
    if experienced <= case.limit:
        age = ceil(round(interval / (1 - policy.margin), 6))
        need = f"{counted(policy.experience_units, 'lead-the-fleet unit')} must first reach {case.amount(age)}"
        return case.say(Verdict.SAMPLE, f"{found}, but too few units have run past the limit: {need}", sample_age=age)
    if experienced < interval:
        cap = f"the age that {counted(policy.experience_units, 'unit')} have reached"
    return case.say(Verdict.EXTEND, f"{found}, so extend to {case.amount(experienced)} (limited by {cap})", experienced)


def judge_interval(case: Case) -> Judgement:
    evidence, band = case.evidence, case.settings.policy.divergence
    if evidence.optimum is None:
        return _insufficient(case)
    found = _finding(case, evidence.optimum)
    if 1 - band <= evidence.optimum / case.limit <= 1 + band:
        doubt = case.against_any_change
        return case.say(
            Verdict.KEEP, f"{found}, which is within {band:.0%}" + (f", though {doubt}" if doubt else ""), case.limit
        )
    if evidence.lower is None or evidence.upper is None:
        return case.say(
            Verdict.WATCH, f"{found}, but a model that is stated and not fitted has no bounds to carry a change"
        )
    if evidence.optimum < case.limit:
        return _too_long(case, found, evidence.optimum, evidence.lower, evidence.upper)
    return _too_short(case, found, evidence.lower)


def judge_task_type(case: Case) -> Judgement | None:
    """Whether a hard time should give way to an inspection. None if that is not the question."""
    task, evidence, policy = case.task, case.evidence, case.settings.policy
    if not task.hard_time or task.maybe_safety or evidence.lower is None or evidence.shape_upper is None:
        return None
    if evidence.shape_upper >= policy.no_wear_out_shape or case.against_extension:
        return None
    found = (
        f"the {evidence.failures:,} failures show no wear-out "
        f"(the shape's upper bound is {evidence.shape_upper:.2f}, below {policy.no_wear_out_shape:g})"
    )
    if task.lock:
        return case.say(Verdict.LOCKED, f"{found}, but the task cannot be changed here because {task.lock}")
    age = ceil(round(policy.past_limit_factor * case.limit, 6))
    if case.age_reached < age:
        need = f"{counted(policy.experience_units, 'lead-the-fleet unit')} must reach {case.amount(age)}"
        hidden = f"the hard time of {case.amount(case.limit)} may be hiding it"
        return case.say(Verdict.SAMPLE, f"{found}, but {hidden}: {need} before the task can change", sample_age=age)
    return case.say(
        Verdict.CHANGE_TASK,
        f"{found} on lives up to {case.amount(case.age_reached)}, "
        f"so the hard time of {case.amount(case.limit)} prevents nothing: inspect instead",
    )


def _restrictiveness(judgement: Judgement, limit: float) -> tuple[int, float, float]:
    verdict, optimum = judgement.verdict, judgement.evidence.optimum
    order = [
        verdict == Verdict.SHORTEN,
        verdict == Verdict.WATCH and optimum is not None and optimum < limit,
        *(
            verdict == other
            for other in (Verdict.INSUFFICIENT_DATA, Verdict.KEEP, Verdict.WATCH, Verdict.LOCKED, Verdict.SAMPLE)
        ),
        True,
    ]
    return order.index(True), judgement.recommended or 0, inf if optimum is None else optimum


def judge(cases: Sequence[Case]) -> Judgement:
    """The most restrictive verdict among a task's parts. Its type changes only if all of them allow it."""

    def strictest(judgements: list[Judgement]) -> Judgement:
        return min(judgements, key=lambda judgement: _restrictiveness(judgement, cases[0].limit))

    on_interval = strictest([judge_interval(case) for case in cases])
    on_type = [judgement for judgement in map(judge_task_type, cases) if judgement]
    if len(on_type) < len(cases):
        return on_interval
    change = strictest(on_type)
    # Until the task can change, an interval that the evidence already supports is the better advice.
    supported = on_interval.verdict in (Verdict.SHORTEN, Verdict.EXTEND)
    return on_interval if supported and change.verdict != Verdict.CHANGE_TASK else change
