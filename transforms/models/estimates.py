"""Maximum-likelihood estimates of shape and scale, with profile-likelihood bounds on the shape."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from schemas.codes import Status
from transforms.arrays.batch import Floats, Ints
from transforms.models.likelihood import Likelihood, LogLikelihood
from transforms.models.solvers import falling_roots

#: An estimate outside these shapes is an artefact of ties, not a description of a part.
USABLE_SHAPES = (1e-2, 1e4)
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
    """The shape at the profile's peak, or the end of the usable shapes towards which it rises; and the surface there.

    The last step is so short that the exposure follows from its derivatives, and the lives are not summed again.
    """
    last = np.empty((4, likelihood.timed.size))

    def score(log_shape: Floats, which: Ints) -> tuple[Floats, Floats]:
        some, shape = likelihood.take(which), np.exp(log_shape)
        last[:, which] = shape, *some.exposure.in_logs(shape)
        surface = some.at(shape, in_logs=last[1:, which])
        return surface.by_shape, surface.profile_hessian * shape

    concave = not likelihood.gaps.weight.size
    start, (least, most) = np.full(likelihood.timed.size, 0.5) if near is None else np.log(near), np.log(USABLE_SHAPES)
    shape = np.exp(falling_roots(score, start, least, most, exact_slope=True, falls_throughout=concave))
    step, (log_exposure, slope, bend) = shape - last[0], last[1:]
    there = np.array([log_exposure + step * (slope + step * bend / 2), slope + step * bend, bend])
    return shape, likelihood.at(shape, in_logs=there)


def shape_bounds(likelihood: Likelihood, shape: Floats, peak: LogLikelihood, deviate: float) -> tuple[Floats, Floats]:
    """The shapes on either side of the estimate at which the profile has fallen by deviate^2 / 2."""
    spread = np.minimum(deviate / (shape * np.sqrt(np.maximum(-peak.profile_hessian, 1e-300))), 1)

    def bound(side: int, end: float, start: Floats) -> Floats:
        def shortfall(log_shape: Floats, which: Ints) -> tuple[Floats, Floats]:
            """The root of the fall is nearly straight, which spares Newton a step or two."""
            surface = likelihood.take(which).at(np.exp(log_shape))
            root = np.sqrt(2 * np.maximum(peak.height[which] - surface.height, 1e-100))
            slope = -surface.by_shape * np.exp(log_shape) / root
            bend = slope - (surface.profile_hessian * np.exp(2 * log_shape) + slope**2) / root
            # Halley's step, where it is close to Newton's.
            turn = (deviate - root) * bend / np.maximum(2 * slope**2, 1e-300)
            return side * (deviate - root), -side * slope * np.where(np.abs(turn) < 0.1, 1 + turn, 1)

        low, high = (np.log(shape), np.log(end))[::side]
        found = np.exp(falling_roots(shortfall, np.log(shape) + side * start, low, high, exact_slope=True))
        return np.where(_inside(found, SEARCHED_SHAPES), found, np.inf if side > 0 else 0)

    lower = bound(-1, SEARCHED_SHAPES[0], spread)
    # The profile leans, so that one bound is about as much nearer than `spread` as the other is further.
    further = np.log(shape / np.maximum(lower, SEARCHED_SHAPES[0])) / spread
    return lower, bound(1, SEARCHED_SHAPES[1], spread / further.clip(0.5, 2))


def _has_a_peak(likelihood: Likelihood, height: Floats) -> NDArray[np.bool_]:
    """Failures between checks can leave a ridge, as when every unit was checked once at the same age."""
    peaked, which = np.full(height.size, True), np.flatnonzero(likelihood.gaps.groups.sizes)
    for end in USABLE_SHAPES if which.size else ():
        peaked[which] &= likelihood.take(which).at(np.full(which.size, end)).height < height[which] - 1e-6
    return peaked


def estimate(likelihood: Likelihood, confidence: float | None = 0.95) -> Estimates:
    """Fits every sample. A sample with no estimate gets a status that says why, and troubles no other.

    Without a confidence, the shape gets no bounds.
    """
    all_timed = likelihood.timed == likelihood.failures
    status = np.full(likelihood.failures.size, Status.UNBOUNDED.value, dtype=object)
    status[all_timed & (np.abs(likelihood.mean_log_failure) < 1e-12)] = Status.TIED_AT_OLDEST.value
    status[likelihood.failures == 0] = Status.NO_FAILURES.value
    status[all_timed & ~likelihood.exposed] = Status.NO_EXPOSURE.value

    which = np.flatnonzero((status == Status.UNBOUNDED.value) & likelihood.exposed)
    tried = likelihood.take(which)
    shape, peak = best_shape(tried)
    log_scale = tried.log_scale(shape, peak.log_rate)
    exists = _inside(shape, USABLE_SHAPES) & (np.abs(log_scale) < _LARGEST_LOG) & _has_a_peak(tried, peak.height)
    which, shape = which[exists], shape[exists]
    status[which] = Status.OK.value

    figures = np.full((5, status.size), np.nan)
    figures[:3, which] = shape, np.exp(log_scale[exists]), peak.height[exists]
    if confidence is not None:
        peak = LogLikelihood(*(figure[exists] for figure in peak))
        figures[3:, which] = shape_bounds(likelihood.take(which), shape, peak, ndtri((1 + confidence) / 2))
    return Estimates(status, *figures)
