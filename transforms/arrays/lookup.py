"""Quick ways to look many rows up in a small table, and to sort them."""

from typing import cast

import numpy as np
import polars as pl

from transforms.arrays.batch import Ints

_MANY = 10_000


def _in_long_runs(keys: pl.Series) -> bool:
    """To judge by the first of many."""
    return keys.len() > _MANY and keys.head(_MANY).rle().len() < _MANY / 10


def looked_up(rows: pl.DataFrame, table: pl.DataFrame, key: str) -> pl.DataFrame:
    """A left join that copies only the columns that it adds. The table has at most one row for each key."""
    index = table.select(key, at=pl.int_range(pl.len(), dtype=pl.UInt32))
    runs = rows[key].rle().struct.unnest() if _in_long_runs(rows[key]) else rows.select(value=key)
    at = found = runs.join(index, left_on="value", right_on=key, how="left", maintain_order="left")["at"]
    if "len" in runs.columns:
        at = found.gather(np.repeat(np.arange(runs.height, dtype=np.uint32), runs["len"].to_numpy()))
    added = table.drop(key)
    names = [*rows.columns, *added.columns]
    assert len(set(names)) == len(names)
    if rows.height and not at.has_nulls():  # a column that is all one value then takes no memory
        used = added[found.unique()]
        same = [name for name in added.columns if used[name].n_unique() == 1]
        rows, added = rows.with_columns(used[name].new_from_index(0, rows.height) for name in same), added.drop(same)
    return rows.with_columns(column.gather(at) for column in added).select(names)


def once(rows: pl.DataFrame, value: pl.Expr) -> pl.Expr:
    """The value for these rows, worked out now. An eager frame would do so again for each expression that has it."""
    return pl.lit(rows.select(value).to_series())


def no_less_than(least: float, value: pl.Expr) -> pl.Expr:
    """`clip`, which takes six times as long where there are nulls."""
    return pl.when(value < least).then(least).otherwise(value)


def number_in(column: str, names: pl.Series) -> pl.Expr:
    """Each text's place among some different names, or null."""
    return pl.col(column).cast(pl.Enum(names), strict=False).to_physical().cast(pl.Int64)


def order_by(rows: pl.DataFrame, *names: str, in_runs: bool = False) -> Ints:
    """The rows in order of some whole numbers, with nulls last. One key sorts far sooner than several, and sooner
    again if the rows come `in_runs` that are each in order. Ties then stay as they were."""
    key, room = np.zeros(rows.height, np.int64), 1
    for column in rows.select(pl.col(names).cast(pl.Int64)):
        least, most = (cast(int, end or 0) for end in (column.min(), column.max()))
        if (room := room * (most - least + 2)) >= 2**63:
            exact = pl.arg_sort_by(names, nulls_last=True, maintain_order=True)
            return np.asarray(rows.select(exact).to_series().to_numpy(), np.intp)
        key = key * (most - least + 2) + (column.fill_null(most + 1).to_numpy() - least)
    return key.argsort(kind="stable") if in_runs else np.asarray(pl.Series(key).arg_sort().to_numpy(), np.intp)


def repeated(numbers: pl.Series) -> pl.Series:
    """`is_duplicated` for numbers that are never null, in a third of the time if few are."""
    ordered = numbers.sort()
    return numbers.is_in(ordered.filter(ordered == ordered.shift()).implode())
