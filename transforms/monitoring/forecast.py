"""The removals of each part to expect in the next twelve months, with a prediction interval."""

from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from scipy.stats import binom, nbinom

from schemas.codes import CLOCKS, DAYS_PER_YEAR, Model, Status
from schemas.settings import Settings
from transforms.arrays.batch import Floats
from transforms.life_data.lives import Lives
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.models.fits import samples_for
from transforms.models.likelihood import Likelihood
from transforms.monitoring.installed import HardTimes, hard_times, positions_of
from transforms.monitoring.renewal import Counts

col = pl.col
_CONSTANT_RATE = "constant_rate"


def of_count(figure: Literal["cdf", "ppf"], at: Floats, mean: Floats, variance: Floats) -> Floats:
    """Return a probability or quantile of the negative binomial with those moments, or binomial if variance < mean."""
    mean, variance = mean.clip(1e-9, 1e9), variance.clip(0, 1e12)
    excess = np.maximum(variance / mean - 1, 1e-6)
    trials = np.ceil(mean / np.maximum(1 - variance / mean, 1e-6))
    wide, found = variance >= mean, np.empty(mean.size)
    found[wide] = getattr(nbinom, figure)(at[wide], (mean / excess)[wide], 1 / (1 + excess[wide]))
    found[~wide] = getattr(binom, figure)(at[~wide], trials[~wide], (mean / trials)[~wide])
    return found


def prediction_interval(mean: Floats, variance: Floats, probability: float) -> tuple[Floats, Floats]:
    """Return the central quantiles of a count with those moments."""
    lower, upper = (np.full(mean.size, (1 + side * probability) / 2) for side in (-1, 1))
    return of_count("ppf", lower, mean, variance), of_count("ppf", upper, mean, variance)


def _other_models(parts: pl.DataFrame, lives: Lives) -> list[tuple[Floats, Floats]]:
    """Return two models a standard error from the estimate, in directions whose errors are independent."""
    shape, scale = parts["shape"].to_numpy(), parts["scale"].to_numpy()
    rate_error = ((parts["status"] != Status.STATED.value) / parts["failures"].clip(1).sqrt()).to_numpy()
    steeper, its_scale, fitted = shape.copy(), scale.copy(), parts["fitted"].to_numpy()
    if fitted.any():
        likelihood = Likelihood.of(samples_for(lives, parts.filter("fitted")))
        error = 1 / (shape[fitted] * np.sqrt(np.maximum(-likelihood.at(shape[fitted]).profile_hessian, 1e-100)))
        steeper[fitted] *= np.exp(np.minimum(error, 1))
        its_scale[fitted] = np.exp(likelihood.log_scale(steeper[fitted]))
    return [(shape, scale * np.exp(-rate_error / shape)), (steeper, its_scale)]


def _modelled_removals(parts: pl.DataFrame, lives: Lives, limits: HardTimes, model: Model) -> pl.DataFrame:
    parts = parts.filter(col("scale").is_not_null(), model=model.value)
    if parts.is_empty():
        return parts.select(*SERIES, **dict.fromkeys(("aged", *(f"model_{name}" for name in Counts._fields)), "use"))
    positions = positions_of(lives, parts.with_columns(ageless=col("basis") == _CONSTANT_RATE), limits)
    count = positions.renewed if model == Model.WEIBULL else positions.repaired_in_place
    found = count(parts["shape"].to_numpy(), parts["scale"].to_numpy())
    others = (count(*other) for other in _other_models(parts, lives))
    error = sum((other.failures + other.scheduled - found.failures - found.scheduled) ** 2 for other in others)
    return parts.select(SERIES).with_columns(
        aged=positions.units(),
        model_failures=found.failures,
        model_scheduled=found.scheduled,
        model_variance=found.variance + error,
    )


def _on_one_clock(models: pl.DataFrame, service: pl.DataFrame, checks: pl.DataFrame) -> pl.DataFrame:
    """Return one clock for each part: with a model if any has, then the best fitting, then hours, cycles and days."""
    better = checks.drop_nulls("better_clock").select(*PART_TYPE, clock="better_clock", better=True).unique()
    return (
        models.join(service.filter(col("recent") > 0, col("observed") > 0), on=SERIES)
        .join(better, on=SERIES, how="left")
        .sort(col("scale").is_null(), col("better").is_null(), col("clock").cast(pl.Enum(CLOCKS)))
        .unique(PART_TYPE, keep="first")
        .sort(SERIES)
    )


def service_of(exposure: pl.DataFrame, daily_use: pl.DataFrame, flying: pl.DataFrame) -> pl.DataFrame:
    """Return, for each series, the `aircraft` in service, their `recent` use in a day, and the service `observed`."""
    return (
        exposure.select(*SERIES, observed=col("fleet_exposure") + col("without_log"))
        .join(daily_use, on=["aircraft_type", "clock"])
        .join(flying.group_by("aircraft_type").agg(aircraft=pl.len()), on="aircraft_type")
    )


