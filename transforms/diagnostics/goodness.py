"""Whether one straight line on Weibull paper will do: the young and the old are fitted apart, and compared."""

from dataclasses import dataclass
from math import exp

import numpy as np
import polars as pl

from transforms.fitting.batch import Floats, Samples
from transforms.fitting.counted import Columns
from transforms.fitting.estimates import best_shape
from transforms.fitting.likelihood import Likelihood
from transforms.fitting.rows import Rows


@dataclass(frozen=True)
class Bend:
    """For each sample. All but `age` are NaN where no failure lies on one side of it."""

    #: The middle failure's.
    age: Floats
    young_shape: Floats
    old_shape: Floats
    #: Twice the gain in log-likelihood: chi-square with two degrees of freedom if one model holds.
    statistic: Floats


def chance_of_bend(statistic: float) -> float:
    """The p-value of a `Bend`'s statistic."""
    return exp(-statistic / 2)


def peaks(samples: Samples, near: Floats | None = None) -> tuple[Floats, Floats]:
    """The best shape and the log-likelihood there. NaN for a sample without failures or exposure.

    Shapes that they are likely to be `near` shorten the search.
    """
    likelihood = Likelihood.of(samples)
    which = np.flatnonzero(likelihood.exposed & (likelihood.failures > 0))
    shape, height = np.full((2, likelihood.timed.size), np.nan)
    shape[which] = best_shape(likelihood.take(which), None if near is None else near[which])
    height[which] = likelihood.take(which).at(shape[which]).height
    return shape, height


def _middle_failure(samples: Samples) -> Floats:
    """Infinite for a sample that has none."""
    groups = samples.groups.where(samples.failed)
    rows = {"sample": groups.spread(np.arange(groups.sizes.size, dtype=float))}
    rows |= {name: getattr(samples, name)[samples.failed] for name in ("exit", "count")}
    _, exit, failures = (column.to_numpy() for column in pl.DataFrame(rows).sort("sample", "exit"))
    total = groups.sum(failures)
    so_far = np.cumsum(failures) - groups.spread(np.cumsum(total) - total)
    return -groups.max(np.where(so_far >= groups.spread(total) / 2, -exit, -np.inf))


def _at_known_ages(row: Columns) -> Columns:
    exit = np.where(row["failed"], row["exit"], row["sound"])
    return {**row, "exit": exit, "sound": exit}


def _parted(rows: Rows, age: Floats) -> tuple[Samples, Samples]:
    """The lives up to each sample's age, and beyond it. The many that run from new to past it are alike when young."""
    cut = rows.groups.spread(age)
    beyond = rows["exit"] > cut
    alike = beyond & (rows["entry"] == 0)
    first = np.zeros(cut.size, bool)
    some = rows.groups.where(alike)
    first[np.flatnonzero(alike)[some.starts[some.sizes > 0]]] = True
    count = rows["count"].copy()
    count[first] = rows.groups.sum(rows["count"] * alike)[some.sizes > 0]
    young, old = Rows(rows.groups, {**rows.columns, "count": count}).keeping(first | ~alike), rows.keeping(beyond)
    cut = young.groups.spread(age)
    until = np.maximum(np.minimum(young["exit"], cut), young["entry"])
    since = np.maximum(old["entry"], old.groups.spread(age))
    return (
        Samples(young.groups, young["entry"], until, young["failed"] & (young["exit"] <= cut), young["count"], until),
        Samples(old.groups, since, old["exit"], old["failed"], old["count"], old["exit"]),
    )


def bend(samples: Samples, near: Floats | None = None) -> Bend:
    """Every failure is taken to be at the age by which it was known, so there should be few between checks."""
    age = _middle_failure(samples)
    columns = {name: getattr(samples, name) for name in ("entry", "exit", "failed", "count", "sound")}
    whole = Rows(samples.groups, columns, samples.counted).changed(_at_known_ages)
    young, old = _parted(whole.listed(), age)
    (young_shape, young_peak), (old_shape, old_peak) = peaks(young, near), peaks(old, near)
    gain = young_peak + old_peak - peaks(whole.samples(), near)[1]
    return Bend(age, young_shape, old_shape, 2 * np.maximum(gain, 0))
