"""E(shape), the sum of exit^shape - entry^shape over stretches of age, with its first two derivatives.

Ages are held as logarithms of their ratio to the sample's oldest, so no power overflows.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from transforms.arrays.batch import Floats, Groups, Ints
from transforms.arrays.counted import Counted

#: Stands for ln(exit / 0). Finite, so that it can be multiplied by exp(-shape x FROM_NEW) = 0.
FROM_NEW = 1e100


class Side(NamedTuple):
    """The ages up to each sample's `cut`, or those `beyond` it."""

    cut: Floats
    beyond: bool

    def take(self, samples: Ints) -> "Side":
        return Side(self.cut[samples], self.beyond)

    def has(self, groups: Groups, age: Floats) -> np.ndarray:
        return np.asarray((age > groups.repeat(self.cut)) == self.beyond)


class Spans(NamedTuple):
    """Each row is some units that were sound from one age to another."""

    groups: Groups
    entry: Floats
    sound: Floats
    units: Floats

    @classmethod
    def of_counted(cls, counted: Counted) -> "Spans":
        return cls(Groups(np.zeros(counted.cohort.size, np.intp)), *np.empty((3, 0))).and_counted(counted)

    def and_counted(self, counted: Counted) -> "Spans":
        listed = {"entry": self.entry, "sound": self.sound, "count": self.units}
        groups, rows = self.groups.with_counted(listed, counted)
        return Spans(groups, *rows.values())

    def where(self, kept: np.ndarray) -> "Spans":
        if kept.all():
            return self
        groups, rows = self.groups.keeping(kept)
        return Spans(groups, self.entry[rows], self.sound[rows], self.units[rows])

    def on(self, side: Side | None) -> "Spans":
        """What lies on that side, if any is given. Stretches of no length are dropped."""
        spans = self
        if side:
            cut = self.groups.repeat(side.cut)
            clipped = {"entry": np.maximum(self.entry, cut)} if side.beyond else {"sound": np.minimum(self.sound, cut)}
            spans = self._replace(**clipped)  # type: ignore[arg-type]
        return spans.where(spans.sound > spans.entry)


def log_length(entry: Floats, length: Floats) -> Floats:
    """ln(exit / entry), exact also for a short stretch late in life."""
    return np.where(entry > 0, np.log1p(length / np.where(entry > 0, entry, 1)), FROM_NEW)


def terms_of(shapes: Floats, log_exit: Floats, log_length: Floats | None, weight: Floats | float) -> list[Floats]:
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
    def of(cls, spans: Spans, unit: Floats) -> "Stretches":
        """`unit` is the log of each sample's oldest age."""
        groups, entry, exit, weight = spans
        lengths = log_length(entry, exit - entry) if entry.any() else None
        return cls(groups, np.log(exit) - groups.repeat(unit), lengths, weight)

    def take(self, samples: Ints) -> "Stretches":
        groups = Groups(self.groups.sizes[samples])
        if not self.weight.size:
            return replace(self, groups=groups)
        pick = groups.picker(self.groups.starts[samples])
        lengths = None if self.log_length is None else pick(self.log_length)
        return Stretches(groups, pick(self.log_exit), lengths, pick(self.weight))

    def sums(self, shape: Floats) -> Floats:
        found = np.zeros((3, shape.size))
        for samples, rows, groups in self.groups.blocks:
            lengths = None if self.log_length is None else self.log_length[rows]
            terms = terms_of(groups.repeat(shape[samples]), self.log_exit[rows], lengths, self.weight[rows])
            found[:, samples] = [groups.sum(term) for term in terms]
        return found

    def each_log_exposure(self, shape: Floats) -> tuple[Floats, Floats, Floats]:
        """ln E and its derivatives for each stretch by itself, without its weight."""
        if not self.weight.size:
            return self.weight, self.weight, self.weight
        shapes, length = self.groups.repeat(shape), FROM_NEW if self.log_length is None else self.log_length
        seen = -np.expm1(-shapes * length)
        before = length * (1 - seen) / seen
        return shapes * self.log_exit + np.log(seen), self.log_exit + before, -before * (length + before)
