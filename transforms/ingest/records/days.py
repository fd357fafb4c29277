"""A log by days rather than by legs, wherever that makes no difference.

A day is `ordinary` if one file has it, with sound and alike legs that stand together. One row then stands for all its
`legs`, of which `flights` flew and `timed` have hours, the `longest` of them that many. Every rule treats that row as
it would the legs, so long as none of them is set aside. A day on which something is, is judged again leg by leg.
"""

from collections.abc import Callable

import polars as pl

from schemas.inputs import FLEW
from transforms.ingest.records.keys import ROW, digest
from transforms.ingest.records.outcomes import STANDING

col = pl.col
DAY = ("file_id", "tail", "date")
OF_LEGS = ("legs", "flights", "timed", "longest")
#: Gives the stored rows of some days.
LegsOf = Callable[[pl.DataFrame], pl.DataFrame]


def as_single_legs(rows: pl.DataFrame) -> pl.DataFrame:
    """Return legs with the columns of days, each standing only for itself."""
    one = pl.lit(1, pl.Int32)
    flights, timed = (each.fill_null(False) * one for each in (FLEW, col("hours") > 0))
    return rows.with_columns(legs=one, flights=flights, timed=timed, longest="hours", ordinary=False)


def with_ordinary(days: pl.DataFrame, suspect: pl.Series, amended: pl.DataFrame) -> pl.DataFrame:
    """Mark the `ordinary` days, from their first `line`, their `last_line`, and whether their legs are `alike`.

    No day of the `suspect` files is ordinary, nor is one of the `amended` days, with a leg corrected elsewhere.
    """
    repeated = digest("tail", "date").is_duplicated() if days["file_id"].n_unique() > 1 else pl.lit(False)
    overlaps = (col("last_line").cum_max().shift() > col("line")) | (col("line").shift(-1) < col("last_line"))
    interleaved = overlaps.over("file_id", "tail", order_by="line").fill_null(False)
    days = days.with_columns(
        ordinary=col("alike") & ~(repeated | interleaved | col("file_id").is_in(suspect.implode()))
    )
    if amended.height:
        days = days.join(amended.select(DAY).unique().with_columns(amended=True), on=DAY, how="left")
        days = days.with_columns(col("ordinary") & col("amended").is_null()).drop("amended")
    return days.drop("last_line", "alike")


def judged_by_day(days: pl.DataFrame, legs_of: LegsOf, judge: Callable[[pl.DataFrame], pl.DataFrame]) -> pl.DataFrame:
    """Return the outcomes from `judge` of the ordinary days, and of the legs of the others."""
    while True:
        rows = days
        if (others := days.filter(~col("ordinary"))).height:
            rows = pl.concat(
                [days.filter("ordinary"), as_single_legs(legs_of(others.select(DAY))).select(days.columns)]
            )
        judged = judge(rows)
        if (aside := judged.filter(~STANDING, col("legs") > 1).select(*ROW, aside=True)).is_empty():
            return judged
        del rows, judged
        days = days.join(aside, on=ROW, how="left").with_columns(col("ordinary") & col("aside").is_null()).drop("aside")
