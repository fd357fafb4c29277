"""The cheapest intervals within every limit (Petrov 3 to 7). In the intervals' logarithms the problem is convex."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import exp, fsum, log

import numpy as np
from scipy.optimize import Bounds, minimize, root
from scipy.special import logsumexp, softmax

from schemas.wording import listed
from transforms.arrays.batch import Floats
from transforms.studies.systems.formula import Term

#: Digits beyond these are the solver's noise, by which 6,000 FH might miss the check at 6,000.
_DIGITS = 10
#: The most steps that a search takes, unless its caller says otherwise.
MOST_STEPS = 2000
#: A search has converged if no intervals within the limits can cost this fraction less than its own.
_LARGEST_GAP = 1e-3


@dataclass(frozen=True)
class Optimum:
    """The cheapest intervals, and each limit's Lagrange multiplier."""

    #: Of the components that some limit depends on.
    intervals: dict[str, float]
    #: What the cost would fall by for each unit that a limit rose. Zero where it does not bind.
    multipliers: dict[str, float]


def tidy(value: float, digits: int = _DIGITS) -> float:
    """Return a value rounded to so many significant digits."""
    return float(f"{value:.{digits}g}")


@dataclass(frozen=True)
class _Problem:
    costs: Floats
    #: For each limit, each term's logarithm as a share of the room under the limit, and which intervals it has.
    limits: list[tuple[Floats, Floats]]
    low: Floats
    high: Floats

    def cost(self, at: Floats) -> tuple[float, Floats]:
        return logsumexp(self.costs - at), -softmax(self.costs - at)

    def excess(self, at: Floats) -> Floats:
        return np.array([np.logaddexp.reduce(factors + has @ at) for factors, has in self.limits])

    def slopes(self, at: Floats) -> Floats:
        return np.array([softmax(factors + has @ at) @ has for factors, has in self.limits])

    def search(self, start: Floats, most_steps: int) -> tuple[Floats, Floats]:
        within = {"type": "ineq", "fun": lambda at: -self.excess(at), "jac": lambda at: -self.slopes(at)}
        found = minimize(
            self.cost,
            start,
            jac=True,
            method="SLSQP",
            bounds=Bounds(self.low, self.high),
            constraints=within,
            options={"ftol": 1e-14, "maxiter": most_steps},
        )
        return self.onto_the_limits(found.x.clip(self.low, self.high)), np.maximum(found.multipliers, 0)

    def onto_the_limits(self, at: Floats) -> Floats:
        """Return a point drawn back within every limit, with each interval then let out as far as it can go."""
        at, step = at.copy(), 1e-14
        while self.excess(at).max() > 1e-13 and (at > self.low).any():
            at, step = np.maximum(at - step, self.low), 2 * step
        for place in range(at.size):
            used, slopes = np.exp(self.excess(at)), self.slopes(at)[:, place]
            counts = used * slopes > 1e-300
            room = np.log1p(np.maximum(1 - used[counts], 0) / (used * slopes)[counts])
            at[place] = min(at[place] + room.min(initial=np.inf), self.high[place])
        return at

    def duality_gap(self, at: Floats, weights: Floats) -> float:
        """Return the most by which the log cost can exceed its minimum: the convex Lagrangian is above its tangent."""
        slope = self.cost(at)[1] + weights @ self.slopes(at)
        # A limit that is used up at the shortest intervals holds its intervals there.
        held = (self.slopes(self.low)[self.excess(self.low) > -1e-9] > 1e-3).any(axis=0)
        high = np.where(held, self.low, self.high)
        return float(np.maximum(slope * (at - self.low), slope * (at - high)).sum() - weights @ self.excess(at))

    def polished(self, at: Floats, weights: Floats) -> tuple[Floats, Floats] | None:
        """Return the solution of Lagrange's equations on the limits that bind, or None if no valid one is found."""
        free = np.flatnonzero((at > self.low + 1e-9) & (at < self.high - 1e-9))
        binding = np.flatnonzero((self.excess(at) > -1e-7) & (weights > 0))
        if not free.size or not binding.size:
            return None

        def unpacked(values: Floats) -> tuple[Floats, Floats]:
            point, own = at.copy(), np.zeros_like(weights)
            point[free] += values[: free.size].clip(-5, 5)
            own[binding] = values[free.size :] * weights[binding]
            return point, own

        def unbalanced(values: Floats) -> Floats:
            point, own = unpacked(values)
            pull = (own @ self.slopes(point))[free] / self.cost(point)[1][free]
            return np.concatenate([pull + 1, self.excess(point)[binding]])

        found = root(unbalanced, np.concatenate([np.zeros(free.size), np.ones(binding.size)]), method="lm", tol=1e-14)
        point, own = unpacked(found.x)
        within = self.excess(point).max() < 1e-12 and (self.low <= point).all() and (point <= self.high).all()
        return (point, own.clip(0)) if within and np.abs(found.fun).max() < 1e-10 and own.min() > -1e-9 else None


def _independent(limits: Mapping[str, Sequence[Term]]) -> list[tuple[list[str], list[str]]]:
    """Return the limits and components of each separate problem. Limits that share no interval are separate."""
    groups: list[tuple[list[str], set[str]]] = []
    for name, terms in limits.items():
        if own := {member for _, members in terms for member in members}:
            joined = [group for group in groups if group[1] & own]
            groups = [group for group in groups if not group[1] & own]
            others = [each for names, _ in joined for each in names]
            groups.append(([*others, name], own.union(*(members for _, members in joined))))
    return [(sorted(names), sorted(members)) for names, members in groups]


def cheapest(
    costs: Mapping[str, float],
    terms: Mapping[str, Sequence[Term]],
    limits: Mapping[str, float],
    shortest: float,
    longest: Mapping[str, float],
    most_steps: int,
) -> Optimum:
    """Return the intervals that minimise the sum of cost / interval, or raise ArithmeticError if not converged.

    Every limit must be met with all intervals at the shortest.
    """
    intervals, multipliers = dict[str, float](), dict.fromkeys(terms, 0.0)
    for names, members in _independent(terms):
        room = [
            max(limits[name] - fsum(exp(factor) for factor, has in terms[name] if not has), 1e-15 * limits[name])
            for name in names
        ]
        problem = _Problem(
            np.log([costs[member] for member in members]),
            [
                (
                    np.array([factor - log(left) for factor, has in terms[name] if has]),
                    np.array([[member in has for member in members] for _, has in terms[name] if has], float),
                )
                for name, left in zip(names, room, strict=True)
            ],
            np.full(len(members), log(shortest)),
            np.log([longest[member] for member in members]),
        )
        found = problem.search(problem.low, most_steps)
        if not (exact := problem.polished(*found)):
            found = problem.search(found[0], most_steps)
        at, weights = exact or problem.polished(*found) or found
        if not problem.duality_gap(at, weights) <= _LARGEST_GAP:
            raise ArithmeticError(f"the search for the cheapest intervals of {listed(members)} did not converge")
        intervals |= {member: tidy(exp(value)) for member, value in zip(members, at, strict=True)}
        weights = np.where(problem.excess(at) > -1e-7, weights, 0) * exp(problem.cost(at)[0]) / np.array(room)
        multipliers |= {name: tidy(weight, 8) for name, weight in zip(names, weights, strict=True)}
    return Optimum(intervals, multipliers)
