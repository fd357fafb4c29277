"""Whole frames into and out of the tables of a staged warehouse."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import polars as pl
import pyarrow as pa

from schemas.codes import Rule
from schemas.inputs import INSTALLATION_COLUMNS, MPD, REMOVALS
from schemas.inputs.columns import Kind
from schemas.site import Site
from warehouse.connections import Connection, writing
from warehouse.staging import staged

#: What a rejected-rows file calls a row. The same text in tomorrow's export is the same row.
_ROW_ID = "'r' || left(md5(raw), 12) || '-' || row_number() over (partition by file_id, raw order by line)"
#: An earlier version with records of its own was rolled over, not corrected, so its rejected rows are still missing.
#: A removal may be a failure, so it is missing until something shows that it is not.
_REJECTED = f"""
    with rolled_over as (
        select distinct files.name, run_id
        from store.{{kind}}_rows
        left join store.set_aside using (file_id, line)
        join store.files as files using (file_id)
        where coalesce(outcome, 'duplicate') = 'duplicate' and not withdrawn
    ),
    rejected as (
        select raw from store.{{kind}}_rows join store.set_aside using (file_id, line) where outcome = 'rejected'
    ),
    named as (select *, {_ROW_ID} as row_id from store.{{kind}}_rows semi join rejected using (raw))
    select
        file_id, line, since_run, name_date, aside.reason, aside.rule, raw, unread, row_id, {{columns}},
        files.label || if(files.latest, '', ' (as read in run ' || files.run_id || ')') as file
    from named as stored
    join store.set_aside as aside using (file_id, line)
    left join store.row_notes using (file_id, line)
    join store.sources as files using (file_id)
    where aside.outcome = 'rejected'
        and ('{{kind}}' = 'removals' or files.latest or (files.name, files.run_id) in (from rolled_over))
    order by file, line
"""
_OF_A_REJECTED_ROW = pl.Schema(
    {"file_id": pl.Int32(), "line": pl.Int64(), "since_run": pl.Int32(), "name_date": pl.Date()}
    | dict.fromkeys(("reason", "rule", "raw", "unread", "row_id"), pl.String())
)
_AMENDMENTS = f"""
    with amendments as (
        select file_id, line, corrects, discarded
        from store.row_notes semi join store.{{kind}}_rows using (file_id, line)
        where corrects is not null
    ),
    originals as (
        select file_id as original_file_id, line as original_line, {_ROW_ID} as corrects
        from store.{{kind}}_rows
        where left(md5(raw), 12) in (select corrects[2:13] from amendments)
    )
    select file_id, line, discarded, original_file_id, original_line
    from amendments left join originals using (corrects)
"""


def _columns(kind: Kind) -> str:
    return ", ".join(f'stored."{name}"' for name in kind.schema)


def counting(kind: Kind) -> str:
    """Return the SQL source of the records of a kind that count. Removals count as installations."""
    if kind is REMOVALS:
        return "store.installations as stored"
    return f"store.{kind.name}_rows as stored anti join store.set_aside using (file_id, line)"


def record_columns(kind: Kind, of: str = "") -> str:
    """Return a kind's columns as a list for SQL, each with the prefix `of`."""
    return ", ".join(f'{of}"{name}"' for name in (INSTALLATION_COLUMNS if kind is REMOVALS else kind.schema))


