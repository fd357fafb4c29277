"""What every format becomes: rows of text that know their line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Protocol

import polars as pl

LINES_SEARCHED_FOR_HEADER = 50
ORIGIN_OF_1904 = date(1904, 1, 1)


class Row(NamedTuple):
    """A row's cells, and the lines that it takes."""

    line: int
    last_line: int
    cells: list[str]


class Merge(NamedTuple):
    """A cell that spans several lines."""

    place: int
    line: int
    last_line: int


class Sheet(Protocol):
    """A text file, a Parquet file, or one sheet of a workbook."""

    @property
    def name(self) -> str | None:
        """Return the sheet's name, or None outside a workbook."""

    def heads(self) -> Iterator[tuple[str, list[Row]]]:
        """Yield each separator that the sheet may have, with its first rows split by it. A grid's is ""."""

    def rows(self, first: int, separator: str, width: int) -> pl.LazyFrame:
        """Return the filled rows from line `first` on: line, raw, and fields (null if it cannot be split)."""


@dataclass(frozen=True)
class Grid:
    """A sheet whose cells the file keeps apart. Its first row is line 1."""

    name: str | None
    cells: pl.DataFrame
    #: The places in which a number such as 1.234 was stored as a number, so that its point is a decimal one.
    typed: frozenset[int]
    merges: tuple[Merge, ...] = ()
    #: Day 0 of the workbook's dates, if it is not Excel's usual one.
    date_origin: date | None = None
    hidden: bool = False

    def heads(self) -> Iterator[tuple[str, list[Row]]]:
        """Yield the first rows, once."""
        rows = self.cells.head(LINES_SEARCHED_FOR_HEADER).fill_null("").iter_rows()
        yield "", [Row(line, line, list(cells)) for line, cells in enumerate(rows, start=1)]

    def rows(self, first: int, separator: str, width: int) -> pl.LazyFrame:
        """Return the filled rows from line `first` on, with `raw` written as CSV."""
        cells = [pl.col(name).fill_null("") for name in self.cells.columns]
        quoted = (
            pl.when(cell.str.contains('[",\n]')).then('"' + cell.str.replace_all('"', '""') + '"').otherwise(cell)
            for cell in cells
        )
        rows = self.cells.select(
            line=pl.int_range(1, pl.len() + 1), raw=pl.concat_str(quoted, separator=","), fields=pl.concat_list(cells)
        )
        return rows.filter(pl.col("line") >= first, pl.col("raw").str.contains(r"[^,\s]")).lazy()


def label(file: str, sheet: str | None) -> str:
    """Return how messages name a sheet. The view store.sources does the same."""
    return f"{file} [{sheet}]" if sheet else file


def clock_time(duration: pl.Series) -> pl.Series:
    """Return durations as text, such as 232:30:00."""
    seconds = (duration.dt.total_milliseconds() / 1000).round().cast(pl.Int64)
    hours, *rest = (seconds.abs() // 3600, seconds.abs() // 60 % 60, seconds.abs() % 60)
    sign = pl.when(seconds < 0).then(pl.lit("-")).otherwise(pl.lit(""))
    text = pl.format("{}{}:{}:{}", sign, pl.lit(hours), *(pl.lit(part).cast(pl.String).str.zfill(2) for part in rest))
    return pl.select(text).to_series().alias(duration.name)


def as_text(column: pl.Series) -> pl.Series:
    """Return a typed column as the text that a CSV file would have."""
    if column.dtype.is_float():
        # One blank turns a pandas column of part numbers into floats, and 417.0 must stay 417.
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if column.dtype == pl.Datetime:
        return column.dt.date().cast(pl.String)
    if column.dtype == pl.Duration:
        return clock_time(column)
    return column.cast(pl.String)


def padding_in(number_format: str) -> str | None:
    """Return the pattern of a number format that shows 417 as 00417, 04-17 or 4:17, or None."""
    bare = re.sub(r'[\\"]', "", number_format).lstrip("#")
    return bare if re.fullmatch(r"0[0:-]*0", bare) else None


def padded(number: str | None, padding: str | None) -> str | None:
    """Return a whole number as such a pattern shows it, and any other text unchanged."""
    if number is None or padding is None or not number.isdigit():
        return number
    extra = max(len(number) - padding.count("0"), 0)
    digits = iter(number[extra:].zfill(padding.count("0")))
    return number[:extra] + "".join(next(digits) if mark == "0" else mark for mark in padding)
