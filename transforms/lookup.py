"""Quick ways to look many rows up in a small table."""

import polars as pl


def looked_up(rows: pl.DataFrame, table: pl.DataFrame, key: str) -> pl.DataFrame:
    """A left join that copies only the columns that it adds. The table has at most one row for each key."""
    index = table.select(key, at=pl.int_range(pl.len(), dtype=pl.UInt32))
    at = rows.select(key).join(index, on=key, how="left", maintain_order="left")["at"]
    added = table.drop(key)
    assert not set(added.columns) & set(rows.columns)
    if rows.height and not at.has_nulls():  # a column that is all one value then takes no memory
        used = added[at.unique()]
        same = [name for name in added.columns if used[name].n_unique() == 1]
        rows, added = rows.with_columns(used[name].new_from_index(0, rows.height) for name in same), added.drop(same)
    return rows.with_columns(column.gather(at) for column in added)


def number_in(column: str, names: pl.Series) -> pl.Expr:
    """Each text's place among some different names, or null."""
    return pl.col(column).cast(pl.Enum(names), strict=False).to_physical().cast(pl.Int64)
