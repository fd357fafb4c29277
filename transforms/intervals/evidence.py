"""Gathers what is known of each part that a task uses."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import gammaincinv

from schemas.codes import Model, Status
from schemas.notices import Notice, Topic, on_lives, on_models, on_tasks
from schemas.settings import PolicySettings
from transforms.arrays.batch import Floats
from transforms.intervals.cards import Cards
from transforms.intervals.experience import Ages, experience_of
from transforms.life_data.lives import Lives
from transforms.life_data.scope import SERIES
from transforms.models.fits import FIT, samples_for
from transforms.models.likelihood import Likelihood
from transforms.models.wear_out import least_shape
from transforms.models.weibull import hazard_by

col = pl.col
#: A family, an aircraft type, a clock, and the tails in question (none for all).
EvidenceKey = tuple[str, str, str, tuple[str, ...]]
_KEY_SCHEMA = pl.Schema([*((name, pl.String()) for name in SERIES), ("tails", pl.List(pl.String))])


def at_upper_bound(estimate: float, count: int, confidence: float) -> float:
    """Return estimate x (upper Poisson bound on a count of failures) / count, where no failure counts as one."""
    return estimate * float(gammaincinv(count + 1, confidence)) / max(count, 1)


NO_AGES: Ages = np.empty(0), np.empty(0)


@dataclass(frozen=True, eq=False)
class Evidence:
    """What is known of one part type on one clock: its model, the ages of its units, and the notices on it.

    The evidence of a task's cards has no part, and has `cards` in place of a model.
    """

    family: str
    aircraft_type: str
    clock: str
    on_record: bool = True
    quantity: int = 1
    planned_cost: float | None = None
    failure_cost: float | None = None
    model: str = Model.WEIBULL
    status: str = Status.NO_EXPOSURE
    failures: int = 0
    exposure: float = 0.0
    #: There is an estimate from enough failures, so it has bounds.
    fitted: bool = False
    #: None unless the model is fitted or stated.
    shape: float | None = None
    scale: float | None = None
    shape_lower: float | None = None
    shape_upper: float | None = None
    #: Of a fitted part that has a hard time: the shape's one-sided lower bound.
    least_shape: float | None = None
    #: The age that enough units have reached; for the power law, enough aircraft.
    age_reached: float = 0.0
    installed_of_unknown_age: int = 0
    #: Of a part repaired in place: a hard time is on record as having restarted its age.
    restored: bool = False
    #: Of the installed units whose age is known; for the power law, of the positions.
    present: Ages = NO_AGES
    notices: tuple[Notice, ...] = ()
    #: Where the model does not fit: the age of each failure, youngest first, and the share failed by then by ranks.
    ranked: Ages = NO_AGES
    #: The failures that a check found, and those at age zero, which are not among `failures`.
    between_checks: int = 0
    zero_age_failures: int = 0
    #: Some unit has been removed, for whatever cause.
    ever_removed: bool = True
    cards: Cards | None = None

    @property
    def may_demonstrate(self) -> bool:
        """Return whether it has no fit, for want of failures, but has service whose survivors are accounted for."""
        wanting = self.status not in (Status.OK, Status.NO_EXPOSURE, Status.NOT_CONVERGED)
        return wanting and self.exposure > 0 and not self.noticed(on_lives.SURVIVORS_UNKNOWN)

    @property
    def wears_out(self) -> bool:
        """Return whether its failures show that it wears out, so that a shorter hard time would prevent some."""
        return (self.least_shape or 0) > 1

    def noticed(self, topic: Topic) -> Notice | None:
        """Return its notice of that topic, if it has one."""
        return next((notice for notice in self.notices if notice.topic == topic.name), None)

    def most_failed_by(self, age: float, confidence: float) -> float | None:
        """Return an upper bound on the share of new units that fail by an age, from the ranks and no model."""
        ages, shares = self.ranked
        if not ages.size:
            return None
        count = min(int(ages.searchsorted(age, "right")) + 1, ages.size)
        return float(-np.expm1(at_upper_bound(np.log1p(-shares[count - 1]), count, confidence)))

    def failures_expected(self, interval: float) -> Floats | None:
        """Return H(age + interval) - H(age) for each present age."""
        age = self.present[0]
        if self.shape is None or self.scale is None or not age.size:
            return None
        before, after = hazard_by(np.array([age, age + interval]), np.asarray(self.shape), self.scale)
        return np.where(after > 1e100, np.inf, after - before)

    def new_unit_survival(self, interval: float) -> float | None:
        """Return the chance that a new unit lasts one interval."""
        if self.shape is None or self.scale is None:
            return None
        return float(np.exp(-hazard_by(np.asarray(interval), np.asarray(self.shape), self.scale)))

    def _mean(self, at_present_ages: Floats) -> float:
        return float((at_present_ages * self.present[1]).sum() / self.present[1].sum())

    def rate_ahead(self, span: float) -> float | None:
        """Return the installed units' mean failure rate over a span from their present ages."""
        hazard = self.failures_expected(span)
        return None if hazard is None else self._mean(hazard) / span

    def chance_to_survive(self, interval: float) -> float | None:
        """Return the mean chance that an installed unit, at its present age, lasts one more interval."""
        hazard = self.failures_expected(interval)
        return None if hazard is None else self._mean(np.exp(-hazard))


