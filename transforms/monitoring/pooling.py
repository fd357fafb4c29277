"""Borrows strength on one clock: the pooled models of its parts, and their failures in the next year."""

from typing import NamedTuple

import polars as pl

from schemas.notices import on_models
from schemas.settings import ModelSettings
from schemas.tables.results import NOTICES, POOLED_FITS
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.models.pooled_fits import FEWEST_FAILED, estimates_of, has_parts_enough, posteriors, with_priors
from transforms.monitoring.pooled_forecast import failures_ahead

_AHEAD = dict.fromkeys(SERIES, pl.String) | dict.fromkeys(("aged", "model_failures", "model_variance"), pl.Float64)


class Pooled(NamedTuple):
    """Rows of `POOLED_FITS`, the `failures_ahead` of those that are forecast, and rows of `NOTICES`."""

    fits: pl.DataFrame = POOLED_FITS.empty()
    ahead: pl.DataFrame = pl.DataFrame(schema=_AHEAD)
    notices: pl.DataFrame = NOTICES.empty()


def clocks_to_pool(summaries: pl.DataFrame, settings: ModelSettings) -> list[pl.DataFrame]:
    """Return the summaries of each clock that has parts enough."""
    return [parts for parts in summaries.sort("clock").partition_by("clock") if has_parts_enough(parts, settings)]


def pool(settings: ModelSettings, summaries: pl.DataFrame) -> Pooled:
    """Return what the parts on one clock borrow from each other, or a notice if the search does not converge."""
    if (parts := with_priors(summaries, settings)) is None:
        clock = summaries["clock"][0]
        return Pooled(notices=on_models.POOLING_NOT_CONVERGED.about_site(clock, unit=clock))
    found = pl.concat(
        some.select(pl.exclude("^grid_.*$", "log_ahead")).with_columns(*estimates_of(each), *failures_ahead(some, each))
        for some, each in posteriors(parts)
    )
    return Pooled(POOLED_FITS.conform(found), found.select(*_AHEAD).drop_nulls())


def too_few_parts(summaries: pl.DataFrame, pooled: Pooled, settings: ModelSettings) -> pl.DataFrame:
    """Return a notice if some part would borrow from the others, and no clock has enough of them."""
    parts = summaries.group_by(PART_TYPE).agg(pl.col("failures").max() > 0, pl.col("aged").count() > 0)
    if pooled.fits.height or pooled.notices.height or parts.height < FEWEST_FAILED or not parts["aged"].any():
        return NOTICES.empty()
    return on_models.TOO_FEW_TO_POOL.about_site(
        parts=parts.height, failed=parts["failures"].sum(), needed=settings.min_parts_to_pool, failing=FEWEST_FAILED
    )
