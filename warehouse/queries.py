"""Read-only questions to a published warehouse."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import duckdb
import polars as pl

from schemas.errors import OnwingError
from schemas.site import Site
from schemas.wording import listed
from warehouse.connections import Connection, reading
from warehouse.migrate import format_version

#: Types that polars cannot take from Arrow, or not faithfully. They come out as text.
_AS_TEXT = ("INTERVAL", "UNION", "BIT", "BLOB", "BIGNUM", "VARIANT", "TIME WITH TIME ZONE")


@dataclass(frozen=True)
class Published:
    """One run's warehouse: every question is answered from the same file, even if a run publishes meanwhile."""

    connection: Connection
    format: int

    def has(self, view: str) -> bool:
        """Return whether the view exists. A warehouse of an earlier release lacks the newer ones until its next run."""
        return view in self.ask("show tables")["name"]

    def run(self, run_id: int | None = None) -> dict[str, Any]:
        """Return a row of the view `runs`; by default, the last."""
        runs = self.ask("from runs where run_id = coalesce(?, run_id) order by run_id desc limit 1", [run_id])
        if runs.is_empty():
            raise self._no_such_run(run_id)
        return runs.row(0, named=True)

    def _no_such_run(self, run_id: int | None) -> OnwingError:
        if not self.has("run_history") or (run := self.ask("from run_history where run_id = ?", [run_id])).is_empty():
            return OnwingError(f"There is no run {run_id}. `onwing history` lists the runs.")
        sql = "select max(run_id) filter (run_id < $1), min(run_id) filter (run_id > $1) from runs"
        before, after = self.ask(sql, [run_id]).row(0)
        return OnwingError(
            f"Run {run_id}, as of {run['as_of'].item()}, has been pruned: its alerts and its changes of advice are on "
            f"record, but not its results. Use run {before} or {after}, which are kept, or restore an earlier backup."
        )

    def no_such_task(self, task: str, run_id: int | None = None) -> OnwingError:
        """Return the error for an unknown task, which suggests similar names."""
        known = self.ask(
            "select distinct task from recommendation_history where run_id = ?", [self.run(run_id)["run_id"]]
        )
        containing = sorted(each for each in known["task"] if task.lower() in each.lower())
        close = containing[:3] or get_close_matches(task, known["task"].to_list())
        hint = f"Did you mean {listed(close)}?" if close else "`onwing show --all` lists the tasks."
        return OnwingError(f"There is no task '{task}' in {f'run {run_id}' if run_id else 'the latest run'}. {hint}")

    def ask(self, sql: str, parameters: Sequence[Any] = ()) -> pl.DataFrame:
        """Return the result of one SELECT or EXPLAIN statement, and refuse any other."""
        try:
            statements = self.connection.extract_statements(sql)
            reads = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)
            if len(statements) != 1 or statements[0].type not in reads:
                raise OnwingError("The warehouse is read-only. Give one SELECT statement.")
            return pl.DataFrame(_portable(self.connection.sql(sql, params=parameters)).pl())
        except duckdb.Error as error:
            raise OnwingError(f"The query failed. {error}\n`show tables` lists the views.") from None


def _portable(result: duckdb.DuckDBPyRelation) -> duckdb.DuckDBPyRelation:
    def column(place: int, name: str, kind: str) -> str:
        # The sum of whole numbers is a 128-bit integer, which would arrive as a decimal.
        cast = "::varchar" if any(word in kind for word in _AS_TEXT) else "::bigint" if kind == "HUGEINT" else ""
        return '#{}{} as "{}"'.format(place, cast, name.replace('"', '""'))

    described = zip(result.columns, map(str, result.types), strict=True)
    return result.project(", ".join(column(place, *about) for place, about in enumerate(described, start=1)))


@contextmanager
def published(site: Site) -> Iterator[Published]:
    """Open the site's published warehouse, read-only."""
    with reading(site.warehouse) as connection:
        yield Published(connection, format_version(connection, site.warehouse.name))
