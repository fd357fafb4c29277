"""The pipeline's frames in a warehouse."""

from collections.abc import Collection
from dataclasses import dataclass

import polars as pl

from schemas.inputs import AMP, MPD, UTILISATION
from schemas.inputs.columns import Kind
from schemas.tables import Table
from transforms.ingest.records.rejections import every_task, still_missing
from transforms.life_data.lives import Lives
from transforms.tables import Tables
from warehouse import life_tables
from warehouse.log import counting_days
from warehouse.store import Store


@dataclass(frozen=True)
class RunTables(Tables):
    """`Tables` for the latest run of a warehouse, which may be the one at work."""

    store: Store
    run_id: int

    def records(self, kind: Kind) -> pl.DataFrame:
        if kind is UTILISATION:
            return counting_days(self.store)
        rows = self.store.records(kind, traced=True)
        return every_task(rows, self.store.rejected(MPD), self.rejected(AMP)) if kind is MPD else rows

    def records_with(self, kind: Kind, column: str) -> pl.DataFrame:
        return self.store.records(kind, traced=True, having=column)

    def rejected(self, kind: Kind) -> pl.DataFrame:
        if (rows := self.store.rejected(kind)).is_empty():
            return rows
        like = rows.select(kind.key[:2]).unique()
        return still_missing(kind, rows, self.store.records(kind, traced=True, like=like))

    def read(self, table: Table, families: Collection[str] | None = None) -> pl.DataFrame:
        return table.conform(self.store.table(table.name, self.run_id if table.every_run else None, families))

    def add(self, table: Table, rows: pl.DataFrame) -> None:
        self.store.append(table.name, table.conform(rows), self.run_id if table.every_run else None)

    def lives(self, series: pl.DataFrame) -> Lives:
        return Lives.of_tables(life_tables.read_lives(self.store, series))

    def add_lives(self, lives: Lives) -> None:
        life_tables.add_lives(self.store, lives.tables)
