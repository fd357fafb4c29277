"""E(shape), the sum of exit^shape - entry^shape over stretches of age, with its first two derivatives.

Ages are held as logarithms of their ratio to the sample's oldest, so no power overflows.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from transforms.fitting.batch import Floats, Groups, Ints, Samples
from transforms.fitting.counted import Counted

#: Stands for ln(exit / 0). Finite, so that it can be multiplied by exp(-shape x FROM_NEW) = 0.
FROM_NEW = 1e100
#: A cohort is tabulated if it has this many aircraft, and serves this many samples. Less is as quick to list.
FEWEST_AIRCRAFT, FEWEST_SAMPLES = 80, 8
#: Chebyshev's points in the log of the shape. A power of an age is bounded within pi / 2 of that axis, whatever
#: the age, so between these shapes the error of interpolation is that of rounding.
_LEAST_SHAPE, _MOST_SHAPE, _POINTS = 0.01, 30.0, 92
_NODES = np.log(_LEAST_SHAPE) + np.log(_MOST_SHAPE / _LEAST_SHAPE) * (1 + np.cos(np.linspace(0, np.pi, _POINTS))) / 2
_BARYCENTRIC = (-1.0) ** np.arange(_POINTS) * np.r_[0.5, np.ones(_POINTS - 2), 0.5]
#: A sum smaller than this share of its table's largest has lost too many digits.
_SMALLEST_SHARE = 1e-4


def log_length(entry: Floats, length: Floats) -> Floats:
    """ln(exit / entry), exact also for a short stretch late in life."""
    return np.where(entry > 0, np.log1p(length / np.where(entry > 0, entry, 1)), FROM_NEW)


def _terms(shapes: Floats, log_exit: Floats, log_length: Floats | None, weight: Floats | float) -> list[Floats]:
    """What each stretch adds to E and its derivatives."""
    power = np.multiply(shapes, log_exit)
    np.exp(power, out=power)
    power *= weight
    if log_length is None:
        slope = power * log_exit
        return [power, slope, slope * log_exit]
    seen = -np.expm1(-shapes * log_length)
    before = power * log_length * (1 - seen)
    power *= seen
    slope = power * log_exit + before
    return [power, slope, slope * log_exit + before * (log_exit - log_length)]


def in_logs(sums: Floats) -> tuple[Floats, Floats, Floats]:
    """ln E and its derivatives, from E and its own."""
    slope = sums[1] / sums[0]
    return np.log(sums[0]), slope, sums[2] / sums[0] - slope**2


@dataclass(frozen=True)
class Stretches:
    groups: Groups
    log_exit: Floats
    #: ln(exit / entry), or None if all begin at zero.
    log_length: Floats | None
    weight: Floats

    @classmethod
    def of(cls, groups: Groups, entry: Floats, exit: Floats, weight: Floats, unit: Floats) -> "Stretches":
        """`unit` is the log of each sample's oldest age."""
        lengths = log_length(entry, exit - entry) if entry.any() else None
        return cls(groups, np.log(exit) - groups.spread(unit), lengths, weight)

    def take(self, samples: Ints) -> "Stretches":
        groups, rows = self.groups.take(samples)
        lengths = None if self.log_length is None else self.log_length[rows]
        return Stretches(groups, self.log_exit[rows], lengths, self.weight[rows])

    def sums(self, shape: Floats) -> Floats:
        found = np.zeros((3, shape.size))
        for samples, rows, groups in self.groups.blocks:
            lengths = None if self.log_length is None else self.log_length[rows]
            terms = _terms(groups.spread(shape[samples]), self.log_exit[rows], lengths, self.weight[rows])
            found[:, samples] = [groups.sum(term) for term in terms]
        return found

    def each_log_exposure(self, shape: Floats) -> tuple[Floats, Floats, Floats]:
        """ln E and its derivatives for each stretch by itself, without its weight."""
        shapes, length = self.groups.spread(shape), FROM_NEW if self.log_length is None else self.log_length
        seen = -np.expm1(-shapes * length)
        before = length * (1 - seen) / seen
        return shapes * self.log_exit + np.log(seen), self.log_exit + before, -before * (length + before)


