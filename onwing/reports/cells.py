"""Writes a table's cells to a worksheet, each with the type and the format of its column."""

import re
from datetime import date
from math import isfinite
from typing import Any

from onwing.pages.columns import AMOUNTS, Column, Kind, link_of, text_of
from onwing.pages.palette import BLUE, COLOURS, RULE
from onwing.phrases import unit_of
from schemas.links import Links
from schemas.wording import Row, in_unit, printable
from transforms.ingest.spreadsheet import LONGEST_CELL, write_text

#: Excel's limits.
_MOST_LINKS, _LONGEST_LINK = 65_000, 2000
#: Excel reads _x0041_ as a letter. XlsxWriter escapes that, but misses a second that shares its last underscore.
_SHARED_UNDERSCORE = re.compile(r"(?<=_x[0-9a-fA-F]{4}_)(?=x[0-9a-fA-F]{4}_)")
_NUMBER_FORMATS = {
    Kind.DAY: "yyyy-mm-dd",
    Kind.MONTH: "yyyy-mm",
    Kind.MOMENT: "yyyy-mm-dd hh:mm",
    Kind.WHOLE: "#,##0",
    Kind.PRECISE: "#,##0.0000",
    Kind.NUMBER: "0",
    Kind.SHARE: "0.0###%",
    Kind.RELIABILITY: "0.00%",
    Kind.CHANGE: "+0.0%;-0.0%;0%",
    Kind.P_VALUE: "0.0000",
    Kind.RATE: "0.00E+00",
}


class Formats:
    """The formats of a workbook, in its font. Each different one is made once."""

    def __init__(self, book: Any) -> None:
        self._book, self._made = book, dict[tuple[tuple[str, Any], ...], Any]()

    def __call__(self, **own: Any) -> Any:
        if (key := tuple(own.items())) not in self._made:
            self._made[key] = self._book.add_format({"font_name": "Arial", "font_size": 9, "valign": "top"} | own)
        return self._made[key]

    def cell(self, **own: Any) -> Any:
        """Return a format for the body of a table, which has a line under each row."""
        return self(bottom=1, bottom_color=RULE, **own)


def _write_number(sheet: Any, line: int, place: int, column: Column, row: Row, formats: Formats) -> None:
    """Write a number in the format of its column's kind, or else with decimals that suit it and in its row's unit."""
    value, unit = row[column.name], unit_of(row) if column.kind in AMOUNTS else None
    if (converted := in_unit(value, unit)) != value:
        value = float(f"{converted:.14g}")  # whole months stay whole
    digits = "#,##0" if abs(value) >= 100 or value % 1 == 0 else "0.0#" if abs(value) >= 0.1 else "0.0####"
    pattern = _NUMBER_FORMATS.get(column.kind, f'{digits} "{unit}"' if unit else digits)
    sheet.write_number(line, place, value, formats.cell(num_format=pattern, align="right"))


def _text_format(formats: Formats, column: Column, value: Any, text: str, linked: bool) -> Any:
    # "@" keeps a cell text when someone edits it, but older Excel cannot show a long text in it.
    own: dict[str, Any] = {"num_format": "General" if len(text) > 255 else "@", "text_wrap": True}
    if column.kind == Kind.VERDICT:
        own |= {"bold": True, "font_color": COLOURS[value]}
    elif column.name in ("safety_review", "exceeds_mandatory") and value:
        own |= {"bold": True, "font_color": "white", "bg_color": COLOURS["safety"]}
    elif column.kind == Kind.LEVEL and value:
        own |= {"bold": True, "font_color": COLOURS["above"]}
    elif linked:
        own |= {"font_color": BLUE, "underline": 1}
    return formats.cell(align="right" if column.numeric else "left", indent=int(not column.numeric), **own)


def write_cell(sheet: Any, line: int, place: int, column: Column, row: Row, formats: Formats, links: Links) -> str:
    """Write a row's value in a column, and return it if it is text, or else "". Only a task gets a link."""
    value, text = row[column.name], ""
    if value is None:
        sheet.write_blank(line, place, None, formats.cell())
    elif isinstance(value, date):
        pattern = _NUMBER_FORMATS.get(column.kind, _NUMBER_FORMATS[Kind.DAY])
        sheet.write_datetime(line, place, value, formats.cell(num_format=pattern, align="left"))
    elif column.numeric and isfinite(value):
        _write_number(sheet, line, place, column, row, formats)
    else:
        text = printable(text_of(column, {"clock": None, column.name: value}))[:LONGEST_CELL]
        path = link_of(column, row) if column.kind == Kind.TASK and line < _MOST_LINKS else None
        url = links.to(path) if path else ""
        if linked := 0 < len(url) < _LONGEST_LINK:
            sheet.write_url(line, place, url)  # the link stays when the text is written over it
        style = _text_format(formats, column, value, text, linked)
        if _SHARED_UNDERSCORE.search(text):  # in runs of their own, there is nothing to escape
            runs = [each for run in filter(None, re.split("(_)", text)) for each in (style, run)]
            sheet.write_rich_string(line, place, *runs, style)
        else:
            write_text(sheet, line, place, text, style)
    return text
