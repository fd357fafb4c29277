"""A failure condition's mean probability for each flight hour on the Markov chain of its components.

A state says which components are down. Each fails at its own rate, and is restored by its own check or after its own
flight, so the chain's distribution is the product of theirs. A decision diagram sums it over the failed states without
listing them. Nothing is taken to first order, overlapping cut sets count once, and checks fall where they really do.
"""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from math import lcm

import numpy as np

from transforms.arrays.batch import Floats
from transforms.studies.systems.formula import CutSet, Logic, Units

#: A component, and the nodes to go on with if it is down and if it is up. Node 0 is sound, and node 1 failed.
Node = tuple[str, int, int]
_MOST_NODES, _MOST_STRETCHES, _MOMENTS = 4000, 4000, 50_000
#: In nodes x moments.
_MOST_WORK, _CELLS_AT_ONCE = 30_000_000, 4_000_000


@lru_cache(maxsize=256)
def _diagram(cut_sets: tuple[CutSet, ...], most: int) -> list[Node] | None:
    order = {name: place for place, name in enumerate(dict.fromkeys(name for each in cut_sets for name in each))}
    nodes: list[Node] = []
    known: dict[frozenset[frozenset[str]], int] = {frozenset(): 0}

    def node(sets: frozenset[frozenset[str]]) -> int:
        if frozenset() in sets:
            return 1
        if sets not in known:
            name = min(frozenset().union(*sets), key=order.__getitem__)
            shorter = {each - {name} for each in sets if name in each}
            others = {each for each in sets if name not in each}
            kept = (each for each in others if not any(short <= each for short in shorter))
            nodes.append((name, node(frozenset({*shorter, *kept})), node(frozenset(others))))
            known[sets] = len(nodes) + 1
            if len(nodes) > most:
                raise OverflowError
        return known[sets]

    try:
        node(frozenset(map(frozenset, cut_sets)))
    except OverflowError:
        return None
    return nodes


def _gauss(edges: Floats, points: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (nodes + 1) / 2).ravel(), (widths * weights / 2).ravel() / edges[-1]


def _ages(intervals: Iterable[float], points: int) -> tuple[dict[float, Floats], Floats]:
    """Return, for each interval, the time since its last check at each of some moments; and the moments' weights.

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
    # Intervals with no common cycle of a useful length are sampled, with one moment in each of many equal stretches.
    moments = (np.arange(_MOMENTS) + np.random.default_rng(0).random(_MOMENTS)) * 200 * max(whole) / _MOMENTS
    return {each: moments % each for each in whole}, np.full(_MOMENTS, 1 / _MOMENTS)


def _summed(nodes: list[Node], down: Mapping[str, Floats], rates: Mapping[str, float]) -> tuple[Floats, Floats]:
    """Return the probability of the failed states, and the rate of entry into them."""
    failed, entry = [np.zeros(1), np.ones(1)], [np.zeros(1), np.zeros(1)]
    for name, if_down, if_up in nodes:
        chance = down[name]
        decides = rates[name] * (failed[if_down] - failed[if_up])
        entry.append(chance * entry[if_down] + (1 - chance) * (entry[if_up] + decides))
        failed.append(chance * failed[if_down] + (1 - chance) * failed[if_up])
    return failed[-1], entry[-1]


def _diagrams(cut_sets: tuple[CutSet, ...], most: int) -> Iterator[list[Node]]:
    """Yield one diagram if it has few enough nodes, or else those of each half, which count their overlap twice."""
    if (nodes := _diagram(cut_sets, max(most, 2 * sum(map(len, cut_sets))))) is not None:
        yield nodes
    else:
        for half in (cut_sets[: len(cut_sets) // 2], cut_sets[len(cut_sets) // 2 :]):
            yield from _diagrams(half, most // 2)


def _mean(cut_sets: tuple[CutSet, ...], units: Units, intervals: Mapping[str, float]) -> Floats:
    if not cut_sets:
        return np.zeros(2)
    names = {name for members in cut_sets for name in members}
    evident = max(len(set(members) - units.hidden) for members in cut_sets)
    ages, weights = _ages({intervals[name] for name in names & units.hidden}, min(max(map(len, cut_sets)) // 2 + 5, 30))
    flown, shares = _gauss(np.array([0, units.flight]), evident // 2 + 2) if units.flight else (np.zeros(1), np.ones(1))
    down = {}
    for name in names - units.hidden:
        waiting = units.rates[name] * units.deferrals.get(name, 0)
        down[name] = (waiting - np.expm1(-units.rates[name] * flown[:, None])) / (1 + waiting)
    diagrams = list(_diagrams(cut_sets, min(_MOST_NODES, _MOST_WORK // (weights.size * flown.size))))
    total, step = np.zeros(2), max(_CELLS_AT_ONCE // (max(map(len, diagrams)) * flown.size), 1)
    for first in range(0, weights.size, step):
        some = slice(first, first + step)
        down |= {name: -np.expm1(-units.rates[name] * ages[intervals[name]][some]) for name in names & units.hidden}
        for nodes in diagrams:
            total += [(each * weights[some] * shares[:, None]).sum() for each in _summed(nodes, down, units.rates)]
    return total


def markov_probability(logic: Logic, units: Units, intervals: Mapping[str, float]) -> float:
    """Return the mean probability of being in a latent cut set, plus the mean rate of entering a noticed one."""
    latent = tuple(members for members in logic.cut_sets if members in logic.latent)
    noticed = tuple(members for members in logic.cut_sets if members not in logic.latent)
    return float(_mean(latent, units, intervals)[0] + _mean(noticed, units, intervals)[1])
