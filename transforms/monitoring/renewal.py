"""How many removals a fleet's positions will have over a time, from their present ages."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from transforms.arrays.batch import Floats, Groups
from transforms.arrays.counted import Counted
from transforms.arrays.rows import Rows
from transforms.models.weibull import hazard_by, time_served, with_renewals
from transforms.monitoring.condensing import NODES, Points, condensed, condensed_cohorts, is_smooth

_STEPS = 24
#: A part's positions are taken in bundles of this many, and this many bundles at once.
_BUNDLE, _BUNDLES_IN_A_BLOCK = 36, 100
_GENTLE = 1e-4


class Counts(NamedTuple):
    """For each part: the failures and hard-time removals expected, and the variance of their sum."""

    failures: Floats
    scheduled: Floats
    variance: Floats


def _each_renewed(age: Floats, left: Floats, shape: Floats, scale: Floats, later: Floats) -> Floats:
    """Return the three `Counts`, for bundles by positions. Time is in steps.

    The present unit fails in some step or reaches its hard time, and its successors have the rest of the time.
    """
    failures, removals, squares = later[:, :, ::-1]
    by_then = np.stack([1 + failures, 1 + removals, 1 + 2 * removals + squares], axis=1)
    ends = np.minimum(np.arange(_STEPS + 1.0)[:, None], left.ravel())
    hazard = hazard_by(age.ravel() + ends, *(np.repeat(each, _BUNDLE) for each in (shape, scale)))
    hazard = np.where(hazard[1:] > 1e12, 500, np.diff(hazard, axis=0)).clip(0, 500)
    lost = -np.expm1(-hazard)
    chance, sound = np.empty((2, *lost.shape)), np.ones(age.size)
    for step in range(_STEPS):
        sound -= np.multiply(sound, lost[step], out=chance[0, step])
    # How far into its step a failure comes, on average.
    within = 1 + 1 / np.maximum(hazard, _GENTLE) - 1 / np.maximum(lost, -np.expm1(-_GENTLE))
    np.multiply(chance[0], within * np.diff(ends, axis=0), out=chance[1])
    worth = np.concatenate([by_then[:, :, :-1], np.diff(by_then)], axis=2)
    totals = worth @ chance.reshape(2 * _STEPS, *age.shape).swapaxes(0, 1)
    if (reached := left <= _STEPS * (1 + 1e-15)).any():
        at = np.minimum(left, _STEPS - 1).astype(np.intp)[:, None]
        then, slope = (np.take_along_axis(worth, at + shift, axis=2) for shift in (0, _STEPS))
        after = then + (np.minimum(left, _STEPS)[:, None] - at) * slope - [[1], [0], [0]]
        totals += (sound.reshape(age.shape) * reached)[:, None] * after
    failures, removals, squares = totals.swapaxes(0, 1)
    return np.array([failures, removals - failures, squares - removals**2]).clip(0)


@dataclass(frozen=True)
class Positions:
    """Each position's present `age` and the time `left` to its hard time; each part's `use` to come and `hard_time`.

    Without a hard time, those two are infinite.
    """

    groups: Groups
    age: Floats
    left: Floats
    count: Floats
    use: Floats
    hard_time: Floats
    #: More positions, of parts with no hard time. Each has an `age` above zero.
    counted: Counted | None = None

    def units(self) -> Floats:
        """Return each part's number of positions."""
        return self.groups.sum(self.count) + (self.counted.total() if self.counted else 0)

    def _with_listed(self, counted: Counted | None) -> "Positions":
        rows = Rows(self.groups, {"age": self.age, "left": self.left, "count": self.count}, counted).listed()
        return Positions(rows.groups, rows["age"], rows["left"], rows["count"], self.use, self.hard_time)

    def repaired_in_place(self, shape: Floats, scale: Floats) -> Counts:
        """Return the counts under the power law: Poisson, with mean H(end) - H(start) between restorations."""
        assert self.counted is None
        shape, scale, use, limit = map(self.groups.repeat, (shape, scale, self.use, np.minimum(self.hard_time, 1e30)))
        until = np.minimum(self.left, use)
        cycles, rest = np.divmod(use - until, limit)
        before, whole, last = (hazard_by(age, shape, scale) for age in (self.age, np.where(cycles > 0, limit, 0), rest))
        failures = hazard_by(self.age + until, shape, scale) - before + cycles * whole + last
        restorations = cycles + (self.left <= use)
        failures = self.groups.sum(self.count * failures)
        return Counts(failures, self.groups.sum(self.count * restorations), failures)

    def _from_new(self, shape: Floats, scale: Floats) -> Floats:
        """Return, by each step, a new unit's and its successors' failures, removals, and mean square of removals."""
        times = np.outer(self.use, np.linspace(0, 1, _STEPS + 1))
        life = (np.minimum(times, self.hard_time[:, None]), shape[:, None], scale[:, None])
        failed, served, step = -np.expm1(-hazard_by(*life)), time_served(*life), self.use / _STEPS
        removed = np.where(times >= self.hard_time[:, None], 1, failed)
        removals = with_renewals(removed, served, step)
        squares = with_renewals(2 * removals - removed, served, step)
        return np.array([with_renewals(failed, served, step), removals, squares])

    def _each(self, shape: Floats, scale: Floats, later: Floats) -> Floats:
        """Return the three `Counts` for each position. `later` is from `_from_new`."""
        bundles = Groups(-(-self.groups.sizes // _BUNDLE))
        part = np.repeat(np.arange(shape.size), bundles.sizes)
        cells = self.groups.rows_from(bundles.starts * _BUNDLE)
        (age, left), found = np.full((2, part.size, _BUNDLE), [[[1]], [[np.inf]]]), np.empty((3, part.size, _BUNDLE))
        age.flat[cells], left.flat[cells] = self.age, self.left
        for first in range(0, part.size, _BUNDLES_IN_A_BLOCK):
            some = slice(first, first + _BUNDLES_IN_A_BLOCK)
            step = self.use[part[some], None] / _STEPS
            model = shape[part[some], None], scale[part[some], None] / step
            found[:, some] = _each_renewed(age[some] / step, left[some] / step, *model, later[:, part[some]])
        return found.reshape(3, -1)[:, cells]

    def _only(self, rows: np.ndarray) -> "Positions":
        """Return some of the listed positions."""
        groups, kept = self.groups.keeping(rows)
        return Positions(groups, self.age[kept], self.left[kept], self.count[kept], self.use, self.hard_time)

    def _total(self, shape: Floats, scale: Floats, later: Floats) -> Floats:
        return np.array([self.groups.sum(self.count * each) for each in self._each(shape, scale, later)])

    @cached_property
    def _condensed(self) -> tuple[np.ndarray, "Positions", "Positions"]:
        """Which listed positions are interpolated, the nodes for those and the counted ones, and the others.

        For a unit that reaches no hard time, the counts are smooth functions of the log of its age.
        """
        smooth = (self.left > self.groups.repeat(self.use)) & (self.age > 0)
        many, counted = self.groups.where(smooth).sizes > 2 * NODES, self.counted
        more = counted and condensed_cohorts(counted, np.log(np.where(counted.held, counted.columns["age"], 1)))
        smooth &= np.repeat(many | (more.groups.sizes > 0) if more else many, self.groups.sizes)
        own = self._only(smooth)
        points = Points(own.groups, np.log(own.age), own.count)
        groups, log_age, count = condensed(points.beside(more) if more else points)
        nodes = Positions(groups, np.exp(log_age), np.full(count.size, np.inf), count, self.use, self.hard_time)
        return smooth, nodes, self._only(~smooth)

    def cumulative_hazard(self, shape: Floats, scale: Floats) -> Floats:
        """Return each part's sum over its positions of the hazard to come, if no failure renewed a unit."""
        parts = (each.repaired_in_place(shape, scale).failures for each in self._condensed[1:])
        return np.asarray(sum(parts)).clip(0)

    def renewed(self, shape: Floats, scale: Floats) -> Counts:
        """Return the counts when each unit is replaced by a new one at its Weibull failure or its hard time."""
        later, (smooth, nodes, others) = self._from_new(shape, scale), self._condensed
        totals = others._total(shape, scale, later)
        if nodes.age.size:
            each = nodes._each(shape, scale, later)
            served = nodes.groups.sizes > 0
            served[served] = is_smooth(each[0]) & is_smooth(each[2])
            totals += served * np.array([nodes.groups.sum(nodes.count * figure) for figure in each])
            if (rough := (nodes.groups.sizes > 0) & ~served).any():
                own = self._only(smooth & np.repeat(rough, self.groups.sizes))
                totals += own._with_listed(self.counted and self.counted.only(rough))._total(shape, scale, later)
        return Counts(*totals.clip(0))
