"""The six tables of lives, which are written and read a share of the parts at a time."""

from collections.abc import Sequence

import polars as pl

from schemas.codes import CLOCKS
from warehouse.store import Store

col = pl.col
TABLES = ("series", "listed_stays", "ages", "originals", "touched", "places")
#: What only traces a stay to its record. Text takes the longest to read.
_TRACE = "position, serial_number, file, line, began"


def add_lives(store: Store, frames: Sequence[pl.DataFrame]) -> None:
    """One frame for each of `TABLES`. Every share has all the places."""
    store.clear("places")
    for table, frame in zip(TABLES, frames, strict=True):
        store.append(table, frame)


def read_lives(store: Store, series: pl.DataFrame) -> list[pl.DataFrame]:
    """The frames of `TABLES` for some rows of store.series."""

    def among(name: str, values: pl.Series) -> str:
        """The range lets DuckDB pass over most of a table. These are our own numbers, and never a user's text."""
        numbers = values.drop_nulls().unique().sort().to_list() or [-1]
        listed = "" if numbers[-1] - numbers[0] < len(numbers) else f" and {name} in ({', '.join(map(str, numbers))})"
        return f"{name} between {numbers[0]} and {numbers[-1]}{listed}"

    fitments, clocks = among("fitment", series["fitment"]), series["clock"].cast(pl.Enum(CLOCKS)).to_physical()
    return [
        series,
        store.ask(f"select * exclude ({_TRACE}) from store.listed_stays where {fitments}"),
        store.ask(f"from store.ages where {fitments} and {among('clock', clocks)}"),
        store.ask(f"from store.originals where {among('cohort', series['cohort'])}"),
        store.ask(f"from store.touched where {fitments}"),
        store.table("places"),
    ]
