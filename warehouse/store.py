"""Whole frames into and out of the tables of a staged warehouse."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import polars as pl

from schemas.columns import Kind
from schemas.site import Site
from warehouse.connections import Connection, writing
from warehouse.staging import staged

_STANDING = """
    from store.{kind}_rows as stored
    anti join store.set_aside using (file_id, line)
    join store.files as files using (file_id)
"""
#: An earlier version with records of its own was rolled over, not corrected, so its rejected rows are still missing.
_REJECTED = """
    with latest as (select max(file_id) as file_id from store.files group by name),
    rolled_over as (
        select distinct file_id
        from store.{kind}_rows left join store.set_aside using (file_id, line)
        where coalesce(outcome, 'duplicate') = 'duplicate'
    )
    select
        file_id, line, aside.reason, raw, {columns},
        files.name || if(file_id in (from latest), '', ' (as read in run ' || files.run_id || ')') as file
    from store.{kind}_rows as stored
    join store.set_aside as aside using (file_id, line)
    join store.files as files using (file_id)
    where aside.outcome = 'rejected' and file_id in (from latest union from rolled_over)
    order by file, line
"""


def _columns(kind: Kind) -> str:
    return ", ".join(f'stored."{name}"' for name in kind.schema)


@dataclass(frozen=True)
class Store:
    """Table and kind names come from the code, never from a user; values are always bound."""

    connection: Connection

    def _frame(self, sql: str, parameters: Sequence[Any] = ()) -> pl.DataFrame:
        return pl.DataFrame(self.connection.sql(sql, params=parameters).pl())

    def _with_frame(self, sql: str, frame: pl.DataFrame, parameters: Sequence[Any] = ()) -> None:
        self.connection.register("incoming", frame.to_arrow())
        self.connection.execute(sql, parameters)
        self.connection.unregister("incoming")

    def table(self, name: str, run_id: int | None = None) -> pl.DataFrame:
        if run_id is None:
            return self._frame(f"from store.{name}")
        return self._frame(f"from store.{name} where run_id = ?", [run_id]).drop("run_id")

    def append(self, name: str, frame: pl.DataFrame, run_id: int | None = None) -> None:
        frame = frame if run_id is None else frame.with_columns(run_id=run_id)
        self._with_frame(f"insert into store.{name} by name from incoming", frame)

    def replace(self, name: str, frame: pl.DataFrame) -> None:
        self.connection.execute(f"truncate store.{name}")
        self.append(name, frame)

    def next_id(self, table: str, column: str) -> int:
        return int(self._frame(f"select coalesce(max({column}), 0) + 1 from store.{table}").item())

    def rows(self, kind: Kind, file_id: int | None = None) -> pl.DataFrame:
        """The stored rows of a kind or of one file, whatever became of them, without their raw text."""
        sql = f"select file_id, line, since_run, reason, {_columns(kind)} from store.{kind.name}_rows as stored"
        return self._frame(sql) if file_id is None else self._frame(f"{sql} where file_id = ?", [file_id])

    def delete_rows(self, kind: Kind, file_id: int, lines: pl.Series | None = None) -> None:
        sql = f"delete from store.{kind.name}_rows where file_id = ?"
        if lines is None:
            self.connection.execute(sql, [file_id])
        else:
            self._with_frame(f"{sql} and line in (select line from incoming)", lines.to_frame("line"), [file_id])

    def forget_files(self, kinds: Sequence[Kind]) -> None:
        """Drops every stored row. The files stay on record for the runs that used them."""
        for kind in kinds:
            self.connection.execute(f"truncate store.{kind.name}_rows")
        self.connection.execute("update store.files set forgotten = true")

    def records(self, kind: Kind, traced: bool = False) -> pl.DataFrame:
        """The rows of a kind that count; if `traced`, with their file and line."""
        shown = _columns(kind) + (", file_id, files.name as file, line" if traced else "")
        return self._frame(f"select {shown} {_STANDING.format(kind=kind.name)}")

    def rejected(self, kind: Kind) -> pl.DataFrame:
        """The rejected rows that no later version of their file has corrected, with what could be read of them."""
        return self._frame(_REJECTED.format(kind=kind.name, columns=_columns(kind)))


@contextmanager
def open_store(site: Site) -> Iterator[Store]:
    with writing(staged(site)) as connection:
        yield Store(connection)
