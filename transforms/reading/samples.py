"""Reads a table of lives or of repairs for a single fit. One bad row refuses it: a fit has no rejected rows."""

import polars as pl

from schemas.catalogue import EVENT_TABLE, LIFE_TABLE
from schemas.codes import Model
from schemas.contracts import breaches
from schemas.errors import OnwingError, refusal
from transforms.fitting.batch import Samples
from transforms.reading.reader import typed_rows
from transforms.reading.table import best_kind, read_table

col = pl.col


def _refuse_first(rows: pl.DataFrame, file: str, reason: pl.Expr) -> None:
    for line, text in rows.select("line", reason).drop_nulls().head(1).iter_rows():
        raise OnwingError(f"{file}, line {line}: {text}.")


def _lives(rows: pl.DataFrame) -> Samples:
    return Samples.single(
        rows["lower"], rows["upper"].is_not_null(), rows["entry"].fill_null(0), rows["count"].fill_null(1)
    )


def _repairs(rows: pl.DataFrame, file: str) -> Samples:
    ends = (~col("event")).sum().over("system")
    end = col("age").filter(~col("event")).max().over("system")
    _refuse_first(
        rows,
        file,
        pl.when(ends != 1)
        .then(pl.format("system '{}' has {} rows with event 0; give it one, at its last age seen", "system", ends))
        .when(col("age") > end)
        .then(pl.format("system '{}' fails after its observation ends; correct the age of either", "system")),
    )
    # A failure adds no exposure of its own: its system's one row from zero to the end holds it all.
    return Samples.single(rows["age"], rows["event"], rows["age"] * rows["event"])


def read_sample(data: bytes, file: str) -> tuple[Samples, Model, tuple[str, ...]]:
    """The sample, the model that its columns call for, and remarks on how it was read."""
    kind = best_kind(data, file, (LIFE_TABLE, EVENT_TABLE))
    table = read_table(data, file, kind, {})
    rows = typed_rows(table, kind, file)
    if rows.is_empty():
        raise refusal(file, "there are no rows below the header", "Add the lives to be fitted")
    _refuse_first(rows, file, col("reason").fill_null(breaches(kind, rows)))
    if kind is LIFE_TABLE:
        return _lives(rows), Model.WEIBULL, table.remarks
    return _repairs(rows, file), Model.POWER_LAW, table.remarks
