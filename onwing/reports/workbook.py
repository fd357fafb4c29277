"""Tables as an Excel workbook: numbers as numbers with their units, and text as text."""

from collections.abc import Iterator, Mapping, Sequence
from io import BytesIO
from math import isfinite
from typing import Any

from xlsxwriter import Workbook

from onwing.pages.blocks import Table
from onwing.pages.columns import Column, Kind, link_of, text_of
from onwing.pages.palette import BLUE, COLOURS, INK, QUIET, RULE
from onwing.pages.snapshot import ADVISES, Snapshot
from schemas.wording import Row, printable
from transforms.spreadsheet import write_text

#: Excel's limits.
_MOST_ROWS, _MOST_LINKS, _LONGEST_LINK = 1_048_000, 65_000, 2000
HEADER_LINE = 3
_LINE_HEIGHT, _MOST_LINES = 13.5, 12
_NARROWEST, _WIDEST = 9, 80
_FORMATS = {
    Kind.DAY: "yyyy-mm-dd",
    Kind.MONTH: "yyyy-mm",
    Kind.MOMENT: "yyyy-mm-dd hh:mm",
    Kind.WHOLE: "#,##0",
    Kind.NUMBER: "0",
    Kind.SHARE: "0.0###%",
    Kind.CHANGE: "+0%;-0%;0%",
    Kind.P_VALUE: "0.0000",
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


def _number_format(column: Column, value: Any, row: Row) -> str:
    if column.kind in _FORMATS:
        return _FORMATS[column.kind]
    digits = "#,##0" if abs(value) >= 100 or value == round(value) else "0.0#" if abs(value) >= 1 else "0.0####"
    return f'{digits} "{row["clock"]}"' if column.kind == Kind.AMOUNT else digits


def _width(column: Column, table: Table) -> int:
    longest = max((len(text_of(column, row)) for row in table.rows.head(200).iter_rows(named=True)), default=0)
    widest = 42 if longest < 110 else _WIDEST
    return min(max(longest + 3, *(len(word) + 5 for word in column.heading.split()), _NARROWEST), widest)


def _write_row(
    sheet: Any, looks: _Looks, line: int, columns: Mapping[Column, int], row: Row, snapshot: Snapshot
) -> None:
    lines = 1
    for place, (column, width) in enumerate(columns.items()):
        value = row[column.name]
        if value is None or value is False:
            sheet.write_blank(line, place, None, looks.cell())
        elif column.kind in (Kind.DAY, Kind.MONTH, Kind.MOMENT):
            sheet.write_datetime(line, place, value, looks.cell(num_format=_FORMATS[column.kind], align="left"))
        elif column.numeric and isfinite(value):
            sheet.write_number(line, place, value, looks.cell(num_format=_number_format(column, value, row)))
        else:
            text, own = printable(text_of(column, row)), {"align": "right" if column.numeric else "left", "indent": 1}
            lines = max(lines, sum(len(each) // width + 1 for each in text.split("\n")))
            if column.kind == Kind.VERDICT:
                own |= {"bold": True, "font_color": COLOURS[value]}
            elif column.name == "safety_review":
                own |= {"bold": True, "font_color": "white", "bg_color": COLOURS["safety"]}
            elif (
                column.kind == Kind.TASK
                and line < _MOST_LINKS
                and len(link := snapshot.links.to(link_of(column, row) or "")) < _LONGEST_LINK
            ):
                sheet.write_url(line, place, link)
                own |= {"font_color": BLUE, "underline": 1}
            # The text format keeps a cell text when someone edits it. Older Excel cannot show a long one in it.
            write_text(
                sheet,
                line,
                place,
                text,
                looks.cell(num_format="@" if len(text) < 256 else "General", text_wrap=True, **own),
            )
    sheet.set_row(line, _LINE_HEIGHT * min(lines, _MOST_LINES) + 2)


def _begin(book: Any, looks: _Looks, name: str, snapshot: Snapshot, remark: str | None = None) -> Any:
    sheet = book.add_worksheet(name)
    title = " · ".join(filter(None, [name, snapshot.synthetic]))
    write_text(sheet, 0, 0, title, looks(bold=True, font_size=13))
    write_text(sheet, 1, 0, printable(snapshot.identity), looks(font_color=QUIET))
    if remark:
        write_text(sheet, 2, 0, printable(remark), looks(bold=True, font_color=COLOURS["safety"]))
    sheet.set_row(0, 20)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.4, 0.4, 0.5, 0.6)
    sheet.set_footer(
        f"&L&8 {snapshot.synthetic or ''} Run {snapshot.run['run_id']}, as of {snapshot.run['as_of']}&R&8Page &P of &N"
    )
    return sheet


def _add_table(book: Any, looks: _Looks, name: str, table: Table, snapshot: Snapshot, warnings: Sequence[str]) -> None:
    columns = {column: _width(column, table) for column in _flat(table.exported or (*table.columns, table.detail))}
    rows = table.rows.head(_MOST_ROWS)
    cut = (
        [f"These are the first {rows.height:,} of {table.rows.height:,} rows."]
        if rows.height < table.rows.height
        else []
    )
    sheet = _begin(book, looks, name, snapshot, " ".join([*cut, *warnings]))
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
    for line, row in enumerate(rows.iter_rows(named=True), start=HEADER_LINE + 1):
        _write_row(sheet, looks, line, columns, row, snapshot)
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
