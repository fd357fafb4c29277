"""Reads a table of lives or of repairs for a single fit. One bad row refuses it: a fit has no rejected rows."""

import polars as pl

from schemas.errors import OnwingError, refusal
from schemas.inputs.columns import Kind
from schemas.inputs.contracts import breaches
from schemas.inputs.samples import EVENT_TABLE, LIFE_TABLE
from schemas.settings.reading import FileSettings, InboxSettings
from transforms.arrays.batch import Samples
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.formats.sources import open_sheets
from transforms.ingest.reading.headers import find_header
from transforms.ingest.reading.sheet_choice import read_tables
from transforms.ingest.reading.table import on_unread
from transforms.ingest.reading.typed import typed_cells, with_complaints
from transforms.ingest.reading.vocabulary import Vocabulary

col = pl.col


def _refuse_first(rows: pl.DataFrame, file: str, reason: pl.Expr) -> None:
    for line, text in rows.select("line", reason).drop_nulls().head(1).iter_rows():
        raise OnwingError(f"{file}, line {line}: {text}.")


def _lives(rows: pl.DataFrame) -> Samples:
    lower, upper = rows["lower"], rows["upper"]
    return Samples.single(
        upper.fill_null(lower), upper.is_not_null(), rows["entry"].fill_null(0), rows["count"].fill_null(1), lower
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


def read_sample(data: bytes, file: str) -> tuple[Samples, pl.Series | None, tuple[str, ...]]:
    """Return the sample, each row's system if it is one of repairs, and remarks on how it was read."""
    rules = FileSettings()
    sheets, on_opening = open_sheets(data, file, SizeLimits(file, InboxSettings()), rules.encoding)

    def named(kind: Kind) -> int:
        return max(len(find_header(sheet, Vocabulary(kind, rules)).names) for sheet in sheets)

    kind = max((LIFE_TABLE, EVENT_TABLE), key=named)
    (table, *others), on_sheets = read_tables(sheets, file, kind, rules)
    if others:
        raise refusal(file, "several sheets have data to fit", "Save each as a file of its own")
    rows = with_complaints(typed_cells(table, kind, rules, file)[0], kind, file)
    remarks = (*on_opening, *on_sheets, *table.remarks, *on_unread(table))
    if rows.is_empty():
        raise refusal(file, "there are no rows below the header", "Add the lives to be fitted")
    _refuse_first(rows, file, col("reason").fill_null(breaches(kind, rows)))
    if kind is LIFE_TABLE:
        return _lives(rows), None, remarks
    return _repairs(rows, file), rows["system"], remarks
