"""E(shape) and its derivatives over counted units, from their values at set shapes."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from transforms.arrays.batch import Floats, Ints
from transforms.arrays.counted import Counted
from transforms.models.stretches import Side, Spans, Stretches, log_length, terms_of

#: Chebyshev's points in the log of the shape. A power of an age is bounded within pi / 2 of that axis, whatever
#: the age, so between these shapes the error of interpolation is that of rounding.
_LEAST_SHAPE, _MOST_SHAPE, _POINTS = 0.01, 30.0, 92
_NODES = np.log(_LEAST_SHAPE) + np.log(_MOST_SHAPE / _LEAST_SHAPE) * (1 + np.cos(np.linspace(0, np.pi, _POINTS))) / 2
_BARYCENTRIC = (-1.0) ** np.arange(_POINTS) * np.r_[0.5, np.ones(_POINTS - 2), 0.5]
#: A sum smaller than this share of its table's largest has lost too many digits.
_SMALLEST_SHARE = 1e-4


def _at_nodes(entry: Floats | None, sound: Floats, oldest: float) -> Floats:
    """Return a row for each stretch, with its three `terms_of` at every node side by side."""
    lengths = None if entry is None or not entry.any() else log_length(entry, sound - entry)[:, None]
    return np.hstack(terms_of(np.exp(_NODES), np.log(sound / oldest)[:, None], lengths, 1.0))


@dataclass(frozen=True)
class _Cohort:
    """The places that have a life in it, and the samples that share it."""

    entry: Floats
    sound: Floats
    quantity: Floats
    touched: csr_array

    def whole(self, samples: Ints) -> Floats:
        each = _at_nodes(self.entry, self.sound, self.sound.max())
        return np.asarray(self.quantity[samples, None] * each.sum(axis=0) - self.touched[samples] @ each)

    def _powers(self, ages: Floats, cut: Floats, at_cut: Floats) -> Floats:
        """Return each sample's sum of min(age, cut)^shape over its units, with its derivatives, at every node."""
        oldest, order, young = self.sound.max(), ages.argsort(), self.touched.copy()
        each = _at_nodes(None, np.where(ages > 0, ages, oldest), oldest) * (ages > 0)[:, None]
        young.data *= ages[young.indices] <= np.repeat(cut, np.diff(young.indptr))
        young.eliminate_zeros()
        passed = ages[order].searchsorted(cut, "right")
        older = self.quantity * (ages.size - passed) - self.touched.sum(axis=1) + young.sum(axis=1)
        so_far = np.pad(each[order].cumsum(axis=0), ((1, 0), (0, 0)))
        return np.asarray(self.quantity[:, None] * so_far[passed] - young @ each + older[:, None] * at_cut)

    def up_to(self, cut: Floats) -> Floats:
        at_cut = _at_nodes(None, np.minimum(cut, self.sound.max()), self.sound.max())
        ends = self._powers(self.sound, cut, at_cut)
        return ends - self._powers(self.entry, cut, at_cut) if self.entry.any() else ends


def _whole(cohort: _Cohort, counted: Counted, samples: Ints, held: np.ndarray) -> Floats:
    """Return `cohort.whole`, kept in `counted.tables`: a part's fits, tests and forecast mostly share their units."""
    if counted.part is None:
        return cohort.whole(np.arange(samples.size))
    parts, key = counted.part[samples], b"".join(each.tobytes() for each in (held, cohort.entry, cohort.sound))
    if key not in counted.tables:
        counted.tables[key] = *np.unique(parts, return_index=True), cohort.whole(np.arange(samples.size))
    known, row, values = counted.tables[key]
    at = known.searchsorted(parts).clip(max=known.size - 1)
    found, new = values[row[at]], np.flatnonzero(known[at] != parts)
    if new.size:
        found[new] = cohort.whole(new)
    return np.asarray(found)


@dataclass(frozen=True)
class Table:
    """E and its derivatives at the nodes, for each sample's counted units, in units of their cohort's oldest age."""

    counted: Counted
    side: Side | None
    #: For each sample: its number in those two, and its sums by derivative and shape.
    number: Ints
    values: Floats
    #: For each sample: the largest sum that went into its E, its cohort's unit, and its own.
    largest: Floats
    cohort_unit: Floats
    unit: Floats

    @classmethod
    def of(cls, counted: Counted, unit: Floats, side: Side | None) -> "Table":
        """Return the table of these units, on a side if one is given. `unit` is the log of each sample's oldest age."""
        size = counted.cohort.size
        values, largest, cohort_unit = np.zeros((size, 3 * _POINTS)), np.zeros(size), unit.copy()
        for number in np.flatnonzero(counted.held.any(axis=1)):
            samples, held = np.flatnonzero(counted.cohort == number), counted.held[number]
            entry, sound = (counted.columns[name][number, held] for name in ("entry", "sound"))
            touched = counted.touched[samples]
            cohort = _Cohort(entry, sound, counted.quantity[samples], touched if held.all() else touched[:, held])
            young = cohort.up_to(side.cut[samples]) if side else 0
            values[samples] = young if side and not side.beyond else _whole(cohort, counted, samples, held) - young
            from_new = side or not entry.any()
            most = sound.size if from_new else _at_nodes(entry, sound, sound.max())[:, :_POINTS].sum(axis=0).max()
            largest[samples], cohort_unit[samples] = cohort.quantity * most, np.log(sound.max())
        return cls(counted, side, np.arange(size), values.reshape(size, 3, _POINTS), largest, cohort_unit, unit)

    def take(self, samples: Ints) -> "Table":
        """Return the table of those samples."""
        names = ("number", "values", "largest", "cohort_unit", "unit")
        return replace(self, **{name: getattr(self, name)[samples] for name in names})

    def _interpolated(self, log_shape: Floats) -> Floats:
        weights = log_shape[:, None] - _NODES
        weights += 1e-100  # for a shape that is a node
        np.divide(_BARYCENTRIC, weights, out=weights)
        return np.asarray(np.einsum("sdn,sn->ds", self.values, weights) / weights.sum(axis=1))

    def sums(self, shape: Floats, listed: Floats) -> Floats:
        """Return the `listed` sums plus the table's. Where it would lose digits, the units are summed one by one."""
        within, shift = shape.clip(_LEAST_SHAPE, _MOST_SHAPE), self.cohort_unit - self.unit
        power, first, second = self._interpolated(np.log(within))
        factor = np.exp(np.minimum(within * shift, 500))
        found = listed + factor * [power, first + shift * power, second + shift * (2 * first + shift * power)]
        faint = found[0] < _SMALLEST_SHARE * factor * self.largest
        if (unsure := np.flatnonzero((self.largest > 0) & ((within != shape) | faint))).size:
            numbers = self.number[unsure]
            spans = Spans.of_counted(self.counted.take(numbers)).on(self.side and self.side.take(numbers))
            found[:, unsure] = listed[:, unsure] + Stretches.of(spans, self.unit[unsure]).sums(shape[unsure])
        return np.asarray(found)
