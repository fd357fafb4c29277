"""The units that no record mentions, as counts.

Most positions of a large fleet still hold the unit that they came with, whose life is simply its aircraft's. So those
lives are kept once, in a cohort, and a part has its quantity on each aircraft less the positions that records touch.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Columns = Mapping[str, NDArray[Any]]
_Floats = NDArray[np.float64]
_Ints = NDArray[np.intp]


@dataclass(frozen=True)
class Counted:
    """The counted units of many samples. A place is an aircraft's number within its type."""

    #: For each sample.
    cohort: _Ints
    quantity: _Floats
    #: Samples by places: the positions that hold no such unit.
    touched: csr_array
    #: Cohorts by places: whether there is a life, and its figures.
    held: NDArray[np.bool_]
    columns: Columns
    #: For each sample, a number that stands for its quantity and its touched positions.
    part: _Ints | None = None
    #: What `transforms.models.tabulated` has worked out for those numbers.
    tables: dict[bytes, Any] = field(default_factory=dict)

    def take(self, samples: _Ints) -> "Counted":
        """Return the counted units of those samples."""
        own = {name: getattr(self, name)[samples] for name in ("cohort", "quantity", "touched")}
        some = replace(self, **own, part=None if self.part is None else self.part[samples])
        return some.split(np.zeros(samples.size, np.intp))[0]

    def split(self, kind: _Ints) -> tuple["Counted", _Ints]:
        """Return these units with one cohort for each pair of cohort and `kind` in use, and each new cohort's kind."""
        kinds = int(kind.max(initial=0)) + 1
        pairs, cohort = np.unique(self.cohort * kinds + kind, return_inverse=True)
        columns = {name: values[pairs // kinds] for name, values in self.columns.items()}
        return replace(self, cohort=cohort, held=self.held[pairs // kinds], columns=columns), pairs % kinds

    def only(self, samples: NDArray[np.bool_]) -> "Counted":
        """Return these units, with none left in the other samples."""
        parted, kept = self.split(samples.astype(np.intp))
        return replace(parted, held=parted.held & (kept[:, None] == 1))

    def counts(self) -> NDArray[np.int32]:
        """Return the number of units, by sample and place."""
        counts = self.held[self.cohort] * self.quantity.astype(np.int32)[:, None]
        sample, place = np.repeat(np.arange(self.cohort.size), np.diff(self.touched.indptr)), self.touched.indices
        counts[sample, place] = np.maximum(counts[sample, place] - self.touched.data, 0)
        return counts

    def total(self, values: Any = 1.0) -> _Floats:
        """Return each sample's sum, over its units, of `values` by cohort and place."""
        values, touched = np.where(self.held, values, 0.0), self.touched
        cell = touched.indices + np.repeat(self.cohort * values.shape[1], np.diff(touched.indptr))
        lacking = csr_array((touched.data, cell, touched.indptr), (self.cohort.size, values.size)) @ values.ravel()
        return np.asarray(self.quantity * values.sum(axis=1)[self.cohort] - lacking)

    def max(self, values: _Floats) -> _Floats:
        """Return each sample's greatest of `values` by cohort and place, or minus infinity if it has no unit."""
        values = np.where(self.held, values, -np.inf)
        found, place = values.max(axis=1)[self.cohort], values.argmax(axis=1)[self.cohort]
        touched = self.touched[np.arange(place.size), place] if place.size else 0
        if (gone := np.flatnonzero(touched >= self.quantity)).size:
            found[gone] = np.where(self.take(gone).counts() > 0, values[self.cohort[gone]], -np.inf).max(axis=1)
        return np.asarray(found)
