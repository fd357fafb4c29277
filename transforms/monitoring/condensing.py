"""Sums a smooth function over many points from its values at a few, by Chebyshev's interpolation."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from transforms.arrays.batch import Floats, Groups
from transforms.arrays.counted import Counted

NODES = 36
_ANGLES = np.pi * (np.arange(NODES) + 0.5) / NODES
#: From a function's values at the nodes to the coefficients of its series.
_TO_SERIES = np.cos(np.outer(_ANGLES, np.arange(NODES))) * np.r_[1, np.full(NODES - 1, 2)] / NODES
# Products are by einsum, since the threads that BLAS would start go on spinning, and hold up the other partitions.
_TOLERANCE = 1e-8


class Points(NamedTuple):
    """Weighted points, by sample."""

    groups: Groups
    x: Floats
    weight: Floats

    def beside(self, others: "Points") -> "Points":
        """Return each sample's points, followed by its `others`."""
        groups = Groups(self.groups.sizes + others.groups.sizes)
        both = np.empty((2, groups.sizes.sum()))
        both[:, self.groups.rows_from(groups.starts)] = self[1:]
        both[:, others.groups.rows_from(groups.starts + self.groups.sizes)] = others[1:]
        return Points(groups, *both)


def _middle_and_half(least: Floats, most: Floats) -> tuple[Floats, Floats]:
    return (most + least) / 2, np.maximum((most - least) / 2, 1e-3)


def condensed_cohorts(counted: Counted, x: Floats) -> Points:
    """Return `condensed` for counted units, without listing them. `x` is by cohort and place."""
    nodes, weights = np.zeros((2, counted.cohort.size, NODES))
    for cohort in (used := np.flatnonzero(counted.held.any(axis=1))):
        samples, held = np.flatnonzero(counted.cohort == cohort), counted.held[cohort]
        middle, half = _middle_and_half(x[cohort, held].min(), x[cohort, held].max())
        each = np.zeros((held.size, NODES))
        each[held] = np.einsum("pk,nk->pn", chebvander((x[cohort, held] - middle) / half, NODES - 1), _TO_SERIES)
        nodes[samples] = middle + half * np.cos(_ANGLES)
        weights[samples] = counted.quantity[samples, None] * each.sum(axis=0) - counted.touched[samples] @ each
    filled = np.isin(counted.cohort, used)
    return Points(Groups(NODES * filled.astype(np.intp)), nodes[filled].ravel(), weights[filled].ravel())


def condensed(points: Points) -> Points:
    """Return, for each sample with points, nodes and weights that give the same sum of any polynomial of low degree."""
    groups, x, weight = points
    filled = groups.sizes > 0
    some = Groups(groups.sizes[filled])
    middle, half = _middle_and_half(-some.max(-x), some.max(x))
    moments = np.zeros((middle.size, NODES))
    for samples, rows, block in some.blocks:
        twice = 2 * (x[rows] - block.repeat(middle[samples])) / block.repeat(half[samples])
        before, term = weight[rows] * twice / 2, weight[rows]
        for degree in range(NODES):
            moments[samples, degree] = block.sum(term)
            before, term = term, twice * term - before
    nodes = middle[:, None] + half[:, None] * np.cos(_ANGLES)
    weights = np.einsum("sk,nk->sn", moments, _TO_SERIES)
    return Points(Groups(NODES * filled.astype(np.intp)), nodes.ravel(), weights.ravel())


def is_smooth(at_nodes: Floats) -> np.ndarray:
    """Return whether each sample's Chebyshev series has died away, so that the nodes do stand for the points."""
    series = np.abs(np.einsum("sn,nk->sk", at_nodes.reshape(-1, NODES), _TO_SERIES))
    return np.asarray(series[:, -4:].max(axis=1) <= _TOLERANCE * series[:, 0])
