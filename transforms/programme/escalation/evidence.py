"""How far the rules that give `extend` carry a limit, what speaks against it, and what it still lacks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, inf, log

from schemas.codes import Status, Verdict
from schemas.notices import on_cards, on_verdicts
from schemas.wording import counted
from transforms.intervals.arithmetic import day_after
from transforms.intervals.cases import Case
from transforms.intervals.limits import SAME
from transforms.intervals.methods.installed_units import limits_an_extension
from transforms.intervals.optimum import Optimum
from transforms.programme.escalation.question import one_step
from transforms.verdicts import guards
from transforms.verdicts.awaited import awaited_by
from transforms.verdicts.judgement import Awaited, Judgement
from transforms.verdicts.reasons import what_was_found
from transforms.verdicts.rules import judge
from transforms.verdicts.safety import needs_safety_review

_AGAINST = {each.name for each in (on_cards.FINDINGS_RISE, on_cards.CARDS_DISAGREE, on_cards.PART_DISAGREES)}
#: These say no more than the service that is awaited does.
_WAITING = (
    on_cards.NOT_DEMONSTRATED,
    on_verdicts.STEP_NOT_EARNED,
    on_verdicts.EXPERIENCE_NEEDED,
    on_verdicts.LOWER_BOUND_NOT_ABOVE,
    on_verdicts.REPEATED_LOOKS,
    on_verdicts.NOTHING_AFTER_ROUNDING,
)


def _estimate(case: Case) -> Optimum | None:
    """Return the optimum if it is an estimate. One from no failure, or from records in doubt, is none."""
    optimum, evidence = case.optimum, case.evidence
    telling = optimum and (evidence.failures or evidence.status == Status.STATED or optimum.needs_no_model)
    return optimum if telling and not case.against_any_change else None


def _bound_for(case: Case, interval: float) -> float:
    """Return the least bound that still reaches an interval once the margin is off and it is rounded down."""
    low, high = interval / 2, interval
    while case.rounded(high) * SAME < interval:
        low, high = high, 2 * high
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (low, middle) if case.rounded(middle) * SAME >= interval else (middle, high)
    return high


def _more_failures(case: Case, bound: float) -> Awaited | None:
    """Return the service that would raise a fit's lower bound, as its width in logs falls with the root of failures."""
    optimum, evidence = _estimate(case), case.evidence
    if not (optimum and evidence.fitted and optimum.lower and optimum.sequential and bound < optimum.value < inf):
        return None
    pairs = ((optimum.lower, bound), (optimum.sequential, case.limit))
    times = max(log(optimum.value / now) / log(optimum.value / needed) for now, needed in pairs) ** 2
    if times <= 1:
        return None
    service, daily = evidence.exposure * (times - 1), (case.daily_use or 0) * evidence.present[1].sum()
    due = day_after(case.as_of, service / daily) if case.as_of and daily else None
    if daily and not due:
        return Awaited(f"far more service by {evidence.family} than the fleet will give, to raise its lower bound")
    failures = counted(ceil(evidence.failures * (times - 1)), "more failure")
    what = (
        f"roughly {case.amount(service)} more of service by {evidence.family}, with about {failures}, to raise the "
        f"lower bound from {case.amount(optimum.lower)} if the optimum stays at {case.amount(optimum.value)}"
    )
    return Awaited(f"{what}; at the present flying, about {due:%B %Y}" if due else what, due)


def _lacks(case: Case, bound: float) -> Iterator[Awaited]:
    """Yield all that one part, or the cards, lack for an extension, and not only the first such thing."""
    yield from (Awaited(notice.message) for notice in case.notices if notice.blocks)
    if awaited := awaited_by(case) or _more_failures(case, bound):
        cards, dated = case.evidence.cards, awaited.due is not None
        unless = ", if no further finding is made" * bool(cards and cards.failures and dated)
        yield awaited._replace(what=f"it {'has' if cards else 'needs'} {awaited.what}{unless}")
    if 0 < case.evidence.age_reached * SAME < bound:
        units = counted(case.settings.policy.experience_units, "lead-the-fleet unit")
        yield Awaited(on_verdicts.EXPERIENCE_NEEDED.notice(units=units, age=case.amount(ceil(bound / SAME))).message)
    if (notice := guards.step_not_earned(case)) and (flying := guards.flying_awaited(case, bound)):
        yield Awaited(notice.sentence, flying.due)


