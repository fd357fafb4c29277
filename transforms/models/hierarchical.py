"""The hierarchical Weibull: each part's log shape and log B20 are drawn from one bivariate normal.

The normal is fitted by marginal likelihood, and a part's model is then its posterior. That is right on average over
parts and not for each one, so no verdict may rest on it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import pinvh
from scipy.optimize import minimize
from scipy.special import wrightomega

from transforms.arrays.batch import Floats
from transforms.models.shape_grid import ShapeGrid

#: The log of the cumulative hazard at B20, the age by which 20% of new units fail.
LOG_HAZARD_AT_B20 = np.log(-np.log(0.8))
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(10)
#: The integral over the rate goes on until its integrand's log has fallen this far.
_FALL = 14.0
#: The least standard deviations of the log shape, which the grid must resolve, and of the log B20 at a given shape.
_LEAST_SPREADS = np.array([0.15, 0.1])
#: Weak normal priors keep every estimate finite. These are on the slope, and the logs of the spreads above their least.
_USUAL, _LATITUDE = np.array([0, np.log(0.25), 0]), np.array([3.0, 1.0, 1.0])
_USUAL_LOG_SHAPE = 0.3
#: A search has converged if Newton's next step would add less than this to the log-likelihood.
_GAIN_LEFT = 0.005
MOST_STEPS = 200


class Prior(NamedTuple):
    """Each part's normal. At a given shape, the mean log B20 moves by `slope` for each unit of log shape."""

    log_shape: Floats
    log_b20: Floats
    slope: float
    shape_spread: float
    #: The standard deviation of the log B20 at a given shape.
    b20_spread: float


@dataclass(frozen=True)
class Posterior:
    """Weighted points, by part, shape and rate. The cumulative hazard at a point is exp(log_rate) x age^shape."""

    log_shape: Floats
    log_rate: Floats
    weight: Floats
    #: Each part's marginal log-likelihood.
    log_likelihood: Floats

    @property
    def log_b20(self) -> Floats:
        """The log B20 at each point."""
        return np.asarray((LOG_HAZARD_AT_B20 - self.log_rate) * np.exp(-self.log_shape))

    def mean(self, values: Floats) -> Floats:
        """Return each part's posterior mean of a value at each point."""
        return np.asarray(np.einsum("pnq,pnq->p", self.weight, np.broadcast_to(values, self.weight.shape)))


