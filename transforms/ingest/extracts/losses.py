"""The records that a source had, and has no longer in any form."""

import polars as pl

from schemas.inputs import REMOVALS
from schemas.inputs.columns import Kind


def lost_records(earlier: pl.DataFrame, now: pl.DataFrame, kind: Kind) -> int:
    """Return how many of an earlier extract's sound rows have no row with their key now.

    A removal that has no day of installation is told from the others of its position by its own day.
    """
    key = [pl.col(name) for name in kind.key]
    if kind is REMOVALS:
        key.append(pl.when(pl.col("installed_date").is_null()).then("removed_date").alias("day"))
    before, after = earlier.filter(pl.col("reason").is_null()).select(key), now.select(key)
    if kind is REMOVALS:  # a unit that was listed as installed may have come off since
        after = pl.concat([after, after.with_columns(day=pl.lit(None, pl.Date))])
    return before.join(after, on=before.columns, how="anti", nulls_equal=True).height
