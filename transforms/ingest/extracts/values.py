"""A query's result as an extract: a Parquet file whose columns are numbers or text.

A number stays one, so that no setting for decimal marks can misread it. Every other value is written as a text that
can be read in one way only.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta, tzinfo
from decimal import Decimal
from io import BytesIO
from typing import Any

import polars as pl

from schemas.errors import SourceError
from transforms.ingest.reading.cells.numbers import TWO_WAY
from transforms.ingest.reading.formats.sheets import as_text

#: A float holds every whole number below this.
_EXACT = 2**53
_ALL_AT_ONCE: dict[type, pl.DataType] = {str: pl.String(), float: pl.Float64(), bool: pl.Boolean(), date: pl.Date()}


def _text(value: Any, zone: tzinfo) -> str | None:
    match value:
        case None | str():
            return value
        case bool():
            return str(value).lower()
        case datetime():
            # The first and last years stand for no date, and cannot be moved to another zone.
            local = value.astimezone(zone) if value.tzinfo and 1 < value.year < 9999 else value
            return local.isoformat(" ", "seconds")[:19]
        case timedelta():
            minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
            return f"{'-' * (value < timedelta())}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        case float() | Decimal():
            plain = format(Decimal(str(value)), "f")
            return None if plain == "NaN" else plain.rstrip("0").rstrip(".") if "." in plain else plain
        case bytes() | memoryview():
            return value.hex()
    return str(value)


def _one_way(text: pl.Series, is_number: pl.Series | bool = True) -> pl.Series:
    """Return 1.2340 for the number 1.234, which among texts could be over a thousand."""
    return (text + "0").zip_with((text.str.contains(TWO_WAY) & is_number).fill_null(False), text)


def column_of(values: Sequence[Any], zone: tzinfo) -> pl.Series:
    """Return a driver's values as a column of an extract. A timestamp with a zone is moved to `zone`."""
    types = set(map(type, values)) - {type(None)}
    if not types:
        return pl.repeat(None, len(values), eager=True)
    if len(types) == 1 and (dtype := _ALL_AT_ONCE.get(next(iter(types)))):
        column = pl.Series(values, dtype=dtype)
        return column if dtype == pl.Float64 else column.cast(pl.String)
    if types <= {int, float, Decimal}:
        floats = pl.Series([None if value is None else float(value) for value in values], dtype=pl.Float64)
        if not (floats.fill_nan(None).abs() >= _EXACT).any():
            return floats
    text = pl.Series([_text(value, zone) for value in values], dtype=pl.String)
    if types & {float, Decimal}:
        return _one_way(text, pl.Series([isinstance(value, float | Decimal) for value in values]))
    return text


def _joined(pieces: Sequence[pl.Series]) -> pl.Series:
    filled = [piece for piece in pieces if piece.count()]
    if filled and all(piece.dtype.is_float() for piece in filled):
        # 0.1 in four bytes is 0.10000000149 in eight, unless it goes by way of its text.
        exact = (piece.cast(pl.String) if piece.dtype == pl.Float32 else piece for piece in pieces)
        return pl.concat([piece.cast(pl.Float64) for piece in exact], rechunk=True).fill_nan(None)
    texts = [_one_way(as_text(piece)) if piece.dtype.is_float() else piece.cast(pl.String) for piece in pieces]
    return pl.concat(texts, rechunk=True)


def together(names: Sequence[str], pieces: Sequence[Sequence[pl.Series]]) -> pl.DataFrame:
    """Return pieces, each a list of columns, as one frame. A column that has any text is all text."""
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise SourceError(f"its query gives two columns called '{twice[0]}'; leave one out, or give it another name")
    blank = pl.Series(dtype=pl.String)
    return pl.DataFrame(
        {name: _joined([piece[place] for piece in pieces] or [blank]) for place, name in enumerate(names)}
    )


def as_file(rows: pl.DataFrame) -> bytes:
    """Return an extract's bytes, which are the same for the same rows."""
    file = BytesIO()
    rows.rechunk().write_parquet(file, compression_level=1, statistics=False)
    return file.getvalue()


def rows_in(data: bytes) -> pl.DataFrame:
    """Return the rows of an extract."""
    return pl.read_parquet(BytesIO(data))
