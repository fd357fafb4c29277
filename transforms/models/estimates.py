"""Maximum-likelihood estimates of shape and scale, with profile-likelihood bounds on the shape."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from schemas.codes import STATED_SHAPES, Status
from transforms.arrays.batch import Floats, Ints
from transforms.models.likelihood import Likelihood, LogLikelihood
from transforms.models.solvers import falling_roots

#: An estimate outside these shapes is an artefact of ties, not a description of a part.
_USABLE_SHAPES = (1e-2, 1e4)
#: Bounds are sought this far out. A bound that lies beyond is reported as 0 or infinity.
SEARCHED_SHAPES = (1e-4, 1e7)
_LARGEST_LOG = 700


@dataclass(frozen=True)
class Estimates:
    """One entry for each sample. Where the status is not `ok`, every figure is NaN."""

    status: NDArray[np.object_]
    shape: Floats
    scale: Floats
    log_likelihood: Floats
    shape_lower: Floats
    shape_upper: Floats


def _inside(shape: Floats, ends: tuple[float, float]) -> NDArray[np.bool_]:
    return (shape > ends[0] * 1.001) & (shape < ends[1] / 1.001)


def best_shape(likelihood: Likelihood, near: Floats | None = None) -> tuple[Floats, LogLikelihood]:
    """Return the usable shape that maximises the profile log-likelihood, and the log-likelihood there; or NaN."""

    def score(log_shape: Floats, which: Ints) -> tuple[Floats, Floats]:
        profile = likelihood.take(which).at(np.exp(log_shape))
        return profile.gradient_shape, profile.profile_hessian * np.exp(log_shape)

    start, (low, high) = np.full(likelihood.timed.size, 0.5) if near is None else np.log(near), np.log(_USABLE_SHAPES)
    shape = np.exp(falling_roots(score, start, low, high, exact_slope=True, most_steps=likelihood.most_steps))
    return shape, likelihood.at(shape)


def _shape_bound(likelihood: Likelihood, shape: Floats, peak: LogLikelihood, deviate: float, side: int) -> Floats:
    """Return the shape below (`side` -1) or above (1) the estimate where the profile has fallen by deviate^2 / 2."""

    def shortfall(log_shape: Floats, which: Ints) -> tuple[Floats, Floats]:
        profile = likelihood.take(which).at(np.exp(log_shape))
        root = np.sqrt(2 * np.maximum(peak.value[which] - profile.value, 1e-100))  # nearly straight in the log shape
        return side * (deviate - root), side * profile.gradient_shape * np.exp(log_shape) / root

    wald = np.minimum(deviate / (shape * np.sqrt(np.maximum(-peak.profile_hessian, 1e-300))), 1)
    start, (low, high) = np.log(shape) + side * wald, (np.log(shape), np.log(SEARCHED_SHAPES[side > 0]))[::side]
    found = np.exp(falling_roots(shortfall, start, low, high, exact_slope=True, most_steps=likelihood.most_steps))
    return np.where(_inside(found, SEARCHED_SHAPES) | np.isnan(found), found, np.inf if side > 0 else 0)


def _value_at_the_ends(likelihood: Likelihood) -> Floats:
    """Return the profile's higher value at the two ends of the usable shapes, or -inf if it is known to be concave.

    Failures between checks can leave it flat, as when every unit was checked once at the same age.
    """
    value, which = np.full(likelihood.timed.size, -np.inf), np.flatnonzero(likelihood.gaps.groups.sizes)
    value[which] = np.maximum(*(likelihood.take(which).at(np.full(which.size, end)).value for end in _USABLE_SHAPES))
    return value


def estimate(likelihood: Likelihood, confidence: float | None = 0.95) -> Estimates:
    """Return every sample's estimates, with two-sided bounds on the shape unless the confidence is None.

    A sample with no estimate gets a status that says why, and troubles no other.
    """
    all_timed, exposed = likelihood.timed == likelihood.failures, likelihood.exposure.exposed
    status = np.full(likelihood.failures.size, Status.UNBOUNDED.value, dtype=object)
    status[all_timed & (np.abs(likelihood.mean_log_failure) < 1e-12)] = Status.TIED_AT_OLDEST.value
    status[likelihood.failures == 0] = Status.NO_FAILURES.value
    status[all_timed & ~exposed] = Status.NO_EXPOSURE.value

    which = np.flatnonzero((status == Status.UNBOUNDED.value) & exposed)
    tried = likelihood.take(which)
    shape, peak = best_shape(tried)
    log_scale, margin = tried.log_scale(shape, peak.log_rate), peak.value - _value_at_the_ends(tried)
    status[which[np.isnan(margin)]] = Status.NOT_CONVERGED.value
    exists = np.flatnonzero(_inside(shape, _USABLE_SHAPES) & (np.abs(log_scale) < _LARGEST_LOG) & (margin > 1e-6))
    which, tried, shape, peak = which[exists], tried.take(exists), shape[exists], peak.take(exists)

    found = [shape, np.exp(log_scale[exists]), peak.value]
    if confidence is not None:
        found += (_shape_bound(tried, shape, peak, ndtri((1 + confidence) / 2), side) for side in (-1, 1))
    converged, figures = ~np.isnan(found).any(axis=0), np.full((5, status.size), np.nan)
    status[which] = np.where(converged, Status.OK.value, Status.NOT_CONVERGED.value)
    figures[: len(found), which] = np.where(converged, found, np.nan)
    return Estimates(status, *figures)


def is_plausible(shape: float | None) -> bool:
    """Return whether there is a shape, and a part could have it."""
    return shape is not None and STATED_SHAPES[0] <= shape <= STATED_SHAPES[1]


def reported_status(estimates: Estimates, failures: Floats, min_failures: int) -> NDArray[np.object_]:
    """Return each sample's status, with `ok` withheld from a shape that is extreme or rests on too few failures.

    A lower bound of 0 is not extreme. Units first seen in old age give one, however well they fix the present rate.
    """
    found, status = estimates.status == Status.OK.value, estimates.status.copy()
    extreme = (estimates.shape < STATED_SHAPES[0]) | (estimates.shape > STATED_SHAPES[1])
    status[found & (extreme | np.isinf(estimates.shape_upper))] = Status.EXTREME_SHAPE.value
    status[found & (failures < min_failures)] = Status.TOO_FEW_FAILURES.value
    return status