@dataclass(frozen=True, eq=False)
class Limit:
    """One limit of a task, with the run's verdict on it and the cases from which that came."""

    judgement: Judgement
    cases: Sequence[Case]

    @property
    def case(self) -> Case:
        """The case that decides."""
        return self.judgement.case

    @property
    def step(self) -> float:
        """The longest that one step makes it."""
        return self.case.limit * one_step(self.case.settings.policy)

    def _judged_for(self, interval: float, cases: Sequence[Case]) -> Judgement:
        """Return the verdict if one step were just what reaches an interval."""
        settings = self.case.settings
        step = _bound_for(self.case, interval) / self.case.limit - 1
        settings = settings.model_copy(update={"policy": settings.policy.model_copy(update={"max_step": step})})
        return judge([replace(case, settings=settings) for case in cases])

    @cached_property
    def carried(self) -> float:
        """The longest interval that the verdict carries: the limit itself, unless that is `extend`.

        That is the advised interval; or the whole step, if the evidence still exceeds it after being rounded down.
        """
        if self.judgement.verdict != Verdict.EXTEND:
            return self.case.limit
        if (advised := self.judgement.interval) * SAME >= self.step:
            return advised
        further = self._judged_for(self.step, self.cases)
        return self.step if further.verdict == Verdict.EXTEND and further.interval * SAME >= self.step else advised

    @property
    def optimum(self) -> float:
        """The least of the optima that are estimates, or infinity."""
        return min((each.value for each in map(_estimate, self.judgement.cases) if each), default=inf)

    @cached_property
    def warns_above(self) -> float | None:
        """The interval that the verdict warns against exceeding, if it calls for a shorter one or for a review."""
        judgement = self.judgement
        if judgement.verdict == Verdict.SHORTEN:
            return judgement.recommended or 0
        misses = judgement.is_held_by(on_verdicts.NO_WEAR_OUT, on_verdicts.HARMS_ANOTHER_PART)
        if misses or needs_safety_review(judgement):
            return self.optimum if self.optimum < self.case.limit else 0
        return None

    def against(self, interval: float) -> str | None:
        """Return what in the evidence speaks against a longer interval, as a clause, or None."""
        for case in self.judgement.cases:
            if (optimum := _estimate(case)) and optimum.value * SAME < interval:
                return what_was_found(case, optimum)
            installed = limits_an_extension(case.task, case.settings.policy) and case.installed
            if optimum and installed and installed.answer and installed.answer.optimum * SAME < interval:
                return f"the installed units meet the target only up to {case.amount(installed.answer.optimum)}"
        notices = (notice for case in self.judgement.cases for notice in case.notices if notice.topic in _AGAINST)
        return next((notice.sentence for notice in notices), None)

    def lacks(self, interval: float) -> list[Awaited]:
        """Return what must come before the verdict carries an interval. There is always something."""
        task, cases, found = self.case.task, self.cases, []
        if task.maybe_safety and not task.target_stated:
            which = "a safety task (FEC 5 or 8)" if task.safety else "a task with no FEC"
            found.append(Awaited(on_verdicts.TARGET_NOT_STATED.notice(which=which).message))
            # So that the evidence is counted too, at the usual target.
            task = replace(task, row=task.row | {"required_reliability": task.reliability})
            cases = [replace(case, task=task) for case in cases]
        again, bound = self._judged_for(interval, cases), _bound_for(self.case, interval)
        if again.held_by and not again.is_held_by(*_WAITING):
            found.append(Awaited(again.held_by.message))
        for case in again.cases:
            if bool(case.evidence.cards) == bool(again.case.evidence.cards):
                found += _lacks(case, bound)
        if not found:
            own = self.judgement if again.verdict == Verdict.EXTEND and again.interval * SAME >= interval else again
            found.append(Awaited(own.reason[0].lower() + own.reason[1:].removesuffix(".")))
        if (rounded := self.case.rounded(bound)) > interval * SAME:
            why = f"evidence is rounded down as for any extension, so it must reach {self.case.as_limit(rounded)}"
            found.append(Awaited(why, max((each.due for each in found if each.due), default=None)))
        return list(dict.fromkeys(found))
