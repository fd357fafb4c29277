"""A left join of many rows with a small table, which copies only the columns that it adds."""

import polars as pl


def looked_up(rows: pl.DataFrame, table: pl.DataFrame, key: str) -> pl.DataFrame:
    """The table has at most one row for each key."""
    index = table.select(key, at=pl.int_range(pl.len(), dtype=pl.UInt32))
    at = rows.select(key).join(index, on=key, how="left", maintain_order="left")["at"]
    return rows.with_columns(table.drop(key).select(pl.all().gather(at)))
