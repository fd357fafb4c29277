"""Puts a table's rows into a workbook that XlsxWriter has laid out.

XlsxWriter takes one call for each cell, which for a large programme would be a sixth of the night. So it writes a
sample of each look where the rows belong, and the samples are then replaced.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
from xlsxwriter.utility import xl_col_to_name

from transforms.ingest.spreadsheet import LONGEST_CELL

col = pl.col
_RELATIONSHIPS = "http://schemas.openxmlformats.org/{}/2006/relationships"
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\ufffe": "_xFFFE_", "\uffff": "_xFFFF_"}
_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Cells:
    """One column. Each row has a finite `number`, a printable `text` or neither; a `link` or none; and its `look`."""

    rows: pl.DataFrame
    #: XlsxWriter's formats, which `look` counts through.
    looks: Sequence[Any]


def _escaped(text: pl.Expr) -> pl.Expr:
    return text.str.replace_many(_ESCAPES)


def _cell(place: int, styles: Sequence[int]) -> pl.Expr:
    # Excel would read _x0041_ as a letter, unless its first character is spelt so too. Two may share an underscore.
    text = col("text").str.head(LONGEST_CELL).str.replace_all("_(x[0-9a-fA-F]{4})", "_x005F_$1")
    content = pl.coalesce(
        pl.format("><v>{}</v></c>", "number"),
        pl.format(' t="inlineStr"><is><t xml:space="preserve">{}</t></is></c>', _escaped(text)),
        pl.lit("/>"),
    )
    style = pl.lit(pl.Series(styles, dtype=pl.Int64).cast(pl.String)).gather("look")
    return pl.format(f'<c r="{xl_col_to_name(place)}{{}}" s="{{}}"{{}}', "line", style, content).alias(str(place))


def _joined(rows: pl.DataFrame, text: pl.Expr) -> bytes:
    return str(rows.select(text.str.join()).item()).encode()


@dataclass(frozen=True)
class Body:
    """The last rows of a sheet that has a filter, and no links of its own."""

    #: From zero.
    first_line: int
    columns: Sequence[Cells]
    heights: pl.Series

    def leave_samples(self, sheet: Any) -> None:
        for line, look in enumerate((look for cells in self.columns for look in cells.looks), self.first_line):
            sheet.write_blank(line, 0, None, look)

    def _lines(self) -> pl.Series:
        return pl.int_range(self.heights.len(), eager=True).alias("line") + self.first_line + 1

    def _rows(self, styles: Sequence[Sequence[int]], start: int) -> bytes:
        some = slice(start, start + _ROWS_AT_ONCE)
        rows = pl.DataFrame([self._lines()[some].cast(pl.String), self.heights[some].alias("height")])
        cells = pl.collect_all(
            each.rows[some].with_columns(rows["line"]).lazy().select(_cell(place, own))
            for place, (each, own) in enumerate(zip(self.columns, styles, strict=True))
        )
        opening = pl.format('<row r="{}" ht="{}" customHeight="1">', "line", "height")
        whole = pl.concat_str(opening, pl.exclude("line", "height"), pl.lit("</row>"))
        return _joined(pl.concat([rows, *cells], how="horizontal"), whole)

    def _links(self) -> pl.DataFrame:
        each = (
            cells.rows.select("link", cell=xl_col_to_name(place) + pl.lit(self._lines()).cast(pl.String))
            for place, cells in enumerate(self.columns)
            if cells.rows["link"].count()
        )
        none = pl.DataFrame(schema={"link": pl.String, "cell": pl.String})
        return pl.concat([none, *each]).drop_nulls("link").with_row_index("number", 1)

    def write(self, book: ZipFile, number: int, laid_out: bytes) -> None:
        start, end = laid_out.index(b'<row r="%d"' % (self.first_line + 1)), laid_out.index(b"</sheetData>")
        samples = map(int, re.findall(rb'<c r="A\d+" s="(\d+)"', laid_out[start:end]))
        styles = [[next(samples) for _ in cells.looks] for cells in self.columns]
        corner = f"{xl_col_to_name(len(self.columns) - 1)}{self.first_line + self.heights.len()}"
        head = re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"'.encode(), laid_out[:start], count=1)
        tail, links = laid_out[end:], self._links()
        if links.height:
            listed = _joined(links, pl.format('<hyperlink ref="{}" r:id="rId{}"/>', "cell", "number"))
            tail = tail.replace(b"<pageMargins", b"<hyperlinks>" + listed + b"</hyperlinks><pageMargins", 1)
            book.writestr(f"xl/worksheets/_rels/sheet{number}.xml.rels", _targets(links))
        with book.open(f"xl/worksheets/sheet{number}.xml", "w") as sheet:
            sheet.write(head)
            for first in range(0, self.heights.len(), _ROWS_AT_ONCE):
                sheet.write(self._rows(styles, first))
            sheet.write(tail)


def _targets(links: pl.DataFrame) -> bytes:
    kind = f"{_RELATIONSHIPS.format('officeDocument')}/hyperlink"
    each = f'<Relationship Id="rId{{}}" Type="{kind}" Target="{{}}" TargetMode="External"/>'
    head = f'<?xml version="1.0" encoding="UTF-8"?>\n<Relationships xmlns="{_RELATIONSHIPS.format("package")}">'
    return head.encode() + _joined(links, pl.format(each, "number", _escaped(col("link")))) + b"</Relationships>"


def with_bodies(workbook: bytes, bodies: Mapping[int, Body]) -> bytes:
    """`bodies` are by the number of their sheet, from one. Each has rows, and has left its samples."""
    output, numbers = BytesIO(), {f"xl/worksheets/sheet{number}.xml": number for number in bodies}
    with ZipFile(BytesIO(workbook)) as laid_out, ZipFile(output, "w", ZIP_DEFLATED, compresslevel=2) as book:
        for name in laid_out.namelist():
            if name in numbers:
                bodies[numbers[name]].write(book, numbers[name], laid_out.read(name))
            else:
                book.writestr(name, laid_out.read(name))
    return output.getvalue()
