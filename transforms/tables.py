"""Where the stages of the pipeline find the records, and leave their frames for one another."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Protocol

import polars as pl

from schemas.inputs.columns import Kind
from schemas.tables import Table
from schemas.tables.life_data import LIFE_SERIES
from transforms.life_data.lives import Lives, lives_among


class Tables(Protocol):
    """The frames of one analysis. A run keeps them in its warehouse, and a replay `InMemory`."""

    def records(self, kind: Kind) -> pl.DataFrame:
        """Return the records that count, with their file and line.

        The log comes by day. The MPD's `rejected` says why a task's row in it or in the AMP was rejected.
        """

    def records_with(self, kind: Kind, column: str) -> pl.DataFrame:
        """Return those of the records that have a value in a column."""
        return self.records(kind).drop_nulls(column)

    def rejected(self, kind: Kind) -> pl.DataFrame:
        """Return the rejected rows that nothing has made good, as far as they could be read."""

    def read(self, table: Table, families: Collection[str] | None = None) -> pl.DataFrame:
        """Return this analysis's rows of a table: all of them, or those of some families."""

    def add(self, table: Table, rows: pl.DataFrame) -> None:
        """Add rows to a table. They must have its declared columns, and any other is dropped."""

    def lives(self, series: pl.DataFrame) -> Lives:
        """Return the lives of some rows of `LIFE_SERIES`."""

    def add_lives(self, lives: Lives) -> None:
        """Add the lives of one partition."""


class InMemory(Tables):
    """`Tables` for records that are given by the name of their kind, and for any rows that are known beforehand."""

    def __init__(
        self,
        records: Mapping[str, pl.DataFrame],
        rejected: Mapping[str, pl.DataFrame],
        known: Mapping[Table, pl.DataFrame] | None = None,
    ) -> None:
        self._records, self._rejected, self._lives = records, rejected, list[Lives]()
        self._rows = defaultdict(list, {table.name: [table.conform(rows)] for table, rows in (known or {}).items()})

    def records(self, kind: Kind) -> pl.DataFrame:
        return self._records[kind.name]

    def rejected(self, kind: Kind) -> pl.DataFrame:
        return self._rejected[kind.name]

    def read(self, table: Table, families: Collection[str] | None = None) -> pl.DataFrame:
        rows = pl.concat([table.empty(), *self._rows[table.name]])
        return rows if families is None else rows.filter(pl.col("family").is_in(list(families)))

    def add(self, table: Table, rows: pl.DataFrame) -> None:
        self._rows[table.name].append(table.conform(rows))

    def lives(self, series: pl.DataFrame) -> Lives:
        return lives_among(self._lives, series)

    def add_lives(self, lives: Lives) -> None:
        self._lives.append(lives)
        self.add(LIFE_SERIES, lives.series)
