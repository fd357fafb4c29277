"""A failure condition's mean probability for each flight hour, to first order. It never errs low.

A hidden member that was checked `a` hours ago has failed with probability rate x a. Over k members, the mean product
of those ages is at most that of the intervals over k + 1, which it reaches when all are checked together.
An evident member is down for the rest of its flight, and then for its rectification interval.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import exp, fsum, log

import numpy as np

CutSet = tuple[str, ...]
#: The logarithm of a factor, and the hidden components whose intervals it multiplies.
Term = tuple[float, CutSet]


@dataclass(frozen=True)
class Units:
    """A system's components: each one's failure rate, and how long it can be down."""

    rates: Mapping[str, float]
    hidden: frozenset[str]
    #: The length of a flight. Zero takes it as an instant beside the intervals.
    flight: float
    #: How long an evident unit may be flown failed, where it may.
    deferrals: Mapping[str, float]


@dataclass(frozen=True)
class Logic:
    """The minimal cut sets of one condition."""

    cut_sets: tuple[CutSet, ...]
    #: Those that nobody notices. Every hour is then flown in the condition, until a check ends it.
    latent: frozenset[CutSet]

    @property
    def members(self) -> list[str]:
        """Return the components in any cut set, in order of first appearance."""
        return list(dict.fromkeys(name for members in self.cut_sets for name in members))

    def with_down(self, unit: str) -> "Logic":
        """Return the cut sets that are left to fail while an evident unit is down."""
        return Logic(minimal([[name for name in members if name != unit] for members in self.cut_sets]), self.latent)


def minimal(cut_sets: list[list[str]]) -> tuple[CutSet, ...]:
    """Return the cut sets without those that repeat or contain another."""
    once = {frozenset(members): tuple(members) for members in cut_sets}
    return tuple(members for own, members in once.items() if not any(other < own for other in once))


def _exposures(deferrals: list[float], flight: float) -> tuple[float, float]:
    """Return, without the rates, how often the last of the evident members fails and how likely all are down."""
    product, powers = np.ones(1), np.arange(len(deferrals) + 1)
    with np.errstate(over="ignore", invalid="ignore"):  # a hundred long deferrals have no finite product
        for deferral in deferrals:
            product = np.convolve(product, [deferral, 1.0])
        found = product[1:] @ flight ** powers[:-1], product @ (flight**powers / (powers + 1))
    fails_last, all_down = np.nan_to_num(found, nan=np.inf, posinf=np.inf).tolist()
    return fails_last, all_down


def terms_of(members: CutSet, logic: Logic, units: Units) -> Iterator[Term]:
    """Yield the terms whose sum is a cut set's probability. Each is a factor times a product of intervals."""
    hidden = tuple(name for name in members if name in units.hidden)
    rates = fsum(log(units.rates[name]) for name in members)
    if members in logic.latent:
        yield rates - log(len(hidden) + 1), hidden
        return
    deferrals = [units.deferrals.get(name, 0.0) for name in members if name not in units.hidden]
    fails_last, all_down = _exposures(deferrals, float(units.flight))
    if fails_last:
        yield rates + log(fails_last / (len(hidden) + 1)), hidden
    for last in hidden if all_down else ():
        yield rates + log(all_down / len(hidden)), tuple(name for name in hidden if name != last)


def cut_set_probability(members: CutSet, logic: Logic, units: Units, intervals: Mapping[str, float]) -> float:
    """Return a cut set's mean probability for each FH at these intervals."""
    terms = terms_of(members, logic, units)
    return fsum(exp(min(factor + fsum(log(intervals[name]) for name in names), 600)) for factor, names in terms)


def probability(logic: Logic, units: Units, intervals: Mapping[str, float]) -> float:
    """Return a condition's mean probability for each FH: the sum of its cut sets'."""
    return fsum(cut_set_probability(members, logic, units, intervals) for members in logic.cut_sets)
