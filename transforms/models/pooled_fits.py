"""Fits the hierarchical Weibull to all the parts on one clock, from the summaries that the partitions hand on."""

from collections.abc import Iterator
from zlib import crc32

import numpy as np
import polars as pl

from schemas.codes import Status
from schemas.settings import ModelSettings
from transforms.life_data.lives import Lives
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.models.fits import samples_for
from transforms.models.hierarchical import LOG_HAZARD_AT_B20, Covariates, Posterior, Prior, fit_population, posterior
from transforms.models.likelihood import Likelihood
from transforms.models.shape_grid import ShapeGrid
from transforms.models.weibull import mean_life

col = pl.col
#: It takes this many parts that have failed to fit the normal, and this many that state a figure to learn its worth.
FEWEST_FAILED = _FEWEST_STATED = 5
#: The normal is fitted to no more parts than this, chosen by a hash of their names.
_MOST_FITTED = 1500
_PARTS_IN_A_BLOCK = 100
#: How far a covariate may be expected to move the mean log shape and log B20.
_OVERALL, _OF_A_GROUP, _OF_MTBF, _OF_SHAPE = (1.0, 10.0), (0.15, 0.5), (0.1, 1.0), (1.0, 1.0)


def summaries_of(
    models: pl.DataFrame, lives: Lives, part_types: pl.DataFrame, incomplete: pl.DataFrame
) -> pl.DataFrame:
    """Return each series that can be pooled, with its `ShapeGrid` and what is stated of its part."""
    models = models.join(incomplete, on=SERIES, how="anti", maintain_order="left")
    likelihood = Likelihood.of(samples_for(lives, models))
    exposed = likelihood.exposure.exposed
    own_shape = models.filter(exposed).select(pl.when(status=Status.OK.value).then("shape")).to_series().to_numpy()
    grid = ShapeGrid.of(likelihood.take(np.flatnonzero(exposed)), own_shape)
    from_scale = mean_life(part_types["stated_shape"].to_numpy(), part_types["stated_scale"].to_numpy())
    stated = part_types.select(
        *PART_TYPE,
        "stated_shape",
        stated_mtbf=pl.coalesce(pl.Series(from_scale, nan_to_null=True), "stated_mtbf"),
        chapter=col("ata").str.extract(r"^\D*0?(\d\d)"),
    )
    rows = models.filter(exposed).select(*SERIES, "model", "failures").with_columns(grid.as_columns())
    return rows.filter(np.isnan(grid.constant).sum(axis=1) == 0).join(stated, on=PART_TYPE)


def has_parts_enough(parts: pl.DataFrame, settings: ModelSettings) -> bool:
    """Return whether the summaries on one clock are enough to fit the normal."""
    return parts.height >= settings.min_parts_to_pool and (parts["failures"] > 0).sum() >= FEWEST_FAILED


def _covariates(parts: pl.DataFrame) -> Covariates:
    """Return a column for each chapter, and two for each stated figure: whether a part has one, and its centred log."""
    columns = [(pl.repeat(1, pl.len()), _OVERALL)]
    columns += [(col("chapter") == each, _OF_A_GROUP) for each in parts["chapter"].drop_nulls().unique().sort()]
    for name, latitude in (("stated_mtbf", _OF_MTBF), ("stated_shape", _OF_SHAPE)):
        if parts[name].count():
            columns += [(col(name).is_not_null(), _OF_A_GROUP), (col(name).log() - col(name).log().mean(), latitude)]
    values = parts.select(each.cast(pl.Float64).fill_null(0).alias(str(at)) for at, (each, _) in enumerate(columns))
    return Covariates(values.to_numpy(), np.array([latitude for _, latitude in columns]))


def with_priors(parts: pl.DataFrame, settings: ModelSettings) -> pl.DataFrame | None:
    """Add each part's prior to the summaries on one clock, or return None if the search does not converge."""
    parts = parts.sort(PART_TYPE)
    names = parts.select(pl.concat_str(PART_TYPE, separator="\n")).to_series()
    order = pl.Series([crc32(name.encode()) for name in names]).rank("ordinal")
    fewest = dict.fromkeys(("stated_mtbf", "stated_shape"), _FEWEST_STATED)
    parts = parts.with_columns(fitted_to=order <= _MOST_FITTED).with_columns(
        pl.when(col("fitted_to").sum().over("chapter") >= settings.min_parts_to_pool).then("chapter"),
        *(pl.when(col(name).filter("fitted_to").count() >= least).then(name) for name, least in fewest.items()),
    )
    covariates, fitted_to = _covariates(parts), parts["fitted_to"].to_numpy()
    grid = ShapeGrid.in_frame(parts.filter("fitted_to"))
    if not (population := fit_population(grid, covariates._replace(values=covariates.values[fitted_to]))):
        return None
    prior = population.prior(covariates.values)
    return parts.with_columns(
        parts=parts.height,
        prior_shape=np.exp(prior.log_shape),
        prior_b20=np.exp(prior.log_b20),
        prior_slope=prior.slope,
        prior_shape_spread=prior.shape_spread,
        prior_b20_spread=prior.b20_spread,
    )


def prior_in(rows: pl.DataFrame) -> Prior:
    """Return the prior of some rows of `POOLED_FITS` on one clock."""
    means = (np.log(rows[name].to_numpy()) for name in ("prior_shape", "prior_b20"))
    return Prior(next(means), next(means), *rows.select("prior_slope", "prior_shape_spread", "prior_b20_spread").row(0))


def posteriors(parts: pl.DataFrame) -> Iterator[tuple[pl.DataFrame, Posterior]]:
    """Yield the summaries `with_priors` a few at a time, with their posterior."""
    for some in parts.iter_slices(_PARTS_IN_A_BLOCK):
        yield some, posterior(ShapeGrid.in_frame(some), prior_in(some))


def estimates_of(found: Posterior) -> list[pl.Series]:
    """Return each part's shape and B20 at the posterior means of their logs, with their spreads and that scale."""
    shape, b20 = found.mean(found.log_shape), found.mean(log_b20 := found.log_b20)
    return [
        pl.Series("shape", np.exp(shape)),
        pl.Series("scale", np.exp(b20 - LOG_HAZARD_AT_B20 * np.exp(-shape))),
        pl.Series("b20", np.exp(b20)),
        pl.Series("shape_spread", np.sqrt((found.mean(found.log_shape**2) - shape**2).clip(0))),
        pl.Series("b20_spread", np.sqrt((found.mean(log_b20**2) - b20**2).clip(0))),
    ]
