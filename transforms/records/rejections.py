"""Which rejected rows are still missing from the analysis. One that a later file has made good is not."""

import polars as pl

from schemas.catalogue import REMOVALS
from schemas.columns import Kind

col = pl.col


def _not_made_good(rejected: pl.DataFrame, records: pl.DataFrame, identity: list[str]) -> pl.DataFrame:
    latest = records.group_by(identity).agg(made_good_by=col("file_id").max())
    rejected = rejected.join(latest, on=identity, how="left", nulls_equal=True, maintain_order="left")
    return rejected.filter((col("made_good_by") <= col("file_id")).fill_null(True)).drop("made_good_by")


def still_missing(kind: Kind, rejected: pl.DataFrame, records: pl.DataFrame) -> pl.DataFrame:
    """Each once, however many exports repeat it. A later record with the same key makes one good.

    So does a later removal of the same unit and position with one of the same two dates.
    """
    rejected = rejected.sort("file_id", "line").unique("row_id", keep="last", maintain_order=True)
    if kind is not REMOVALS:
        return _not_made_good(rejected, records, list(kind.key))
    for day in ("removed_date", "installed_date"):
        dated = records.filter("removed", col(day).is_not_null())
        rejected = _not_made_good(rejected, dated, ["part_number", "tail", "position", "serial_number", day])
    return rejected


def every_task(mpd: pl.DataFrame, rejected: pl.DataFrame) -> pl.DataFrame:
    """The MPD with the tasks whose rows were rejected, and `rejected` saying why, so that none goes unmentioned.

    A rejected row may revise a task that was loaded before, so it takes that earlier row's place.
    """
    rejected = _not_made_good(rejected.drop_nulls("task"), mpd, ["task"]).unique("task", keep="first")
    rejected = rejected.select(*mpd.columns, rejected=pl.format("{} line {}: {}", "file", "line", "reason"))
    return pl.concat([mpd.join(rejected, on="task", how="anti"), rejected], how="diagonal")
