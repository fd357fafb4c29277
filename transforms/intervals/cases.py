"""One limit of a task against the evidence on one part and type, or on its cards, with the answer of every method."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from schemas.alerts import INTERVAL, THRESHOLD
from schemas.codes import Blocks, Method
from schemas.notices import Notice, on_tasks
from schemas.settings import Settings
from schemas.wording import Row, amount, limit_in_words
from transforms.intervals.arithmetic import round_down_in
from transforms.intervals.caps import Ceiling
from transforms.intervals.demonstrate import Demonstration
from transforms.intervals.evidence import Evidence
from transforms.intervals.methods.reliability_target import AGED
from transforms.intervals.optimum import Optimum, optimum_of
from transforms.intervals.plans import Result
from transforms.intervals.tasks import Task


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
    #: Where there is no fit: each method's result by demonstration, and the working behind the one that governs.
    demonstrated: tuple[Result, ...] = ()
    working: Demonstration | None = None
    #: The as-of day, and how far a unit of the part goes on the clock in a day.
    as_of: date | None = None
    daily_use: float | None = None
    #: What the task's other evidence, its cards or its parts, allows an extension, by its name in a reason.
    other_caps: Mapping[str, float] = field(default_factory=dict)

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
        """Return the limit in force on that clock."""
        return self.task.limits_of(self.first).by_clock[self.clock]

    @property
    def programme(self) -> str:
        """Return whose limit that is: `AMP`, or else `MPD`."""
        return "AMP" if self.task.amp_text(self.first) else "MPD"

    @property
    def mpd_limit(self) -> float | None:
        """Return the MPD's limit on that clock, or None if it has none."""
        return self.task.mpd_limits_of(self.first).by_clock.get(self.clock)

    @cached_property
    def optimum(self) -> Optimum | None:
        """Return the optimum, or None if no method has an answer."""
        return optimum_of(self.results, self.limit)

    @cached_property
    def as_demonstrated(self) -> "Case | None":
        """Return the case with what is demonstrated as each answer, or None if a method that counts lacks that."""
        if not self.demonstrated or not all(each.answer for each in self.demonstrated if each.plan.competes):
            return None
        return replace(self, results=self.demonstrated, demonstrated=())

    @property
    def proven(self) -> float | None:
        """Return the longest interval that holds however often one looks, by demonstration or else by the fit."""
        optimum = (self.as_demonstrated or self).optimum
        return optimum.sequential if optimum else None

    def noting(self, *notices: Notice) -> "Case":
        """Return the case with more notices on its evidence."""
        evidence = replace(self.evidence, notices=(*self.evidence.notices, *notices))
        return replace(self, evidence=evidence) if notices else self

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
        """Return the unit in which the limit is written."""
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
