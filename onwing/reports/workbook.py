"""Tables as an Excel workbook: numbers as numbers with their units, and text as text."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from io import BytesIO
from math import isfinite
from typing import Any

from xlsxwriter import Workbook

from onwing.pages.blocks import Table
from onwing.pages.columns import Column, Kind, link_of, text_of
from onwing.pages.palette import BLUE, COLOURS, INK, QUIET, RULE
from onwing.pages.snapshot import ADVISES, Snapshot
from schemas.journal import now
from schemas.links import Links
from schemas.wording import Row, printable
from transforms.spreadsheet import write_text

#: Excel's limits.
_MOST_ROWS, _MOST_LINKS, _LONGEST_LINK = 1_048_000, 65_000, 2000
HEADER_LINE = 3
_LINE_HEIGHT, _MOST_LINES = 13.5, 12
_NARROWEST, _WIDEST = 7, 60
_FORMATS = {
    Kind.DAY: "yyyy-mm-dd",
    Kind.MONTH: "yyyy-mm",
    Kind.MOMENT: "yyyy-mm-dd hh:mm",
    Kind.WHOLE: "#,##0",
    Kind.NUMBER: "0",
    Kind.SHARE: "0.0###%",
    Kind.CHANGE: "+0.0%;-0.0%;0%",
    Kind.P_VALUE: "0.0000",
    Kind.RATE: "0.00E+00",
}


class _Looks:
    """Each different format is made once."""

    def __init__(self, book: Any) -> None:
        self._book, self._made = book, dict[tuple[tuple[str, Any], ...], Any]()

    def __call__(self, **own: Any) -> Any:
        if (key := tuple(own.items())) not in self._made:
            self._made[key] = self._book.add_format({"font_name": "Arial", "font_size": 9, "valign": "top"} | own)
        return self._made[key]

    def cell(self, **own: Any) -> Any:
        return self(bottom=1, bottom_color=RULE, **own)


def _flat(columns: Sequence[Column | None]) -> Iterator[Column]:
    for column in filter(None, columns):
        yield from (column, *column.under)


def _width(column: Column, table: Table) -> int:
    longest = max((len(text_of(column, row)) for row in table.rows.head(200).iter_rows(named=True)), default=0)
    widest = 30 if longest < 110 else _WIDEST
    return min(max(longest + 2, *(len(word) + 3 for word in column.heading.split()), _NARROWEST), widest)


class _ColumnWriter:
    """Writes one column's cells. What does not vary from row to row is worked out once."""

    def __init__(self, sheet: Any, looks: _Looks, place: int, column: Column, width: int, links: Links) -> None:
        self._sheet, self._looks, self._place, self._column = sheet, looks, place, column
        self._width, self._links, self._numeric = width, links, column.numeric
        self._blank, self._format = looks.cell(), _FORMATS.get(column.kind)
        self._texts: dict[object, tuple[str, Any, int]] = {}
        self._number_look, self._text_look = cache(self._look_of_number), cache(self._look_of_text)

    def _look_of_number(self, digits: str, clock: str | None) -> Any:
        unit = f' "{clock}"' if self._column.kind == Kind.AMOUNT else ""
        return self._looks.cell(num_format=self._format or digits + unit, align="right" if self._numeric else "left")

    def _look_of_text(self, colour: str | None, long: bool) -> Any:
        """The text format keeps a cell text when someone edits it, but older Excel cannot show a long one in it."""
        own: dict[str, Any] = {"num_format": "General" if long else "@", "align": "right" if self._numeric else "left"}
        if colour == "safety":
            own |= {"bold": True, "font_color": "white", "bg_color": COLOURS[colour]}
        elif colour:
            own |= (
                {"font_color": BLUE, "underline": 1}
                if colour == "link"
                else {"bold": True, "font_color": COLOURS[colour]}
            )
        return self._looks.cell(text_wrap=True, indent=int(not self._numeric), **own)

    def _colour(self, line: int, row: Row) -> str | None:
        kind, value = self._column.kind, row[self._column.name]
        path = link_of(self._column, row) if kind == Kind.TASK and line < _MOST_LINKS else None
        if path and len(link := self._links.to(path)) < _LONGEST_LINK:
            self._sheet.write_url(line, self._place, link)
            return "link"
        return (
            value
            if kind == Kind.VERDICT
            else "safety"
            if value is True and self._column.name == "safety_review"
            else None
        )

    def write(self, line: int, row: Row) -> int:
        """Gives the lines of text that the cell takes."""
        value = row[self._column.name]
        if value is None:
            self._sheet.write_blank(line, self._place, None, self._blank)
        elif self._numeric and isfinite(value):
            digits = "#,##0" if abs(value) >= 100 or not value % 1 else "0.0#" if abs(value) >= 0.1 else "0.0####"
            self._sheet.write_number(line, self._place, value, self._number_look(digits, row.get("clock")))
        elif isinstance(value, date):
            self._sheet.write_datetime(line, self._place, value, self._number_look("", None))
        else:
            if value not in self._texts or self._column.kind == Kind.TASK:  # a task's link is each cell's own
                text = printable(text_of(self._column, row))
                look = self._text_look(self._colour(line, row), len(text) > 255)
                self._texts[value] = text, look, len(text) // self._width + 1 + text.count("\n")
            text, look, lines = self._texts[value]
            write_text(self._sheet, line, self._place, text, look)
            return lines
        return 1


