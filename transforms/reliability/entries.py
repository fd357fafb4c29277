"""The defects or the interruptions, each on its aircraft's type."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import polars as pl

from schemas.codes import ANY_TYPE
from schemas.notices import on_files
from schemas.wording import counted
from transforms.arrays.lookup import looked_up
from transforms.ingest.records.crosschecks import latest_possible_day

col = pl.col


class Entries(NamedTuple):
    """The records of one kind up to the as-of day and its rejected rows, with the aircraft_type of each known tail."""

    records: pl.DataFrame
    rejected: pl.DataFrame


def entries_of(records: pl.DataFrame, rejected: pl.DataFrame, fleet: pl.DataFrame, as_of: date) -> Entries:
    """Return the entries of one kind. Without a fleet, all are of one type."""
    types = fleet.select("tail", "aircraft_type")
    records = looked_up(records.filter(col("date") <= as_of), types, "tail")
    return Entries(records.with_columns(col("aircraft_type").fill_null(ANY_TYPE)), looked_up(rejected, types, "tail"))


def notices_on_undated(today: date, **by_kind: Entries) -> Iterator[pl.DataFrame]:
    """Yield a notice for each kind with rejected rows that belong to no known month."""
    for kind, entries in by_kind.items():
        rows = entries.rejected.filter((col("date") > latest_possible_day(today)).fill_null(True)).sort("file", "line")
        for first in rows.select("file", "line").head(1).to_dicts():
            yield on_files.UNDATED_ENTRIES.about_site(kind=kind, rows=counted(rows.height, "rejected row"), **first)
