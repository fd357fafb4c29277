"""Alert levels for the rate of unscheduled removals over three months, each set by the months before those."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy.stats import poisson

from schemas.settings import RateSettings
from transforms.arrays.batch import Floats
from transforms.arrays.lookup import number_in
from transforms.life_data.scope import PART_TYPE

col = pl.col
WINDOW_MONTHS, FEWEST_MONTHS, MONTHS_SHOWN = 3, 12, 12
_MONTH = ("aircraft_type", "month")
_SCHEMA = pl.Schema(
    dict.fromkeys(PART_TYPE, pl.String())
    | {"month": pl.Date(), "unscheduled": pl.Int64(), "service": pl.Float64(), "baseline_months": pl.Int64()}
    | dict.fromkeys(("baseline_rate", "least_rate", "deviation_level"), pl.Float64())
)


def _last_month(
    counts: Floats, quantity: Floats, hours: Floats, complete: np.ndarray, settings: RateSettings
) -> dict[str, Floats | float]:
    """Return the figures of the last of some months of one type, or NaN. `counts` is by part and month."""
    before = np.arange(hours.size)[:-WINDOW_MONTHS][-settings.baseline_months :]
    before = before[complete[before] & (hours[before] > 0)]
    figures = {
        "unscheduled": counts[:, -WINDOW_MONTHS:].sum(axis=1),
        "service": (quantity * hours[-WINDOW_MONTHS:].sum() / 1000).round(9),
        "baseline_months": before.size,
    }
    if before.size < FEWEST_MONTHS or not complete[-WINDOW_MONTHS:].all():
        return figures | dict.fromkeys(("baseline_rate", "least_rate", "deviation_level"), np.nan)
    counts, service = counts[:, before], np.outer(quantity, hours[before] / 1000)
    monthly = counts / service
    return figures | {
        "baseline_rate": counts.sum(axis=1) / service.sum(axis=1),
        # A baseline without a removal shows that the rate is low, not that it is zero.
        "least_rate": counts.sum(axis=1).clip(1) / service.sum(axis=1),
        "deviation_level": monthly.mean(axis=1) + settings.alert_deviations * monthly.std(axis=1, ddof=1),
    }


def _levels_of_type(
    parts: pl.DataFrame, months: pl.DataFrame, removals: pl.DataFrame, settings: RateSettings
) -> Iterator[pl.DataFrame]:
    months = months.sort("month").tail(MONTHS_SHOWN + WINDOW_MONTHS + settings.baseline_months)
    removals = removals.join(months.with_row_index("nth").select("aircraft_type", "month", "nth"), on=_MONTH)
    removals = removals.select("nth", "unscheduled", part=number_in("family", parts["family"])).drop_nulls("part")
    counts = np.zeros((parts.height, months.height))
    counts[removals["part"], removals["nth"]] = removals["unscheduled"]
    quantity, hours, complete = (each.to_numpy() for each in (parts["quantity"], months["hours"], months["complete"]))
    for end in range(1, months.height + 1)[-MONTHS_SHOWN:]:
        figures = _last_month(counts[:, :end], quantity, hours[:end], complete[:end], settings)
        yield parts.select(*PART_TYPE, month=months["month"][end - 1], **figures).cast(_SCHEMA)


def alert_levels(
    flying: pl.DataFrame, removals: pl.DataFrame, part_types: pl.DataFrame, settings: RateSettings
) -> pl.DataFrame:
    """Return a row for each of the last twelve months of each part that has had an unscheduled removal.

    Rates are for 1,000 unit hours. The levels are null unless the three months are complete, and the baseline has
    twelve complete months with flying.
    """
    removals, each = removals.filter(col("unscheduled") > 0), [pl.DataFrame(schema=_SCHEMA)]
    parts = part_types.select(*PART_TYPE, "quantity").join(
        removals.select(PART_TYPE).unique(), on=PART_TYPE, how="semi"
    )
    for (aircraft_type,), months in flying.drop_nulls("hours").group_by("aircraft_type", maintain_order=True):
        if (own := parts.filter(aircraft_type=aircraft_type)).height:
            each += _levels_of_type(own, months, removals, settings)
    levels = pl.concat(each).filter(col("service") > 0)
    different, which = np.unique((levels["least_rate"] * levels["service"]).to_numpy(), return_inverse=True)
    limit = pl.Series(poisson.ppf(settings.alert_probability, different)[which], nan_to_null=True)
    level = col("poisson_level" if settings.alert_method == "poisson" else "deviation_level")
    return (
        levels.fill_nan(None)
        .with_columns(poisson_limit=limit.cast(pl.Int64), removal_rate=col("unscheduled") / col("service"))
        .with_columns(poisson_level=col("poisson_limit") / col("service"), unit_hours=1000 * col("service"))
        .with_columns(alert_level=level, exceeded=col("removal_rate") > level * (1 + 1e-9) + 1e-12)
        .drop("service", "least_rate")
    )
