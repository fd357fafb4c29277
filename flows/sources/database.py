"""Reads a query's result from a database: in a read-only transaction, a piece at a time, and within a time limit."""

import gc
import re
import sqlite3
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from math import ceil
from pathlib import Path
from threading import Event, Thread
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl
from sqlalchemy import ColumnClause, Connection, Engine, Executable, NullPool, create_engine, func, select, text
from sqlalchemy.exc import NoSuchModuleError

from flows.sources.address import Address
from flows.sources.result import Result, check_size
from schemas.errors import SourceError
from schemas.settings.reading import InboxSettings
from schemas.settings.sources import SourceSettings
from transforms.ingest.extracts.increments import Window
from transforms.ingest.extracts.values import column_of, together

_ROWS_AT_ONCE = 20_000
_SELECT = re.compile(r"(?is)(?:\s|\(|--[^\n]*\n|/\*.*?\*/)*+(?:select|with)\b")
_SQLITE_MAY = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)
_READ_ONLY = {
    "postgresql": "set transaction isolation level repeatable read, read only",
    "oracle": "set transaction read only",
    "mysql": "start transaction read only",
    "mariadb": "start transaction read only",
}
_FOR_POSTGRESQL = text(
    "select set_config('statement_timeout', :limit, true), set_config('TimeZone', :zone, true), "
    "set_config('DateStyle', 'ISO', true), set_config('IntervalStyle', 'postgres', true), "
    "set_config('cursor_tuple_fraction', '1', true)"
)


@dataclass(frozen=True)
class _Read:
    """One visit to a database."""

    address: Address
    source: SourceSettings
    folder: Path
    limits: InboxSettings
    #: Set once nobody waits for the result.
    given_up: Event = field(default_factory=Event)

    @property
    def _seconds(self) -> int:
        """Return the limit for the server, which runs out after Onwing's own."""
        return ceil(self.source.timeout_seconds) + 1

    def _engine(self) -> Engine:
        url, options = self.address.url, dict[str, Any]()
        if url.get_backend_name() == "sqlite":
            path = (self.folder / (url.database or "").removeprefix("file:")).resolve()
            if not path.is_file():
                raise SourceError(
                    f"there is no file {path}; correct its url, in which a path is from the site's folder"
                )
            options["creator"] = lambda: sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)
        elif "psycopg" in url.drivername and "connect_timeout" not in url.query:
            options["connect_args"] = {"connect_timeout": min(self._seconds, 30)}
        try:
            return create_engine(url, poolclass=NullPool, pool_reset_on_return=None, **options)
        except (ImportError, NoSuchModuleError) as error:
            raise SourceError(self.address.missing_driver(error)) from None

    def _restrict(self, connection: Connection) -> None:
        """Make a connection read-only, and have the server give up when Onwing does, as far as each database can."""
        dialect, raw = connection.dialect, connection.connection.driver_connection
        assert raw is not None
        if dialect.name in _READ_ONLY:
            connection.exec_driver_sql(_READ_ONLY[dialect.name])
        if dialect.name == "postgresql":
            connection.execute(_FOR_POSTGRESQL, {"limit": f"{self._seconds}s", "zone": self.source.timezone})
        if dialect.driver == "psycopg":
            from psycopg.types.string import TextLoader

            # Python would make 180 days of six months, and has no date for infinity.
            for name in ("interval", "date", "timestamp"):
                raw.adapters.register_loader(name, TextLoader)
        elif dialect.name == "sqlite":
            raw.set_authorizer(lambda action, *_: sqlite3.SQLITE_OK if action in _SQLITE_MAY else sqlite3.SQLITE_DENY)
            raw.set_progress_handler(self.given_up.is_set, 100_000)
        elif dialect.driver == "pyodbc":
            raw.timeout = self._seconds
        elif dialect.driver == "oracledb":
            raw.call_timeout = 1000 * self._seconds

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        """Open a connection whose transaction is never committed."""
        with ExitStack() as stack:
            try:
                connection = stack.enter_context(self._engine().connect())
            except SourceError:
                raise
            except Exception as error:
                remedy = "check its url and login, and that the database is up"
                raise SourceError(f"it cannot be reached ({self.address.said(error)}); {remedy}") from None
            self._restrict(connection)
            yield connection

    def _rows(self, connection: Connection, statement: Executable) -> pl.DataFrame:
        zone, pieces, size = ZoneInfo(self.source.timezone), [], 0.0
        result = connection.execute(statement, execution_options={"stream_results": True})
        names = list(result.keys())
        for rows in result.partitions(_ROWS_AT_ONCE):
            if self.given_up.is_set():
                raise TimeoutError
            pieces.append([column_of(values, zone) for values in zip(*rows, strict=True)])
            check_size(size := size + sum(each.estimated_size() for each in pieces[-1]), self.limits)
        return together(names, pieces)

    def result(self, window: Window | None) -> Result:
        """Return the whole result. Only a `window` of it is fetched, if the rest has the expected count of rows."""
        # A colon would begin a parameter, and a last line may be a comment.
        query = text(self.source.query.replace(":", r"\:") + "\n")
        with self._connection() as connection:
            if window:
                every, by = query.columns().subquery("source_rows"), ColumnClause[Any](window.column)
                recent = select(text("*")).select_from(every).where((by >= window.start) | by.is_(None))
                fetched = self._rows(connection, recent)
                total = connection.execute(select(func.count()).select_from(every)).scalar_one()
                if (rows := window.with_fetched(fetched, total)) is not None:
                    return Result(rows, fetched.height, whole=False)
            rows = self._rows(connection, query)
            return Result(rows, rows.height)

    def problem(self, error: BaseException) -> str:
        """Return an error's cause and remedy, without any password."""
        if isinstance(error, SourceError):
            return str(error)
        if getattr(error, "connection_invalidated", False):
            return f"the connection was cut ({self.address.said(error)}); check the database and the network"
        return f"its query failed ({self.address.said(error)}); check the query, and the login's right to read"


def _in_the_background(work: Callable[[], Result | str]) -> Future[Result | str]:
    """Start work on a thread that cannot keep the process alive: no driver can be trusted to time out."""
    future = Future[Result | str]()
    Thread(target=lambda: future.set_result(work()), daemon=True).start()
    return future


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Pause Python's search for cycles. Rows have none, and it would take two thirds of a read's time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def read_database(
    address: Address, source: SourceSettings, window: Window | None, folder: Path, limits: InboxSettings
) -> Result:
    """Return a source's result, or raise a SourceError that has no driver's error behind it."""
    if not _SELECT.match(source.query):
        raise SourceError("its query is not a SELECT statement; begin it with SELECT or WITH")
    read = _Read(address, source, folder, limits)

    def work() -> Result | str:
        try:
            return read.result(window)
        except BaseException as error:
            return read.problem(error)

    outcome: Result | str = f"it took over {source.timeout_seconds:g} s; check the database, or raise timeout_seconds"
    try:
        with _without_collecting(), suppress(TimeoutError):
            outcome = _in_the_background(work).result(source.timeout_seconds)
    finally:
        read.given_up.set()
    if isinstance(outcome, str):
        raise SourceError(outcome)
    return outcome
