"""How many removals a fleet's positions will have over a time, from their present ages."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from transforms.fitting.batch import Floats, Groups
from transforms.fitting.weibull import hazard_by, time_served, with_renewals
from transforms.monitoring.condensing import NODES, condensed, is_smooth

_STEPS = 24


class Counts(NamedTuple):
    """For each part: the failures and hard-time removals expected, and the variance of their sum."""

    failures: Floats
    scheduled: Floats
    variance: Floats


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

    def repaired_in_place(self, shape: Floats, scale: Floats) -> Counts:
        shape, scale, use, limit = map(self.groups.spread, (shape, scale, self.use, np.minimum(self.hard_time, 1e30)))
        until = np.minimum(self.left, use)
        cycles, rest = np.divmod(use - until, limit)
        before, whole, last = (hazard_by(age, shape, scale) for age in (self.age, np.where(cycles > 0, limit, 0), rest))
        failures = hazard_by(self.age + until, shape, scale) - before + cycles * whole + last
        restorations = cycles + (self.left <= use)
        failures = self.groups.sum(self.count * failures)
        return Counts(failures, self.groups.sum(self.count * restorations), failures)

    def _from_new(self, shape: Floats, scale: Floats) -> Floats:
        """By each step, for a new unit and its successors: failures, all removals, and the mean square of those."""
        times = np.outer(self.use, np.linspace(0, 1, _STEPS + 1))
        life = (np.minimum(times, self.hard_time[:, None]), shape[:, None], scale[:, None])
        failed, served, step = -np.expm1(-hazard_by(*life)), time_served(*life), self.use / _STEPS
        removed = np.where(times >= self.hard_time[:, None], 1, failed)
        removals = with_renewals(removed, served, step)
        squares = with_renewals(2 * removals - removed, served, step)
        return np.array([with_renewals(failed, served, step), removals, squares])

    def _each_renewed(self, shape: Floats, scale: Floats, later: Floats) -> Floats:
        """The three counts for each position. `later` is from `_from_new`."""
        spread, later = self.groups.spread, later.reshape(3, -1)
        first_step = np.repeat(np.arange(shape.size) * (_STEPS + 1), self.groups.sizes)
        shape, scale, use = spread(shape), spread(scale), spread(self.use)
        totals = np.zeros((3, self.age.size))

        def add(chance: Floats, when: Floats, failure: int) -> None:
            """The present unit comes off then, and its successors have the rest of the time."""
            steps = (1 - when / use).clip(0, 1 - 1e-12) * _STEPS
            at = steps.astype(np.intp)
            part, at = steps - at, at + first_step
            failures, removals, squares = (each.take(at) * (1 - part) + each.take(at + 1) * part for each in later)
            for total, count in zip(
                totals, (failure + failures, 1 + removals, 1 + 2 * removals + squares), strict=True
            ):
                total += chance * count

        sound, start, before = np.ones(self.age.size), np.zeros(self.age.size), hazard_by(self.age, shape, scale)
        for step in range(1, _STEPS + 1):
            end = np.minimum(use * step / _STEPS, self.left)
            after = hazard_by(self.age + end, shape, scale)
            hazard = np.where(after > 1e12, 500, after - before).clip(0, 500)
            steep = np.maximum(hazard, 1e-4)
            add(sound * -np.expm1(-hazard), start + (end - start) * (1 / steep - 1 / np.expm1(steep)), 1)
            sound, start, before = sound * np.exp(-hazard), end, after
        add(sound * (self.left <= use), start, 0)
        failures, removals, squares = totals
        return np.array([failures, removals - failures, squares - removals**2]).clip(0)

    def _each_in_blocks(self, shape: Floats, scale: Floats, later: Floats) -> Floats:
        found = np.zeros((3, self.age.size))
        for parts, rows, groups in self.groups.blocks:
            some = Positions(
                groups, self.age[rows], self.left[rows], self.count[rows], self.use[parts], self.hard_time[parts]
            )
            found[:, rows] = some._each_renewed(shape[parts], scale[parts], later[:, parts])
        return found

    def _only(self, rows: np.ndarray) -> "Positions":
        return replace(
            self, groups=self.groups.where(rows), age=self.age[rows], left=self.left[rows], count=self.count[rows]
        )

    def _total(self, shape: Floats, scale: Floats, later: Floats) -> Floats:
        return np.array([self.groups.sum(self.count * each) for each in self._each_in_blocks(shape, scale, later)])

    @cached_property
    def _condensed(self) -> tuple[np.ndarray, "Positions", "Positions"]:
        """Which positions are stood in for, the stand-ins, and the others.

        For a unit that reaches no hard time, the counts are smooth functions of the log of its age.
        """
        smooth = (self.left > self.groups.spread(self.use)) & (self.age > 0)
        smooth &= np.repeat(self.groups.where(smooth).sizes > 2 * NODES, self.groups.sizes)
        groups, log_age, count = condensed(self.groups.where(smooth), np.log(self.age[smooth]), self.count[smooth])
        stand_ins = replace(self, groups=groups, age=np.exp(log_age), left=np.full(count.size, np.inf), count=count)
        return smooth, stand_ins, self._only(~smooth)

    def renewed(self, shape: Floats, scale: Floats) -> Counts:
        later, (smooth, stand_ins, others) = self._from_new(shape, scale), self._condensed
        totals = others._total(shape, scale, later)
        if smooth.any():
            each = stand_ins._each_in_blocks(shape, scale, later)
            served = stand_ins.groups.sizes > 0
            served[served] = is_smooth(each[0]) & is_smooth(each[2])
            totals += served * np.array([stand_ins.groups.sum(stand_ins.count * figure) for figure in each])
            if (rough := (stand_ins.groups.sizes > 0) & ~served).any():
                totals += self._only(smooth & np.repeat(rough, self.groups.sizes))._total(shape, scale, later)
        return Counts(*totals.clip(0))
