"""One limit of a task against the evidence on one part and type, with the answer of every method."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from schemas.codes import CLOCKS, Blocks
from schemas.settings import Settings
from schemas.wording import amount
from transforms.intervals.arithmetic import round_down
from transforms.intervals.caps import Ceiling, ceiling_of
from transforms.intervals.evidence import Doubt, Evidence, Question, gather
from transforms.intervals.methods.optima import Optimum, Result, optimum_of, result_of
from transforms.intervals.methods.plans import Planner, protected_questions
from transforms.intervals.methods.solve import solve
from transforms.intervals.task_frequency import DailyUse, first_due
from transforms.intervals.tasks import ReadyTask, Subject, Task
from transforms.life_data.lives import Lives
from transforms.life_data.scope import SERIES

#: A task's number, whether the limit is its threshold, and the limit's clock.
LimitKey = tuple[str, bool, str]


@dataclass(frozen=True)
class Case:
    task: Task
    evidence: Evidence
    #: The limit is the task's threshold, and not its repeat interval.
    first: bool
    results: tuple[Result, ...]
    settings: Settings
    ceiling: Ceiling | None = None

    @property
    def overruled(self) -> bool:
        """A study asks for a shorter limit, or finds that none will do."""
        return bool(self.ceiling and self.ceiling.exceeded) or any(cap.redesign for cap in self.task.caps)

    @property
    def clock(self) -> str:
        return self.evidence.clock

    @property
    def limit(self) -> float:
        return self.task.limits_of(self.first).by_clock[self.clock]

    @cached_property
    def optimum(self) -> Optimum | None:
        return optimum_of(self.results, self.limit)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        own = list(self.task.doubts)
        if self.first and self.task.threshold.unread:
            own.append(f"'{self.task.threshold.unread[0]}' in its threshold is not understood")
        of_methods = self.optimum.doubts if self.optimum else ()
        return (*self.evidence.notices, *of_methods, *(Doubt("task", doubt, Blocks.EXTENSION) for doubt in own))

    def _doubt(self, blocks: Blocks) -> str | None:
        return next((doubt.message for doubt in self.doubts if doubt.blocks == blocks), None)

    @property
    def against_any_change(self) -> str | None:
        """Doubts about the lives cannot spoil an interval that does not rest on them."""
        return None if self.optimum and self.optimum.needs_no_model else self._doubt(Blocks.ANY_CHANGE)

    @property
    def against_extension(self) -> str | None:
        return self._doubt(Blocks.ANY_CHANGE) or self._doubt(Blocks.EXTENSION)

    def noticed(self, topic: str) -> str | None:
        return next((doubt.message for doubt in self.evidence.notices if doubt.topic == topic), None)

    def amount(self, value: float) -> str:
        return amount(value, self.clock)

    def rounded(self, value: float) -> float:
        policy = self.settings.policy
        return round_down(value * (1 - policy.margin), policy.rounding)


def _limits(tasks: Iterable[Task]) -> Iterator[tuple[Task, bool, str]]:
    for task in tasks:
        for first in (False, True):
            yield from ((task, first, clock) for clock in CLOCKS if clock in task.limits_of(first).by_clock)


def _is_analysed(task: Task, first: bool) -> bool:
    return not task.unjudgeable and not task.limits_of(first).whichever_later


def _ceiling(task: Task, first: bool, clock: str, uses: tuple[DailyUse, ...]) -> Ceiling | None:
    """On another clock than FH, the type and the utilisation that get there soonest count."""

    def on_clock(hours: float) -> float | None:
        types = {kind for _, kind in task.subjects} or {kind for kind, _ in uses[0] if task.applicability.covers(kind)}
        amounts = [first_due({"FH": hours}, clock, kind, use) for kind in types for use in uses]
        return hours if clock == "FH" else min(filter(None, amounts), default=None)

    limits = task.limits_of(first)
    # Where the later limit applies, none answers for another.
    return ceiling_of(
        task.caps, {clock: limits.by_clock[clock]} if limits.whichever_later else limits.by_clock, clock, on_clock
    )


def _by_a_study_alone(tasks: Iterable[Task], uses: tuple[DailyUse, ...], settings: Settings) -> Iterator[Case]:
    """A limit that its parts' failures cannot judge may still be too long for its system."""
    for task, first, clock in _limits(task for task in tasks if task.caps and not task.row["rejected"]):
        if _is_analysed(task, first):
            continue
        evidence = Evidence(task.row["part_number"] or "", "", clock, on_record=False)
        case = Case(task, evidence, first, (), settings, _ceiling(task, first, clock, uses))
        if case.overruled:
            yield case


def _question(task: Task, subject: Subject, clock: str) -> Question:
    return (*subject, clock, task.tails_of(subject[1]) or ())


def _questions(tasks: Iterable[Task]) -> Iterator[Question]:
    return (
        question
        for task, first, clock in _limits(tasks)
        if _is_analysed(task, first)
        for subject in task.subjects
        for question in (_question(task, subject, clock), *protected_questions(task, subject[1], clock).values())
        if question
    )


def series_of(tasks: Iterable[Task]) -> pl.DataFrame:
    """Those whose lives the tasks' cases rest on."""
    series = {question[:3] for question in _questions(tasks)}
    return pl.DataFrame(sorted(series), dict.fromkeys(SERIES, pl.String), orient="row")


def cases_of(
    tasks: list[ReadyTask],
    models: pl.DataFrame,
    lives: Lives,
    ranks: pl.DataFrame,
    notices: pl.DataFrame,
    daily_use: DailyUse,
    settings: Settings,
    recent_use: DailyUse,
) -> dict[LimitKey, list[Case]]:
    limits, uses = [limit for limit in _limits(tasks) if _is_analysed(*limit[:2])], (daily_use, recent_use)
    known = gather(_questions(tasks), models, lives, ranks, notices, settings.policy)
    planned = [
        (task, evidence, first, list(Planner(task, evidence, first, settings, daily_use, known).plans()))
        for task, first, clock in limits
        for evidence in (
            *(known[_question(task, subject, clock)] for subject in task.subjects),
            *(Evidence(part, "", clock, on_record=False) for part in task.unknown_parts),
        )
    ]
    requirements = (requirement for *_, plans in planned for plan in plans for requirement in plan.requirements)
    answers = solve(requirements, lives, settings.policy)
    cases: dict[LimitKey, list[Case]] = {}
    for task, evidence, first, plans in planned:
        results = tuple(result_of(plan, answers, evidence.clock, first) for plan in plans)
        key = (task.row["task"], first, evidence.clock)
        ceiling = _ceiling(task, first, evidence.clock, uses) if task.caps else None
        cases.setdefault(key, []).append(Case(task, evidence, first, results, settings, ceiling))
    for case in _by_a_study_alone(tasks, uses, settings):
        cases[case.task.row["task"], case.first, case.clock] = [case]
    return cases
