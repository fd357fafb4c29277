"""The latest extract of each source, and how each run's reading of it went."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from enum import StrEnum

import polars as pl

from warehouse.store import Store


class Outcome(StrEnum):
    """What a run made of a source."""

    WHOLE = "whole"
    INCREMENTAL = "incremental"
    #: After these three, the last extract counts.
    FAILED = "failed"
    EMPTY = "empty"
    SHRUNK = "shrunk"
    #: After these two, none does.
    WITHDRAWN = "withdrawn"
    REMOVED = "removed"


@dataclass(frozen=True)
class SourceRead:
    """A source in one run. All from `rows_kept` to `whole_read_at` is about the last extract that was taken."""

    #: The name that its extracts have among the files.
    source: str
    kind: str
    outcome: str
    problem: str | None
    rows_fetched: int
    rows_kept: int
    digest: str
    #: A digest of the settings that gave the extract.
    definition: str
    read_at: datetime
    whole_read_at: datetime
    #: The files of the inbox that its tables have ever matched.
    claimed: list[str]


def reads_in(store: Store, run_id: int) -> dict[str, SourceRead]:
    """Return a run's sources by name."""
    rows = store.table("source_reads", run_id).sort("source").iter_rows(named=True)
    return {row["source"]: SourceRead(**row) for row in rows}


def extract_of(store: Store, digest: str) -> bytes:
    """Return the extract that has a digest."""
    [(data,)] = store.connection.execute("select data from store.extracts where digest = ?", [digest]).fetchall()
    return bytes(data)


def keep(store: Store, reads: Sequence[SourceRead], extracts: Mapping[str, bytes], run_id: int) -> None:
    """Put a run's reads on record, with their `extracts` by digest, and let go of every other extract."""
    if reads:
        types = {"problem": pl.String(), "claimed": pl.List(pl.String)}
        store.append("source_reads", pl.DataFrame([asdict(read) for read in reads], schema_overrides=types), run_id)
    held, needed = set(store.ask("select digest from store.extracts")["digest"]), {read.digest for read in reads}
    if held != needed:
        # Deleted rows would keep their room in the file.
        sql = "create or replace table store.extracts as from store.extracts where digest in ?::varchar[]"
        store.connection.execute(sql, [sorted(needed)])
        for digest in sorted(needed - held):
            store.connection.execute("insert into store.extracts values (?, ?)", [digest, extracts[digest]])
