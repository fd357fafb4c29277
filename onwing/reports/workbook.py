"""Tables as an Excel workbook: numbers as numbers with their units, and text as text."""

from collections.abc import Iterator, Mapping, Sequence
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from onwing.pages.blocks import Table
from onwing.pages.columns import Column, text_of
from onwing.pages.palette import COLOURS, INK, QUIET
from onwing.pages.snapshot import ADVISES, Snapshot
from onwing.reports.cells import HEADER_LINE, LINE_HEIGHT, Looks, body_of
from onwing.reports.sheet_rows import Body, with_bodies
from schemas.journal import now
from schemas.wording import printable
from transforms.ingest.spreadsheet import write_text

#: Excel's limit.
_MOST_ROWS = 1_048_000
_NARROWEST, _WIDEST = 7, 60


def _flat(columns: Sequence[Column | None]) -> Iterator[Column]:
    for column in filter(None, columns):
        yield from (column, *column.under)


def _width(column: Column, table: Table) -> int:
    longest = max((len(text_of(column, row)) for row in table.rows.head(200).iter_rows(named=True)), default=0)
    widest = 30 if longest < 110 else _WIDEST
    return min(max(longest + 2, *(len(word) + 3 for word in column.heading.split()), _NARROWEST), widest)


def _begin(book: Any, looks: Looks, name: str, snapshot: Snapshot, remark: str | None = None) -> Any:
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


def _add_table(
    book: Any, looks: Looks, name: str, table: Table, snapshot: Snapshot, warnings: Sequence[str]
) -> Body | None:
    """All but its rows, which it gives."""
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
    sheet.set_row(HEADER_LINE, 3 * LINE_HEIGHT)
    if body := body_of(columns, rows, looks, snapshot.links) if rows.height else None:
        body.leave_samples(sheet)
    elif table.empty:
        write_text(sheet, HEADER_LINE + 1, 0, table.empty, looks(font_color=QUIET))
    last = HEADER_LINE + rows.height, len(columns) - 1
    sheet.autofilter(HEADER_LINE, 0, *last)
    sheet.freeze_panes(HEADER_LINE + 1, 1)
    sheet.repeat_rows(HEADER_LINE)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if table.exported:  # the columns after the reason are for filtering, and would make the print too small to read
        printed = next((place for place, column in enumerate(columns) if column.name == "reason"), last[1])
        sheet.print_area(0, 0, last[0], printed)
    return body


def workbook(snapshot: Snapshot, tables: Mapping[str, Table], about: Sequence[tuple[str, str]] = ()) -> bytes:
    """A sheet for each table, under our own name for it. `about` makes a last sheet of labelled texts."""
    output, warnings = BytesIO(), [note.text for note in snapshot.warnings()]
    with Workbook(output, {"in_memory": True}) as book:
        looks = Looks(book)
        book.set_properties({"title": printable(snapshot.identity), "comments": ADVISES})
        bodies = [_add_table(book, looks, name, table, snapshot, warnings) for name, table in tables.items()]
        if about:
            sheet = _begin(book, looks, "About", snapshot)
            sheet.set_column(0, 0, 22)
            sheet.set_column(1, 1, 120)
            for line, (term, text) in enumerate(about, start=HEADER_LINE):
                write_text(sheet, line, 0, term, looks.cell(bold=True))
                write_text(sheet, line, 1, printable(text), looks.cell(text_wrap=True))
    return with_bodies(output.getvalue(), {number: body for number, body in enumerate(bodies, 1) if body})
