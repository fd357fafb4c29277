"""The verdict on one limit of one task, and the ways in which its sentence is put together."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from schemas.codes import Verdict
from schemas.notices import Notice, Topic
from transforms.intervals.cases import Case


class Awaited(NamedTuple):
    """The evidence that a limit waits for, in words; when it should be there; and the interval it would carry."""

    what: str
    due: date | None = None
    interval: float | None = None


@dataclass(frozen=True)
class Judgement:
    """The verdict on one limit, with its reason."""

    verdict: Verdict
    reason: str
    case: Case
    recommended: float | None = None
    #: The first clause of the reason, which states the evidence.
    found: str = ""
    #: For `sample`: the age that lead-the-fleet units must reach.
    sample_age: float | None = None
    #: The optimum is a study's, and not that of the task's own parts.
    by_study: bool = False
    #: What holds the limit back from a change. Every verdict has this but shorten, extend, change_task and keep.
    held_by: Notice | None = None
    #: The limit on each of its part types, and on its cards. `case` is the one that decides.
    cases: Sequence[Case] = ()
    #: The longest interval that is demonstrated, if the verdict rests on that and not on a fit.
    demonstrated: float | None = None
    awaited: Awaited | None = None
    #: The verdict on lives that were on none of the own aircraft, if this one rests on it; and notes on such lives.
    outside: "Judgement | None" = None
    notes: tuple[Notice, ...] = ()

    @property
    def interval(self) -> float:
        """Return the interval that would be flown if the verdict were followed."""
        return self.recommended or self.case.limit

    def is_held_by(self, *topics: Topic) -> bool:
        """Return whether a notice of one of these topics holds it back."""
        return self.held_by is not None and any(self.held_by.topic == topic.name for topic in topics)

    @cached_property
    def installed_survival(self) -> float | None:
        """Return the chance that an installed unit lasts the next interval of an inspection, as advised."""
        repeats = not self.case.task.hard_time and not self.case.first
        return self.case.evidence.chance_to_survive(self.interval) if repeats else None


def said(case: Case, verdict: Verdict, found: str, ending: str = "", **more: Any) -> Judgement:
    """Return a verdict whose reason is what was found, and then its ending."""
    return Judgement(verdict, f"{found[0].upper()}{found[1:]}{ending}.", case, found=found, **more)


def held(case: Case, found: str, notice: Notice, verdict: Verdict = Verdict.WATCH, **more: Any) -> Judgement:
    """Return the verdict on a limit that one of the rules holds back."""
    return said(case, verdict, found, f", but {notice.sentence}", held_by=notice, **more)


def blocked(case: Case, found: str, notice: Notice) -> Judgement:
    """Return `watch` for a limit that is held back, with a reason that also says what to do."""
    return said(case, Verdict.WATCH, found, f", but {notice.message}", held_by=notice)
