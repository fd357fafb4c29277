"""Sums a smooth function over many points from its values at a few, by Chebyshev's interpolation."""

import numpy as np

from transforms.fitting.batch import Floats, Groups

NODES = 36
_ANGLES = np.pi * (np.arange(NODES) + 0.5) / NODES
#: From a function's values at the nodes to the coefficients of its series.
_TO_SERIES = np.cos(np.outer(_ANGLES, np.arange(NODES))) * np.r_[1, np.full(NODES - 1, 2)] / NODES
# Products are by einsum, since the threads that BLAS would start go on spinning, and hold up the other shares.
_TOLERANCE = 1e-8


def condensed(groups: Groups, x: Floats, weight: Floats) -> tuple[Groups, Floats, Floats]:
    """For each sample that has points, nodes and weights that give the same sum of any polynomial of low degree."""
    filled = groups.sizes > 0
    some = Groups(groups.sizes[filled])
    least, most = -some.max(-x), some.max(x)
    middle, half = (most + least) / 2, np.maximum((most - least) / 2, 1e-3)
    moments = np.zeros((least.size, NODES))
    for samples, rows, block in some.blocks:
        twice = 2 * (x[rows] - block.spread(middle[samples])) / block.spread(half[samples])
        before, term = weight[rows] * twice / 2, weight[rows]
        for degree in range(NODES):
            moments[samples, degree] = block.sum(term)
            before, term = term, twice * term - before
    nodes = middle[:, None] + half[:, None] * np.cos(_ANGLES)
    return Groups(NODES * filled.astype(np.intp)), nodes.ravel(), np.einsum("sk,nk->sn", moments, _TO_SERIES).ravel()


def is_smooth(at_nodes: Floats) -> np.ndarray:
    """For each sample, whether a function's series has died away, so that the nodes do stand for the points."""
    series = np.abs(np.einsum("sn,nk->sk", at_nodes.reshape(-1, NODES), _TO_SERIES))
    return np.asarray(series[:, -4:].max(axis=1) <= _TOLERANCE * series[:, 0])
