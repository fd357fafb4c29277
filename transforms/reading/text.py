"""Bytes to lines, and lines to fields, keeping each row's line number and raw text."""

import codecs
import csv
import re
from collections.abc import Iterator

import polars as pl

from schemas.errors import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "an Excel workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1\x15": "a Parquet file",
    b"%PDF-": "a PDF",
}
#: Bytes that Windows-1252 lacks, a whole word outside ASCII, or an accented letter in UTF-8.
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\x9f\xa1-\xff]{4}|[\xc2\xc3][\x80-\xbf]")
_SAVE_AS_CSV = "Replace it with a copy saved as CSV (UTF-8)"


def decode(data: bytes, file: str) -> tuple[str, str | None]:
    """The file's text, and a remark if its encoding had to be assumed."""
    for signature, what in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise refusal(file, f"this is {what}, and Onwing reads CSV", _SAVE_AS_CSV)
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    remark = None
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked or _NOT_WESTERN.search(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise refusal(file, "the text is neither UTF-8 nor Windows-1252", _SAVE_AS_CSV, line) from None
        text = data.decode("cp1252")
        remark = "is not UTF-8 and was read as Windows-1252; if names look wrong, save it as CSV (UTF-8)"
    if "\0" in text:
        raise refusal(
            file, "this is not text: it has a zero byte", _SAVE_AS_CSV, text.count("\n", 0, text.index("\0")) + 1
        )
    return text, remark


def split_lines(text: str) -> list[str]:
    # str.splitlines also breaks at form feeds and the like, which would put line numbers out.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a").split("\n")


def split_line(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _quoted_row(lines: list[str], start: int, separator: str, width: int) -> tuple[list[str] | None, int]:
    """The fields of the row that begins at `start`, and how many lines it takes.

    A quoted field may run over several lines, but never over a line that looks like a whole row:
    a stray quote would swallow that row unseen. Such a field's own line has no fields (None).
    """

    def source() -> Iterator[str]:
        yield lines[start] + "\n"
        for index in range(start + 1, len(lines)):
            if lines[index].count(separator) >= width - 1 and lines[start].count(separator) >= width - 1:
                return
            yield lines[index] + "\n"

    reader = csv.reader(source(), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        # Spaces after a closing quote are harmless, though the strict reader refuses them.
        closed = reader.line_num == 1 and lines[start].count('"') % 2 == 0
        return (split_line(lines[start], separator) if closed else None), 1


def split_rows(lines: list[str], first: int, separator: str, width: int) -> pl.DataFrame:
    """The rows from index `first` on: line, raw, and fields (null if a quote is left open).

    Lines with nothing but separators and spaces are not rows.
    """
    frame = pl.DataFrame({"raw": lines[first:]}, {"raw": pl.String}).with_row_index("line", first + 1)
    frame = frame.cast({"line": pl.Int64})
    # Most rows have no quotes, or only around fields that would do without, and are split all at once.
    field = f'(?:"[^"{separator}]*"|[^"{separator}]*)'
    simple = frame["raw"].str.contains(f"^{field}(?:[{separator}]{field})*$")
    continued: list[int] = []
    others, unread = [], 0
    for line in frame.filter(~simple)["line"]:
        if line >= unread:
            fields, taken = _quoted_row(lines, line - 1, separator, width)
            others.append((line, "\n".join(lines[line - 1 : line - 1 + taken]), fields and "\0".join(fields)))
            unread = line + taken
            continued += range(line + 1, unread)
    one_by_one = pl.DataFrame(others, {**frame.schema, "fields": pl.String}, orient="row")
    at_once = frame.filter(simple, ~pl.col("line").is_in(continued))
    rows = pl.concat(
        [
            at_once.with_columns(fields=pl.col("raw").str.replace_all('"', "", literal=True).str.split(separator)),
            one_by_one.with_columns(pl.col("fields").str.split("\0")),
        ]
    ).sort("line")
    return rows.filter(pl.col("raw").str.strip_chars(f' \t"\xa0{separator}') != "")
