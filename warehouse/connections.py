"""Opens a warehouse file, to write or to read."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import polars as pl

from schemas.errors import OnwingError, PassingError, refusal

Connection = duckdb.DuckDBPyConnection

#: The file format, kept old so that the DuckDB inside a BI tool can open what a newer one wrote.
STORAGE_VERSION = "v1.0.0"
_TRIES_TO_COPY = 3
_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
#: DuckDB would keep whole tables cached beside the frames made from them. Beyond its limit it uses the staging folder.
_FOR_A_RUN = (
    f"set enable_progress_bar = false; set memory_limit = '{500 + 150 * (os.cpu_count() or 1)}MB'; "
    "set arrow_output_version = '1.4'; set produce_arrow_string_view = true; "
    "set fsync_mode = 'none'; set write_buffer_row_group_count = 1"
)


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0].rstrip(".")


@contextmanager
def _connected(path: Path | str = ":memory:", **config: str) -> Iterator[Connection]:
    """Open a connection on which Ctrl-C is a KeyboardInterrupt. DuckDB's own error would be taken for a fault."""
    with duckdb.connect(path, config={**_OFFLINE, **config}) as connection:
        try:
            yield connection
        except RuntimeError as error:
            if str(error) != "Query interrupted":
                raise
            raise error.__cause__ or KeyboardInterrupt from None


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """Open a file for one transaction. It is a copy, which is synced once, if it is published."""
    try:
        with _connected(path, storage_compatibility_version=STORAGE_VERSION) as connection:
            connection.execute(f"{_FOR_A_RUN}; begin")
            yield connection
            connection.execute("commit; checkpoint")
    except (duckdb.OperationalError, duckdb.FatalException) as error:  # a checkpoint that fails is fatal
        remedy = "Check the free disk space, memory and permissions; the last warehouse is as it was"
        raise refusal(str(path), f"cannot be written ({_first_line(error)})", remedy) from None


@contextmanager
def kept_open(path: Path) -> Iterator[None]:
    """Hold a file open, so that later `writing` blocks need not read its tables and views again."""
    with _connected(path, storage_compatibility_version=STORAGE_VERSION):
        yield


@contextmanager
def sealed(tables: Mapping[str, pl.DataFrame] | None = None, timezone: str = "UTC") -> Iterator[Connection]:
    """Open a database in memory that has only these tables, can reach no file, and whose settings are locked.

    It has one thread, so that a query gives its rows in the same order each time.
    """
    with _connected(threads="1", temp_directory="") as connection:
        for name, frame in (tables or {}).items():
            connection.register(name, frame.to_arrow())
        connection.execute("set timezone = ?", [timezone])
        connection.execute(
            "set enable_progress_bar = false; set python_enable_replacements = false; "
            "set enable_external_access = false; set lock_configuration = true"
        )
        yield connection


def copy_whole(path: Path, copy: Path) -> None:
    """Copy a warehouse while nothing writes to it, without any write-ahead log, which may be an older file's."""
    for _ in range(_TRIES_TO_COPY):
        before = path.stat().st_mtime_ns
        try:
            shutil.copy(path, copy)
        except OSError as error:  # one that arises between the two names the original, which is only read
            raise OSError(error.errno, error.strerror, error.filename2 or error.filename or str(copy)) from None
        if path.stat().st_mtime_ns == before:
            return
    raise PassingError(f"{path}: another program keeps writing to it. Close that program, and run again.")


def _quoted(path: Path) -> str:
    return "'{}'".format(str(path.resolve()).replace("'", "''"))


def copy_compactly(path: Path, copy: Path) -> None:
    """Write a warehouse's tables and views to a new file, which has none of the room that deleted rows leave."""
    with writing(copy) as connection:
        [(name,)] = connection.execute("select current_database()").fetchall()
        connection.execute(f"attach {_quoted(path)} as original (type duckdb, read_only)")
        connection.execute(f'copy from database original to "{name}"')


def check_every_block(path: Path, called: Path) -> None:
    """Refuse a warehouse that has damage anywhere. DuckDB checks a block only when it reads it."""
    with reading(path, called) as connection:
        try:
            tables = connection.execute("select table_name from duckdb_tables() where schema_name = 'store'").fetchall()
            for (table,) in tables:
                connection.execute(f'select max(hash(columns(*))) from store."{table}"').fetchall()
        except duckdb.Error as error:
            raise refusal(str(called), f"it is damaged ({_first_line(error)})", "Restore a backup") from None


def _attach(connection: Connection, path: Path) -> None:
    connection.execute(f"attach {_quoted(path)} as warehouse (type duckdb, read_only); use warehouse")


@contextmanager
def reading(path: Path, called: Path | None = None) -> Iterator[Connection]:
    """Open a read-only connection that can reach no other file.

    It attaches the file afresh, because DuckDB would serve a process that still has an earlier
    connection to the same path from the file that has since been replaced. A copy is `called` by
    its original's name in messages. A file that a client has locked for writing is read from a copy.
    """
    if not path.is_file():
        raise OnwingError(
            f"There is no warehouse in {path.parent}. Use `onwing run` there first, or try `onwing demo`."
        )
    with ExitStack() as scratch, _connected() as connection:
        try:
            try:
                _attach(connection, path)
            except duckdb.IOException as error:
                if "Could not set lock" not in str(error):
                    raise
                copy = Path(scratch.enter_context(TemporaryDirectory(prefix="onwing-"))) / path.name
                copy_whole(path, copy)
                _attach(connection, copy)
        except duckdb.Error as error:
            remedy = "Close any program that has it open for writing; if it is damaged, restore a copy or move it away"
            cause = _first_line(error).replace(str(path), str(called or path))
            raise refusal(str(called or path), f"cannot be opened ({cause})", remedy) from None
        connection.execute(
            "set enable_progress_bar = false; set enable_external_access = false; set lock_configuration = true"
        )
        yield connection