@dataclass(frozen=True)
class Store:
    """The private tables of a warehouse. Their names come from the code, never from a user; values are always bound."""

    connection: Connection

    def ask(self, sql: str, parameters: Sequence[Any] = ()) -> pl.DataFrame:
        """Return the answer to a query."""
        return pl.DataFrame(self.connection.sql(sql, params=parameters).pl())

    @contextmanager
    def incoming(self, frame: pl.DataFrame) -> Iterator[None]:
        """Let one statement in the block read a frame, once, by the name `incoming`.

        DuckDB holds what is registered until the transaction ends, so it gets a stream, which is then empty.
        """
        table = frame.to_arrow(compat_level=pl.CompatLevel.newest())
        batches = deque(table.to_batches())
        stream = (batches.popleft() for _ in range(len(batches)))
        self.connection.register("incoming", pa.RecordBatchReader.from_batches(table.schema, stream))
        yield
        self.connection.unregister("incoming")

    def with_frame(self, sql: str, frame: pl.DataFrame, parameters: Sequence[Any] = ()) -> None:
        """Execute a statement that reads a frame as `incoming`."""
        with self.incoming(frame):
            self.connection.execute(sql, parameters)

    def table(self, name: str, run_id: int | None = None, families: Collection[str] | None = None) -> pl.DataFrame:
        """Return the rows of a table: all of them, or those of one run, or of some families."""
        tests = {
            "run_id = ?": run_id,
            "family in (select unnest(?::varchar[]))": None if families is None else list(families),
        }
        asked = {test: value for test, value in tests.items() if value is not None}
        rows = self.ask(f"from store.{name} where {' and '.join(['true', *asked])}", list(asked.values()))
        return rows if run_id is None else rows.drop("run_id")

    def append(self, name: str, frame: pl.DataFrame, run_id: int | None = None) -> None:
        """Add a frame's rows to a table, by the names of its columns, with the run's number if one is given."""
        frame = frame if run_id is None else frame.with_columns(run_id=run_id)
        if frame.height:
            self.with_frame(f"insert into store.{name} by name from incoming", frame)

    def clear(self, *names: str) -> None:
        """Delete every row of some tables."""
        for name in names:
            self.connection.execute(f"truncate store.{name}")

    def replace(self, name: str, frame: pl.DataFrame) -> None:
        """Put a frame's rows in the place of a table's."""
        self.clear(name)
        self.append(name, frame)

    def next_id(self, table: str, column: str) -> int:
        """Return one more than the greatest number in a column, or 1."""
        return int(self.ask(f"select coalesce(max({column}), 0) + 1 from store.{table}").item())

    def keys(self, table: str) -> set[str]:
        """Return the keys of the journal's entries that a table has."""
        return set(self.ask(f"select distinct key from store.{table}")["key"])

    def run_of(self, attempt: str) -> int:
        """Return the number of an attempt's run, which is the next one until the run is on record."""
        known = self.ask("select run_id from store.runs where attempt = ?", [attempt])
        return int(known.item()) if known.height else self.next_id("runs", "run_id")

    def rows(self, kind: Kind, file_ids: Sequence[int] | None = None) -> pl.DataFrame:
        """Return the stored rows of a kind or of some files, whatever became of them, without their raw text."""
        sql = f"select file_id, line, since_run, reason, {_columns(kind)} from store.{kind.name}_rows as stored"
        return self.ask(sql) if file_ids is None else self.ask(f"{sql} where file_id in ?", [file_ids])

    def amendments(self, kind: Kind) -> pl.DataFrame:
        """Return each row of a corrected rejected-rows file, with each stored row that it corrects or discards."""
        return self.ask(_AMENDMENTS.format(kind=kind.name))

    def supersede(self, kind: Kind, file_ids: Sequence[int], rows: pl.DataFrame | None = None) -> None:
        """Drops the rows (file_id and line) that a file's new version has taken over, or else all of them."""
        self.connection.execute("delete from store.skipped_rows where file_id in ?", [file_ids])
        for table in (f"{kind.name}_rows", "row_notes"):
            sql = f"delete from store.{table} where file_id in ?"
            if rows is None:
                self.connection.execute(sql, [file_ids])
            else:
                self.with_frame(f"{sql} and (file_id, line) in (from incoming)", rows, [file_ids])

    def withdraw_only(self, file_ids: Sequence[int]) -> None:
        """Mark these files as withdrawn, and no others."""
        self.connection.execute("update store.files set withdrawn = file_id in ?::integer[]", [file_ids])

    def forget_files(self, kinds: Sequence[Kind]) -> None:
        """Drops every stored row. The files stay on record for the runs that used them."""
        self.clear(*(f"{kind.name}_rows" for kind in kinds), "row_notes", "skipped_rows")
        self.connection.execute("update store.files set forgotten = true")

    def records(
        self, kind: Kind, traced: bool = False, like: pl.DataFrame | None = None, having: str = ""
    ) -> pl.DataFrame:
        """Return the records of a kind that count; if `traced`, with file and line. Removals come as installations.

        If given some rows to be `like`, return only those that have the same values in their columns as one of them.
        If given a column as `having`, return only those with a value in it.
        """
        shown = record_columns(kind, of="stored.")
        shown += ", file_id, files.label as file, line, since_run, name_date" if traced else ""
        sql = f"select {shown} from {counting(kind)}" + " join store.sources as files using (file_id)" * traced
        sql += f' where stored."{having}" is not null' * bool(having)
        return self.ask(sql) if like is None else self.among(sql, like)

    def among(self, sql: str, like: pl.DataFrame) -> pl.DataFrame:
        """Return the rows of a query that have the same values as a row of `like`, in its columns."""
        same = " and ".join(f'asked."{name}" is not distinct from incoming."{name}"' for name in like.columns)
        with self.incoming(like):
            return self.ask(f"from ({sql}) as asked semi join incoming on {same}")

    def overruled_tasks(self, run_id: int) -> pl.DataFrame:
        """Return the sound MPD rows that another file has replaced, though theirs is still in the inbox."""
        return self.ask(
            f"select {_columns(MPD)}, files.label as file, line from store.mpd_rows as stored "
            "join store.set_aside as aside using (file_id, line) join store.sources as files using (file_id) "
            "where outcome = 'replaced' and aside.reason is null "
            "and file_id in (select file_id from store.loads where in_inbox and run_id = ?) order by file, line",
            [run_id],
        )

    def moved(self) -> pl.DataFrame:
        """Return the removal rows that the last run took to be corrected by one on another day."""
        return self.ask("select file_id, line from store.set_aside where rule = ?", [Rule.MOVED.value])

    def logged(self) -> pl.DataFrame:
        """Return, for each tail, whether its log has `flying`, and counter `readings`."""
        return self.ask(
            "select tail, count(coalesce(hours, cycles)) > 0 as flying, "
            "count(coalesce(total_hours, total_cycles)) > 0 as readings from utilisation group by tail"
        )

    def rejected(self, kind: Kind) -> pl.DataFrame:
        """Return the rejected rows that a later version of their file may not have corrected, as far as read."""
        found = self.connection.execute("select distinct file_id from store.set_aside where outcome = 'rejected'")
        among = [file_id for (file_id,) in found.fetchall()]
        if among and self.ask("from store.files where kind = ? and file_id in ?", [kind.name, among]).height:
            return self.ask(_REJECTED.format(kind=kind.name, columns=_columns(kind)))
        return pl.DataFrame(schema={**_OF_A_REJECTED_ROW, **kind.schema, "file": pl.String()})


@contextmanager
def open_store(site: Site) -> Iterator[Store]:
    """Open the staged warehouse for one transaction."""
    with writing(staged(site)) as connection:
        yield Store(connection)
