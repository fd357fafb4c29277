"""The one-sided lower bound on a shape, which shows wear-out if it is above 1.

Few failures overstate a shape, so the bound uses the same r* as bounds.py, with the shape in place of the interval.
"""

import numpy as np
from scipy.special import ndtri

from transforms.arrays.batch import Floats, Ints
from transforms.models.estimates import SEARCHED_SHAPES
from transforms.models.likelihood import Likelihood
from transforms.models.solvers import falling_roots

_TINY = 1e-100


def least_shape(likelihood: Likelihood, shape: Floats, confidence: float) -> Floats:
    """Return the lower bound of each estimated `shape` at a one-sided confidence; NaN if it does not converge."""
    peak, deviate = likelihood.at(shape), ndtri(confidence)
    curvature = np.sqrt(np.maximum(-peak.profile_hessian, _TINY))

    def excess(log_shape: Floats, which: Ints) -> tuple[Floats, Floats]:
        tried = np.exp(log_shape)
        profile = likelihood.take(which).at(tried)
        root = np.sqrt(2 * np.maximum(peak.value[which] - profile.value, _TINY))
        at_set_ages = (shape[which] - tried) * curvature[which]
        at_set_failure = profile.gradient_shape / curvature[which] * (tried / shape[which]) ** 2
        q = np.maximum(np.minimum(at_set_ages, at_set_failure), _TINY)
        correction = (np.log(root / q) / np.maximum(root, 0.1)).clip(0, 1.5)
        return root - correction - deviate, -profile.gradient_shape * tried / root

    start, low = np.log(shape) - np.minimum(deviate / (shape * curvature), 1), np.log(SEARCHED_SHAPES[0])
    return np.exp(falling_roots(excess, start, low, np.log(shape), tolerance=1e-7, most_steps=likelihood.most_steps))
