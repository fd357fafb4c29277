"""Plotting positions adjusted for suspensions (Johnson), and the straight line through them."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from schemas.codes import Model
from transforms.arrays.batch import Floats, Groups, Ints, Samples
from transforms.arrays.counted import Counted
from transforms.life_data.lives import Lives
from transforms.life_data.scope import SERIES
from transforms.models.fits import FIT, samples_for

col = pl.col
#: Of more failures tied at one age, this many stand for them all.
_MOST_TIED = 100


@dataclass(frozen=True)
class Ranks:
    """One entry for each failure, youngest first."""

    groups: Groups
    age: Floats
    rank: Floats
    probability: Floats
    weight: Floats

    def line(self) -> tuple[Floats, Floats]:
        """Return the shape and scale from regressing ln(age) on ln(-ln(1 - probability)); NaN without two ages."""
        groups, weight = self.groups, self.weight

        def mean(values: Floats) -> Floats:
            return groups.sum(weight * values) / np.maximum(groups.sum(weight), 1e-300)

        across, up = np.log(self.age), np.log(-np.log1p(-self.probability))
        apart, above = across - groups.repeat(mean(across)), up - groups.repeat(mean(up))
        varied = mean(apart**2) > 1e-20
        shape = np.where(varied, mean(above**2) / np.where(varied, mean(apart * above), 1), np.nan)
        return shape, np.exp(np.minimum(mean(across) - mean(up) / shape, 700))


def _counted_at_risk(counted: Counted, sample: Ints, age: Floats) -> Floats:
    """Return, for each age, the counted units of its sample that had entered before it and were sound at it."""
    at_risk, counts = np.zeros(age.size), counted.counts()
    for cohort in np.flatnonzero(counted.held.any(axis=1)):
        own = counted.cohort == cohort
        asked, row = np.flatnonzero(own[sample]), own.cumsum() - 1
        for name, sign in (("entry", 1), ("sound", -1)):
            ages = np.where(counted.held[cohort], counted.columns[name][cohort], np.inf)
            order = ages.argsort()
            passed = np.pad(counts[own].take(order, axis=1), ((0, 0), (1, 0))).cumsum(axis=1, dtype=np.int32)
            at_risk[asked] += sign * passed[row[sample[asked]], ages[order].searchsorted(age[asked])]
    return at_risk


def _failures_by_age(samples: Samples) -> pl.DataFrame:
    """Return each sample's ages with `failures`, the units `at_risk` then, and all its `units`."""
    age = np.where(samples.failed, (samples.sound + samples.exit) / 2, samples.sound)
    count, lived = samples.count, age > samples.entry
    late = lived & (samples.entry > 0)
    units, from_new = samples.groups.sum(count * lived), samples.groups.sum(count * (lived & ~late))
    # Each life has an exit, and before it an entry if that was late.
    groups, events = Groups(2 * samples.groups.sizes).keeping(np.column_stack([late, lived]).ravel())
    age = np.column_stack([samples.entry, age]).ravel()[events]
    order = groups.order(age)
    sample, age, events = np.repeat(np.arange(groups.sizes.size), groups.sizes), age[order], events[order]
    row, exits = events >> 1, events & 1
    change, failures = count[row] * (1 - 2 * exits), count[row] * (samples.failed[row] * exits)
    first = np.flatnonzero((np.diff(sample, prepend=-1) != 0) | (np.diff(age, prepend=-1) != 0))
    failures, before = np.add.reduceat(failures, first), change.cumsum() - change
    first, failures = first[failures > 0], failures[failures > 0]
    at_risk = from_new[sample[first]] + before[first] - before[groups.starts[sample[first]]]
    sample, age = sample[first], age[first]
    if counted := samples.counted:
        counted = replace(counted, held=counted.held & (counted.columns["sound"] > counted.columns["entry"]))
        units, at_risk = units + counted.total(), at_risk + _counted_at_risk(counted, sample, age)
    points = {"sample": sample, "age": age, "failures": failures, "at_risk": at_risk, "units": units[sample]}
    return pl.DataFrame(points).set_sorted("sample")


def adjusted_ranks(samples: Samples, median: bool = True) -> Ranks:
    """Return each failure's rank, (units + 1) x (1 - the product of k / (k + 1) over the failures so far).

    k is the units at risk, so these are Johnson's ranks, and serve for late entry too. A failure between two checks is
    placed midway. The probability is Benard's median (rank - 0.3) / (units + 0.4), or the mean rank / (units + 1).
    """
    left = (col("at_risk") - col("failures") + 1) / (col("at_risk") + 1)
    tied = pl.min_horizontal("failures", _MOST_TIED)
    nth = (col("nth") + 0.5) * col("weight") + 0.5
    points = (
        _failures_by_age(samples)
        .with_columns(before=left.cum_prod().over("sample") / left, weight=col("failures") / tied)
        .with_columns(nth=pl.int_ranges(tied.cast(pl.Int64)))
        .explode("nth")
        .with_columns(rank=(col("units") + 1) * (1 - col("before") * (1 - nth / (col("at_risk") + 1))))
    )
    probability = (col("rank") - 0.3) / (col("units") + 0.4) if median else col("rank") / (col("units") + 1)
    points = points.with_columns(probability=probability.clip(1e-15, 1 - 1e-15))
    return Ranks(
        Groups(np.bincount(points["sample"].to_numpy(), minlength=samples.groups.sizes.size)),
        *(points[name].to_numpy() for name in ("age", "rank", "probability", "weight")),
    )


def rank_tables(models: pl.DataFrame, lives: Lives, median: bool) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return, for the Weibull models among these, a row for each failure and a row with each model's line."""
    keys = models.filter(model=Model.WEIBULL.value).select(FIT)
    ranks = adjusted_ranks(samples_for(lives, keys), median)
    points = keys.select(SERIES)[np.repeat(np.arange(keys.height), ranks.groups.sizes)]
    shape, scale = (pl.Series(each, nan_to_null=True) for each in ranks.line())
    return (
        points.with_columns(age=ranks.age, adjusted_rank=ranks.rank, probability=ranks.probability),
        keys.with_columns(rank_shape=shape, rank_scale=scale),
    )
