"""A part on a type and clock, as one limit of a task sees it or by itself."""

from dataclasses import dataclass
from functools import cached_property
from math import isfinite, log
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from onwing.pages.charts.common import OPTIMUM, marks_of
from onwing.pages.snapshot import Snapshot
from onwing.phrases import part_on_type
from schemas.codes import Method, Model, Status
from schemas.notices import on_lives
from schemas.wording import Row
from transforms.arrays.batch import Floats, Samples
from transforms.intervals.evidence import Evidence
from transforms.models.curves import Curve, curve_of
from transforms.models.ranks import adjusted_ranks
from transforms.models.weibull import hazard_by

if TYPE_CHECKING:
    from transforms.intervals.cases import Case

SERIES = "part_number = ? and aircraft_type = ? and clock = ?"
#: The views of lives have each unit's own part number, and the model's name as `family`.
OF_FAMILY = "family = ? and aircraft_type = ? and clock = ?"
_LEAST_HAZARD, _MOST_HAZARD = 1e-12, 12.0


@dataclass(frozen=True)
class Subject:
    """A part on an aircraft type and clock, with the limit of a task that is judged on it, if any."""

    snapshot: Snapshot
    part_number: str
    aircraft_type: str
    clock: str
    #: A row of `task_limits`.
    limit: Row | None = None

    @property
    def name(self) -> str:
        """The part and its aircraft type."""
        return part_on_type(self.part_number, self.aircraft_type)

    @property
    def unit(self) -> str:
        """The unit in which the limit in force is written, or without a limit the clock."""
        return str(self.limit["unit"]) if self.limit else self.clock

    def ask(self, sql: str, *more: object) -> pl.DataFrame:
        """Return the rows of a query whose first three parameters are the part, the type and the clock."""
        return self.snapshot.ask(sql, self.part_number, self.aircraft_type, self.clock, *more)

    @cached_property
    def fit(self) -> Row:
        """The row of the chosen model in `fit_history`."""
        fits = self.ask(f"from fit_history where {SERIES} and chosen and run_id = ?", self.snapshot.run["run_id"])
        return fits.row(0, named=True)

    @property
    def is_weibull(self) -> bool:
        """Whether the model is a Weibull, and not a power law."""
        return bool(self.fit["model"] == Model.WEIBULL)

    @property
    def lives_view(self) -> str:
        """The name of the view that has the data of the fit."""
        return "lives" if self.is_weibull else "position_histories"

    @property
    def fitted(self) -> bool:
        """Whether the model is usable and estimated from the failures, and therefore has bounds."""
        return self.has_model and self.fit["status"] == Status.OK

    @property
    def has_model(self) -> bool:
        """Whether there is a usable model, fitted or stated."""
        return bool(self.fit["usable"])

    @cached_property
    def survivors_unknown(self) -> str | None:
        """The message of the notice that the units that have not failed are not accounted for, if there is one."""
        found = self.ask(f"select message from notices where {SERIES} and topic = ?", on_lives.SURVIVORS_UNKNOWN.name)
        return next(iter(found["message"]), None)

    @cached_property
    def sample(self) -> Samples:
        """The failures and suspensions of the fit."""
        observed = self.ask(
            "select entry_age as entry, greatest(coalesce(failed_by_age, exit_age), entry_age) as exit, failed, "
            f"count, least(sound_age, exit) as sound from {self.lives_view} where {OF_FAMILY} and exit > 0"
        )
        return Samples.single(**{column.name: column.to_numpy() for column in observed.sort(observed.columns)})

    @cached_property
    def ranks(self) -> pl.DataFrame:
        """Each failure's age and plotting position, worked out here on a clock for which the run stored none."""
        stored = self.ask(f"select age, probability from ranks where {SERIES} order by adjusted_rank")
        if stored.height or not self.fit["failures"]:
            return stored
        found = adjusted_ranks(self.sample, self.snapshot.settings.models.ranks == "median")
        return pl.DataFrame({"age": found.age, "probability": found.probability})

    @cached_property
    def methods(self) -> pl.DataFrame:
        """The limit's rows of `interval_method_history` for this part, the governing one first."""
        limit = self.limit or {"task": None, "applies_to": None}
        return self.ask(
            f"from interval_method_history where {SERIES} and task = ? and applies_to = ? and run_id = ? "
            "order by governs desc, competes desc, optimal_interval, method, variant",
            limit["task"],
            limit["applies_to"],
            self.snapshot.run["run_id"],
        )

    @property
    def target(self) -> float | None:
        """The required reliability, or None if the reliability target is not among the methods that count."""
        own = self.methods.filter("competes", method=Method.RELIABILITY_TARGET.value)
        return next(iter(own["required_reliability"]), None)

    @property
    def from_present_ages(self) -> bool:
        """Whether reliability counts from the units' present ages, and not from new."""
        return "present_ages" in self.methods["variant"]

    @property
    def decides(self) -> bool:
        """Whether the limit's verdict rests on this part."""
        limit = self.limit or {}
        return (limit.get("part_number"), limit.get("aircraft_type")) == (self.part_number, self.aircraft_type)

    @property
    def marks(self) -> dict[str, float | None]:
        """The intervals to mark on a chart: those of `marks_of`, and this part's optimum."""
        if self.limit is None:
            return {}
        own = min(self.methods.filter("competes")["optimal_interval"].drop_nulls(), default=None)
        optimum = self.limit["optimal_interval"] if self.decides else own
        return {OPTIMUM: optimum} | marks_of(self.limit)

    def reach(self, *intervals: float | None) -> float:
        """Return the age at which a chart ends: past every mark, or else where most units have failed."""
        marked = [each for each in (*self.marks.values(), *intervals) if each and isfinite(each)]
        return 1.4 * max(marked) if marked else float(self.fit["scale"] * 2 ** min(1 / self.fit["shape"], 2))

    def curve(
        self, span: tuple[float, float], exact_at: tuple[float, ...] = (), present: tuple[Floats, Floats] | None = None
    ) -> Curve:
        """Return the model's ages over this span of cumulative hazard, with bounds if it is fitted."""
        sample, confidence = self.sample if self.fitted else None, self.snapshot.settings.policy.confidence
        return curve_of(self.fit["shape"], self.fit["scale"], span, sample, confidence, exact_at, present)

    def survival(self, reach: float, reliability: float | None, present: tuple[Floats, Floats] | None = None) -> Curve:
        """Return the curve for both plots. Its bounds at this reliability are exactly those of the verdict."""
        shape, scale = np.asarray(self.fit["shape"]), self.fit["scale"]
        least = min(float(hazard_by(np.asarray(reach), shape, scale)), 1) / 200
        if self.is_weibull and self.ranks.height:
            age, failed = self.ranks.row(0)
            least = min(least, failed / 10, float(hazard_by(np.asarray(age), shape, scale)) / 3)
        exact_at = (-log(reliability),) if reliability else ()
        return self.curve((max(least, _LEAST_HAZARD), _MOST_HAZARD), exact_at, present)

    @cached_property
    def own_survival(self) -> Curve | None:
        """The curve at the limit's own target. None without a model, or from present ages in another version's run."""
        if not self.has_model or (self.from_present_ages and not self.snapshot.by_this_version):
            return None
        present = self.case.evidence.present if self.limit and self.from_present_ages else None
        return self.survival(self.reach(), self.target, present)

    @cached_property
    def case(self) -> "Case":
        """The limit on this part, worked out again. That takes a run by this version."""
        from flows.commands.what_if import rejudge  # slow to import, and most pages do without

        assert self.limit
        cases = rejudge(self.snapshot.warehouse, self.snapshot.settings, self.limit).judgement.cases
        return next(case for case in cases if self.is_of(case.evidence))

    def is_of(self, evidence: Evidence) -> bool:
        """Return whether the evidence is of this part and type."""
        return (evidence.family, evidence.aircraft_type) == (self.part_number, self.aircraft_type)


def subjects_of(snapshot: Snapshot, limit: Row) -> list[Subject]:
    """Return the parts that a limit rests on, and first the one that decided it."""
    found = snapshot.ask(
        "select distinct part_number, aircraft_type from ("
        "  select part_number, aircraft_type from interval_method_history"
        "  where task = $1 and applies_to = $2 and clock = $3 and run_id = $6"
        "  union all select $4::varchar, $5::varchar"
        ") where aircraft_type is not null order by all",
        *(limit[name] for name in ("task", "applies_to", "clock", "part_number", "aircraft_type")),
        snapshot.run["run_id"],
    )
    subjects = [Subject(snapshot, part, kind, limit["clock"], limit) for part, kind in found.iter_rows()]
    return sorted(subjects, key=lambda subject: not subject.decides)
