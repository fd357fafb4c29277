"""One data set's fit, with everything that is reported about it."""

from dataclasses import dataclass

import numpy as np

from schemas.codes import Model, Status
from transforms.fitting.batch import Samples
from transforms.fitting.estimates import estimate
from transforms.fitting.horizons import StartingAges, horizon, horizon_bounds
from transforms.fitting.likelihood import Likelihood

_B_LIVES = {"b10": 0.9, "b20": 0.8}


@dataclass(frozen=True)
class Fit:
    """A fitted model. Unless `status` is "ok", no estimate exists and its figures are None.

    `b10` and `b20` are the ages that 90% and 80% of new units reach without a failure. `bounds` has
    shape_lower and shape_upper (two-sided), and b10_lower, b10_upper, b20_lower and b20_upper (each
    one-sided). An upper bound that the data do not limit is None.
    """

    model: str
    status: str
    failures: int
    suspensions: int
    zero_age_failures: int
    shape: float | None
    scale: float | None
    log_likelihood: float | None
    b10: float | None
    b20: float | None
    confidence: float
    bounds: dict[str, float | None]


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def fit_one(sample: Samples, model: Model, confidence: float = 0.95) -> Fit:
    likelihood = Likelihood.of(sample)
    found = estimate(likelihood, confidence)
    lives = np.full((3, len(_B_LIVES)), np.nan)
    if found.status[0] == Status.OK:
        again = np.zeros(len(_B_LIVES), np.intp)
        hazard, new = -np.log(list(_B_LIVES.values())), StartingAges.new(again.size)
        lives[0] = horizon(found.shape[again], found.scale[again], hazard, new)
        lives[1:] = horizon_bounds(likelihood.take(again), found.shape[again], hazard, new, confidence)
    bounds = {"shape_lower": found.shape_lower[0], "shape_upper": found.shape_upper[0]}
    for name, (_, lower, upper) in zip(_B_LIVES, lives.T, strict=True):
        bounds |= {f"{name}_lower": lower, f"{name}_upper": upper}
    return Fit(
        model=model.value,
        status=found.status[0],
        failures=int(likelihood.failures[0]),
        suspensions=int(sample.count[~sample.failed].sum()),
        zero_age_failures=int(sample.count[sample.failed & (sample.exit == 0)].sum()),
        shape=_finite(found.shape[0]),
        scale=_finite(found.scale[0]),
        log_likelihood=_finite(found.log_likelihood[0]),
        b10=_finite(lives[0, 0]),
        b20=_finite(lives[0, 1]),
        confidence=confidence,
        bounds={name: _finite(value) for name, value in bounds.items()},
    )
