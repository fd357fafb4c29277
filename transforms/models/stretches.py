"""E(shape), the sum of exit^shape - entry^shape over stretches of age, with its first two derivatives.

Ages are held as logarithms of their ratio to the sample's oldest, so no power overflows.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from transforms.arrays.batch import Floats, Groups, Ints
from transforms.arrays.counted import Counted

#: Stands for ln(exit / 0). Finite, so that it can be multiplied by exp(-shape x _FROM_NEW) = 0.
_FROM_NEW = 1e100


class Side(NamedTuple):
    """The ages up to each sample's `cut`, or those `beyond` it."""

    cut: Floats
    beyond: bool

    def take(self, samples: Ints) -> "Side":
        """Return the side of those samples."""
        return Side(self.cut[samples], self.beyond)


class Spans(NamedTuple):
    """Each row is some units that were sound from one age to another."""

    groups: Groups
    entry: Floats
    sound: Floats
    units: Floats

    @classmethod
    def of_counted(cls, counted: Counted) -> "Spans":
        """Return a row for each place that has counted units."""
        return cls(Groups(np.zeros(counted.cohort.size, np.intp)), *np.empty((3, 0))).and_counted(counted)

    def and_counted(self, counted: Counted) -> "Spans":
        """Return these rows, and one for each place that has counted units."""
        listed = {"entry": self.entry, "sound": self.sound, "count": self.units}
        groups, rows = self.groups.with_counted(listed, counted)
        return Spans(groups, *rows.values())

    def where(self, kept: np.ndarray) -> "Spans":
        """Return the `kept` rows."""
        if kept.all():
            return self
        groups, rows = self.groups.keeping(kept)
        return Spans(groups, self.entry[rows], self.sound[rows], self.units[rows])

    def on(self, side: Side | None) -> "Spans":
        """Return what lies on that side, if one is given, without the rows of no length."""
        spans = self
        if side:
            cut = self.groups.repeat(side.cut)
            clipped = {"entry": np.maximum(self.entry, cut)} if side.beyond else {"sound": np.minimum(self.sound, cut)}
            spans = self._replace(**clipped)  # type: ignore[arg-type]
        return spans.where(spans.sound > spans.entry)


def log_length(entry: Floats, length: Floats) -> Floats:
    """Return ln(exit / entry), accurate also for a short stretch late in life."""
    return np.where(entry > 0, np.log1p(length / np.where(entry > 0, entry, 1)), _FROM_NEW)


def terms_of(shapes: Floats, log_exit: Floats, log_length: Floats | None, weight: Floats | float) -> list[Floats]:
    """Return each stretch's weight x (exit^shape - entry^shape), and its first two derivatives in the shape."""
    power = weight * np.exp(shapes * log_exit)
    if log_length is None:
        slope = power * log_exit
        return [power, slope, slope * log_exit]
    seen = -np.expm1(-shapes * log_length)
    before = power * log_length * (1 - seen)
    power *= seen
    slope = power * log_exit + before
    return [power, slope, slope * log_exit + before * (log_exit - log_length)]


@dataclass(frozen=True)
class Stretches:
    """`Spans` on the log scale, in units of each sample's oldest age."""

    groups: Groups
    log_exit: Floats
    #: ln(exit / entry), or None if all begin at zero.
    log_length: Floats | None
    weight: Floats

    @classmethod
    def of(cls, spans: Spans, unit: Floats) -> "Stretches":
        """Return the spans in units of exp(`unit`), each sample's oldest age."""
        groups, entry, exit, weight = spans
        lengths = log_length(entry, exit - entry) if entry.any() else None
        return cls(groups, np.log(exit) - groups.repeat(unit), lengths, weight)

    def take(self, samples: Ints) -> "Stretches":
        """Return the stretches of those samples."""
        groups, rows = self.groups.take(samples)
        lengths = None if self.log_length is None else self.log_length[rows]
        return Stretches(groups, self.log_exit[rows], lengths, self.weight[rows])

    def sums(self, shape: Floats) -> Floats:
        """Return three rows: each sample's E(shape), and its first two derivatives."""
        found = np.zeros((3, shape.size))
        for samples, rows, groups in self.groups.blocks:
            lengths = None if self.log_length is None else self.log_length[rows]
            terms = terms_of(groups.repeat(shape[samples]), self.log_exit[rows], lengths, self.weight[rows])
            found[:, samples] = [groups.sum(term) for term in terms]
        return found

    def each_log_exposure(self, shape: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each stretch's ln(exit^shape - entry^shape), and its first two derivatives in the shape."""
        shapes, length = self.groups.repeat(shape), _FROM_NEW if self.log_length is None else self.log_length
        seen = -np.expm1(-shapes * length)
        before = length * (1 - seen) / seen
        return shapes * self.log_exit + np.log(seen), self.log_exit + before, -before * (length + before)
