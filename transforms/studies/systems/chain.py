"""A failure condition's mean probability for each flight hour on the Markov chain of its components.

A state says which components are down. Each fails at its own rate, and is restored by its own check or after its own
flight, so the chain's distribution is the product of theirs. A decision diagram sums it over the failed states without
listing them. Nothing is taken to first order, overlapping cut sets count once, and checks fall where they really do.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from math import lcm

import numpy as np

from transforms.fitting.batch import Floats
from transforms.studies.systems.formula import CutSet, Logic, Units

#: A component, and the nodes to go on with if it is down and if it is up. Node 0 is sound, and node 1 failed.
Node = tuple[str, int, int]
_MOST_NODES, _MOST_STRETCHES, _MOST_CELLS = 4000, 4000, 4_000_000


class _TooLargeError(Exception):
    pass


@lru_cache(maxsize=256)
def _diagram(cut_sets: tuple[CutSet, ...]) -> list[Node] | None:
    order = {name: place for place, name in enumerate(dict.fromkeys(name for each in cut_sets for name in each))}
    nodes: list[Node] = []
    known: dict[frozenset[frozenset[str]], int] = {frozenset(): 0}

    def node(sets: frozenset[frozenset[str]]) -> int:
        if frozenset() in sets:
            return 1
        if sets not in known:
            name = min(frozenset().union(*sets), key=order.__getitem__)
            shorter, others = (
                {each - {name} for each in sets if name in each},
                {each for each in sets if name not in each},
            )
            kept = (each for each in others if not any(short <= each for short in shorter))
            nodes.append((name, node(frozenset({*shorter, *kept})), node(frozenset(others))))
            known[sets] = len(nodes) + 1
            if len(nodes) > _MOST_NODES:
                raise _TooLargeError
        return known[sets]

    try:
        node(frozenset(map(frozenset, cut_sets)))
    except _TooLargeError:
        return None
    return nodes


def _gauss(edges: Floats, points: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel() / edges[-1]


def _ages(intervals: Iterable[float], points: int) -> tuple[dict[float, Floats], Floats]:
    """For each interval, the time since its last check at each of some moments; and the moments' weights.

    All checks begin together, and the moments span the time until they next do.
    """
    whole = {each: Fraction(each).limit_denominator(1000) for each in intervals}
    if not whole:
        return {}, np.ones(1)
    cycle = Fraction(lcm(*(each.numerator for each in whole.values())))
    repeats = {each: int(cycle / exact) for each, exact in whole.items()}
    common = np.gcd.reduce(np.array(list(repeats.values()), object))
    repeats = {each: count // common for each, count in repeats.items()}
    if sum(repeats.values()) <= _MOST_STRETCHES:
        moments, weights = _gauss(np.unique(np.concatenate([np.arange(n + 1) / n for n in repeats.values()])), points)
        return {each: each * (moments * count % 1) for each, count in repeats.items()}, weights
    # Intervals with no common cycle of a useful length are sampled evenly, with a prime count of moments.
    count = 20_011
    turns = np.arange(count)
    return {each: each * (turns * (n % count or 1) % count + 0.5) / count for each, n in repeats.items()}, np.full(
        count, 1 / count
    )


def _summed(nodes: list[Node], down: Mapping[str, Floats], rates: Mapping[str, float]) -> tuple[Floats, Floats]:
    """The probability of the failed states, and the rate of entry into them."""
    failed, entry = [np.zeros(1), np.ones(1)], [np.zeros(1), np.zeros(1)]
    for name, if_down, if_up in nodes:
        chance = down[name]
        decides = rates[name] * (failed[if_down] - failed[if_up])
        entry.append(chance * entry[if_down] + (1 - chance) * (entry[if_up] + decides))
        failed.append(chance * failed[if_down] + (1 - chance) * failed[if_up])
    return failed[-1], entry[-1]


def _mean(cut_sets: tuple[CutSet, ...], units: Units, intervals: Mapping[str, float], lost: str | None) -> Floats:
    if not cut_sets:
        return np.zeros(2)
    if (nodes := _diagram(cut_sets)) is None:  # the halves then overlap, which errs high
        half = len(cut_sets) // 2
        return _mean(cut_sets[:half], units, intervals, lost) + _mean(cut_sets[half:], units, intervals, lost)
    names = {name for name, _, _ in nodes}
    points = min(max(map(len, cut_sets)) // 2 + 5, 30)
    ages, weights = _ages({intervals[name] for name in names & units.hidden}, points)
    flown, shares = _gauss(np.array([0, units.flight]), points) if units.flight else (np.zeros(1), np.ones(1))
    down = {}
    for name in names - units.hidden:
        waiting = units.rates[name] * units.deferrals.get(name, 0)
        down[name] = np.ones(1) if name == lost else (waiting - np.expm1(-units.rates[name] * flown)) / (1 + waiting)
    total, step = np.zeros(2), max(_MOST_CELLS // (len(nodes) * flown.size), 1)
    for first in range(0, weights.size, step):
        some = slice(first, first + step)
        down |= {n: -np.expm1(-units.rates[n] * ages[intervals[n]][some, None]) for n in names & units.hidden}
        total += [(each * weights[some, None] * shares).sum() for each in _summed(nodes, down, units.rates)]
    return total


def on_the_chain(logic: Logic, units: Units, intervals: Mapping[str, float], lost: str | None = None) -> float:
    """With `lost`, for the hours that are flown with that evident component failed."""
    latent = tuple(members for members in logic.cut_sets if members in logic.latent)
    noticed = tuple(members for members in logic.cut_sets if members not in logic.latent)
    return float(_mean(latent, units, intervals, lost)[0] + _mean(noticed, units, intervals, lost)[1])
