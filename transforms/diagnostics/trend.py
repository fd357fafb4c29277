"""Whether the failures of a position come faster or slower as it ages. A positive statistic means faster."""

from collections.abc import Sequence
from math import erfc, sqrt

import polars as pl

col = pl.col


def two_sided(deviate: float) -> float:
    """The p-value of a trend statistic."""
    return erfc(abs(deviate) / sqrt(2))


def trends(histories: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
    """Two standard normal statistics for each group, from rows with `system`, `entry`, `exit` and `failed`.

    `laplace` tests against a constant rate. `lewis_robinson` tests against renewal, and so allows for how regular
    the times between failures are. It is taken on each system's complete times with their own spread, which makes
    it exact in mean and variance however few failures each has. Dividing Laplace by a pooled spread instead would
    find a trend in every fleet of wearing parts that began new.
    """
    failures = (
        histories.sort(*by, "system")
        .with_columns(system=pl.struct(*by, "system").rle_id().set_sorted())
        .with_columns(start=col("entry").min().over("system"), end=col("exit").max().over("system"))
        .filter("failed")
        .sort("system", "exit")
    )
    # A failure that ends its system's record could not have come at any other time in it.
    laplace = (
        failures.filter(col("exit") < col("end"))
        .group_by(by)
        .agg(
            laplace=(col("exit") - (col("start") + col("end")) / 2).sum()
            / ((col("end") - col("start")) ** 2 / 12).sum().sqrt()
        )
    )
    gap, count = col("gap"), pl.len().cast(pl.Float64)
    since = pl.when(col("system") == col("system").shift()).then(col("exit").shift()).when(col("start") == 0).then(0)
    renewal = (
        failures.with_columns(gap=col("exit") - since)
        .drop_nulls("gap")
        .filter(pl.len().over("system") > 1)
        .with_row_index("order")
        .with_columns(order=col("order") - col("order").mean().over("system"))
        .group_by("system")
        .agg(col(by).first(), shrinking=-(col("order") * gap).sum(), variance=gap.var() * count * (count**2 - 1) / 12)
        .filter(col("variance") > 1e-9)
        .group_by(by)
        .agg(lewis_robinson=col("shrinking").sum() / col("variance").sum().sqrt())
    )
    return laplace.join(renewal, on=by, how="full", coalesce=True)
