"""The rejected rows of one kind as a workbook, to be corrected and dropped in the inbox.

It is no CSV file because Excel would turn 00417 into 417 on opening one. Every cell is text.
"""

from datetime import datetime
from hashlib import sha256
from io import BytesIO

import polars as pl
from xlsxwriter import Workbook

from schemas.inputs import DECISION, ROW_ID
from schemas.inputs.columns import Kind
from schemas.notices import PLACE
from transforms.ingest.reading.dropped_back import ACCEPT, DISCARD
from transforms.ingest.reading.written import checksum, for_correction
from transforms.ingest.spreadsheet import LONGEST_CELL, write_text

MOST_ROWS = 20_000
_AS_LETTERS = str.maketrans("0123456789", "ghjkmnpqrs")  # digits in a name could pass for a date
_LINE_HEIGHT = 15
_WIDTHS = {"problem": 60, "found_in": 28, DECISION: 11, "as_exported": 70, ROW_ID: 24}
_HOW = (
    "Correct each row, starting with its yellow cells.",
    "Under decision, choose accept for a row that is right as it stands here, or discard for one that must not count.",
    "Write dates as 2024-03-20 and hours as 7.5 or 7:30, whatever the export's own units.",
    "Save this file in the inbox, with a name that begins as this one does. Leave it there.",
    "A row left as it is, or deleted, stays rejected. Do not change onwing_row: it names the row corrected.",
    "A correction also holds in every later export that repeats the same row.",
)


def workbook_name(kind: str, data: bytes) -> str:
    """Return the file name of a kind's workbook. It ends in a tag of `data`, so that it replaces no other."""
    return f"{kind}-rejected-{sha256(data).hexdigest()[:6].translate(_AS_LETTERS)}.xlsx"


def rejected_workbook(rows: pl.DataFrame, kind: Kind) -> bytes:
    """Return the workbook of rows with file, line, reason, raw, unread and row_id. Equal rows give equal bytes."""
    listed = rows.head(MOST_ROWS)
    cells = for_correction(listed, kind).select(pl.all().str.head(LONGEST_CELL))
    sums = pl.Series([checksum(row.items()) for row in cells.iter_rows(named=True)])
    table = listed.select(
        pl.col("reason").alias("problem"),
        PLACE.alias("found_in"),
        pl.lit(None, pl.String).alias(DECISION),
        *cells,
        pl.col("raw").alias("as_exported"),
        pl.format("{}-{}", "row_id", pl.lit(sums)).alias(ROW_ID),
    )
    output = BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        text = {"num_format": "@", "valign": "top"}
        plain, bold = book.add_format(text), book.add_format({"bold": True, "bottom": 1})
        ours = book.add_format(text | {"font_color": "#55606C", "bg_color": "#F2F4F6", "text_wrap": True})
        wrong = book.add_format(text | {"bg_color": "#FFF3C4"})
        sheet = book.add_worksheet("Rejected rows")
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, table.height, table.width - 1)
        choice = table.columns.index(DECISION)
        sheet.data_validation(1, choice, table.height, choice, {"validate": "list", "source": [ACCEPT, DISCARD]})
        for line, length in enumerate(table["problem"].str.len_chars(), start=1):
            sheet.set_row(line, _LINE_HEIGHT * min(length // _WIDTHS["problem"] + 1, 8))
        for place, column in enumerate(table):
            own = column.name in _WIDTHS and column.name != DECISION
            sheet.set_column(place, place, _WIDTHS.get(column.name, max(len(column.name) + 4, 13)), plain)
            sheet.write_string(0, place, column.name, bold)
            blamed = listed["reason"].str.contains(rf"\b{column.name}\b")
            for line, (cell, at_fault) in enumerate(zip(column, blamed, strict=True), start=1):
                look = ours if own else wrong if at_fault and column.name != DECISION else plain
                if cell:
                    write_text(sheet, line, place, cell, look)
                elif look is not plain:
                    sheet.write_blank(line, place, None, look)
        help_sheet = book.add_worksheet("How to use")
        help_sheet.set_column(0, 0, 120)
        more = [f"These are the first {MOST_ROWS:,} of {rows.height:,} rows."] if rows.height > MOST_ROWS else []
        for line, sentence in enumerate((*_HOW, *more)):
            help_sheet.write_string(line, 0, sentence)
    return output.getvalue()
