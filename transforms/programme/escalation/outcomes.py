"""Whether one task of a check is supported at the new interval, drops out, or needs evidence."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from math import inf
from typing import NamedTuple

from schemas.codes import Verdict
from schemas.wording import percent, sentence
from transforms.intervals.limits import SAME
from transforms.programme.escalation.checks import Move, exactly, written
from transforms.programme.escalation.evidence import Limit
from transforms.programme.escalation.members import Member, doubt_about_limits, holds
from transforms.programme.fleet import Due
from transforms.verdicts.judgement import Awaited


class Outcome(StrEnum):
    """What becomes of a task when its check is lengthened."""

    SUPPORTED = "supported"
    DROPS_OUT = "drops_out"
    NEEDS_EVIDENCE = "needs_evidence"


class Finding(NamedTuple):
    """An outcome with its cause, as a clause. That of `needs_evidence` may be left to `Assessed.lacks`."""

    outcome: Outcome
    why: str = ""
    #: The evidence speaks against doing it any less often than now, even within its limits.
    no_later: bool = False


def _clause(reason: str) -> str:
    return reason[0].lower() + reason[1:].removesuffix(".")


@dataclass(frozen=True, eq=False)
class Assessed:
    """A task of the check, with the verdict on each of its limits."""

    member: Member
    max_step: float
    #: The repeat interval's by clock, and the threshold's.
    repeats: Mapping[str, Limit] = field(default_factory=dict)
    thresholds: Sequence[Limit] = ()

    def _words(self, clock: str, amount: float) -> str:
        return exactly(amount, self.member.limits.units[clock])

    def _passing(self, passed: Mapping[str, Due]) -> str:
        def one(clock: str, due: Due) -> str:
            limit, on = self._words(clock, self.member.limits.by_clock[clock]), f" on {due.tail}" * bool(due.tail)
            if due.amount == inf:
                return f"is not known to come within its {limit}{on}"
            return f"would come at {self._words(clock, due.amount)}{on}, past its {limit}"

        return "the new check " + ", and ".join(one(*each) for each in passed.items())

    def _by_studies(self, move: Move, extended: bool) -> str | None:
        """Return the cap that the new check would exceed on some aircraft. An extension keeps to the cautious one."""
        for cap in self.member.task.caps:
            if cap.redesign:
                return f"{cap.name} finds that no check interval of {cap.component} meets its limit"
            allowed = (cap.cautious_interval if extended else None) or cap.interval
            if allowed and self.member.due(move, "FH", every=True).amount > allowed * SAME:
                return f"{cap.name} allows {cap.component} no more than {exactly(int(allowed), 'FH')} between checks"
        return None

    def _warning(self, move: Move, extended: bool) -> str | None:
        """Return a verdict that calls for more maintenance than the new check gives. Any such bars an extension."""
        for limit in (*self.repeats.values(), *(self.thresholds if extended else ())):
            above = limit.warns_above
            if above is not None and (extended or self.member.due(move, limit.case.clock).amount > above * SAME):
                review = ", and it needs a safety review" * (limit.judgement.verdict == Verdict.KEEP)
                return _clause(limit.judgement.reason) + review
        return None

    def _by_extension(self, passed: Mapping[str, Due]) -> Finding:
        short = {
            clock: due.amount
            for clock, due in passed.items()
            if clock not in self.repeats or due.amount > self.repeats[clock].carried * SAME
        }
        if not short:
            carried = (
                f"the evidence carries {self._words(clock, due.amount)}: {self.repeats[clock].judgement.found}"
                for clock, due in passed.items()
            )
            return Finding(Outcome.SUPPORTED, "; and ".join(carried))
        for clock, wanted in short.items():
            if self.member.limits.by_clock[clock] * (1 + self.max_step) * SAME < wanted < inf:
                beyond = f"{self._passing(passed)}, by more than one step of {percent(self.max_step)}"
                return Finding(Outcome.DROPS_OUT, beyond)
            if wanted < inf and clock in self.repeats and (against := self.repeats[clock].against(wanted)):
                why = f"its evidence speaks against {self._words(clock, wanted)}: {against}"
                return Finding(Outcome.DROPS_OUT, why, self.repeats[clock].optimum < self.repeats[clock].case.limit)
        return Finding(Outcome.NEEDS_EVIDENCE)

    def finding(self, move: Move) -> Finding:
        """Return the outcome of a move that is no more than one step."""
        task, passed = self.member.task, self.member.passed(move)
        doubt = doubt_about_limits(task)
        if self.member.for_every_aircraft and (passed or doubt):
            fixed = "it is mandatory" if task.mandatory else "it is locked"
            cause = doubt.sentence if doubt and not passed else self._passing(passed)
            lock = (task.lock or "").removesuffix(", which is mandatory")
            return Finding(Outcome.DROPS_OUT, f"{fixed} ({lock}) and never moves with a check; {cause}")
        if against := self._by_studies(move, bool(passed)) or self._warning(move, bool(passed)):
            return Finding(Outcome.DROPS_OUT, f"its evidence speaks against the new check: {against}", no_later=True)
        if doubt:
            return Finding(Outcome.NEEDS_EVIDENCE, doubt.message)
        if passed:
            return self._by_extension(passed)
        each = ", on every aircraft" * self.member.for_every_aircraft
        own = f"its own interval of {written(self.member.limits)} already allows the new check{each}"
        return Finding(Outcome.SUPPORTED, own)

    def lacks(self, move: Move) -> tuple[str, date | None]:
        """Return what a task that needs evidence lacks, in sentences, and the day on which it should have it all."""
        task, found = self.member.task, list[Awaited]()
        passed = self.member.passed(move)
        for clock, due in passed.items():
            limit = self.repeats.get(clock)
            if due.amount == inf:
                found.append(Awaited(f"the flying does not tell when the check comes in {clock}; load the utilisation"))
            elif limit is None:
                why = task.unjudgeable.message if task.unjudgeable else f"nothing on record bears on it in {clock}"
                found.append(Awaited(why))
            elif due.amount > limit.carried * SAME:
                found += limit.lacks(due.amount)
        found, days = list(dict.fromkeys(found)), [each.due for each in found]
        words = " ".join(sentence(each) for each in (self._passing(passed), *(each.what for each in found)))
        return words, max(filter(None, days), default=None) if all(days) else None

    def cautions(self, move: Move) -> Iterator[str]:
        """Yield what must be kept in mind when a task moves with the check."""
        task, fleet, passed = self.member.task, self.member.fleet, self.member.passed(move)
        new = [(group, move.after.limits(check)) for group, check in self.member.places]
        for clock, limit in self.member.limits.by_clock.items():
            limit = passed[clock].amount if clock in passed else limit
            if any(check.by_clock.get(clock, inf) > limit * SAME for _, check in new):
                whose = "each aircraft's present" if self.member.for_every_aircraft else "the fleet's mean"
                within = f"The check is within {self._words(clock, limit)} only at {whose} utilisation"
                yield f"{within}, so keep that limit on the task."
        if not all(holds(check, task.threshold, group, fleet, self.member.for_every_aircraft) for group, check in new):
            yield f"Its threshold of {written(task.threshold)} holds, and comes before the first such check."
        if task.limits.has_note or task.mpd_limits.has_note:
            yield "Its interval carries a NOTE: read it before changing anything."
        if task.over_mandatory:
            yield sentence(task.over_mandatory.message)
        for clock, own in self.repeats.items():
            if own.warns_above is not None or own.judgement.verdict == Verdict.CHANGE_TASK:
                yield f"Its own verdict stands: {_clause(own.judgement.reason)}."
            elif (
                clock not in passed and (due := self.member.due(move, clock).amount) < inf and (why := own.against(due))
            ):
                yield f"Its limit allows it, but {why}."