@dataclass(frozen=True)
class _Table:
    """The sums over counted units at set shapes, in the unit of their cohort's oldest."""

    counted: Counted
    #: Samples by derivatives by shapes.
    values: Floats
    #: For each sample: the largest E of all its positions, its cohort's unit, and its own.
    largest: Floats
    cohort_unit: Floats
    unit: Floats

    @classmethod
    def of(cls, counted: Counted, unit: Floats) -> "_Table":
        size = counted.cohort.size
        values, largest, cohort_unit = np.zeros((size, 3, _POINTS)), np.zeros(size), unit.copy()
        for cohort in np.flatnonzero(counted.held.any(axis=1)):
            samples, held = np.flatnonzero(counted.cohort == cohort), counted.held[cohort]
            entry, sound = (counted.columns[name][cohort, held, None] for name in ("entry", "sound"))
            terms = _terms(np.exp(_NODES), np.log(sound / sound.max()), log_length(entry, sound - entry), 1.0)
            each = np.hstack(terms)
            whole = counted.quantity[samples, None] * each.sum(axis=0)
            values[samples] = (whole - counted.touched[samples][:, held] @ each).reshape(-1, 3, _POINTS)
            largest[samples], cohort_unit[samples] = whole[:, :_POINTS].max(axis=1), np.log(sound.max())
        return cls(counted, values, largest, cohort_unit, unit)

    def sums(self, samples: Ints, shape: Floats, listed: Floats) -> Floats:
        """Adds its own to the sums over the listed rows. Where the table would not do, the units are listed too."""
        within = shape.clip(_LEAST_SHAPE, _MOST_SHAPE)
        apart = np.log(within)[:, None] - _NODES
        weights = _BARYCENTRIC / np.where(apart == 0, 1e-100, apart)
        values = (
            self.values if samples.size == self.unit.size and (np.diff(samples) == 1).all() else self.values[samples]
        )
        power, slope, bend = (values @ weights[:, :, None])[:, :, 0].T / weights.sum(axis=1)
        shift = (self.cohort_unit - self.unit)[samples]
        factor, largest = np.exp(np.minimum(within * shift, 500)), self.largest[samples]
        found = listed + factor * [power, slope + shift * power, bend + shift * (2 * slope + shift * power)]
        unsure = np.flatnonzero((largest > 0) & ((within != shape) | (found[0] < _SMALLEST_SHARE * factor * largest)))
        if unsure.size:
            nothing = {name: np.empty(0) for name in ("entry", "sound", "count")}
            groups, rows = Groups(np.zeros(unsure.size, np.intp)).with_counted(
                nothing, self.counted.take(samples[unsure])
            )
            exact = Stretches.of(groups, rows["entry"], rows["sound"], rows["count"], self.unit[samples[unsure]])
            found[:, unsure] = listed[:, unsure] + exact.sums(shape[unsure])
        return np.asarray(found)


def _joined(groups: Groups, entry: Floats, exit: Floats, count: Floats) -> tuple[Groups, Floats, Floats, Floats]:
    """A stretch that goes on where the one before it ended is the same stretch, as a position's history mostly is."""
    begins = np.ones(entry.size, bool)
    begins[1:] = (entry[1:] != exit[:-1]) | (count[1:] != count[:-1])
    begins[groups.starts[groups.sizes > 0]] = True
    if begins.all():
        return groups, entry, exit, count
    return groups.where(begins), entry[begins], exit[np.roll(begins, -1)], count[begins]


@dataclass(frozen=True)
class Exposure:
    """The ages over which each sample's units were known to be sound."""

    stretches: tuple[Stretches, ...]
    table: _Table | None
    #: For each sample: its number in the table, whether it has any exposure, and the log of its oldest age.
    in_table: Ints
    exposed: NDArray[np.bool_]
    log_oldest: Floats

    @classmethod
    def of(cls, samples: Samples) -> "Exposure":
        groups, counted = samples.groups, samples.counted
        rows = {"entry": samples.entry, "sound": samples.sound, "count": samples.count}
        if counted is not None:
            counted = replace(counted, held=counted.held & (counted.columns["sound"] > counted.columns["entry"]))
            shared = np.bincount(counted.cohort, minlength=len(counted.held)) >= FEWEST_SAMPLES
            worth = (shared & (counted.held.sum(axis=1) >= FEWEST_AIRCRAFT))[:, None]
            groups, rows = groups.with_counted(rows, replace(counted, held=counted.held & ~worth))
            counted = replace(counted, held=counted.held & worth) if worth.any() else None
        entry, sound, count = rows["entry"], rows["sound"], rows["count"]
        if not (kept := sound > entry).all():
            groups, entry, sound, count = groups.where(kept), entry[kept], sound[kept], count[kept]
        groups, entry, sound, count = _joined(groups, entry, sound, count)
        oldest = (
            groups.max(sound)
            if counted is None
            else np.maximum(groups.max(sound), counted.max(counted.columns["sound"]))
        )
        unit, late = np.log(np.where(oldest > 0, oldest, 1)), entry > 0
        stretches = tuple(
            Stretches.of(groups, entry, sound, count, unit)
            if kind.all()
            else Stretches.of(groups.where(kind), entry[kind], sound[kind], count[kind], unit)
            for kind in (~late, late)
            if kind.any()
        )
        return cls(stretches, _Table.of(counted, unit) if counted else None, np.arange(unit.size), oldest > 0, unit)

    @cached_property
    def _taken(self) -> dict[bytes, "Exposure"]:
        return {}

    def take(self, samples: Ints) -> "Exposure":
        """A search asks for the same samples step after step, so the last are kept."""
        if np.array_equal(samples, np.arange(self.exposed.size)):
            return self
        if (key := samples.tobytes()) not in self._taken:
            self._taken.clear()
            stretches = tuple(each.take(samples) for each in self.stretches)
            about = self.in_table[samples], self.exposed[samples], self.log_oldest[samples]
            self._taken[key] = Exposure(stretches, self.table, *about)
        return self._taken[key]

    def in_logs(self, shape: Floats) -> tuple[Floats, Floats, Floats]:
        sums = sum((each.sums(shape) for each in self.stretches), np.zeros((3, shape.size)))
        return in_logs(self.table.sums(self.in_table, shape, sums) if self.table else sums)
