"""The ages over which each sample's units were known to be sound, and their E(shape)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from transforms.arrays.batch import Floats, Ints, Samples
from transforms.arrays.counted import Counted
from transforms.models.stretches import Side, Spans, Stretches, in_logs
from transforms.models.tabulated import Table

#: A cohort is tabulated if it has this many aircraft, and serves this many samples. Less is as quick to list.
FEWEST_AIRCRAFT, FEWEST_SAMPLES = 80, 8
#: To copy more than this share of the samples takes longer than to work out the others too.
_MOST = 0.75


def _joined(spans: Spans) -> Spans:
    """A stretch that goes on where the one before it ended is the same stretch, as a position's history mostly is."""
    groups, entry, exit, count = spans
    begins = np.ones(entry.size, bool)
    begins[1:] = (entry[1:] != exit[:-1]) | (count[1:] != count[:-1])
    begins[groups.starts[groups.sizes > 0]] = True
    if begins.all():
        return spans
    groups, first = groups.keeping(begins)
    return Spans(groups, entry[first], exit[np.append(first[1:], entry.size) - 1], count[first])


def _oldest(listed: Floats, counted: Counted, side: Side | None) -> Floats:
    """From the oldest age among each sample's listed rows."""
    if side is None or side.beyond:
        oldest = counted.max(counted.columns["sound"])
        return np.maximum(listed, np.where(oldest > side.cut, oldest, -np.inf) if side else oldest)
    oldest, short = listed.copy(), np.flatnonzero(listed < side.cut)
    spans = Spans.of_counted(counted.take(short)).on(side.take(short))
    oldest[short] = np.maximum(listed[short], spans.groups.max(spans.sound))
    return oldest


@dataclass(frozen=True)
class Exposure:
    stretches: tuple[Stretches, ...]
    table: Table | None
    #: For each sample: whether it has any exposure, and the log of its oldest age.
    exposed: NDArray[np.bool_]
    log_oldest: Floats
    #: If the stretches and the table are of more samples than these: how many, and which these are.
    among: tuple[int, Ints] | None = None

    @classmethod
    def of(cls, samples: Samples, side: Side | None = None) -> "Exposure":
        spans, counted = Spans(samples.groups, samples.entry, samples.sound, samples.count), samples.counted
        if counted is not None:
            counted = replace(counted, held=counted.held & (counted.columns["sound"] > counted.columns["entry"]))
            shared = np.bincount(counted.cohort, minlength=len(counted.held)) >= FEWEST_SAMPLES
            worth = (shared & (counted.held.sum(axis=1) >= FEWEST_AIRCRAFT))[:, None]
            spans = spans.and_counted(replace(counted, held=counted.held & ~worth))
            counted = replace(counted, held=counted.held & worth) if worth.any() else None
        spans = _joined(spans.on(side))
        oldest = spans.groups.max(spans.sound)
        oldest = _oldest(oldest, counted, side) if counted else oldest
        unit, late = np.log(np.where(oldest > 0, oldest, 1)), spans.entry > 0
        stretches = tuple(Stretches.of(spans.where(kind), unit) for kind in (~late, late) if kind.any())
        return cls(stretches, Table.of(counted, unit, side) if counted else None, oldest > 0, unit)

    @cached_property
    def _taken(self) -> dict[bytes, "Exposure"]:
        return {}

    def take(self, samples: Ints) -> "Exposure":
        """A search asks for the same samples step after step, so the last are kept."""
        if np.array_equal(samples, np.arange(self.exposed.size)):
            return self
        if (key := samples.tobytes()) not in self._taken:
            self._taken.clear()
            self._taken[key] = self._only(samples)
        return self._taken[key]

    def _only(self, samples: Ints) -> "Exposure":
        about = self.exposed[samples], self.log_oldest[samples]
        size, samples = (self.among[0], self.among[1][samples]) if self.among else (self.exposed.size, samples)
        if samples.size > _MOST * size and (np.diff(samples) > 0).all():
            return Exposure(self.stretches, self.table, *about, (size, samples))
        stretches = tuple(each.take(samples) for each in self.stretches)
        return Exposure(stretches, self.table and self.table.take(samples), *about)

    def in_logs(self, shape: Floats) -> tuple[Floats, Floats, Floats]:
        size, own = self.among or (shape.size, slice(None))
        every = np.ones(size)
        every[own] = shape
        sums = sum((each.sums(every) for each in self.stretches), np.zeros((3, size)))
        return in_logs((self.table.sums(every, sums) if self.table else sums)[:, own])
