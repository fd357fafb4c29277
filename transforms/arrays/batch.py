"""Many samples side by side in flat arrays, so that one NumPy call serves every part."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import itemgetter
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from transforms.arrays.counted import Columns, Counted

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
#: Arrays of this many rows stay in the processor's cache, where they are several times as quick.
_ROWS_IN_A_BLOCK = 2**16


@dataclass(frozen=True)
class Groups:
    """Rows sorted by the sample they belong to, and how many each sample has."""

    sizes: Ints

    @cached_property
    def starts(self) -> Ints:
        """The first row of each sample."""
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def blocks(self) -> list[tuple[slice, slice, "Groups"]]:
        """Runs of whole samples that fit the processor's cache: the samples, rows and groups of each."""
        edges = np.append(self.starts, self.sizes.sum())
        cuts = np.unique([*self.starts.searchsorted(np.arange(0, edges[-1], _ROWS_IN_A_BLOCK)), self.sizes.size])
        return [(slice(a, b), slice(edges[a], edges[b]), Groups(self.sizes[a:b])) for a, b in pairwise(cuts)]

    def repeat(self, per_sample: Floats) -> Floats:
        """Return each sample's value on each of its rows."""
        return per_sample.repeat(self.sizes)

    def _reduce(self, how: np.ufunc, per_row: Floats, if_empty: float) -> Floats:
        result, filled = np.full(self.sizes.size, if_empty), self.sizes > 0
        result[filled] = how.reduceat(per_row, self.starts[filled])
        return result

    def sum(self, per_row: Floats) -> Floats:
        """Return the sum of each sample's rows."""
        return self._reduce(np.add, per_row, 0.0)

    def max(self, per_row: Floats) -> Floats:
        """Return the greatest of each sample's rows, or minus infinity if it has none."""
        return self._reduce(np.maximum, per_row, -np.inf)

    def order(self, per_row: Floats) -> Ints:
        """Return the row numbers that sort each sample from its least value to its greatest."""
        rows = pl.DataFrame({"sample": np.repeat(np.arange(self.sizes.size), self.sizes), "value": per_row})
        within = rows.set_sorted("sample").select(pl.col("value").arg_sort().over("sample")).to_series()
        return np.asarray(within.to_numpy() + np.repeat(self.starts, self.sizes))

    def keeping(self, kept: NDArray[np.bool_]) -> tuple["Groups", Ints]:
        """Return the groups of the `kept` rows, and their row numbers."""
        rows = np.flatnonzero(kept)
        return Groups(np.diff(rows.searchsorted(self.starts), append=rows.size)), rows

    def where(self, kept: NDArray[np.bool_]) -> "Groups":
        """Return the groups of the `kept` rows."""
        return self.keeping(kept)[0]

    def rows_from(self, starts: Ints) -> Ints:
        """Return the row numbers that these samples have in other arrays, where they begin at `starts`."""
        return np.repeat(starts - self.starts, self.sizes) + np.arange(self.sizes.sum())

    def picker(self, starts: Ints) -> Callable[[NDArray[Any]], NDArray[Any]]:
        """Return a function that takes the rows `rows_from(starts)` of an array. One unbroken run is not copied."""
        shift = np.unique((starts - self.starts)[self.sizes > 0])
        return itemgetter(slice(shift[0], shift[0] + self.sizes.sum()) if shift.size == 1 else self.rows_from(starts))

    def take(self, samples: Ints) -> tuple["Groups", Ints]:
        """Return the groups of those samples, and their row numbers."""
        taken = Groups(self.sizes[samples])
        return taken, taken.rows_from(self.starts[samples])

    def with_counted(self, listed: Columns, counted: Counted) -> tuple["Groups", dict[str, NDArray[Any]]]:
        """Return the groups and columns of the listed rows, then of a row for each place with counted units."""
        if not counted.held.any():
            return self, dict(listed)
        counts = counted.counts()
        there = counts > 0
        added = Groups(there.sum(axis=1))
        groups = Groups(self.sizes + added.sizes)
        own, others = self.rows_from(groups.starts), added.rows_from(groups.starts + self.sizes)
        columns = {name: np.empty(groups.sizes.sum(), values.dtype) for name, values in listed.items()}
        for name, values in columns.items():
            values[own] = listed[name]
            values[others] = counts[there] if name == "count" else counted.columns[name][counted.cohort][there]
        return groups, columns


@dataclass(frozen=True)
class Samples:
    """Censored lives. A row is `count` units observed from age `entry`, and last known to be sound at age `sound`.

    If they failed, they had done so by age `exit`: at that very age where the two are equal, else in between.
    """

    groups: Groups
    entry: Floats
    exit: Floats
    failed: NDArray[np.bool_]
    count: Floats
    sound: Floats
    #: More units, none of which has failed, with the same columns.
    counted: Counted | None = None

    def __post_init__(self) -> None:
        ordered = (self.entry >= 0) & (self.sound >= self.entry) & (self.exit >= self.sound) & np.isfinite(self.exit)
        if not (ordered & (self.count > 0)).all() or self.groups.sizes.sum() != self.exit.size:
            raise ValueError("every life needs 0 <= entry <= sound <= exit, and a positive count")

    @classmethod
    def single(
        cls,
        exit: ArrayLike,
        failed: ArrayLike,
        entry: ArrayLike = 0,
        count: ArrayLike = 1,
        sound: ArrayLike | None = None,
    ) -> "Samples":
        """Return one sample. Unless `sound` is given, each failure is at a known age."""
        columns = np.broadcast_arrays(exit, entry, count, exit if sound is None else sound)
        exit, entry, count, sound = (np.array(column, float) for column in columns)
        failed = np.broadcast_to(failed, exit.shape).astype(bool)
        return cls(Groups(np.array([exit.size])), entry, exit, failed, count, sound)

    @property
    def between_checks(self) -> NDArray[np.bool_]:
        """Whether each row is an interval-censored failure."""
        return self.failed & (self.sound < self.exit)