def likelihood_of(models: Sequence[Evidence], lives: Lives) -> Likelihood:
    """Return the likelihood behind each of some fitted models."""
    keys = pl.DataFrame({name: [str(getattr(model, name)) for model in models] for name in FIT})
    return Likelihood.of(samples_for(lives, keys))


def with_least_shapes(
    evidence: Mapping[EvidenceKey, Evidence], lives: Lives, confidence: float
) -> dict[EvidenceKey, Evidence]:
    """Return the evidence that has a fit, each with its `least_shape`. One whose search fails shows no wear-out."""
    if not (fitted := {key: each for key, each in evidence.items() if each.fitted}):
        return {}
    models = list(fitted.values())
    bounds = least_shape(likelihood_of(models, lives), np.array([each.shape for each in models]), confidence)
    return {
        key: replace(each, least_shape=bound)
        for (key, each), bound in zip(fitted.items(), np.nan_to_num(bounds).tolist(), strict=True)
    }


def by_scope(notices: pl.DataFrame) -> dict[tuple[str | None, ...], list[Notice]]:
    """Return the notices that name a part or block a change, by their part, aircraft type and clock."""
    found = defaultdict(list)
    relevant = notices.filter(col("part_number").is_not_null() | col("blocks").is_not_null()).sort("topic", "message")
    for row in relevant.select("part_number", "aircraft_type", "clock", "topic", "message", "remedy", "blocks").rows():
        found[row[:3]].append(Notice.stored(*row[3:]))
    return dict(found)


class PartModels(NamedTuple):
    """The models of some part types, with what they were fitted to and the run's notices."""

    #: From `usable_models`.
    models: pl.DataFrame
    lives: Lives
    #: Only those of a model that does not fit are needed.
    ranks: pl.DataFrame
    notices: pl.DataFrame


def gather_evidence(
    keys: Iterable[EvidenceKey], parts: PartModels, policy: PolicySettings
) -> dict[EvidenceKey, Evidence]:
    """Return the evidence for each key."""
    models, lives, ranks, notices = parts
    numbered = sorted(set(keys))
    if not numbered:
        return {}
    asked = pl.DataFrame(numbered, _KEY_SCHEMA, orient="row").with_row_index("question")
    asked = asked.join(models, on=SERIES, maintain_order="left")
    experience, present = experience_of(asked, lives, policy.experience_units)
    asked = pl.concat([asked, experience], how="horizontal")
    scoped = by_scope(notices.filter(col("part_number").is_in(asked["family"].implode()).fill_null(True)))
    misfits = (
        notices.filter(topic=on_models.MISFIT.name).rename({"part_number": "family"}).join(asked, on=SERIES, how="semi")
    )
    ranked = {
        series: (rows["age"].to_numpy(), rows["probability"].to_numpy())
        for series, rows in ranks.join(misfits, on=SERIES, how="semi").sort("adjusted_rank").group_by(SERIES)
    }
    evidence = {}
    known = asked.select(name for name in asked.columns if name in Evidence.__dataclass_fields__).iter_rows(named=True)
    for number, unaged, row, ages in zip(asked["question"], asked["unaged_aircraft"], known, present, strict=True):
        series, tails = (key := numbered[number])[:3], key[3]
        own = [notice for scope in product(*((name, None) for name in series)) for notice in scoped.get(scope, ())]
        if tails and row["model"] == Model.POWER_LAW and unaged:
            own.append(on_tasks.TASK_AIRCRAFT_AGE_UNKNOWN.notice(count=unaged))
        evidence[key] = Evidence(**row, present=ages, notices=tuple(own), ranked=ranked.get(series, NO_AGES))
    return evidence
