"""Looks many rows up in a small table, and sorts them."""

from typing import cast

import numpy as np
import polars as pl

from transforms.arrays.batch import Ints


def looked_up(rows: pl.DataFrame, table: pl.DataFrame, key: str) -> pl.DataFrame:
    """Return the rows, in their order, with the columns of a table that has at most one row for each key."""
    return rows.join(table, on=key, how="left", maintain_order="left")


def number_in(column: str, names: pl.Series) -> pl.Expr:
    """Return each text's index among some distinct names, or null. Numbers group and sort faster than texts."""
    return pl.col(column).cast(pl.Enum(names), strict=False).to_physical().cast(pl.Int64)


def order_by(rows: pl.DataFrame, *names: str, in_runs: bool = False) -> Ints:
    """Return the indexes that sort rows by some whole numbers, nulls last, through one combined key for speed.

    With `in_runs` the sort is stable, and quicker for rows that come in sorted runs.
    """
    key, room = np.zeros(rows.height, np.int64), 1
    for column in rows.select(pl.col(names).cast(pl.Int64)):
        least, most = (cast(int, end or 0) for end in (column.min(), column.max()))
        if (room := room * (most - least + 2)) >= 2**63:
            exact = pl.arg_sort_by(names, nulls_last=True, maintain_order=True)
            return np.asarray(rows.select(exact).to_series().to_numpy(), np.intp)
        key = key * (most - least + 2) + (column.fill_null(most + 1).to_numpy() - least)
    return key.argsort(kind="stable") if in_runs else np.asarray(pl.Series(key).arg_sort().to_numpy(), np.intp)
