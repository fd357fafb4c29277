"""The forecast of a part with few failures, averaged over the posterior of its pooled model."""

import numpy as np
import polars as pl
from scipy.special import exprel, gammaln

from schemas.codes import DAYS_PER_YEAR, POOLED, Model
from schemas.settings import Settings
from schemas.tables.results import FORECASTS, POOLED_FORECASTS
from transforms.arrays.batch import Floats
from transforms.life_data.lives import Lives
from transforms.life_data.scope import SERIES
from transforms.models.hierarchical import Posterior
from transforms.models.shape_grid import NODES, node_column
from transforms.monitoring.forecast import Outlook, totals
from transforms.monitoring.installed import positions_of

col = pl.col


def with_year_ahead(summaries: pl.DataFrame, outlook: Outlook, lives: Lives, settings: Settings) -> pl.DataFrame:
    """Add, for each series that is to have a pooled forecast, what that needs of its installed units.

    `log_ahead` is the log of the mean cumulative hazard of a position in the next year, at a rate of 1 and each shape.
    """
    few = ~col("usable") | (col("failures") < settings.models.pool_below_failures)
    shapes = summaries.select(*SERIES, "grid_log_shape")
    parts = outlook.parts.filter(few).join(shapes, on=SERIES, maintain_order="left").with_columns(ageless=False)
    units, log_ahead = np.zeros(parts.height), np.zeros((parts.height, NODES))
    if parts.height:
        positions = positions_of(lives, parts, outlook.limits)
        units = positions.units()
        for node, shape in enumerate(np.exp(parts["grid_log_shape"].to_numpy().T)):
            hazard = positions.cumulative_hazard(shape, positions.use) / np.maximum(units, 1)
            log_ahead[:, node] = np.log(hazard.clip(1e-200)) + shape * np.log(positions.use)
    ahead = parts.select(*SERIES, "use").with_columns(node_column("log_ahead", log_ahead), aged=units)
    return summaries.join(ahead.filter(col("aged") > 0), on=SERIES, how="left")


def failures_of_a_position(log_hazard: Floats, log_hazard_if_new: Floats, shape: Floats, renewed: np.ndarray) -> Floats:
    """Return a position's expected failures in a year, from the cumulative hazards of its unit and of a new one.

    A unit that is repaired in place has that hazard as its count. One that is replaced fails once at most, and for
    the rest of the year its successors fail as a new unit would. No position fails more than once a day.
    """
    hazard, if_new = (np.exp(np.minimum(each, 50)) for each in (log_hazard, log_hazard_if_new))
    in_the_long_run = np.exp(np.minimum(log_hazard_if_new / shape - gammaln(1 + 1 / shape), 50))
    successors = np.where(shape > 1, np.minimum(np.minimum(if_new, hazard), in_the_long_run), if_new)
    served = exprel(-hazard)
    return np.minimum(np.where(renewed, hazard * served + successors * (1 - served), hazard), DAYS_PER_YEAR)


def failures_ahead(parts: pl.DataFrame, found: Posterior) -> list[pl.Series]:
    """Return the mean and variance of the next year's failures, where a summary is `with_year_ahead`."""
    which = np.flatnonzero(parts["aged"].is_not_null())
    own, shape, log_rate, weight = (
        parts[which],
        np.exp(found.log_shape[which]),
        found.log_rate[which],
        found.weight[which],
    )
    use, aged, model = (own[name].to_numpy()[:, None, None] for name in ("use", "aged", "model"))
    log_hazards = log_rate + own["log_ahead"].to_numpy()[..., None], log_rate + shape * np.log(use)
    expected = aged * failures_of_a_position(*log_hazards, shape, model == Model.WEIBULL.value)
    mean, square = np.full((2, parts.height), np.nan)
    mean[which], square[which] = ((weight * expected**power).sum(axis=(1, 2)) for power in (1, 2))
    moments = {"model_failures": mean, "model_variance": mean + (square - mean**2).clip(0)}
    return [pl.Series(name, values, nan_to_null=True) for name, values in moments.items()]


def forecasts_in_use(
    parts: pl.DataFrame, ahead: pl.DataFrame, settings: Settings, use_pooled: bool
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the rows of `FORECASTS` and `POOLED_FORECASTS`, from an `Outlook`'s parts and their `failures_ahead`."""
    figures = ("aged", "model_failures", "model_variance")
    borrowing = parts.drop(figures).join(ahead.select(*SERIES, *figures).drop_nulls(), on=SERIES, maintain_order="left")
    own, pooled = totals(parts, settings), totals(borrowing.with_columns(basis=pl.lit(POOLED)), settings)
    beside = own.select(*SERIES, col("basis", "expected_removals", "^removals_.*$").name.prefix("own_"))
    both = pooled.join(beside, on=SERIES, maintain_order="left").with_columns(in_use=use_pooled)
    if use_pooled:
        own = pl.concat([own.join(pooled, on=SERIES, how="anti"), pooled], how="vertical_relaxed").sort(SERIES)
    return FORECASTS.conform(own), POOLED_FORECASTS.conform(both)
