"""Maximum-likelihood estimates of shape and scale, with profile-likelihood bounds on the shape."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from schemas.codes import Status
from transforms.fitting.batch import Floats, Ints, roots
from transforms.fitting.likelihood import Likelihood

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


def likelihood_drop(one_sided_confidence: float) -> float:
    """How far below its maximum the log-likelihood is at a bound: half the chi-square quantile."""
    return float(ndtri(one_sided_confidence) ** 2 / 2)


def shape_range(likelihood: Likelihood, shape: Floats, level: Floats) -> tuple[Floats, Floats]:
    """The shapes on either side of the estimate at which the profile falls to `level`, or the search's ends."""

    def height(log_shape: Floats, which: Ints) -> Floats:
        return likelihood.take(which).profile(np.exp(log_shape)) - level[which]

    least, most = (np.full(shape.size, np.log(end)) for end in SEARCHED_SHAPES)
    lower, upper = roots(height, least, np.log(shape)), roots(height, np.log(shape), most)
    return np.nan_to_num(np.exp(lower), nan=SEARCHED_SHAPES[0]), np.nan_to_num(np.exp(upper), nan=SEARCHED_SHAPES[1])


def _solve_shape(likelihood: Likelihood) -> Floats:
    def score(log_shape: Floats, which: Ints) -> Floats:
        return likelihood.take(which).score(np.exp(log_shape))

    least, most = (np.full(likelihood.failures.size, np.log(end)) for end in USABLE_SHAPES)
    return np.exp(roots(score, least, most))


def estimate(likelihood: Likelihood, confidence: float = 0.95) -> Estimates:
    """Fits every sample. A sample with no estimate gets a status that says why, and troubles no other."""
    status = np.full(likelihood.failures.size, Status.UNBOUNDED.value, dtype=object)
    status[np.abs(likelihood.mean_log_failure) < 1e-12] = Status.TIED_AT_OLDEST.value
    status[likelihood.failures == 0] = Status.NO_FAILURES.value
    status[likelihood.stretches.groups.sizes == 0] = Status.NO_EXPOSURE.value

    which = np.flatnonzero(status == Status.UNBOUNDED.value)
    shape = _solve_shape(likelihood.take(which))
    log_scale = likelihood.take(which).log_scale(np.nan_to_num(shape, nan=1))
    exists = ~np.isnan(shape) & (np.abs(log_scale) < _LARGEST_LOG)
    which, shape, log_scale = which[exists], shape[exists], log_scale[exists]
    status[which] = Status.OK.value

    fitted = likelihood.take(which)
    peak = fitted.profile(shape)
    lower, upper = shape_range(fitted, shape, peak - likelihood_drop((1 + confidence) / 2))
    lower, upper = (np.where(lower > SEARCHED_SHAPES[0], lower, 0), np.where(upper < SEARCHED_SHAPES[1], upper, np.inf))
    figures = np.full((5, status.size), np.nan)
    figures[:, which] = shape, np.exp(log_scale), peak, lower, upper
    return Estimates(status, *figures)
