"""What service with few failures, or none, proves: a bound on the failure rate that holds however often one looks.

After r failures, a rate is ruled out if it would have given m*(r) or more, where m* solves

    integral over p from 0 to 1 of p^r x exp((1 - p) m) = 1 / (1 - confidence).

The left side is a mixture of likelihood ratios, so by Ville's inequality a true rate ever reaches it with a chance of
at most 1 - confidence.
"""

from functools import cache
from math import lgamma, log, sqrt

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainc

from transforms.arrays.batch import Floats

#: Enough that the least demonstrated interval over a range of shapes is found to about one part in a thousand.
_SHAPES_TRIED = 17


@cache
def failures_to_expect(failures: int, confidence: float) -> float:
    """Return m*: the expected count that so few failures rule out. With none it is 4.51 at 95%."""

    def excess(expected: float) -> float:
        mixture = expected + log(gammainc(failures + 1, expected)) + lgamma(failures + 1)
        return mixture - (failures + 1) * log(expected) + log(1 - confidence)

    return float(brentq(excess, failures + 1e-3, failures + 60 + 20 * sqrt(failures), xtol=1e-10))


@cache
def shapes_in(ends: tuple[float, float]) -> Floats:
    """Return the shapes that stand for a range, with both its ends."""
    shapes = np.geomspace(min(ends), max(ends), _SHAPES_TRIED)
    shapes.flags.writeable = False
    return shapes


def least_scales(log_exposure: Floats, shapes: Floats, failures: int, confidence: float) -> Floats:
    """Return, for each shape, the least scale that is not ruled out: (E / m*)^(1 / shape)."""
    return np.asarray(np.exp(np.minimum((log_exposure - log(failures_to_expect(failures, confidence))) / shapes, 700)))


def demonstrated(log_exposure: Floats, shapes: Floats, failures: int, reliability: float, confidence: float) -> Floats:
    """Return, for each shape, the longest interval that is shown to meet a reliability. The least is demonstrated."""
    return least_scales(log_exposure + log(-log(reliability)), shapes, failures, confidence)