def _with_removals_seen(parts: pl.DataFrame, lives: Lives) -> pl.DataFrame:
    """Add the removals so far, by kind. One with neither log nor age has no service to set against, and is left out."""
    rows = lives.rows(parts, "logged", "exit_age", "failed", "unscheduled", "scheduled", "cut")
    served = rows["logged"] | ~np.isnan(rows["exit_age"])
    spared = served & ~rows["failed"] & ~rows["cut"]
    kinds = {
        "failures": served & rows["failed"],
        "no_fault": spared & rows["unscheduled"],
        "scheduled": spared & rows["scheduled"],
    }
    return parts.with_columns(pl.Series(f"seen_{name}", rows.groups.where(kind).sizes) for name, kind in kinds.items())


def _with_modelled_removals(parts: pl.DataFrame, lives: Lives, limits: HardTimes) -> pl.DataFrame:
    parts = parts.join(limits.parts, on=PART_TYPE, how="left", maintain_order="left")
    # A part with a hard time and no model is still followed unit by unit, at its constant rate.
    timed = col("scale").is_null() & col("days").is_not_null()
    parts = parts.with_columns(
        basis=pl.when(col("scale").is_null()).then(pl.lit(_CONSTANT_RATE)).otherwise("model"),
        hard_time=(col("days") * col("recent")).round(6),
        shape=pl.when(timed).then(1.0).otherwise("shape"),
        scale=pl.when(timed).then(col("observed") / (col("seen_failures") + 1e-12)).otherwise("scale"),
    )
    modelled = pl.concat(_modelled_removals(parts, lives, limits, model) for model in Model)
    return parts.join(modelled, on=SERIES, how="left").with_columns(pl.col("aged", "^model_.*$").fill_null(0))


class Outlook(NamedTuple):
    """Each part on one clock, with its removals so far and those that its model expects; and the hard times."""

    parts: pl.DataFrame
    limits: HardTimes


def outlook_of(
    models: pl.DataFrame,
    lives: Lives,
    service: pl.DataFrame,
    task_frequencies: pl.DataFrame,
    checks: pl.DataFrame,
    settings: Settings,
) -> Outlook:
    """Return all that the forecasts of some parts need of their lives."""
    parts = _on_one_clock(models, service, checks).with_columns(
        use=col("recent") * DAYS_PER_YEAR, positions=col("aircraft") * col("quantity")
    )
    limits = hard_times(lives, models, task_frequencies, service, settings)
    return Outlook(_with_modelled_removals(_with_removals_seen(parts, lives), lives, limits), limits)


def totals(parts: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Return the removals to expect of an `Outlook`'s parts, by kind, with a prediction interval on their sum.

    What no model covers comes at the rate seen so far: units of unknown age, removals with no fault of the unit's, and
    scheduled removals where no hard time is obeyed. Robberies and modifications are left out. `constant_rate` is what
    would be expected if all came so, as by a constant MTBUR. A part has no row if a search did not converge.
    """
    everywhere = col("positions") * col("use") / col("observed")
    unaged = everywhere * (1 - col("aged") / col("positions")).clip(0)
    at_a_rate = {
        "failures": unaged,
        "no_fault": everywhere,
        "scheduled": pl.when(col("hard_time").is_null()).then(everywhere).otherwise(unaged),
    }
    unmodelled = pl.when(col("basis") == _CONSTANT_RATE).then(everywhere).otherwise(unaged)
    steady = {name: col(f"seen_{name}") * factor for name, factor in at_a_rate.items()}
    parts = parts.with_columns(
        expected_failures=col("model_failures") + steady["failures"],
        expected_no_fault=steady["no_fault"],
        expected_scheduled=col("model_scheduled") + steady["scheduled"],
        # Half a failure more, so that a part that has had none is not promised to have none.
        unseen=unmodelled / 2,
        variance=col("model_variance")
        + pl.sum_horizontal(steady[name] * (1 + factor) for name, factor in at_a_rate.items())
        + unmodelled * (1 + unmodelled) / 2,
    ).with_columns(expected_removals=pl.sum_horizontal("^expected_.*$"))
    parts = parts.filter(col("variance").is_not_nan())
    mean = (parts["expected_removals"] + parts["unseen"]).to_numpy()
    lower, upper = prediction_interval(mean, parts["variance"].to_numpy(), settings.rates.forecast_probability)
    return parts.select(
        *SERIES,
        "basis",
        "aircraft",
        "positions",
        "hard_time",
        "^expected_.*$",
        positions_by_age=col("aged").cast(pl.Int64),
        yearly_use="use",
        constant_rate=pl.sum_horizontal("^seen_.*$") * everywhere,
        removals_mean=pl.Series(mean, dtype=pl.Float64),
        removals_variance="variance",
        removals_lower=pl.Series(lower, dtype=pl.Float64),
        removals_upper=pl.Series(upper, dtype=pl.Float64),
    )
