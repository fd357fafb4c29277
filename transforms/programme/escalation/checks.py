"""The letter checks before and after one of them is lengthened, with its multiples."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import floor, inf, remainder
from typing import NamedTuple

from schemas.codes import CALENDAR_UNITS, FINER_UNITS
from schemas.wording import in_unit
from transforms.intervals.limits import SAME, Limits, read_limits


class Check(NamedTuple):
    """A letter check of the settings, or a multiple of one that a task's interval names."""

    name: str
    times: float = 1

    def __str__(self) -> str:
        return self.name if self.times == 1 else f"{self.times:g}{self.name}"


def exactly(limit: float, unit: str) -> str:
    """Return a limit in words that read back as that limit, or as a hundredth less. Nothing is rounded up."""
    # A calendar limit turns to a finer unit until it is a whole number of halves.
    while unit in CALENDAR_UNITS and unit != "DY" and abs(remainder(in_unit(limit, unit), 0.5)) > 1e-9:
        unit = FINER_UNITS.get(unit, "DY")
    count = floor(in_unit(limit, unit) * 100 * SAME) / 100
    return f"{count:,.0f} {unit}" if count.is_integer() else f"{count:.2f}".rstrip("0") + f" {unit}"


def written(limits: Limits) -> str:
    """Return the limits on their clocks, as an interval is written."""
    return " OR ".join(exactly(limit, limits.units[clock]) for clock, limit in limits.by_clock.items())


def least_of(own: Limits, other: Limits) -> Limits:
    """Return the limits that keep to both."""
    shorter = {clock: limit for clock, limit in other.by_clock.items() if limit < own.by_clock.get(clock, inf)}
    units = {clock: other.units[clock] for clock in shorter}
    return replace(own, by_clock=own.by_clock | shorter, units=own.units | units)


def _naming(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![A-Z0-9.])(\d+(?:\.\d+)?)? ?-?{re.escape(name.upper())}(?:[ -]CHECKS?)?(?![A-Z0-9])\.?")


def times_in(name: str, check: str) -> float | None:
    """Return the multiple of a check that another's name makes it, as 2 for `2A` of `A`, or None."""
    match = _naming(check).fullmatch(name.upper())
    return float(match[1]) if match and match[1] else None


@dataclass(frozen=True, eq=False)
class LetterChecks:
    """The letter checks as `[letter_checks]` states them."""

    stated: Mapping[str, str]

    @cached_property
    def understood(self) -> dict[str, Limits]:
        """The limits of each check that is read in full."""
        read = {name: read_limits(text, self.stated) for name, text in self.stated.items()}
        return {name: own for name, own in read.items() if own.by_clock and not (own.unread or own.whichever_later)}

    def limits(self, check: Check) -> Limits:
        """Return a check's limits."""
        once = self.understood[check.name]
        return replace(once, by_clock={clock: check.times * limit for clock, limit in once.by_clock.items()})

    def named_in(self, limits: Limits) -> list[Check]:
        """Return the checks that the text of some limits names. `2A` is twice A, as it is read."""
        found = []
        for name in self.understood if limits.checks or limits.unread else ():
            pattern = _naming(name)
            matches = [*map(pattern.search, limits.checks), *map(pattern.fullmatch, limits.unread)]
            found += [Check(name, float(each[1] or 1)) for each in matches if each and name[0].isalpha()]
        return found


@dataclass(frozen=True, eq=False)
class Move:
    """One letter check lengthened, with those that are named or defined as its multiples."""

    name: str
    before: LetterChecks
    to: Limits

    def _in_proportion(self, name: str, times: float) -> Limits:
        own, base = self.before.understood[name], self.before.understood[self.name].by_clock
        scaled = {
            clock: limit * (own.by_clock[clock] / base[clock] if clock in own.by_clock and clock in base else times)
            for clock, limit in self.to.by_clock.items()
            if clock in own.by_clock or clock not in base
        }
        by_clock = own.by_clock | {clock: new for clock, new in scaled.items() if clock in base}
        return least_of(replace(own, by_clock=by_clock), replace(self.to, by_clock=scaled))

    def _names(self, name: str, others: set[str]) -> bool:
        return any(each.name in others for each in self.before.named_in(self.before.understood[name]))

    @cached_property
    def restated(self) -> dict[str, str]:
        """The entries of `[letter_checks]` that change. One that is defined as a multiple follows by itself."""
        return {self.name: written(self.to)} | {
            name: written(self._in_proportion(name, times))
            for name in self.before.understood
            if (times := times_in(name, self.name)) and not self._names(name, {self.name})
        }

    @cached_property
    def after(self) -> LetterChecks:
        """The letter checks once it is made."""
        return LetterChecks({**self.before.stated, **self.restated})

    @cached_property
    def moving(self) -> set[str]:
        """The names of the check and its multiples."""
        found = set(self.restated)
        while more := {name for name in self.before.understood.keys() - found if self._names(name, found)}:
            found |= more
        return found
