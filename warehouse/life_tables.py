"""The tables of lives, which are written and read a partition of the parts at a time."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from schemas.codes import CLOCKS
from schemas.tables.life_data import LIVES
from warehouse.store import Store

col = pl.col
#: What only traces an installation to its record. Text takes the longest to read.
_TRACE = ("position", "serial_number", "file", "line", "began")
_CODED = ("origin", "removal_type", "finding")
#: Most rows of ages have these values. Such a row is stored in its installation's, which is far less to write.
_USUAL = {
    **dict.fromkeys(("entry_age", "unseen", "deferred"), 0.0),
    **{"restorations": 0, "left_out": None, "found_at_check": False, "logged": True, "cut": False},
}
_FIGURES, _SHARED = ("exit_age", "aircraft_entry", "aircraft_exit"), ("ended", "failed")


def _codes(store: Store) -> pl.Series:
    return store.ask("select unnest(codes) as code from store.codes")["code"]


def _on(number: int) -> dict[str, str]:
    """Return the names that the figures on one clock have among an installation's columns."""
    return {name: f"{name}_{CLOCKS[number].lower()}" for name in _FIGURES}


def _folded(installations: pl.DataFrame, ages: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the installations, which are in order, with their usual ages as columns; and the other ages."""
    usual = col("exit_age").is_not_null() & pl.all_horizontal(
        col(name).eq_missing(each) for name, each in _USUAL.items()
    )
    installation, of_age = installations["installation"].to_numpy(), ages["installation"].to_numpy()
    at = (
        of_age - installation[0]
        if installation.size and installation[-1] - installation[0] < installation.size
        else installation.searchsorted(of_age)
    )

    def in_installations(kept: pl.Series, names: Iterable[str]) -> pl.DataFrame:
        rows, row = kept.arg_true().to_numpy(), np.full(installations.height, -1, np.int32)
        row[at[rows]] = rows
        return ages.select(names)[pl.Series(row).cast(pl.UInt32, strict=False)]

    kept = ages.select(usual).to_series()
    shared = in_installations(kept, _SHARED)
    for column in shared[at]:
        kept &= ages[column.name].eq_missing(column)
    figures = (
        in_installations(kept & (ages["clock"] == number), _FIGURES).rename(_on(number))
        for number in range(len(CLOCKS))
    )
    return pl.concat([installations, shared, *figures], how="horizontal"), ages.filter(~kept)


def _unfolded(installations: pl.DataFrame, others: pl.DataFrame, clocks: Sequence[int]) -> pl.DataFrame:
    """Return all the ages on those clocks, in order if the installations are."""
    each = (
        installations.select(
            "part_type", "installation", *_SHARED, **_on(number), clock=pl.lit(number, pl.UInt8)
        ).drop_nulls("exit_age")
        for number in clocks
    )
    constants = (pl.lit(value, others.schema[name]).alias(name) for name, value in _USUAL.items())
    usual = pl.concat(each, rechunk=True).with_columns(constants).select(others.columns)
    if others.is_empty():
        return usual
    ages = pl.concat([usual, others])
    key = (ages["clock"].cast(pl.Int64) * 2**60 + ages["installation"]).to_numpy()
    return ages[pl.Series(key.argsort(kind="stable"))]  # this kind merges runs that are in order already


def add_lives(store: Store, frames: Sequence[pl.DataFrame]) -> None:
    """Store the frames of `LIVES` for one partition. Every partition has all the places."""
    series, installations, ages, *rest = frames
    installations = installations.with_columns(col(_CODED).cast(pl.Enum(_codes(store))).to_physical() + 1)
    store.clear("places")
    for table, frame in zip(LIVES, [series, *_folded(installations, ages), *rest], strict=True):
        store.append(table.name, frame)


def read_lives(store: Store, series: pl.DataFrame) -> list[pl.DataFrame]:
    """Return the frames of `LIVES` for some rows of store.series, without what only traces a life to its record."""

    def among(name: str, values: pl.Series) -> str:
        """Return a condition on our own numbers, with a range that lets DuckDB pass over most of a table."""
        numbers = values.drop_nulls().unique().sort().to_list() or [-1]
        listed = "" if numbers[-1] - numbers[0] < len(numbers) else f" and {name} in ({', '.join(map(str, numbers))})"
        return f"{name} between {numbers[0]} and {numbers[-1]}{listed}"

    part_types, numbers = among("part_type", series["part_type"]), series["clock"].cast(pl.Enum(CLOCKS)).to_physical()
    clocks = numbers.unique().sort().to_list() or [0]
    unwanted = [name for number in range(len(CLOCKS)) if number not in clocks for name in _on(number).values()]
    installations = store.ask(
        f"select * exclude ({', '.join([*_TRACE, *unwanted])}) from store.listed_installations where {part_types}"
    )
    codes = _codes(store)
    installations = installations.with_columns(codes.gather(installations[name] - 1).alias(name) for name in _CODED)
    others = store.ask(f"from store.ages where {part_types} and {among('clock', numbers)}")
    return [
        series,
        installations.drop(*_SHARED, *(name for number in clocks for name in _on(number).values())),
        _unfolded(installations, others, clocks),
        store.ask(f"from store.originals where {among('cohort', series['cohort'])}"),
        store.ask(f"from store.touched where {part_types}"),
        store.table("places"),
    ]
