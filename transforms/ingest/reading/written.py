"""Rows as clean text, which the reader reads back as the same rows."""

import json
from collections.abc import Iterable
from hashlib import sha256

import polars as pl

from schemas.inputs import FLEET, REMOVALS, UTILISATION
from schemas.inputs.columns import Column, Kind, Type
from transforms.ingest.reading.cells.numbers import TWO_WAY
from transforms.ingest.reading.formats.sheets import as_text

col = pl.col


def _text(values: pl.Series, column: Column) -> pl.Series:
    if column.type == Type.FLAG:
        return values.replace_strict({True: "yes", False: "no"}, default=None, return_dtype=pl.String)
    if not values.dtype.is_float():
        return as_text(values)
    text = as_text(values.round(9) if column.is_duration else values)
    return (text + "0").zip_with(text.str.contains(TWO_WAY).fill_null(False), text)


def as_written(rows: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """Return the kind's columns as text. Removals also keep `type_assumed`, if it holds for any."""
    columns = list(kind.columns)
    if kind is REMOVALS and rows["type_assumed"].any():
        columns.append(kind.readable["type_assumed"])
    written = pl.DataFrame([_text(rows[column.name], column) for column in columns])
    for coarse, flag, name, length in ((UTILISATION, "monthly", "date", 7), (FLEET, "year_only", "in_service_date", 4)):
        if kind is coarse:
            written = written.with_columns(pl.when(rows[flag]).then(col(name).str.head(length)).otherwise(name))
    return written


def for_correction(rows: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """Return stored rows as text, with the file's own text, from `unread`, where it was not understood."""
    written = as_written(rows, kind)
    if kind is REMOVALS:
        # A "no" that we had only inferred would override the removal date that the engineer fills in.
        written = written.with_columns(col("removed").replace("no", None))
    if kind is REMOVALS and rows["from_event"].any():
        event = pl.when("from_event").then(col("removed").replace_strict({True: "remove", False: "install"}))
        written = written.with_columns(
            *rows.select(event=event), *rows.select("part_number_on", "serial_number_on")
        ).with_columns(removed=pl.when(col("event").is_null()).then("removed"))
    cells = written.to_dicts()
    for row, texts in zip(cells, rows["unread"], strict=True):
        for name, text in json.loads(texts or "{}").items():
            if text is not None:
                dated = "installed_date" if row.get("event") == "install" else "removed_date"
                row[dated if name == "event_date" else name] = text or None
    names = [name for name in kind.readable if name in written.columns or any(name in row for row in cells)]
    return pl.DataFrame(cells, dict.fromkeys(names, pl.String))


def checksum(cells: Iterable[tuple[str, str | None]]) -> str:
    """Return a digest of a row's cells, which shows whether it was edited in a rejected-rows file."""
    text = json.dumps(sorted((name, " ".join(cell.split())) for name, cell in cells if cell and cell.strip()))
    return sha256(text.encode()).hexdigest()[:6]