def _rate_points(failures: Floats, mean: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """Return points x and their widths, for the integral of exp(failures * x - exp(x)) over a normal in x.

    With no failure the integrand is a wide normal that ends in a cliff, which Gauss-Hermite would miss. So it is taken
    by Gauss-Legendre in three pieces: up to its mode, up to the cliff, and over the cliff.
    """
    log_variance = 2 * np.log(spread)
    argument = mean + failures * spread**2 + log_variance
    omega = np.maximum(wrightomega(argument), 1e-200)
    mode = np.where(omega > 1, np.log(omega), argument - omega) - log_variance
    room, normal = _FALL * spread**2 / omega, spread * np.sqrt(2 * _FALL)
    below = np.minimum(normal, room + np.sqrt(2 * room))
    above = np.minimum(normal, np.log1p(room + np.sqrt(2 * room)))
    edges = mode[..., None] + np.stack([-below, 0 * mode, np.maximum(above - 7, above / 2), above], axis=-1)
    half = np.diff(edges)[..., None] / 2
    points, widths = edges[..., :-1, None] + half * (1 + _POINTS), half * _WEIGHTS
    return points.reshape(*mode.shape, -1), widths.reshape(*mode.shape, -1)


def posterior(grid: ShapeGrid, prior: Prior) -> Posterior:
    """Return each part's posterior, given its likelihood and its prior."""
    shape, steeper = np.exp(grid.log_shape), grid.log_shape - prior.log_shape[:, None]
    mean = LOG_HAZARD_AT_B20 + grid.log_exposure - shape * (prior.log_b20[:, None] + prior.slope * steeper)
    spread = shape * prior.b20_spread
    x, widths = _rate_points(grid.failures, mean, spread)
    of_shape = grid.constant - (steeper / prior.shape_spread) ** 2 / 2 - np.log(2 * np.pi * prior.shape_spread * spread)
    logs = grid.failures[..., None] * x - np.exp(x) - ((x - mean[..., None]) / spread[..., None]) ** 2 / 2
    logs += of_shape[..., None]
    top = logs.max(axis=(1, 2), keepdims=True)
    weight = np.exp(np.maximum(logs - top, -300)) * widths
    total = weight.sum(axis=(1, 2), keepdims=True)
    log_rate = x - grid.log_exposure[..., None]
    return Posterior(grid.log_shape[..., None], log_rate, weight / total, (top + np.log(total)).ravel())


class Covariates(NamedTuple):
    """What may move a part's prior mean: parts by columns, of which the first is all ones."""

    values: Floats
    #: For each column, the standard deviations of the weak priors on its effects on the log shape and the log B20.
    latitude: Floats


@dataclass(frozen=True)
class Population:
    """The fitted normal: the effects of the covariates on its two means, then the slope and the two spreads."""

    parameters: Floats

    def prior(self, covariates: Floats) -> Prior:
        """Return the prior of parts with these values of the covariates."""
        log_shape, log_b20 = np.einsum("pc,mc->mp", covariates, self.parameters[:-3].reshape(2, -1))
        return Prior(log_shape, log_b20, self.parameters[-3], *(_LEAST_SPREADS + np.exp(self.parameters[-2:])))


def _scores(grid: ShapeGrid, covariates: Floats, population: Population) -> tuple[float, Floats]:
    """Return the marginal log-likelihood, and each part's gradient: the posterior mean of its log prior's."""
    prior = population.prior(covariates)
    found = posterior(grid, prior)
    steeper = found.log_shape - prior.log_shape[:, None, None]
    longer = found.log_b20 - prior.log_b20[:, None, None] - prior.slope * steeper
    spreads = np.array([prior.shape_spread, prior.b20_spread])
    by_shape, by_b20 = found.mean(steeper) / spreads[0] ** 2, found.mean(longer) / spreads[1] ** 2
    squares = np.column_stack([found.mean(steeper**2), found.mean(longer**2)])
    return found.log_likelihood.sum(), np.column_stack(
        [
            covariates * (by_shape - prior.slope * by_b20)[:, None],
            covariates * by_b20[:, None],
            found.mean(steeper * longer) / spreads[1] ** 2,
            (squares / spreads**2 - 1) * (1 - _LEAST_SPREADS / spreads),
        ]
    )


def _start(grid: ShapeGrid, columns: int) -> Floats:
    """Return a usual shape, with the median of the B20s that the parts have at it. It follows a change of time unit."""
    at = np.arange(len(grid.log_shape)), np.abs(grid.log_shape - _USUAL_LOG_SHAPE).argmin(axis=1)
    log_shape, _, failures, log_exposure = (values[at] for values in grid)
    log_b20 = (LOG_HAZARD_AT_B20 + log_exposure - np.log(failures + 0.5)) * np.exp(-log_shape)
    effects = np.zeros((2, columns))
    effects[:, 0] = _USUAL_LOG_SHAPE, np.median(log_b20)
    return np.append(effects, _USUAL)


def fit_population(grid: ShapeGrid, covariates: Covariates, most_steps: int = MOST_STEPS) -> Population | None:
    """Return the normal with the highest marginal likelihood, or None if the search does not converge.

    The search's own word is not taken for that: the gradient at its end must show that next to nothing is left to gain.
    """
    start = _start(grid, covariates.values.shape[1])
    precision = np.append(covariates.latitude.T, _LATITUDE) ** -2

    def loss(parameters: Floats) -> tuple[float, Floats, Floats]:
        value, scores = _scores(grid, covariates.values, Population(parameters))
        pull = precision * (parameters - start)
        return pull @ (parameters - start) / 2 - value, pull - scores.sum(axis=0), scores

    def covariance(scores: Floats) -> Floats:
        inverse = pinvh(np.einsum("pi,pj->ij", scores, scores) + np.diag(precision))
        return np.asarray((inverse + inverse.T) / 2)

    # In these coordinates a unit step is about one standard error, whatever the number of parts.
    steps = np.linalg.cholesky(covariance(loss(start)[2]))

    def in_steps(position: Floats) -> tuple[float, Floats]:
        value, gradient, _ = loss(start + steps @ position)
        return (value, gradient @ steps) if np.isfinite(value) else (np.inf, 0 * position)

    with np.errstate(all="ignore"):  # a trial step may overflow
        options = {"maxiter": most_steps, "maxcor": 40, "gtol": 2e-3, "ftol": 0, "maxls": 8}
        found = start + steps @ minimize(in_steps, 0 * start, jac=True, method="L-BFGS-B", options=options).x
        _, gradient, scores = loss(found)
    converged = np.isfinite(scores).all() and gradient @ covariance(scores) @ gradient / 2 < _GAIN_LEFT
    return Population(found) if converged else None
