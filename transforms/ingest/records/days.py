"""A log by days rather than by legs, wherever that makes no difference.

A day is `ordinary` if one file has it, with sound and alike legs that stand together. One row then stands for all its
`legs`, of which `flights` flew and `timed` have hours, the `longest` of them that many. Every rule treats that row as
it would the legs, so long as none of them is set aside. A day on which something is, is judged again leg by leg.
"""

from collections.abc import Callable

import numpy as np
import polars as pl

from schemas.inputs import FLEW
from transforms.arrays.lookup import number_in, order_by
from transforms.ingest.records.keys import ROW
from transforms.ingest.records.outcomes import STANDING

col = pl.col
DAY = ("file_id", "tail", "date")
OF_LEGS = ("legs", "flights", "timed", "longest")
#: Gives the stored rows of some days.
LegsOf = Callable[[pl.DataFrame], pl.DataFrame]


def as_single_legs(rows: pl.DataFrame) -> pl.DataFrame:
    one = pl.lit(1, pl.Int32)
    flights, timed = (each.fill_null(False) * one for each in (FLEW, col("hours") > 0))
    return rows.with_columns(legs=one, flights=flights, timed=timed, longest="hours", ordinary=False)


def with_ordinary(days: pl.DataFrame, doubtful_files: pl.Series, amended: pl.DataFrame) -> pl.DataFrame:
    """`days` have their first `line`, their `last_line`, and whether their legs are `alike`.

    `amended` has the days with a leg that is corrected elsewhere.
    """
    tail = number_in("tail", days["tail"].unique(maintain_order=True).drop_nulls()).fill_null(-1)
    spans = days.select("file_id", "line", "last_line", "date", tail=tail)
    sound = np.ones(days.height, bool)
    if days["file_id"].n_unique() > 1:
        order = order_by(spans, "tail", "date", in_runs=True)
        same = spans.select("tail", "date")[order].select(pl.all_horizontal(pl.all() == pl.all().shift()))
        second = same.to_series().arg_true().to_numpy()
        sound[order[second]] = sound[order[second - 1]] = False
    # The lines of each file's logs, end to end on one axis.
    order = order_by(spans, "file_id", "tail", "line", in_runs=True)
    log = spans.select("file_id", "tail")[order].select(pl.struct(pl.all()).rle_id()).to_series().to_numpy()
    first, last = (spans[name].to_numpy()[order] + log * np.int64(2**36) for name in ("line", "last_line"))
    sound[order[1:][np.maximum.accumulate(last)[:-1] > first[1:]]] = False
    sound[order[:-1][first[1:] < last[:-1]]] = False
    days = days.with_columns(ordinary=col("alike") & pl.Series(sound) & ~col("file_id").is_in(doubtful_files.implode()))
    if amended.height:
        days = days.join(amended.select(DAY).unique().with_columns(amended=True), on=DAY, how="left")
        days = days.with_columns(col("ordinary") & col("amended").is_null()).drop("amended")
    return days.drop("last_line", "alike")


def judged_by_day(days: pl.DataFrame, legs_of: LegsOf, judge: Callable[[pl.DataFrame], pl.DataFrame]) -> pl.DataFrame:
    """What `judge` makes of the ordinary days and of the others' legs."""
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
