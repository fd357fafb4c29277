"""Whether the failures of a position come faster or slower as it ages. A positive statistic means faster."""

from collections.abc import Sequence
from math import erfc, sqrt

import numpy as np
import polars as pl

from transforms.arrays.batch import Floats, Groups, Ints


def two_sided(deviate: float) -> float:
    """Return P(|Z| > |deviate|) for a standard normal Z."""
    return erfc(abs(deviate) / sqrt(2))


def _standardised(group: Ints, excess: Floats, variance: Floats, size: int) -> pl.Series:
    """Return each group's sum of excess / sqrt(sum of variance), or null if it has no term."""
    total, square = (np.bincount(group, each, size) for each in (excess, variance))
    return pl.Series(total / np.sqrt(np.where(square > 0, square, np.nan)), nan_to_null=True)


def _shrinking(systems: Groups, start: Floats, age: Floats) -> tuple[Floats, Floats]:
    """Return how each system's complete times between failures shrink, and the variance of that in random order."""
    since = np.roll(age, 1)
    since[systems.starts] = np.where(start == 0, 0, np.nan)
    systems, rows = systems.keeping(~np.isnan(since))
    gap, count = (age - since)[rows], systems.sizes.astype(float)
    order = np.arange(gap.size) - systems.repeat(systems.starts + (count - 1) / 2)
    squares = systems.sum((gap - systems.repeat(systems.sum(gap) / np.maximum(count, 1))) ** 2)
    return -systems.sum(order * gap), squares * count * (count + 1) / 12


def trends(histories: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
    """Return two standard normal statistics for each group, from rows with `system`, `entry`, `exit` and `failed`.

    `laplace`, sum(age - middle of its window) / sqrt(sum(window^2 / 12)), tests against a constant rate.
    `lewis_robinson` tests against renewal. It is taken on each system's complete times between failures with their own
    variance, which makes it exact in mean and variance however few failures each has. Dividing Laplace by a pooled
    coefficient of variation instead would find a trend in every fleet of wearing parts that began new.
    """
    if not all(histories[name].is_sorted() for name in (*by, "system")):
        histories = histories.sort(*by, "system")
    group, system = (
        histories.select(pl.struct(keys).rle_id()).to_series().to_numpy() for keys in (by, (*by, "system"))
    )
    entry, exit, failed = (histories[name].to_numpy() for name in ("entry", "exit", "failed"))
    systems, groups = Groups(np.bincount(system)), Groups(np.bincount(group))
    start, end, size = -systems.max(-entry), systems.max(exit), groups.sizes.size
    group, (failures, rows) = group[systems.starts], systems.keeping(failed)
    age, system = exit[rows], system[rows]
    if ((np.diff(age) < 0) & (np.diff(system) == 0)).any():
        age = age[failures.order(age)]

    # A failure that ends its system's record could not have come at any other time in it.
    within = age < end[system]
    first, last = start[system[within]], end[system[within]]
    laplace = _standardised(group[system[within]], age[within] - (first + last) / 2, (last - first) ** 2 / 12, size)
    some = np.flatnonzero(failures.sizes > 1)
    failures, rows = failures.take(some)
    shrinking, variance = _shrinking(failures, start[some], age[rows])
    varied = variance > 1e-9
    renewal = _standardised(group[some[varied]], shrinking[varied], variance[varied], size)
    found = histories.select(by)[groups.starts].with_columns(laplace=laplace, lewis_robinson=renewal)
    return found.filter(laplace.is_not_null() | renewal.is_not_null())
