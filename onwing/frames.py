"""Hands a polars or pandas frame to the same reader that files go through."""

from typing import Any, TypeAlias

import polars as pl

from schemas.errors import OnwingError
from transforms.ingest.reading.formats.sheets import as_text

#: A polars or pandas DataFrame. pandas is slow to import, so its type is not named.
Frame: TypeAlias = pl.DataFrame | Any


def _plain(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _from_pandas(frame: Any) -> pl.DataFrame:
    frame = frame.reset_index(drop=all(name is None for name in frame.index.names))
    columns = []
    for name, values in frame.items():
        if values.dtype == object:  # may mix text with numbers or dates, as columns read from Excel do
            texts = [None if missing else _plain(value) for value, missing in zip(values, values.isna(), strict=True)]
            columns.append(pl.Series(str(name), texts, pl.String))
        else:
            columns.append(pl.Series(str(name), pl.from_pandas(values)))
    return pl.DataFrame(columns)


def as_csv(frame: Frame, name: str) -> bytes:
    """Return a frame as the bytes of a CSV file. Errors call it `name`."""
    try:
        if isinstance(frame, pl.LazyFrame):
            frame = frame.collect()
        elif type(frame).__name__ == "DataFrame" and type(frame).__module__.startswith("pandas"):
            frame = _from_pandas(frame)
        if not isinstance(frame, pl.DataFrame):
            raise OnwingError(f"{name} must be a polars or pandas DataFrame, and is a {type(frame).__name__}.")
        return pl.DataFrame([as_text(column) for column in frame]).write_csv().encode()
    except pl.exceptions.PolarsError as error:
        raise OnwingError(f"{name} must have distinct columns of text, numbers and dates ({error}).") from None
