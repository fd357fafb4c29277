"""Which rejected rows are still missing from the analysis. One that a later file has made good is not."""

import polars as pl

from schemas.codes import Rule
from schemas.inputs import REMOVALS
from schemas.inputs.columns import Kind
from transforms.ingest.records.keys import ROW, UNNAMED
from transforms.ingest.records.outcomes import DUPLICATE, OTHER, OTHER_IS_LATER, REJECTED, STANDING, other

col = pl.col
_IDENTITY = (*REMOVALS.key, "removed_date")


def _not_made_good(rejected: pl.DataFrame, records: pl.DataFrame, identity: list[str]) -> pl.DataFrame:
    later = records.select(*identity, col("since_run", "name_date").name.suffix(OTHER))
    made_good = rejected.join(later, on=identity, nulls_equal=True).filter(OTHER_IS_LATER)
    return rejected.join(made_good, on=ROW, how="anti", maintain_order="left")


def with_edits(rows: pl.DataFrame, files: pl.DataFrame) -> pl.DataFrame:
    """Marks the rejected removals that the next version of their file has in another form.

    That is a version that has lost no record, and has a new row that is the same but for the cells at fault.
    A rejected row that is merely gone may have rolled out of the export.
    """
    version = ("file_name", "run_id")
    gone = rows.filter(~col("latest"), (col("outcome") == REJECTED))
    if gone.is_empty():
        return rows
    gone = gone.join(rows.filter(STANDING | (col("outcome") == DUPLICATE)), on=version, how="anti")
    runs = (
        files.select("run_id", file_name="name")
        .unique()
        .sort("run_id")
        .with_columns(next_run=col("run_id").shift(-1).over("file_name"))
    )
    new = rows.select("file_name", "since_run", *ROW, *_IDENTITY).rename(lambda name: name + OTHER)
    gone = gone.join(runs, on=version).select(*ROW, "file_name", "next_run", "reason", *_IDENTITY)
    pairs = pl.concat(
        gone.join(
            new,
            left_on=["file_name", "next_run", anchor],
            right_on=[f"{each}{OTHER}" for each in ("file_name", "since_run", anchor)],
            coalesce=False,
        )
        for anchor in ("part_number", "tail")
    )

    def alike(name: str) -> pl.Expr:
        shifted = col("reason").str.contains("^the row has .* fields?") & (name not in ("part_number", "tail"))
        return col(name).is_null() | col(name).eq_missing(other(name)) | col("reason").str.contains(name) | shifted

    # One new row is the correction of only one old one: the nearest, since an edit leaves rows in their places.
    edits = pairs.filter(*map(alike, _IDENTITY)).sort((col("line") - other("line")).abs(), *ROW, other("line"))
    edits = edits.unique(ROW, keep="first", maintain_order=True).unique([name + OTHER for name in ROW], keep="first")
    rows = rows.join(edits.select(*ROW, edit_file_id=other("file_id"), edit_line=other("line")), on=ROW, how="left")
    return rows.with_columns(
        rule=pl.when(col("edit_line").is_not_null()).then(pl.lit(Rule.EDITED.value)).otherwise("rule"),
        by_file_id=pl.coalesce("edit_file_id", "by_file_id"),
        by_line=pl.coalesce("edit_line", "by_line"),
    ).drop("edit_file_id", "edit_line")


def still_missing(kind: Kind, rejected: pl.DataFrame, records: pl.DataFrame) -> pl.DataFrame:
    """Return the rejected rows that no later record with the same key has made good, each once.

    A later removal of the same unit and position with one of the same two dates also makes one good. Units with
    neither serial nor position share their installation dates, so there only the removal's counts.
    """
    if rejected.is_empty():
        return rejected
    rejected = rejected.sort("file_id", "line").unique("row_id", keep="last", maintain_order=True)
    if kind is not REMOVALS:
        return _not_made_good(rejected, records, list(kind.key))
    rejected = rejected.filter(col("rule").ne_missing(Rule.EDITED.value))
    for day, telling in (("removed_date", pl.lit(True)), ("installed_date", ~UNNAMED)):
        dated = records.filter("removed", col(day).is_not_null(), telling)
        rejected = _not_made_good(rejected, dated, ["part_number", "tail", "position", "serial_number", day])
    return rejected


def every_task(mpd: pl.DataFrame, rejected: pl.DataFrame, rejected_amp: pl.DataFrame) -> pl.DataFrame:
    """Return the MPD with the tasks whose rows were rejected, and `rejected` saying why, so that none is lost.

    A rejected row may revise a task that was loaded before, so it takes that earlier row's place. One of the AMP
    leaves the interval in force unknown.
    """
    why = pl.format("{} line {}: {}", "file", "line", "reason")
    rejected = _not_made_good(rejected.drop_nulls("task"), mpd, ["task"]).unique("task", keep="first")
    rejected = rejected.select(*mpd.columns, rejected=why)
    tasks = pl.concat([mpd.join(rejected, on="task", how="anti"), rejected], how="diagonal")
    in_amp = rejected_amp.unique("task", keep="first").select("task", in_amp=why)
    tasks = tasks.join(in_amp, on="task", how="left", maintain_order="left")
    return tasks.with_columns(rejected=pl.coalesce("rejected", "in_amp")).drop("in_amp")
