"""One limit of a task against the evidence on one part and type, with the answer of every method."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from schemas.alerts import INTERVAL, THRESHOLD
from schemas.codes import CLOCKS, Blocks, Method
from schemas.notices import Notice, on_tasks
from schemas.settings import Settings
from schemas.wording import Row, amount, limit_in_words
from transforms.intervals.arithmetic import round_down_in
from transforms.intervals.caps import Ceiling, ceiling_of
from transforms.intervals.evidence import Evidence, EvidenceKey, PartModels, gather_evidence, with_least_shapes
from transforms.intervals.methods import METHODS
from transforms.intervals.methods.reliability_target import AGED
from transforms.intervals.optimum import Optimum, optimum_of, result_of
from transforms.intervals.plans import Context, Result
from transforms.intervals.solve import solve
from transforms.intervals.task_frequency import DailyUse, first_due
from transforms.intervals.tasks import Task
from transforms.life_data.scope import SERIES

#: A task's number, whether the limit is its threshold, and the limit's clock.
LimitKey = tuple[str, bool, str]


@dataclass(frozen=True)
class Case:
    """One limit of a task on one part type, with the result of every method."""

    task: Task
    evidence: Evidence
    #: The limit is the task's threshold, and not its repeat interval.
    first: bool
    results: tuple[Result, ...]
    settings: Settings
    ceiling: Ceiling | None = None

    @property
    def overruled(self) -> bool:
        """Return whether a study asks for a shorter limit, or finds that none will do."""
        return bool(self.ceiling and self.ceiling.exceeded) or any(cap.redesign for cap in self.task.caps)

    @property
    def clock(self) -> str:
        """Return the limit's clock."""
        return self.evidence.clock

    @property
    def limit(self) -> float:
        """Return the limit that the MPD states on that clock."""
        return self.task.limits_of(self.first).by_clock[self.clock]

    @cached_property
    def optimum(self) -> Optimum | None:
        """Return the optimum, or None if no method has an answer."""
        return optimum_of(self.results, self.limit)

    @cached_property
    def task_notices(self) -> tuple[Notice, ...]:
        """Return the notices on the task itself, whatever the part."""
        unread = self.task.threshold.unread[:1] if self.first else ()
        return *self.task.notices, *(on_tasks.LIMIT_UNREAD.notice(text=text, column="threshold") for text in unread)

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """Return the notices on the part, on the methods and on the task."""
        return *self.evidence.notices, *(self.optimum.notices if self.optimum else ()), *self.task_notices

    def _blocking(self, blocks: Blocks) -> Notice | None:
        return next((notice for notice in self.notices if notice.blocks == blocks), None)

    @property
    def against_any_change(self) -> Notice | None:
        """Return the first notice that rules out any change. None can spoil an interval that needs no model."""
        return None if self.optimum and self.optimum.needs_no_model else self._blocking(Blocks.ANY_CHANGE)

    @property
    def against_extension(self) -> Notice | None:
        """Return the first notice that rules out an extension."""
        return self._blocking(Blocks.ANY_CHANGE) or self._blocking(Blocks.EXTENSION)

    @property
    def unit(self) -> str:
        """Return the unit in which the MPD writes the limit."""
        return self.task.limits_of(self.first).units[self.clock]

    @property
    def name(self) -> str:
        """Return the limit as a sentence names it, such as `threshold of 6,000 FH`."""
        return f"{THRESHOLD if self.first else INTERVAL} of {self.as_limit(self.limit)}"

    @property
    def in_force(self) -> Row | None:
        """Return the limit's row of `IN_FORCE`, if the day on which it came into force is known."""
        own = (THRESHOLD if self.first else INTERVAL, self.clock)
        return next((row for row in self.task.in_force if (row["applies_to"], row["clock"]) == own), None)

    @property
    def installed(self) -> Result | None:
        """Return the reliability target's result for the installed units, which is the power law's only one."""
        return next(
            (each for each in self.results if each.method.name == Method.INSTALLED_UNITS or each.plan.variant == AGED),
            None,
        )

    def amount(self, value: float) -> str:
        """Return a figure on the limit's clock, in words and in the limit's unit."""
        return amount(value, self.unit)

    def as_limit(self, value: float) -> str:
        """Return an interval as it would be written in the limit's place."""
        return limit_in_words(value, self.unit)

    def rounded(self, value: float) -> float:
        """Return an interval less the margin, rounded down in the limit's unit."""
        policy = self.settings.policy
        return round_down_in(self.unit, value * (1 - policy.margin), self.limit, policy.rounding)


