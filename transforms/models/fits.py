"""Fits both models to every family, type and clock, from the table of lives."""

import numpy as np
import polars as pl

from schemas.codes import CLOCKS, Model, Status
from schemas.notices import on_lives
from schemas.settings import PolicySettings
from transforms.arrays.batch import Floats, Ints, Samples
from transforms.arrays.counted import Columns
from transforms.arrays.rows import Rows
from transforms.life_data.lives import Lives
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.models.estimates import estimate, reported_status
from transforms.models.likelihood import Likelihood
from transforms.models.solvers import MOST_STEPS
from transforms.models.weibull import scale_from_mean

col = pl.col
FIT = (*SERIES, "model")
_NOT_CONVERGED = Status.NOT_CONVERGED.value
_FIGURES = ("shape", "scale", "log_likelihood", "shape_lower", "shape_upper")
_UNIT_AGES, _POSITION_AGES = ("entry_age", "exit_age", "used"), ("aircraft_entry", "aircraft_exit")
#: How long before the end of a life its unit was last known to be sound, and its fault was found.
_SETBACKS = ("unseen", "deferred")


def _entry_and_end(lives: Columns) -> tuple[Floats, ...]:
    """Return each life's first and last age: the unit's or the position's, or by `renewed` where both are there."""
    if "exit_age" not in lives:
        return lives["aircraft_entry"], lives["aircraft_exit"]
    own = lives["entry_age"], np.where(lives["used"], lives["exit_age"], np.nan)
    if "renewed" not in lives:
        return own
    return tuple(np.where(lives["renewed"], age, lives[name]) for age, name in zip(own, _POSITION_AGES, strict=True))


def _as_observed(lives: Columns) -> Columns:
    (entry, end), spent = _entry_and_end(lives), (*_UNIT_AGES, *_POSITION_AGES, *_SETBACKS, "renewed")
    sound, found = (
        np.minimum(np.maximum((end - lives[back]).round(6), entry), end) if lives[back].any() else end
        for back in _SETBACKS
    )
    others = {name: values for name, values in lives.items() if name not in spent}
    return others | {"entry": entry, "sound": sound, "exit": found}


def observations(lives: Lives, models: pl.DataFrame, *more: str) -> Rows:
    """Return what each model is fitted to: a unit's own ages for the Weibull, its position's for the power law."""
    renewed = (models["model"] == Model.WEIBULL.value).to_numpy()
    ages = _UNIT_AGES if renewed.all() else (*_UNIT_AGES, *_POSITION_AGES) if renewed.any() else _POSITION_AGES
    rows = lives.rows(models, *ages, *_SETBACKS, "failed", *more)
    rows = (rows if renewed.all() or not renewed.any() else rows.given("renewed", renewed)).changed(_as_observed)
    return rows.where(
        lambda row: (row["exit"] > row["entry"]) | (row["failed"] & (row["exit"] > 0) & (row["exit"] == row["entry"]))
    )


def samples_for(lives: Lives, models: pl.DataFrame) -> Samples:
    """Return one sample of `observations` for each model."""
    return observations(lives, models).samples()


def _use_stated_models(fits: pl.DataFrame, likelihood: Likelihood, policy: PolicySettings) -> pl.DataFrame:
    """Put a stated shape, with a stated or Weibayes scale and no bounds, where the failures give no estimate."""
    too_few = (col("failures") < policy.min_failures) | ~col("status").is_in([Status.OK.value, _NOT_CONVERGED])
    wanted = fits.select(col("chosen") & too_few & col("stated_shape").is_not_null()).to_series()
    shape = fits["stated_shape"].to_numpy()
    exposed: Ints = np.flatnonzero(wanted.to_numpy() & likelihood.exposure.exposed)
    fitted_scale = np.full(fits.height, np.nan)
    fitted_scale[exposed] = np.exp(likelihood.take(exposed).log_scale(shape[exposed]))
    from_mtbf = pl.Series(scale_from_mean(fits["stated_mtbf"].to_numpy(), shape), nan_to_null=True)

    stated_scale = pl.when(col("clock") == "FH").then(pl.coalesce("stated_scale", from_mtbf))
    scale = pl.coalesce(stated_scale, pl.Series(fitted_scale, nan_to_null=True))
    used = wanted & (stated_scale.is_not_null() | pl.Series(likelihood.exposure.exposed))
    status = pl.when(stated_scale.is_null()).then(pl.lit(Status.WEIBAYES.value)).otherwise(pl.lit(Status.STATED.value))
    return fits.with_columns(
        pl.when(~used).then(col("log_likelihood", "shape_lower", "shape_upper")).name.keep(),
        status=pl.when(~used).then("status").when(scale.is_null()).then(pl.lit(_NOT_CONVERGED)).otherwise(status),
        shape=pl.when(~used).then("shape").when(scale.is_not_null()).then("stated_shape"),
        scale=pl.when(used).then(scale).otherwise("scale"),
    )


