"""One data set's fit, with everything that is reported about it."""

from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl
from scipy.special import ndtri

from schemas.codes import Model, Status
from schemas.settings import Settings
from transforms.arrays.batch import Samples
from transforms.models.bounds import interval_bound
from transforms.models.diagnostics.goodness import split_fit, split_p_value
from transforms.models.diagnostics.trend import trends, two_sided
from transforms.models.estimates import estimate, reported_status
from transforms.models.likelihood import Likelihood
from transforms.models.ranks import adjusted_ranks
from transforms.models.solvers import MOST_STEPS
from transforms.models.targets import Target

#: The cumulative hazard at each B-life.
_B_LIVES = {"b10": -np.log(0.9), "b20": -np.log(0.8)}
_BOUNDS = [f"{name}_{side}" for name in _B_LIVES for side in ("lower", "upper")]
_SHAPE_BOUNDS = ("shape_lower", "shape_upper")
Figures = dict[str, float | None]


@dataclass(frozen=True)
class Fit:
    """A fitted model. Unless `status` is "ok" or "weibayes", no estimate exists.

    With "too_few_failures" or "extreme_shape" the figures are those of the likelihood's maximum, and must not be
    relied on. With any other status they are None.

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
    #: What was assumed or left out in reading the data.
    remarks: tuple[str, ...] = ()


def _finite(values: dict[str, float], *names: str) -> Figures:
    """Return the named values, or all, with None for those that are missing or not finite."""
    return {name: float(values[name]) if np.isfinite(values.get(name, np.nan)) else None for name in names or values}


def _bounds(likelihood: Likelihood, shape: float, confidence: float, corrected: bool) -> dict[str, float]:
    target = Target.from_new(np.repeat(list(_B_LIVES.values()), 2))
    deviates, again = np.tile([-1, 1], len(_B_LIVES)) * ndtri(confidence), np.zeros(len(_BOUNDS), np.intp)
    found = interval_bound(likelihood.take(again), np.full(again.size, shape), target, deviates, corrected)
    return dict(zip(_BOUNDS, found, strict=True))


def _tests(sample: Samples, likelihood: Likelihood, systems: pl.Series | None) -> dict[str, Figures]:
    settings, tests = Settings(), {}
    failures, timed = likelihood.failures[0], likelihood.timed[0]
    if failures < settings.models.min_failures_to_test:
        return {}
    if failures - timed <= settings.lives.tolerated_share * failures:
        statistic = split_fit(replace(sample, failed=sample.failed & (sample.exit > 0))).statistic[0]
        if not np.isnan(statistic):
            tests["goodness_of_fit"] = _finite({"statistic": statistic, "p_value": split_p_value(statistic)})
    if systems is not None:
        rows = {"system": systems, "entry": sample.entry, "exit": sample.exit, "failed": sample.failed}
        for row in trends(pl.DataFrame(rows).with_columns(sample=0), ["sample"]).drop("sample").iter_rows(named=True):
            tests |= {
                name: _finite({"statistic": deviate, "p_value": two_sided(deviate)})
                for name, deviate in row.items()
                if deviate is not None
            }
    return tests


def _line(sample: Samples, median: bool) -> Figures:
    shape, scale = adjusted_ranks(sample, median).line()
    return _finite({"shape": shape[0], "scale": scale[0]})


def fit_one(
    sample: Samples,
    systems: pl.Series | None = None,
    confidence: float = 0.95,
    stated_shape: float | None = None,
    most_steps: int = MOST_STEPS,
) -> Fit:
    """Fit a power law if each row's system is given, else a Weibull. With a stated shape, only the scale is fitted."""
    likelihood = Likelihood.of(sample, most_steps=most_steps)
    estimates = estimate(likelihood, confidence)
    status, shape, scale, found, corrected = estimates.status[0], estimates.shape, estimates.scale, {}, {}
    if stated_shape is not None and likelihood.exposure.exposed[0]:
        status, shape = Status.WEIBAYES.value, np.array([stated_shape], float)
        scale = np.exp(likelihood.log_scale(shape).clip(-700, 700))
    if status == Status.OK:
        found = {name: getattr(estimates, name)[0] for name in ("log_likelihood", *_SHAPE_BOUNDS)}
        found |= _bounds(likelihood, shape[0], confidence, corrected=False)
        corrected = _bounds(likelihood, shape[0], confidence, corrected=True)
    if status in (Status.OK, Status.WEIBAYES):
        found |= {name: Target.from_new(np.array([each])).interval(shape, scale)[0] for name, each in _B_LIVES.items()}
        found |= {"shape": shape[0], "scale": scale[0]}
    # None would read as a bound that the data do not limit.
    if np.isnan([*found.values(), *corrected.values()]).any():
        status, found, corrected = Status.NOT_CONVERGED.value, {}, {}
    tests = _tests(sample, likelihood, systems) if status == Status.OK else {}
    if status == Status.OK:
        status = reported_status(estimates, likelihood.failures, Settings().policy.min_failures)[0]
    return Fit(
        model=Model.WEIBULL.value if systems is None else Model.POWER_LAW.value,
        status=status,
        failures=int(likelihood.failures[0]),
        suspensions=int(sample.count[~sample.failed].sum()),
        zero_age_failures=int(sample.count[sample.failed & (sample.exit == 0)].sum()),
        **_finite(found, "shape", "scale", "log_likelihood", *_B_LIVES),
        confidence=confidence,
        bounds=_finite(found, *_SHAPE_BOUNDS, *_BOUNDS),
        corrected_bounds=_finite(corrected, *_BOUNDS),
        between_checks=int(likelihood.failures[0] - likelihood.timed[0]),
        ranks={"median": _line(sample, True), "mean": _line(sample, False)} if systems is None else {},
        tests=tests,
        remarks=(),
    )
