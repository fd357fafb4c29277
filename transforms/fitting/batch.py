"""Many samples side by side in flat arrays, so that one NumPy call serves every part."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize.elementwise import find_root

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]


@dataclass(frozen=True)
class Groups:
    """Rows sorted by the sample they belong to, and how many each sample has."""

    sizes: Ints

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    def spread(self, per_sample: Floats) -> Floats:
        return np.repeat(per_sample, self.sizes)

    def _reduce(self, how: np.ufunc, per_row: Floats, if_empty: float) -> Floats:
        result = np.full(self.sizes.size, if_empty)
        filled = self.sizes > 0
        result[filled] = how.reduceat(per_row, self.starts[filled])
        return result

    def sum(self, per_row: Floats) -> Floats:
        return self._reduce(np.add, per_row, 0.0)

    def max(self, per_row: Floats) -> Floats:
        return self._reduce(np.maximum, per_row, -np.inf)

    def take(self, samples: Ints) -> tuple["Groups", Ints]:
        """Those samples alone, and the rows that they have here."""
        taken = Groups(self.sizes[samples])
        return taken, np.arange(taken.sizes.sum()) + np.repeat(self.starts[samples] - taken.starts, taken.sizes)


@dataclass(frozen=True)
class Samples:
    """Observed lives. Each row is `count` units watched from age `entry` to age `exit`, where they failed or not."""

    groups: Groups
    entry: Floats
    exit: Floats
    failed: NDArray[np.bool_]
    count: Floats

    def __post_init__(self) -> None:
        sound = (self.entry >= 0) & (self.exit >= self.entry) & np.isfinite(self.exit) & (self.count > 0)
        if not sound.all() or self.groups.sizes.sum() != self.exit.size:
            raise ValueError("every life needs 0 <= entry <= exit, and a positive count")

    @classmethod
    def single(cls, exit: ArrayLike, failed: ArrayLike, entry: ArrayLike = 0, count: ArrayLike = 1) -> "Samples":
        exit, entry, count = (np.array(a, float) for a in np.broadcast_arrays(exit, entry, count))
        return cls(Groups(np.array([exit.size])), entry, exit, np.broadcast_to(failed, exit.shape).astype(bool), count)


def roots(function: Callable[[Floats, Ints], Floats], low: Floats, high: Floats, tolerance: float = 1e-12) -> Floats:
    """For each i, where function(x, i) crosses zero between low[i] and high[i]; NaN where it does not.

    The function is called with all the samples that have not yet converged.
    """
    if not low.size:
        return low
    found = find_root(
        lambda x, which: function(x, which.astype(np.intp)),
        (low, high),
        args=(np.arange(low.size, dtype=float),),
        tolerances={"xatol": tolerance},
    )
    return np.where(found.success, found.x, np.nan)
