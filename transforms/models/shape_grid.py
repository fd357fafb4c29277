"""Each sample's likelihood in a few numbers, which stand for its lives when all parts are fitted together.

At one shape, with x = ln(rate) + log_exposure, the log-likelihood is constant + failures * x - exp(x). That is exact
for failures at known ages. With failures between checks, the three numbers match its peak and its curvature there.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from transforms.arrays.batch import Floats
from transforms.models.likelihood import Likelihood

NODES = 21
_WIDE = np.linspace(np.log(0.2), np.log(12), NODES)
#: A log shape with a smaller standard error would fall between those nodes, and gets a few around its own estimate.
_NARROW_ERROR, _NARROW_NODES = 0.14, 9


class ShapeGrid(NamedTuple):
    """Samples by nodes. `constant` includes the log of a node's width, and is minus infinity at an unused node."""

    log_shape: Floats
    constant: Floats
    failures: Floats
    log_exposure: Floats

    @classmethod
    def of(cls, likelihood: Likelihood, shape: Floats | None = None) -> "ShapeGrid":
        """Return the grid of samples that all have some exposure. `shape` is each one's own estimate, or NaN."""
        size = likelihood.failures.size
        log_shape, known = np.tile(_WIDE, (size, 1)), np.flatnonzero(np.isfinite(shape if shape is not None else []))
        narrow = np.zeros(size, bool)
        if shape is not None and known.size:
            curvature = -likelihood.take(known).at(shape[known]).profile_hessian
            error = 1 / (shape[known] * np.sqrt(np.maximum(curvature, 1e-100)))
            narrow[known] = error < _NARROW_ERROR
            steps = np.arange(NODES) % _NARROW_NODES - _NARROW_NODES // 2
            log_shape[narrow] = np.log(shape[narrow, None]) + np.outer(error[narrow[known]], steps)
        grid = cls(log_shape, np.full(log_shape.shape, -np.inf), *np.zeros((2, size, NODES)))
        for samples, nodes in ((np.flatnonzero(~narrow), NODES), (np.flatnonzero(narrow), _NARROW_NODES)):
            if not samples.size:
                continue
            own, log_width = likelihood.take(samples), np.log(log_shape[samples, 1] - log_shape[samples, 0])
            for node in range(nodes):
                peak = own.at(shapes := np.exp(log_shape[samples, node]))
                expected = np.maximum(-peak.hessian_rate, 1e-9)
                failures = grid.failures[samples, node] = expected * (own.failures > 0)
                grid.constant[samples, node] = peak.value - failures * np.log(expected) + expected + log_width
                grid.log_exposure[samples, node] = np.log(expected) - peak.log_rate + shapes * own.exposure.log_oldest
        return grid

    def as_columns(self) -> list[pl.Series]:
        """Return the grid as four columns of a frame that has a row for each sample."""
        return [node_column(f"grid_{name}", values) for name, values in self._asdict().items()]

    @classmethod
    def in_frame(cls, rows: pl.DataFrame) -> "ShapeGrid":
        """Return the grid that a frame holds `as_columns`."""
        return cls(*(rows[f"grid_{name}"].to_numpy() for name in cls._fields))


def node_column(name: str, values: Floats) -> pl.Series:
    """Return a column that holds each sample's value at every node."""
    return pl.Series(name, values, pl.Array(pl.Float64, NODES))
