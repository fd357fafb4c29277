"""Text to lines, and lines to fields, keeping each row's line number and raw text."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from transforms.ingest.reading.formats.sheets import LINES_SEARCHED_FOR_HEADER, Row

col = pl.col
SEPARATORS = ",;\t|"
_MOST_LINES_IN_A_HEADER = 200
_CHARACTERS_AT_ONCE = 2**22


def split_lines(text: str) -> pl.Series:
    """Return a text's lines. It is split in pieces, so that a large file is not copied whole."""
    # str.splitlines also breaks at form feeds and the like, which would put line numbers out.
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text, pieces, start = text.rstrip("\x1a"), list[pl.Series](), 0
    while start <= len(text):
        end = found if (found := text.find("\n", start + _CHARACTERS_AT_ONCE)) >= 0 else len(text)
        pieces.append(pl.Series("raw", [text[start:end]]).str.split("\n")[0])
        start = end + 1
    return pl.concat(pieces).alias("raw")


def _despite_stray_quotes(line: str, separator: str) -> list[str]:
    """Splits a line whose inch marks were not doubled: a quote closes a field only if the field ends there."""
    fields = re.findall(f'[{separator}](?: *"(.*?)" *(?=[{separator}]|$)|([^{separator}]*))', separator + line)
    return [quoted.replace('""', '"') or bare for quoted, bare in fields]


def _quoted_row(lines: Iterator[str], separator: str) -> tuple[list[str] | None, int]:
    """Return the first row by the rules of CSV, or None if it breaks them, and how many lines it takes."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return None, 1


@dataclass(frozen=True)
class Text:
    """A delimited text file, as a `Sheet`."""

    lines: pl.Series
    name: None = None

    def heads(self) -> Iterator[tuple[str, list[Row]]]:
        """Yield each separator, with the first rows split by it."""
        lines = self.lines.head(LINES_SEARCHED_FOR_HEADER + _MOST_LINES_IN_A_HEADER).to_list()
        for separator in SEPARATORS:
            rows = []
            for index, line in enumerate(lines[:LINES_SEARCHED_FOR_HEADER]):
                fields, taken = _quoted_row(iter(lines[index : index + _MOST_LINES_IN_A_HEADER]), separator)
                rows.append(Row(index + 1, index + taken, line.split(separator) if fields is None else fields))
            yield separator, rows

    def _row_at(self, start: int, separator: str, width: int) -> tuple[list[str] | None, int]:
        """Return a row's fields and number of lines. A stray quote never swallows a line that looks like a row."""
        lines = self.lines

        def source() -> Iterator[str]:
            yield lines[start]
            for index in range(start + 1, len(lines)):
                if lines[index].count(separator) >= width - 1 and lines[start].count(separator) >= width - 1:
                    return
                yield lines[index]

        fields, taken = _quoted_row(source(), separator)
        if fields is not None and (taken == 1 or len(fields) >= width):
            return fields, taken
        if start == len(lines) - 1 and re.search(f'(^|[{separator}])"[^"]*$', lines[start]):
            return None, 1  # the file ends inside a quote, so it may have been cut there
        return _despite_stray_quotes(lines[start], separator), 1

    def rows(self, first: int, separator: str, width: int) -> pl.LazyFrame:
        """Return the filled rows from line `first` on. `width` is the number of fields in the header."""
        lines = self.lines.slice(first - 1)
        frame = pl.select(line=pl.int_range(first, first + lines.len()), raw=lines).lazy()
        # Most rows have no quotes, or only around fields that would do without, and are split all at once.
        field = f'(?:"[^"{separator}]*"|[^"{separator}]*)'
        with_quotes = frame.filter(col("raw").str.contains('"', literal=True))
        quoted = with_quotes.select(
            "line", simple=col("raw").str.contains(f"^{field}(?:[{separator}]{field})*$")
        ).collect()
        taken_lines: list[int] = []
        others, unread = [], 0
        for line in quoted.filter(~col("simple"))["line"]:
            if line >= unread:
                fields, taken = self._row_at(line - 1, separator, width)
                raw = "\n".join(self.lines[index] for index in range(line - 1, line - 1 + taken))
                others.append((line, raw, fields and "\0".join(fields)))
                unread = line + taken
                taken_lines += range(line, unread)
        bare = col("raw").str.replace_all('"', "", literal=True) if quoted.height else col("raw")
        rows = frame.with_columns(fields=bare.str.split(separator))
        if others:
            one_by_one = pl.LazyFrame(others, {"line": pl.Int64, "raw": pl.String, "fields": pl.String}, orient="row")
            one_by_one = one_by_one.with_columns(col("fields").str.split("\0"))
            rows = rows.filter(~col("line").is_in(taken_lines)).merge_sorted(one_by_one, "line")
        return rows.filter(col("raw").str.contains(f'[^ \t"\xa0\f{separator}]'))
