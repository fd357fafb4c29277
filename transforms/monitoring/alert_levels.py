"""Alert levels for the rate of unscheduled removals over three months, each set by the months before those."""

import numpy as np
import polars as pl

from schemas.settings import RateSettings
from transforms.chances import poisson_quantile
from transforms.lives.scope import GROUP

col = pl.col
WINDOW_MONTHS, FEWEST_MONTHS, MONTHS_SHOWN = 3, 12, 12


def alert_levels(
    flying: pl.DataFrame, removals: pl.DataFrame, fitments: pl.DataFrame, settings: RateSettings
) -> pl.DataFrame:
    """One row for each of the last twelve months of each part that has had an unscheduled removal.

    Rates are for 1,000 unit hours. Until the baseline has twelve months with flying, the levels are null.
    """
    months_ago = col("month").rank("ordinal", descending=True).over("aircraft_type")
    needed = MONTHS_SHOWN + WINDOW_MONTHS + settings.baseline_months
    flying = flying.drop_nulls("hours").with_columns(months_ago=months_ago).filter(col("months_ago") <= needed)
    months = (
        fitments.select(*GROUP, "quantity")
        .join(removals.filter(col("unscheduled") > 0).select(GROUP).unique(), on=GROUP, how="semi")
        .sort(GROUP)
        .with_row_index("part")
        .join(flying, on="aircraft_type")
        .join(
            removals.select(*GROUP, "month", "unscheduled").join(flying, on=["aircraft_type", "month"], how="semi"),
            on=[*GROUP, "month"],
            how="left",
        )
        .with_columns(count=col("unscheduled").fill_null(0), service=col("hours") * col("quantity") / 1000)
        .sort("part", "month")
        .lazy()
    )

    def recent(name: str) -> pl.Expr:
        return col(name).rolling_sum(WINDOW_MONTHS, min_samples=1).over("part")

    def before(rolling: pl.Expr) -> pl.Expr:
        return rolling.shift(WINDOW_MONTHS).over("part")

    span, flew = settings.baseline_months, col("complete") & (col("service") > 0)
    monthly = pl.when(flew).then(col("count") / col("service"))
    mean = before(monthly.rolling_mean(span, min_samples=FEWEST_MONTHS))
    count, service = (before((col(name) * flew).rolling_sum(span, min_samples=1)) for name in ("count", "service"))
    every_month = months.select(
        *GROUP,
        "month",
        "months_ago",
        unscheduled=recent("count"),
        service=recent("service").round(9),
        baseline_months=before(flew.cast(pl.Int64).rolling_sum(span, min_samples=1)).fill_null(0),
        baseline_rate=pl.when(mean.is_not_null()).then(count / service),
        # A baseline without a removal shows that the rate is low, not that it is zero.
        least_rate=pl.when(mean.is_not_null()).then(count.clip(1) / service),
        deviation_level=mean + settings.alert_deviations * before(monthly.rolling_std(span, min_samples=FEWEST_MONTHS)),
    )
    levels = every_month.filter(col("months_ago") <= MONTHS_SHOWN, col("service") > 0).collect()
    different, which = np.unique((levels["least_rate"] * levels["service"]).to_numpy(), return_inverse=True)
    limit = pl.Series(
        poisson_quantile(settings.alert_probability, different)[which], nan_to_null=True, dtype=pl.Float64
    )
    level = col("poisson_level" if settings.alert_method == "poisson" else "deviation_level")
    return (
        levels.with_columns(poisson_limit=limit.cast(pl.Int64), removal_rate=col("unscheduled") / col("service"))
        .with_columns(poisson_level=col("poisson_limit") / col("service"), unit_hours=1000 * col("service"))
        .with_columns(alert_level=level, exceeded=col("removal_rate") > level * (1 + 1e-9) + 1e-12)
        .drop("months_ago", "service", "least_rate")
    )
