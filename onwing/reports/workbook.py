"""Tables as an Excel workbook: numbers as numbers with their units, and text as text."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from io import BytesIO
from tempfile import TemporaryDirectory
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from onwing.pages.blocks import Block, Bullets, Facts, Figure, Heading, Note, Table, Tone
from onwing.pages.columns import OVER_MANDATORY, REASON, Column, text_of
from onwing.pages.palette import COLOURS, INK, QUIET
from onwing.pages.snapshot import ADVISES, Snapshot
from onwing.reports.cells import Formats, write_cell
from schemas.journal import now
from schemas.wording import printable
from transforms.ingest.spreadsheet import LONGEST_CELL, write_text

Labelled = Sequence[tuple[str, str]]
HEADER_LINE = 3
_LABEL_WIDTH, _TEXT_WIDTH = 32, 120
#: Excel's limit.
_MOST_ROWS = 1_048_000
_NARROWEST, _WIDEST = 7, 60
_LINE_HEIGHT, _MOST_LINES = 13.5, 12
_HEADING = {"bold": True, "font_color": "white", "bg_color": INK, "text_wrap": True, "indent": 1}


def _width(column: Column, table: Table) -> int:
    longest = max((len(text_of(column, row)) for row in table.rows.head(200).iter_rows(named=True)), default=0)
    widest = 30 if longest < 110 else _WIDEST
    return min(max(longest + 2, *(len(word) + 3 for word in column.heading.split()), _NARROWEST), widest)


def _add_sheet(book: Any, formats: Formats, name: str, snapshot: Snapshot, remark: str | None = None) -> Any:
    """Add a sheet with its title rows and print setup, and return it."""
    sheet = book.add_worksheet(name)
    sheet.set_row(0, 20)
    write_text(sheet, 0, 0, " · ".join(filter(None, [name, snapshot.synthetic])), formats(bold=True, font_size=13))
    identity = printable(f"{snapshot.identity} · written {now():%Y-%m-%d %H:%M} UTC")
    write_text(sheet, 1, 0, identity, formats(font_color=QUIET))
    if remark:
        write_text(sheet, 2, 0, printable(remark), formats(bold=True, font_color=COLOURS["safety"]))
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.4, 0.4, 0.5, 0.6)
    footer = filter(None, [snapshot.synthetic, f"Run {snapshot.run['run_id']}, as of {snapshot.run['as_of']}"])
    sheet.set_footer(f"&L&8{' · '.join(footer)}&R&8Page &P of &N")
    return sheet


def _add_table(book: Any, formats: Formats, name: str, table: Table, snapshot: Snapshot, warnings: list[str]) -> None:
    shown: Sequence[Column | None] = table.exported or (*table.columns, table.detail)
    if OVER_MANDATORY.name in table.rows.columns and table.rows[OVER_MANDATORY.name].any():
        shown = (*shown, OVER_MANDATORY)
    widths = {each: _width(each, table) for column in filter(None, shown) for each in (column, *column.under)}
    rows, links = table.rows.head(_MOST_ROWS), snapshot.links
    cut = (
        f"These are the first {rows.height:,} of {table.rows.height:,} rows." if table.rows.height > _MOST_ROWS else ""
    )
    sheet = _add_sheet(book, formats, name, snapshot, " ".join(filter(None, [table.chosen_by, cut, *warnings])))
    sheet.set_row(HEADER_LINE, 3 * _LINE_HEIGHT)
    for place, (column, width) in enumerate(widths.items()):
        sheet.set_column(place, place, width)
        style = formats(align="right" if column.numeric else "left", **_HEADING)
        write_text(sheet, HEADER_LINE, place, printable(column.heading), style)
    for line, row in enumerate(rows.iter_rows(named=True), start=HEADER_LINE + 1):
        text_lines = 1
        for place, (column, width) in enumerate(widths.items()):
            text = write_cell(sheet, line, place, column, row, formats, links)
            text_lines = max(text_lines, len(text) // width + 1 + text.count("\n"))
        sheet.set_row(line, _LINE_HEIGHT * min(text_lines, _MOST_LINES) + 2)
    if rows.is_empty() and table.empty:
        write_text(sheet, HEADER_LINE + 1, 0, table.empty, formats(font_color=QUIET))
    last = HEADER_LINE + rows.height, len(widths) - 1
    sheet.autofilter(HEADER_LINE, 0, *last)
    sheet.freeze_panes(HEADER_LINE + 1, 1)
    sheet.repeat_rows(HEADER_LINE)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if table.exported:  # the columns after the reason are for filtering, and would make the print too small to read
        printed = next((place for place, column in enumerate(widths) if column.heading == REASON.heading), last[1])
        sheet.print_area(0, 0, last[0], printed)


def _add_texts(book: Any, formats: Formats, name: str, texts: Labelled, snapshot: Snapshot) -> None:
    sheet = _add_sheet(book, formats, name, snapshot)
    sheet.set_column(0, 0, _LABEL_WIDTH)
    sheet.set_column(1, 1, _TEXT_WIDTH)
    for line, (term, text) in enumerate(texts, start=HEADER_LINE):
        write_text(sheet, line, 0, printable(term), formats.cell(bold=True, text_wrap=True))
        write_text(sheet, line, 1, printable(text)[:LONGEST_CELL], formats.cell(text_wrap=True))


def workbook(
    snapshot: Snapshot,
    tables: Mapping[str, Table],
    about: Labelled = (),
    summary: Labelled = (),
    banners: Sequence[Note] | None = None,
) -> bytes:
    """Return an .xlsx file with a sheet for each table, by name. `summary` and `about` make a first and a last.

    Given the snapshot's `banners`, it asks nothing of the warehouse, which may then have been closed.
    """
    output, warnings = BytesIO(), [note.text for note in (snapshot.warnings() if banners is None else banners)]
    try:
        # With constant_memory, a row goes to a file in tmpdir once the next is begun, so rows are written in order.
        with (
            TemporaryDirectory(prefix="onwing-", ignore_cleanup_errors=True) as folder,
            Workbook(output, {"constant_memory": True, "tmpdir": folder}) as book,
        ):
            formats = Formats(book)
            book.set_properties({"title": printable(snapshot.identity), "comments": ADVISES})
            if summary:
                _add_texts(book, formats, "Summary", summary, snapshot)
            for name, table in tables.items():
                _add_table(book, formats, name, table, snapshot, warnings)
            if about:
                _add_texts(book, formats, "About", about, snapshot)
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError that it wraps, such as a full disk
    return output.getvalue()


def _table_of(block: Block) -> Table | None:
    table = block.table if isinstance(block, Figure) else block
    return table if isinstance(table, Table) else None


def _texts_of(block: Block) -> Iterator[tuple[str, str]]:
    if isinstance(block, Heading):
        yield block.text, block.note or ""
    elif isinstance(block, Note):
        yield (block.text, "") if block.tone == Tone.TITLE else ("Warning" * (block.tone == Tone.WARNING), block.text)
    elif isinstance(block, Bullets):
        yield from (("", item.text) for item in block.items)
    elif isinstance(block, Facts):
        yield from ((term, text) for term, text in block.rows if isinstance(text, str))
    elif table := _table_of(block):
        yield "", f"See the sheet {table.download}." if table.rows.height else table.empty or ""


def blocks_as_workbook(snapshot: Snapshot, title: str, blocks: Sequence[Block]) -> bytes:
    """Return a report's blocks as a workbook: its words on the first sheet, and a sheet for each table with rows.

    A sheet takes its name from the table's `download`, and has the title. Tiles only repeat the tables' figures.
    """
    tables = {
        str(table.download): replace(table, chosen_by=f"{title}.")
        for table in map(_table_of, blocks)
        if table and table.rows.height
    }
    texts = [text for block in (blocks[0], *snapshot.warnings(), *blocks[1:]) for text in _texts_of(block)]
    return workbook(snapshot, tables, summary=texts)
