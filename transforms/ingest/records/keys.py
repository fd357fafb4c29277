"""What makes two rows the same record, and the same content."""

from functools import reduce
from operator import xor

import polars as pl

from schemas.inputs import REMOVALS, STATED_FIGURES, STATES_FLYING, UTILISATION
from schemas.inputs.columns import Kind

#: What singles out a stored row.
ROW = ("file_id", "line")
#: A removal that names neither the unit nor its position.
UNNAMED = pl.col("serial_number").is_null() & pl.col("position").is_null()
#: A removal that also names the unit fitted in its place.
PUTS_ONE_ON = pl.any_horizontal(pl.col("part_number_on", "serial_number_on").is_not_null())
#: An installation that ended on the day it began. The unit may have gone on again that day, under the same key.
ON_AND_OFF = (~UNNAMED & (pl.col("removed_date") == pl.col("installed_date"))).fill_null(False)


def digest(*columns: str | pl.Expr) -> pl.Expr:
    """Return a hash of some columns. Never store it: polars may change its hash between versions."""
    each = (pl.col(column) if isinstance(column, str) else column for column in columns)
    return reduce(xor, (column.hash(seed).hash() for seed, column in enumerate(each)))


def nth_of_unnamed(rows: pl.DataFrame, order: str, alike: str) -> pl.Expr:
    """Return each unnamed removal's number, from 1, among those of its file that are alike."""
    nth = pl.ones(rows.height, pl.UInt32, eager=True)
    some = rows.select("file_id", order, alike, row=pl.int_range(pl.len())).filter(rows.select(UNNAMED).to_series())
    some = some.filter(pl.col(alike).is_duplicated())
    return pl.lit(
        nth.scatter(some["row"], some.select(pl.col(order).rank("ordinal").over("file_id", alike)).to_series())
    )


def _removal_keys(rows: pl.DataFrame) -> pl.Expr:
    """Return each row's key, which takes in the removal where the start does not single out an installation.

    Otherwise two removals of one position with blank installation dates would be taken for one record.
    """
    no_serial, removed_date = pl.col("serial_number").is_null(), pl.col("removed_date")
    by_removal = pl.col("installed_date").is_null() | UNNAMED | ON_AND_OFF
    by_age = pl.col("removed") & by_removal & (no_serial | removed_date.is_null())
    # An event says less than a whole installation, so it must not replace one. `same_event` compares the layouts.
    event = pl.col("from_event")
    layout = pl.when(~UNNAMED | ~pl.col("removed")).then(4 * event + 2 * (event & pl.col("removed")) + PUTS_ONE_ON)
    key = rows.select(
        digest(
            *REMOVALS.key,
            layout,
            "nth_that_day",
            pl.when(by_removal).then(removed_date),
            *(pl.when(by_age).then(name) for name in STATED_FIGURES),
        )
    ).to_series()
    # Two unnamed rows in one file are two units, such as both valves of a pair changed on one day.
    nth = nth_of_unnamed(rows.with_columns(key=key), "content", "key")
    return digest(pl.lit(key), pl.when(UNNAMED).then(nth))


def keyed(rows: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """Adds `key`, `content`, and `record`: the first line of the record that the row belongs to.

    A day's legs in one file are one record. Every other record is one row.
    """
    rows = rows.with_columns(content=digest(*kind.schema), record="line")
    if kind is REMOVALS:
        return rows.with_columns(key=_removal_keys(rows))
    if kind is not UTILISATION:
        return rows.with_columns(key=digest(*kind.key))
    day = ("file_id", "key")
    return rows.with_columns(key=digest(*kind.key, ~STATES_FLYING)).with_columns(
        content=pl.when("monthly").then("content").otherwise((pl.col("content") // 2**16).sum().over(day)),
        record=pl.when("monthly").then("line").otherwise(pl.col("line").min().over(day)),
    )


def carry_over(rows: pl.DataFrame, previous: pl.DataFrame, kind: Kind) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Compares a file with its previous version: its rows, and the previous rows that they take over.

    An unchanged record keeps the run in which it first came (`since_run`), so saving an old file again
    does not undo a correction that another file has made since.
    """
    old = keyed(previous.filter(pl.col("reason").is_null()), kind)
    new = keyed(rows.filter(pl.col("reason").is_null()), kind)
    same = ("key", "content")
    first_seen = new.select(*ROW, *same).join(old.group_by(same).agg(first=pl.col("since_run").min()), on=same)
    rows = rows.join(first_seen.select(*ROW, "first"), on=ROW, how="left", maintain_order="left")
    taken_over = old.join(new, on=same, how="semi").select(ROW)
    return rows.with_columns(since_run=pl.coalesce("first", "since_run")).drop("first"), taken_over
