"""Columns of lives for many samples, some listed and some counted. One function serves for both."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from transforms.arrays.batch import Floats, Groups, Ints, Samples
from transforms.arrays.counted import Columns, Counted

Formula = Callable[[Columns], NDArray[Any]]
_SAMPLE_COLUMNS = ("entry", "exit", "failed", "count", "sound")


@dataclass(frozen=True)
class Rows:
    """Lives by sample. The listed rows always have `count`. An unknown age is NaN."""

    groups: Groups
    columns: Columns
    counted: Counted | None = None

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    @property
    def sample(self) -> Ints:
        """The sample of each listed row."""
        return np.repeat(np.arange(self.groups.sizes.size), self.groups.sizes)

    def take(self, samples: Ints) -> "Rows":
        """Return the lives of those samples."""
        groups, rows = self.groups.take(samples)
        columns = {name: values[rows] for name, values in self.columns.items()}
        return Rows(groups, columns, self.counted and self.counted.take(samples))

    def keeping(self, listed: NDArray[np.bool_]) -> "Rows":
        """Return the marked `listed` rows, and all the counted units."""
        if listed.all():
            return self
        groups, rows = self.groups.keeping(listed)
        return Rows(groups, {name: values[rows] for name, values in self.columns.items()}, self.counted)

    def where(self, test: Formula) -> "Rows":
        """Return the lives, listed and counted, that pass a test."""
        counted = self.counted and replace(self.counted, held=self.counted.held & test(self.counted.columns))
        return replace(self.keeping(test(self.columns)), counted=counted)

    def changed(self, change: Callable[[Columns], Columns]) -> "Rows":
        """Return these lives with the columns that `change` makes of theirs."""
        counted = self.counted and replace(self.counted, columns=change(self.counted.columns))
        return Rows(self.groups, change(self.columns), counted)

    def given(self, name: str, per_sample: NDArray[Any]) -> "Rows":
        """Return these lives with one more column, which holds each sample's flag or small number from zero."""
        columns = {**self.columns, name: np.repeat(per_sample, self.groups.sizes)}
        if self.counted is None:
            return Rows(self.groups, columns)
        counted, kind = self.counted.split(per_sample.astype(np.intp))
        shared = np.broadcast_to(kind.astype(per_sample.dtype)[:, None], counted.held.shape)
        return Rows(self.groups, columns, replace(counted, columns={**counted.columns, name: shared}))

    def total(self, figure: Formula) -> Floats:
        """Return each sample's sum of a figure over its units."""
        listed = self.groups.sum(self["count"] * figure(self.columns))
        return listed + self.counted.total(figure(self.counted.columns)) if self.counted else listed

    def units(self) -> Floats:
        """Return each sample's number of units."""
        return self.groups.sum(self["count"]) + (self.counted.total() if self.counted else 0)

    def listed(self) -> "Rows":
        """Return these lives with a listed row for each place that has counted units."""
        if self.counted is None:
            return self
        return Rows(*self.groups.with_counted(self.columns, self.counted))

    def samples(self) -> Samples:
        """Return these lives in the form that the likelihood takes."""
        return Samples(self.groups, **{name: self[name] for name in _SAMPLE_COLUMNS}, counted=self.counted)
