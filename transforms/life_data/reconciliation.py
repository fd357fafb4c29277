"""Reconciles the exposure in a part's lives with what its fleet flew."""

import polars as pl

from transforms.life_data.ages import Ages
from transforms.life_data.scope import PART_TYPE

col = pl.col


def reconcile(on_clock: Ages, observed: pl.DataFrame) -> pl.DataFrame:
    """Return the terms of this identity for each family and type:

        fleet_exposure = in_lives - without_log - stated_difference + left_out + vacant - overlapping + unexplained

    The left side comes from the log and the quantity alone. `unexplained` is zero unless the records
    name more positions than the aircraft has. `observed` has each aircraft's window and type.
    """
    used = col("in_window") & col("left_out").is_null()
    lived = pl.when(used).then(col("exit_age") - col("entry_age")).otherwise(0.0)
    by_log = pl.when("logged").then(col("log_end") - col("log_start")).otherwise(0.0)
    gap = pl.when("logged").then(col("log_start") - col("log_vacated")).otherwise(0.0)
    has_log = col("opens").is_not_null()
    terms = {
        "in_lives": lived,
        "without_log": pl.when(~has_log).then(lived),
        "stated_difference": pl.when(used & has_log).then(lived - by_log),
        "left_out": pl.when(~used).then(by_log),
        "vacant": gap.clip(0),
        "overlapping": (-gap).clip(0),
    }
    flown = observed.group_by("aircraft_type").agg(flown=(col("closing") - col("opening")).sum())
    in_the_log = col("in_lives") - col("without_log") - col("stated_difference")
    accounted = in_the_log + col("left_out") + col("vacant") - col("overlapping")
    return (
        on_clock.totals(**terms)
        .join(flown, on="aircraft_type", how="left")
        .with_columns(clock=pl.lit(on_clock.clock), fleet_exposure=col("flown").fill_null(0.0) * col("quantity"))
        .select(*PART_TYPE, "clock", "fleet_exposure", *terms)
        .with_columns(unexplained=col("fleet_exposure") - accounted)
        .with_columns(pl.selectors.float().round(3) + 0.0)
    )