def _fit_each(fits: pl.DataFrame, lives: Lives, policy: PolicySettings, most_steps: int) -> pl.DataFrame:
    observed = observations(lives, fits)
    likelihood = Likelihood.of(observed.samples(), most_steps=most_steps)
    estimates = estimate(likelihood, policy.confidence)
    fits = fits.with_columns(
        *(pl.Series(name, getattr(estimates, name), nan_to_null=True) for name in _FIGURES),
        chosen=(col("repair") == "minimal") == (col("model") == Model.POWER_LAW.value),
        status=pl.Series(
            reported_status(estimates, likelihood.failures, policy.min_failures).tolist(), dtype=pl.String
        ),
        failures=pl.Series(likelihood.failures).cast(pl.Int64),
        between_checks=pl.Series(likelihood.failures - likelihood.timed).cast(pl.Int64),
        suspensions=pl.Series(observed.total(lambda row: ~row["failed"])).cast(pl.Int64),
        exposure=pl.Series(observed.total(lambda row: row["exit"] - row["entry"])).round(6) + 0.0,
    )
    return _use_stated_models(fits, likelihood, policy)


def fit_all(
    lives: Lives, part_types: pl.DataFrame, policy: PolicySettings, most_steps: int = MOST_STEPS
) -> pl.DataFrame:
    """Return a row for each family, type, clock and model. `chosen` marks the model that `repair` calls for."""
    series = pl.concat(part_types.sort(PART_TYPE).with_columns(clock=pl.lit(clock)) for clock in CLOCKS)
    rows = lives.rows(series, "failed", "exit_age")
    at_zero = pl.Series(rows.groups.sum(rows["count"] * (rows["failed"] & (rows["exit_age"] == 0)))).cast(pl.Int64)
    each = (
        series.with_columns(model=pl.lit(model.value), zero_age_failures=at_zero * (model is Model.WEIBULL))
        for model in Model
    )
    counts = ("failures", "between_checks", "suspensions", "exposure")
    fits = pl.concat(_fit_each(fits, lives, policy, most_steps) for fits in each)
    return fits.select(*FIT, "chosen", "status", *counts, *_FIGURES, "zero_age_failures").sort(FIT)


def without_survivors(notices: pl.DataFrame) -> pl.DataFrame:
    """Return each family, type and clock whose units that have not failed are not accounted for."""
    own = notices.filter(topic=on_lives.SURVIVORS_UNKNOWN.name).rename({"part_number": "family"})
    return own.select(SERIES).unique(maintain_order=True)


def with_usable(fits: pl.DataFrame, incomplete: pl.DataFrame) -> pl.DataFrame:
    """Add `usable`: the model is wholly stated, or is estimated from a series that is not `incomplete`."""
    fits = fits.join(incomplete.with_columns(incomplete=True), on=SERIES, how="left", maintain_order="left")
    estimated = col("status").is_in([Status.OK.value, Status.WEIBAYES.value]) & col("incomplete").is_null()
    return fits.with_columns(usable=estimated | (col("status") == Status.STATED.value)).drop("incomplete")


def usable_models(fits: pl.DataFrame, part_types: pl.DataFrame) -> pl.DataFrame:
    """Return the chosen fits with their parts' quantity and costs. One that is not `usable` loses its figures."""
    fitted = col("usable") & (col("status") == Status.OK.value)
    parts = part_types.select("family", "aircraft_type", "quantity", "planned_cost", "failure_cost")
    return (
        fits.filter("chosen")
        .with_columns(
            pl.when("usable").then(col("shape", "scale", "shape_lower", "shape_upper")).name.keep(), fitted=fitted
        )
        .join(parts, on=["family", "aircraft_type"])
        .sort(SERIES)
    )