def _limits(tasks: Iterable[Task]) -> Iterator[tuple[Task, bool, str]]:
    for task in tasks:
        for first in (False, True):
            yield from ((task, first, clock) for clock in CLOCKS if clock in task.limits_of(first).by_clock)


def _is_analysed(task: Task, first: bool) -> bool:
    return not task.unjudgeable and not task.limits_of(first).whichever_later


def _ceiling(task: Task, first: bool, clock: str, uses: tuple[DailyUse, ...]) -> Ceiling | None:
    """Return the studies' caps on one limit. On another clock than FH, the flying that gets there soonest counts."""

    def on_clock(hours: float) -> float | None:
        types = task.types_among({kind for kind, _ in uses[0]})
        amounts = [first_due({"FH": hours}, clock, kind, use) for kind in types for use in uses]
        return hours if clock == "FH" else min(filter(None, amounts), default=None)

    limits = task.limits_of(first)
    # Where the later limit applies, none answers for another.
    return ceiling_of(
        task.caps, {clock: limits.by_clock[clock]} if limits.whichever_later else limits.by_clock, clock, on_clock
    )


def _by_a_study_alone(tasks: Iterable[Task], uses: tuple[DailyUse, ...], settings: Settings) -> Iterator[Case]:
    """Yield a case for each limit that its parts' failures cannot judge, and that is too long for its system."""
    for task, first, clock in _limits(task for task in tasks if task.caps and not task.row["rejected"]):
        if _is_analysed(task, first):
            continue
        evidence = Evidence(task.row["part_number"] or "", "", clock, on_record=False)
        case = Case(task, evidence, first, (), settings, _ceiling(task, first, clock, uses))
        if case.overruled:
            yield case


def _evidence_keys(tasks: Iterable[Task]) -> Iterator[EvidenceKey]:
    for task, first, clock in _limits(tasks):
        for family, aircraft_type in task.subjects if _is_analysed(task, first) else ():
            yield task.evidence_key(family, aircraft_type, clock)
            yield from filter(None, task.protected_parts(aircraft_type, clock).values())


def series_of(tasks: Iterable[Task]) -> pl.DataFrame:
    """Return the family, aircraft type and clock of all the lives that the tasks rest on."""
    series = {key[:3] for key in _evidence_keys(tasks)}
    return pl.DataFrame(sorted(series), dict.fromkeys(SERIES, pl.String), orient="row")


def cases_of(
    tasks: list[Task], known: PartModels, uses: tuple[DailyUse, DailyUse], settings: Settings
) -> dict[LimitKey, list[Case]]:
    """Put every method to every limit of the tasks, on each part type. `uses` are the usual and the recent flying."""
    evidence = gather_evidence(_evidence_keys(tasks), known, settings.policy)
    renewed = {key: evidence[key] for key in _evidence_keys(task for task in tasks if task.hard_time)}
    evidence |= with_least_shapes(renewed, known.lives, settings.policy.confidence)
    contexts = [
        Context(task, each, first, settings, uses[0], evidence)
        for task, first, clock in _limits(tasks)
        if _is_analysed(task, first)
        for each in (
            *(evidence[task.evidence_key(*subject, clock)] for subject in task.subjects),
            *(Evidence(part, "", clock, on_record=False) for part in task.unknown_parts),
        )
    ]
    plans = [
        [
            (method, plan)
            for method in (METHODS if each.evidence.on_record else METHODS[:1])
            for plan in method.plans(each)
        ]
        for each in contexts
    ]
    answers = solve(
        (each for own in plans for _, plan in own for each in plan.requirements), known.lives, settings.policy
    )
    cases: dict[LimitKey, list[Case]] = {}
    for context, own in zip(contexts, plans, strict=True):
        task, first, clock = context.task, context.first, context.evidence.clock
        results = tuple(result_of(method, plan, context, answers) for method, plan in own)
        ceiling = _ceiling(task, first, clock, uses) if task.caps else None
        case = Case(task, context.evidence, first, results, settings, ceiling)
        cases.setdefault((task.name, first, clock), []).append(case)
    for case in _by_a_study_alone(tasks, uses, settings):
        cases[case.task.name, case.first, case.clock] = [case]
    return cases
