"""The ages over which each sample's units were known to be sound, and their E(shape)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from transforms.arrays.batch import Floats, Ints, Samples
from transforms.arrays.counted import Counted
from transforms.models.stretches import Side, Spans, Stretches
from transforms.models.tabulated import Table

#: A cohort is tabulated if it has this many aircraft, and serves this many samples. Less is as quick to list.
FEWEST_AIRCRAFT, FEWEST_SAMPLES = 80, 8


def _joined(spans: Spans) -> Spans:
    """Merge each stretch that begins where the one before it ended, as those of a position's history mostly do."""
    groups, entry, exit, count = spans
    begins = np.ones(entry.size, bool)
    begins[1:] = (entry[1:] != exit[:-1]) | (count[1:] != count[:-1])
    begins[groups.starts[groups.sizes > 0]] = True
    if begins.all():
        return spans
    groups, first = groups.keeping(begins)
    return Spans(groups, entry[first], exit[np.roll(begins, -1)], count[first])


def _oldest(listed: Floats, counted: Counted, side: Side | None) -> Floats:
    """Return each sample's oldest age on that side, given the oldest among its `listed` rows."""
    if side is None or side.beyond:
        oldest = counted.max(counted.columns["sound"])
        return np.maximum(listed, np.where(oldest > side.cut, oldest, -np.inf) if side else oldest)
    oldest, short = listed.copy(), np.flatnonzero(listed < side.cut)
    spans = Spans.of_counted(counted.take(short)).on(side.take(short))
    oldest[short] = np.maximum(listed[short], spans.groups.max(spans.sound))
    return oldest


@dataclass(frozen=True)
class Exposure:
    """E(shape) = sum of sound^shape - entry^shape: listed units as stretches, and large cohorts as a table."""

    stretches: tuple[Stretches, ...]
    table: Table | None
    #: For each sample: whether it has any exposure, and the log of its oldest age.
    exposed: NDArray[np.bool_]
    log_oldest: Floats
    #: Which of the samples of the stretches and the table these are.
    among: NDArray[np.bool_]

    @classmethod
    def of(cls, samples: Samples, side: Side | None = None) -> "Exposure":
        """Return the exposure of these samples, or the part of it on one side of an age."""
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
        return cls(
            stretches, Table.of(counted, unit, side) if counted else None, oldest > 0, unit, np.ones(unit.size, bool)
        )

    def take(self, samples: Ints) -> "Exposure":
        """Return the exposure of those samples. To copy most of them would take longer than to sum the others too."""
        own, chosen = (self.exposed[samples], self.log_oldest[samples]), np.flatnonzero(self.among)[samples]
        if chosen.size > self.among.size / 2 and (np.diff(chosen) > 0).all():
            return Exposure(self.stretches, self.table, *own, np.bincount(chosen, minlength=self.among.size) > 0)
        stretches = tuple(each.take(chosen) for each in self.stretches)
        return Exposure(stretches, self.table and self.table.take(chosen), *own, np.ones(chosen.size, bool))

    def in_logs(self, shape: Floats) -> tuple[Floats, Floats, Floats]:
        """Return ln E(shape), and its first two derivatives in the shape."""
        shapes = np.ones(self.among.size)
        shapes[self.among] = shape
        listed = sum((each.sums(shapes) for each in self.stretches), np.zeros((3, shapes.size)))
        total, first, second = (self.table.sums(shapes, listed) if self.table else listed)[:, self.among]
        return np.log(total), first / total, second / total - (first / total) ** 2
