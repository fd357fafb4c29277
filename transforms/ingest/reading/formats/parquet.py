"""Parquet files. The header is line 1, and a column that cannot be put as text matters only if it is read."""

import json
from datetime import date

import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from schemas.errors import cut_short
from transforms.ingest.reading.formats.sheets import Grid, as_text
from transforms.ingest.reading.formats.size_limits import SizeLimits

_UNREADABLE = "#VALUE!"
_PERIOD_FORMS = {"M": ("mo", "%Y-%m"), "D": ("d", "%Y-%m-%d")}
_PLAIN = ("integer", "floating", "boolean", "string", "large_string", "date", "time", "duration", "timestamp", "null")


def _periods(counts: pa.ChunkedArray, frequency: str) -> pl.Series:
    """Return as text the months or days that pandas stores as numbers, counted from 1970."""
    unit, form = _PERIOD_FORMS[frequency]
    offsets = pl.Series(counts).cast(pl.String) + unit
    return pl.select(pl.lit(date(1970, 1, 1)).dt.offset_by(pl.lit(offsets)).dt.strftime(form)).to_series()


def _text(values: pa.ChunkedArray, field: pa.Field) -> pl.Series:
    try:
        about = (field.metadata or {}).get(b"ARROW:extension:metadata", b"")
        if isinstance(values.type, pa.BaseExtensionType):
            about = values.type.__arrow_ext_serialize__() if isinstance(values.type, pa.ExtensionType) else b""
            values = pa.chunked_array([chunk.storage for chunk in values.chunks], values.type.storage_type)
        if b"freq" in about:
            return _periods(values, json.loads(about)["freq"])
        if pa.types.is_dictionary(values.type):
            values = values.cast(values.type.value_type)
        if pa.types.is_timestamp(values.type) and values.type.tz:
            values = pc.local_timestamp(values)
        if not any(getattr(pa.types, f"is_{kind}")(values.type) for kind in _PLAIN):
            values = values.cast(pa.string())
        values.validate(full=True)
        return as_text(pl.Series(values))
    except (pa.ArrowException, pl.exceptions.PolarsError, pl.exceptions.PanicException, KeyError):
        return pl.repeat(_UNREADABLE, len(values), eager=True)


def read_parquet(data: bytes, file: str, limits: SizeLimits) -> Grid:
    """Return a Parquet file as one sheet of text, with its column names as the first row."""
    try:
        source = pq.ParquetFile(pa.BufferReader(data))
        about = source.metadata
        limits.cells(about.num_rows, about.num_columns)
        limits.unpacked(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
        table = source.read(use_threads=False)
        table.validate()
        columns = {
            str(place): pl.Series([field.name]).append(_text(values, field))
            for place, (field, values) in enumerate(zip(table.schema, table.columns, strict=True))
        }
    except (pa.ArrowException, OSError, ValueError):
        raise cut_short(file, "the Parquet file is incomplete or damaged") from None
    numeric = (pa.types.is_floating(kind) or pa.types.is_decimal(kind) for kind in table.schema.types)
    return Grid(None, pl.DataFrame(columns), frozenset(place for place, typed in enumerate(numeric) if typed))
