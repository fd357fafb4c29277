"""Whether one straight line on Weibull paper will do: the young and the old are fitted apart, and compared."""

from dataclasses import dataclass
from math import exp

import numpy as np

from transforms.arrays.batch import Floats, Samples
from transforms.arrays.counted import Columns
from transforms.arrays.rows import Rows
from transforms.models.estimates import best_shape
from transforms.models.likelihood import Likelihood
from transforms.models.stretches import Side


@dataclass(frozen=True)
class SplitFit:
    """For each sample. All but `age` are NaN where no failure lies on one side of it."""

    #: The middle failure's.
    age: Floats
    young_shape: Floats
    old_shape: Floats
    #: Twice the gain in log-likelihood: chi-square with two degrees of freedom if one model holds.
    statistic: Floats


def split_p_value(statistic: float) -> float:
    """The p-value of a `SplitFit`'s statistic."""
    return exp(-statistic / 2)


def peaks(samples: Samples, near: Floats | None = None, side: Side | None = None) -> tuple[Floats, Floats]:
    """The best shape and the log-likelihood there. NaN for a sample without failures or exposure.

    Shapes that they are likely to be `near` shorten the search.
    """
    likelihood = Likelihood.of(samples, side)
    which = np.flatnonzero(likelihood.exposed & (likelihood.failures > 0))
    shape, height = np.full((2, likelihood.timed.size), np.nan)
    shape[which], peak = best_shape(likelihood.take(which), None if near is None else near[which])
    height[which] = peak.height
    return shape, height


def _middle_failure(samples: Samples) -> Floats:
    """Infinite for a sample that has none."""
    groups, rows = samples.groups.keeping(samples.failed)
    rows = rows[groups.order(samples.exit[rows])]
    exit, failures = samples.exit[rows], samples.count[rows]
    total = groups.sum(failures)
    so_far = np.cumsum(failures) - groups.repeat(np.cumsum(total) - total)
    return -groups.max(np.where(so_far >= groups.repeat(total) / 2, -exit, -np.inf))


def _at_known_ages(row: Columns) -> Columns:
    exit = np.where(row["failed"], row["exit"], row["sound"])
    return {**row, "exit": exit, "sound": exit}


def split_fit(samples: Samples, near: Floats | None = None) -> SplitFit:
    """Every failure is taken to be at the age by which it was known, so there should be few between checks."""
    age = _middle_failure(samples)
    columns = {name: getattr(samples, name) for name in ("entry", "exit", "failed", "count", "sound")}
    whole = Rows(samples.groups, columns, samples.counted).changed(_at_known_ages).samples()
    (young_shape, young_peak), (old_shape, old_peak) = (peaks(whole, near, Side(age, old)) for old in (False, True))
    gain = young_peak + old_peak - peaks(whole, near)[1]
    return SplitFit(age, young_shape, old_shape, 2 * np.maximum(gain, 0))
