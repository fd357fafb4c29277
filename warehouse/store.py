"""Whole frames into and out of the tables of a staged warehouse."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import polars as pl
import pyarrow as pa

from schemas.codes import Rule
from schemas.inputs import INSTALLATION_COLUMNS, MPD, REMOVALS
from schemas.inputs.columns import Kind
from schemas.notices import MISFIT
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
    """Where the records of a kind that count are. Removals count as stays."""
    if kind is REMOVALS:
        return "store.installations as stored"
    return f"store.{kind.name}_rows as stored anti join store.set_aside using (file_id, line)"


def record_columns(kind: Kind, of: str = "") -> str:
    return ", ".join(f'{of}"{name}"' for name in (INSTALLATION_COLUMNS if kind is REMOVALS else kind.schema))


@dataclass(frozen=True)
class Store:
    """Table and kind names come from the code, never from a user; values are always bound."""

    connection: Connection

    def ask(self, sql: str, parameters: Sequence[Any] = ()) -> pl.DataFrame:
        return pl.DataFrame(self.connection.sql(sql, params=parameters).pl())

    @contextmanager
    def incoming(self, frame: pl.DataFrame) -> Iterator[None]:
        """In the block, one statement may read the frame by this name, once.

        DuckDB holds what is registered until the transaction ends, so it gets a stream, which is then empty.
        """
        table = frame.to_arrow(compat_level=pl.CompatLevel.newest())
        batches = deque(table.to_batches())
        stream = (batches.popleft() for _ in range(len(batches)))
        self.connection.register("incoming", pa.RecordBatchReader.from_batches(table.schema, stream))
        yield
        self.connection.unregister("incoming")

    def with_frame(self, sql: str, frame: pl.DataFrame, parameters: Sequence[Any] = ()) -> None:
        with self.incoming(frame):
            self.connection.execute(sql, parameters)

    @contextmanager
    def beside(self, busy_threads: int) -> Iterator[None]:
        """In the block, DuckDB leaves that many cores to other work.

        Its threads each fill a row group of their own, and merging those takes as long again as writing them.
        """
        (threads,) = self.connection.execute("select current_setting('threads')").fetchall()[0]
        self.connection.execute(f"set threads = {max(threads - busy_threads, 1)}")
        yield
        self.connection.execute(f"set threads = {threads}")

    def table(self, name: str, run_id: int | None = None) -> pl.DataFrame:
        if run_id is None:
            return self.ask(f"from store.{name}")
        return self.ask(f"from store.{name} where run_id = ?", [run_id]).drop("run_id")

    def append(self, name: str, frame: pl.DataFrame, run_id: int | None = None) -> None:
        frame = frame if run_id is None else frame.with_columns(run_id=run_id)
        if frame.height:
            self.with_frame(f"insert into store.{name} by name from incoming", frame)

    def clear(self, *names: str) -> None:
        for name in names:
            self.connection.execute(f"truncate store.{name}")

    def replace(self, name: str, frame: pl.DataFrame) -> None:
        self.clear(name)
        self.append(name, frame)

    def next_id(self, table: str, column: str) -> int:
        return int(self.ask(f"select coalesce(max({column}), 0) + 1 from store.{table}").item())

    def rows(self, kind: Kind, file_ids: Sequence[int] | None = None) -> pl.DataFrame:
        """The stored rows of a kind or of some files, whatever became of them, without their raw text."""
        sql = f"select file_id, line, since_run, reason, {_columns(kind)} from store.{kind.name}_rows as stored"
        return self.ask(sql) if file_ids is None else self.ask(f"{sql} where file_id in ?", [file_ids])

    def amendments(self, kind: Kind) -> pl.DataFrame:
        """Each row of a dropped-back file, with each stored row that it corrects or discards."""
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
        self.connection.execute("update store.files set withdrawn = file_id in ?::integer[]", [file_ids])

    def forget_files(self, kinds: Sequence[Kind]) -> None:
        """Drops every stored row. The files stay on record for the runs that used them."""
        self.clear(*(f"{kind.name}_rows" for kind in kinds), "row_notes", "skipped_rows")
        self.connection.execute("update store.files set forgotten = true")

    def records(self, kind: Kind, traced: bool = False, like: pl.DataFrame | None = None) -> pl.DataFrame:
        """The records of a kind that count; if `traced`, with their file and line. Removals come as stays.

        If given some rows to be `like`, only those that have the same values in their columns as one of them.
        """
        shown = record_columns(kind, of="stored.")
        shown += ", file_id, files.label as file, line, since_run, name_date" if traced else ""
        sql = f"select {shown} from {counting(kind)}" + " join store.sources as files using (file_id)" * traced
        return self.ask(sql) if like is None else self.among(sql, like)

    def among(self, sql: str, like: pl.DataFrame) -> pl.DataFrame:
        """The rows of a query that have the same values as a row of `like`, in its columns."""
        same = " and ".join(f'asked."{name}" is not distinct from incoming."{name}"' for name in like.columns)
        with self.incoming(like):
            return self.ask(f"from ({sql}) as asked semi join incoming on {same}")

    def of_families(self, families: Iterable[str], run_id: int) -> Iterator[pl.DataFrame]:
        """The fits, part types, series, ranks and notices of the latest run that bear on some families."""
        names, among = [sorted(set(families))], "in (select unnest($1::varchar[]))"
        yield self.ask(f"from store.fits where family {among} and run_id = $2", [*names, run_id]).drop("run_id")
        yield from (
            self.ask(f"from store.{each} where family {among}", names) for each in ("part_types", "series", "ranks")
        )
        yield self.ask(
            f"from store.notices where coalesce(part_number {among}, true) and run_id = $2", [*names, run_id]
        )

    def lost_task_rows(self, run_id: int) -> dict[str, list[str]]:
        return dict(self.table("lost_task_rows", run_id).group_by("task").agg("message").iter_rows())

    def ranks_of_misfits(self) -> pl.DataFrame:
        """Only a model that does not fit is judged by its ranks."""
        return self.ask(
            "from store.ranks semi join (from store.model_checks where warns and 'model_' || test = ?) "
            "using (family, aircraft_type, clock)",
            [MISFIT],
        )

    def overruled_tasks(self, run_id: int) -> pl.DataFrame:
        """The sound MPD rows that another file has replaced, though theirs is still in the inbox."""
        return self.ask(
            f"select {_columns(MPD)}, files.label as file, line from store.mpd_rows as stored "
            "join store.set_aside as aside using (file_id, line) join store.sources as files using (file_id) "
            "where outcome = 'replaced' and aside.reason is null "
            "and file_id in (select file_id from store.loads where in_inbox and run_id = ?) order by file, line",
            [run_id],
        )

    def moved(self) -> pl.DataFrame:
        """The removal rows that the last run took to be corrected by one on another day."""
        return self.ask("select file_id, line from store.set_aside where rule = ?", [Rule.MOVED.value])

    def logged(self) -> pl.DataFrame:
        """For each tail, whether its log has `flying`, and counter `readings`."""
        return self.ask(
            "select tail, count(coalesce(hours, cycles)) > 0 as flying, "
            "count(coalesce(total_hours, total_cycles)) > 0 as readings from utilisation group by tail"
        )

    def rejected(self, kind: Kind) -> pl.DataFrame:
        """The rejected rows that a later version of their file may not have corrected, as far as they were read."""
        found = self.connection.execute("select distinct file_id from store.set_aside where outcome = 'rejected'")
        among = [file_id for (file_id,) in found.fetchall()]
        if among and self.ask("from store.files where kind = ? and file_id in ?", [kind.name, among]).height:
            return self.ask(_REJECTED.format(kind=kind.name, columns=_columns(kind)))
        return pl.DataFrame(schema={**_OF_A_REJECTED_ROW, **kind.schema, "file": pl.String()})


@contextmanager
def open_store(site: Site) -> Iterator[Store]:
    with writing(staged(site)) as connection:
        yield Store(connection)
