"""What an interval method is given, and what it gives back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from schemas.codes import Model
from schemas.notices import Notice
from schemas.settings import Settings
from transforms.intervals.evidence import Evidence, EvidenceKey
from transforms.intervals.solve import Answer, Criterion, Requirement
from transforms.intervals.task_frequency import DailyUse
from transforms.intervals.tasks import Task


@dataclass(frozen=True)
class Context:
    """One limit of a task, with the evidence on one of its part types."""

    task: Task
    evidence: Evidence
    #: The limit is the task's threshold, and not its repeat interval.
    first: bool
    settings: Settings
    daily_use: DailyUse
    #: The evidence on the other parts that the task names.
    known: Mapping[EvidenceKey, Evidence]

    @property
    def minimal_repair(self) -> bool:
        """Return whether the part is repaired in place, and so has a power law."""
        return self.evidence.model == Model.POWER_LAW

    @property
    def aged(self) -> bool:
        """Return whether the interval begins at the present ages. A threshold or a real restoration begins at zero."""
        return self.minimal_repair and not self.first and not (self.task.hard_time and self.evidence.restored)

    def require(self, criterion: Criterion, *figures: float, from_present_ages: bool = False) -> list[Requirement]:
        """Return the requirement that the part's model meet a criterion, or none if it has nothing to go on."""
        if self.evidence.scale is None and not self.evidence.may_demonstrate:
            return []
        return [
            Requirement(self.evidence, criterion, figures, from_present_ages and self.aged, for_safety=self.task.safety)
        ]

    def stated(self, *columns: str) -> dict[str, Any]:
        """Return some cells of the task's row in the MPD."""
        return {name: self.task.row[name] for name in columns}


@dataclass(frozen=True)
class Plan:
    """One way in which a method applies to a limit. It has requirements, an answer of its own, or an obstacle."""

    variant: str
    #: By their columns in the view `interval_methods`.
    inputs: dict[str, Any]
    #: One; or where an input is itself uncertain, three: for the optimum, the lower bound and the upper bound.
    requirements: Sequence[Requirement] = ()
    #: It counts towards the optimum, and is not just shown.
    competes: bool = True
    #: The answer, if it rests on other evidence than the part's model; and that evidence, as a reason words it.
    answer: Answer | None = None
    basis: str | None = None
    #: Why it has no answer, where that is not for want of a model.
    obstacle: Notice | None = None
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Result:
    """A plan with the interval that it comes to."""

    method: "IntervalMethod"
    plan: Plan
    answer: Answer | None
    obstacle: Notice | None = None
    #: When the task is first due, if the method says.
    first_due: float | None = None
    #: No interval can meet the method's need.
    hopeless: bool = False


@dataclass(frozen=True)
class IntervalMethod:
    """A way to an interval. Of all that apply to a limit, the one with the shortest interval governs."""

    name: str
    #: What follows "the optimum" in a reason.
    purpose: str
    #: Its plans for a limit. It has none where the task lacks its inputs.
    plans: Callable[[Context], Iterable[Plan]]
    #: Its interval limits a risk, and not merely a cost.
    limits_risk: bool = True
    #: Its interval is an age by which a share of new units may fail, so the failures can bear it out with no model.
    by_age: bool = False
    #: Turns a result that has an answer into the task's interval, where the two differ.
    finish: Callable[[Result, Context], Result] = lambda result, _: result
    #: From its rows of `INTERVAL_METHODS` to those that are shown.
    present: Callable[[pl.DataFrame], pl.DataFrame] = lambda rows: rows
