"""One data set's fit, with everything that is reported about it."""

from dataclasses import dataclass, field

import numpy as np
import polars as pl
from scipy.special import ndtri

from schemas.codes import Model, Status
from schemas.settings import Settings
from transforms.arrays.batch import Samples
from transforms.models.bounds import interval_bound
from transforms.models.diagnostics.goodness import split_fit, split_p_value
from transforms.models.diagnostics.trend import trends, two_sided
from transforms.models.estimates import estimate
from transforms.models.likelihood import Likelihood
from transforms.models.ranks import adjusted_ranks
from transforms.models.targets import Target

_B_LIVES = {"b10": 0.9, "b20": 0.8}
_BOUNDS = [f"{name}_{side}" for name in _B_LIVES for side in ("lower", "upper")]
Figures = dict[str, float | None]


@dataclass(frozen=True)
class Fit:
    """A fitted model. Unless `status` is "ok" or "weibayes", no estimate exists and its figures are None.

    `b10` and `b20` are the ages that 90% and 80% of new units reach without a failure. `bounds` has the plain
    likelihood-ratio bounds: shape_lower and shape_upper (two-sided), and b10_lower, b10_upper, b20_lower and
    b20_upper (each one-sided). `corrected_bounds` has the last four as a verdict would use them. An upper bound that
    the data do not limit is None.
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
    bounds: Figures
    corrected_bounds: Figures = field(default_factory=dict)
    between_checks: int = 0
    #: The shape and scale of the line through the `median` and the `mean` ranks.
    ranks: dict[str, Figures] = field(default_factory=dict)
    #: The statistic and p_value of each test that the data allow.
    tests: dict[str, Figures] = field(default_factory=dict)


def _finite(**values: float) -> Figures:
    return {name: float(value) if np.isfinite(value) else None for name, value in values.items()}


def _bounds(likelihood: Likelihood, shape: float, confidence: float, corrected: bool) -> dict[str, float]:
    if np.isnan(shape):
        return dict.fromkeys(_BOUNDS, np.nan)
    target = Target.from_new(np.repeat(-np.log(list(_B_LIVES.values())), 2))
    deviates, again = np.tile([-1, 1], len(_B_LIVES)) * ndtri(confidence), np.zeros(len(_BOUNDS), np.intp)
    found = interval_bound(likelihood.take(again), np.full(again.size, shape), target, deviates, corrected)
    return dict(zip(_BOUNDS, found, strict=True))


def _tests(sample: Samples, likelihood: Likelihood, systems: pl.Series | None) -> dict[str, Figures]:
    settings, tests = Settings(), {}
    failures, timed = likelihood.failures[0], likelihood.timed[0]
    if failures < settings.models.min_failures_to_test:
        return {}
    if failures - timed <= settings.lives.tolerated_share * failures:
        statistic = split_fit(sample.where(sample.exit > 0)).statistic[0]
        if not np.isnan(statistic):
            tests["goodness_of_fit"] = _finite(statistic=statistic, p_value=split_p_value(statistic))
    if systems is not None:
        rows = {"system": systems, "entry": sample.entry, "exit": sample.exit, "failed": sample.failed}
        for row in trends(pl.DataFrame(rows).with_columns(sample=0), ["sample"]).drop("sample").iter_rows(named=True):
            tests |= {
                name: _finite(statistic=deviate, p_value=two_sided(deviate))
                for name, deviate in row.items()
                if deviate is not None
            }
    return tests


def _line(sample: Samples, median: bool) -> Figures:
    shape, scale = adjusted_ranks(sample, median).line()
    return _finite(shape=shape[0], scale=scale[0])


def fit_one(
    sample: Samples, systems: pl.Series | None = None, confidence: float = 0.95, stated_shape: float | None = None
) -> Fit:
    """A power law if each row's system is given, else a Weibull. With a stated shape, only the scale is fitted."""
    likelihood = Likelihood.of(sample)
    found = estimate(likelihood, confidence)
    status, shape, scale, height = found.status[0], found.shape, found.scale, found.log_likelihood
    on_shape = {"shape_lower": found.shape_lower[0], "shape_upper": found.shape_upper[0]}
    if stated_shape is not None and likelihood.exposed[0]:
        status, shape, height = Status.WEIBAYES.value, np.array([stated_shape], float), np.array([np.nan])
        scale, on_shape = np.exp(likelihood.log_scale(shape).clip(-700, 700)), dict.fromkeys(on_shape, np.nan)
    fitted = shape[0] if status == Status.OK else np.nan
    lives = dict.fromkeys(_B_LIVES, np.nan)
    if not np.isnan(shape[0]):
        lives = {name: Target.from_new(-np.log([share])).interval(shape, scale)[0] for name, share in _B_LIVES.items()}
    figures = _finite(shape=shape[0], scale=scale[0], log_likelihood=height[0], **lives)
    return Fit(
        model=Model.WEIBULL.value if systems is None else Model.POWER_LAW.value,
        status=status,
        failures=int(likelihood.failures[0]),
        suspensions=int(sample.count[~sample.failed].sum()),
        zero_age_failures=int(sample.count[sample.failed & (sample.exit == 0)].sum()),
        shape=figures["shape"],
        scale=figures["scale"],
        log_likelihood=figures["log_likelihood"],
        b10=figures["b10"],
        b20=figures["b20"],
        confidence=confidence,
        bounds=_finite(**on_shape, **_bounds(likelihood, fitted, confidence, corrected=False)),
        corrected_bounds=_finite(**_bounds(likelihood, fitted, confidence, corrected=True)),
        between_checks=int(likelihood.failures[0] - likelihood.timed[0]),
        ranks={"median": _line(sample, True), "mean": _line(sample, False)} if systems is None else {},
        tests=_tests(sample, likelihood, systems) if status == Status.OK else {},
    )
