"""Columns of lives for many samples, some listed and some counted. One function serves for both."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from transforms.arrays.batch import Floats, Groups, Ints, Samples
from transforms.arrays.counted import Columns, Counted

Formula = Callable[[Columns], NDArray[Any]]
_OF_A_SAMPLE = ("entry", "exit", "failed", "count", "sound")


@dataclass(frozen=True)
class Rows:
    """The listed rows always have `count`. An unknown age is NaN."""

    groups: Groups
    columns: Columns
    counted: Counted | None = None

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    @property
    def sample(self) -> Ints:
        """That of each listed row."""
        return np.repeat(np.arange(self.groups.sizes.size), self.groups.sizes)

    def take(self, samples: Ints) -> "Rows":
        groups, rows = self.groups.take(samples)
        columns = {name: values[rows] for name, values in self.columns.items()}
        return Rows(groups, columns, self.counted and self.counted.take(samples))

    def keeping(self, listed: NDArray[np.bool_]) -> "Rows":
        """Some of the listed rows, and all that are counted."""
        if listed.all():
            return self
        groups, rows = self.groups.keeping(listed)
        return Rows(groups, {name: values[rows] for name, values in self.columns.items()}, self.counted)

    def where(self, test: Formula) -> "Rows":
        counted = self.counted and replace(self.counted, held=self.counted.held & test(self.counted.columns))
        return replace(self.keeping(test(self.columns)), counted=counted)

    def changed(self, change: Callable[[Columns], Columns]) -> "Rows":
        counted = self.counted and replace(self.counted, columns=change(self.counted.columns))
        return Rows(self.groups, change(self.columns), counted)

    def given(self, name: str, per_sample: NDArray[Any]) -> "Rows":
        """Adds a column that each sample's rows share. It is a flag, or a small number from zero."""
        columns = {**self.columns, name: np.repeat(per_sample, self.groups.sizes)}
        if self.counted is None:
            return Rows(self.groups, columns)
        counted, kind = self.counted.split(per_sample.astype(np.intp))
        shared = np.broadcast_to(kind.astype(per_sample.dtype)[:, None], counted.held.shape)
        return Rows(self.groups, columns, replace(counted, columns={**counted.columns, name: shared}))

    def total(self, figure: Formula) -> Floats:
        """For each sample, the sum over its units."""
        listed = self.groups.sum(self["count"] * figure(self.columns))
        return listed + self.counted.total(figure(self.counted.columns)) if self.counted else listed

    def units(self) -> Floats:
        return self.groups.sum(self["count"]) + (self.counted.total() if self.counted else 0)

    def listed(self) -> "Rows":
        """With a row for each place that has counted units."""
        if self.counted is None:
            return self
        return Rows(*self.groups.with_counted(self.columns, self.counted))

    def samples(self) -> Samples:
        return Samples(self.groups, **{name: self[name] for name in _OF_A_SAMPLE}, counted=self.counted)