def _begin(book: Any, looks: _Looks, name: str, snapshot: Snapshot, remark: str | None = None) -> Any:
    sheet = book.add_worksheet(name)
    title = " · ".join(filter(None, [name, snapshot.synthetic]))
    write_text(sheet, 0, 0, title, looks(bold=True, font_size=13))
    write_text(
        sheet, 1, 0, printable(f"{snapshot.identity} · written {now():%Y-%m-%d %H:%M} UTC"), looks(font_color=QUIET)
    )
    if remark:
        write_text(sheet, 2, 0, printable(remark), looks(bold=True, font_color=COLOURS["safety"]))
    sheet.set_row(0, 20)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.4, 0.4, 0.5, 0.6)
    footer = filter(None, [snapshot.synthetic, f"Run {snapshot.run['run_id']}, as of {snapshot.run['as_of']}"])
    sheet.set_footer(f"&L&8{' · '.join(footer)}&R&8Page &P of &N")
    return sheet


def _add_table(book: Any, looks: _Looks, name: str, table: Table, snapshot: Snapshot, warnings: Sequence[str]) -> None:
    columns = {column: _width(column, table) for column in _flat(table.exported or (*table.columns, table.detail))}
    rows = table.rows.head(_MOST_ROWS)
    cut = (
        [f"These are the first {rows.height:,} of {table.rows.height:,} rows."]
        if rows.height < table.rows.height
        else []
    )
    sheet = _begin(book, looks, name, snapshot, " ".join(filter(None, [table.chosen_by, *cut, *warnings])))
    for place, (column, width) in enumerate(columns.items()):
        sheet.set_column(place, place, width)
        look = looks(
            bold=True,
            font_color="white",
            bg_color=INK,
            text_wrap=True,
            align="right" if column.numeric else "left",
            indent=1,
        )
        write_text(sheet, HEADER_LINE, place, printable(column.heading), look)
    sheet.set_row(HEADER_LINE, 3 * _LINE_HEIGHT)
    writers = [
        _ColumnWriter(sheet, looks, place, column, width, snapshot.links)
        for place, (column, width) in enumerate(columns.items())
    ]
    for line, row in enumerate(rows.iter_rows(named=True), start=HEADER_LINE + 1):
        lines = max([writer.write(line, row) for writer in writers])
        sheet.set_row(line, _LINE_HEIGHT * min(lines, _MOST_LINES) + 2)
    if rows.is_empty() and table.empty:
        write_text(sheet, HEADER_LINE + 1, 0, table.empty, looks(font_color=QUIET))
    last = HEADER_LINE + rows.height, len(columns) - 1
    sheet.autofilter(HEADER_LINE, 0, *last)
    sheet.freeze_panes(HEADER_LINE + 1, 1)
    sheet.repeat_rows(HEADER_LINE)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if table.exported:  # the columns after the reason are for filtering, and would make the print too small to read
        printed = next((place for place, column in enumerate(columns) if column.name == "reason"), last[1])
        sheet.print_area(0, 0, last[0], printed)


def workbook(snapshot: Snapshot, tables: Mapping[str, Table], about: Sequence[tuple[str, str]] = ()) -> bytes:
    """A sheet for each table, under our own name for it. `about` makes a last sheet of labelled texts."""
    output, warnings = BytesIO(), [note.text for note in snapshot.warnings()]
    with Workbook(output, {"in_memory": True}) as book:
        looks = _Looks(book)
        book.set_properties({"title": printable(snapshot.identity), "comments": ADVISES})
        for name, table in tables.items():
            _add_table(book, looks, name, table, snapshot, warnings)
        if about:
            sheet = _begin(book, looks, "About", snapshot)
            sheet.set_column(0, 0, 22)
            sheet.set_column(1, 1, 120)
            for line, (term, text) in enumerate(about, start=HEADER_LINE):
                write_text(sheet, line, 0, term, looks.cell(bold=True))
                write_text(sheet, line, 1, printable(text), looks.cell(text_wrap=True))
    return output.getvalue()
