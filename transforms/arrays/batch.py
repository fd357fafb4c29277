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
_ROWS_FOR_A_SLICE = 400


@dataclass(frozen=True)
class Groups:
    """Rows sorted by the sample they belong to, and how many each sample has."""

    sizes: Ints

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def blocks(self) -> list[tuple[slice, slice, "Groups"]]:
        """Runs of whole samples, each with its samples, its rows and its own groups."""
        if (rows := self.sizes.sum()) <= _ROWS_IN_A_BLOCK:
            return [(slice(0, self.sizes.size), slice(0, rows), Groups(self.sizes))]
        edges = np.append(self.starts, rows)
        cuts = np.unique([*self.starts.searchsorted(np.arange(0, edges[-1], _ROWS_IN_A_BLOCK)), self.sizes.size])
        return [(slice(a, b), slice(edges[a], edges[b]), Groups(self.sizes[a:b])) for a, b in pairwise(cuts)]

    @cached_property
    def _filled(self) -> tuple[Ints, Ints]:
        return (samples := np.flatnonzero(self.sizes)), self.starts[samples]

    def repeat(self, per_sample: Floats) -> Floats:
        return per_sample.repeat(self.sizes)

    def _reduce(self, how: np.ufunc, per_row: Floats, if_empty: float) -> Floats:
        filled, starts = self._filled
        if filled.size == self.sizes.size:
            return np.asarray(how.reduceat(per_row, starts), float)
        result = np.full(self.sizes.size, if_empty)
        result[filled] = how.reduceat(per_row, starts)
        return result

    def sum(self, per_row: Floats) -> Floats:
        return self._reduce(np.add, per_row, 0.0)

    def max(self, per_row: Floats) -> Floats:
        return self._reduce(np.maximum, per_row, -np.inf)

    def order(self, per_row: Floats) -> Ints:
        """The rows of each sample from its least value to its greatest."""
        rows = pl.DataFrame({"sample": np.repeat(np.arange(self.sizes.size), self.sizes), "value": per_row})
        within = rows.set_sorted("sample").select(pl.col("value").arg_sort().over("sample")).to_series()
        return np.asarray(within.to_numpy() + np.repeat(self.starts, self.sizes))

    def keeping(self, kept: NDArray[np.bool_]) -> tuple["Groups", Ints]:
        """Those rows alone, and their numbers here."""
        rows = np.flatnonzero(kept)
        return Groups(np.diff(rows.searchsorted(self.starts), append=rows.size)), rows

    def where(self, kept: NDArray[np.bool_]) -> "Groups":
        return self.keeping(kept)[0]

    def rows_from(self, starts: Ints) -> Ints:
        """The rows that these samples have in other arrays, in which they start there."""
        rows = np.repeat(starts - self.starts, self.sizes)
        rows += np.arange(rows.size)
        return rows

    def picker(self, starts: Ints) -> Callable[[NDArray[Any]], NDArray[Any]]:
        """Takes those rows from an array. Long runs of them are quicker to slice, and one alone is not copied."""
        if self.sizes.sum() < _ROWS_IN_A_BLOCK:
            return itemgetter(self.rows_from(starts))
        begins, ends = (each[self._filled[0]] for each in (starts, starts + self.sizes))
        apart = np.flatnonzero(begins[1:] != ends[:-1])
        if apart.size * _ROWS_FOR_A_SLICE > self.sizes.sum():
            return itemgetter(self.rows_from(starts))
        runs = list(map(slice, begins[np.append(0, apart + 1)].tolist(), ends[np.append(apart, -1)].tolist()))
        return (lambda values: np.concatenate([values[run] for run in runs])) if apart.size else itemgetter(runs[0])

    def take(self, samples: Ints) -> tuple["Groups", Ints]:
        """Those samples alone, and the rows that they have here."""
        taken = Groups(self.sizes[samples])
        return taken, taken.rows_from(self.starts[samples])

    def with_counted(self, listed: Columns, counted: Counted) -> tuple["Groups", dict[str, NDArray[Any]]]:
        """Each sample's listed rows, and after them one for each place that has counted units."""
        if not counted.held.any():
            return self, dict(listed)
        counts = counted.counts()
        there = counts > 0
        added = Groups(there.sum(axis=1))
        groups, cells = Groups(self.sizes + added.sizes), np.flatnonzero(there)
        own, others = self.rows_from(groups.starts), np.ones(groups.sizes.sum(), bool)
        others[own] = False
        shift = (counted.cohort - np.arange(counted.cohort.size)) * counts.shape[1]
        # Each row's place among the cohorts' cells, after which come the listed rows.
        source = np.empty(others.size, np.intp)
        source[own], source[others] = np.arange(own.size) + counted.held.size, cells + np.repeat(shift, added.sizes)
        columns = {
            name: np.concatenate([counted.columns[name].ravel(), values], dtype=values.dtype, casting="unsafe").take(
                source
            )
            for name, values in listed.items()
        }
        columns["count"][others] = counts[there]
        return groups, columns


@dataclass(frozen=True)
class Samples:
    """Observed lives. Each row is `count` units watched from age `entry`, and last known to be sound at age `sound`.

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
        columns = np.broadcast_arrays(exit, entry, count, exit if sound is None else sound)
        exit, entry, count, sound = (np.array(column, float) for column in columns)
        failed = np.broadcast_to(failed, exit.shape).astype(bool)
        return cls(Groups(np.array([exit.size])), entry, exit, failed, count, sound)

    @property
    def between_checks(self) -> NDArray[np.bool_]:
        """The failures whose age is known only to an interval."""
        return self.failed & (self.sound < self.exit)

    def listed(self) -> "Samples":
        if self.counted is None:
            return self
        names = ("entry", "exit", "failed", "count", "sound")
        groups, rows = self.groups.with_counted({name: getattr(self, name) for name in names}, self.counted)
        return Samples(groups, **rows, counted=None)

    def where(self, kept: NDArray[np.bool_]) -> "Samples":
        """Some of the listed rows, and all that are counted."""
        entry, exit, count, sound = (column[kept] for column in (self.entry, self.exit, self.count, self.sound))
        return Samples(self.groups.where(kept), entry, exit, self.failed[kept], count, sound, self.counted)
