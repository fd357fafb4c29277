"""Workbooks in Excel's format before 2007. xlrd reads them, since fastexcel ends the whole process on a damaged one."""

import re
from collections.abc import Mapping
from io import StringIO

import polars as pl
import xlrd

from schemas.errors import cut_short, refusal
from transforms.ingest.reading.cells.numbers import TWO_WAY
from transforms.ingest.reading.formats.sheets import ORIGIN_OF_1904, Grid, Merge, padded, padding_in
from transforms.ingest.reading.formats.size_limits import SizeLimits

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
#: Excel keeps a duration as a date. This is 250,000 hours, and a day before 1933.
_LONGEST_DURATION = 10_400


def _text(cell: xlrd.sheet.Cell, paddings: Mapping[int, str | None], date_mode: int) -> str | None:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            return padded(f"{cell.value:.15g}", paddings.get(cell.xf_index))
        case xlrd.XL_CELL_DATE if 0 <= cell.value < _LONGEST_DURATION:
            seconds = round(cell.value * 86_400)
            return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        case xlrd.XL_CELL_DATE:
            try:
                return str(xlrd.xldate_as_datetime(cell.value, date_mode).date()) if cell.value > 0 else "####"
            except (OverflowError, ValueError):
                return "####"
        case xlrd.XL_CELL_BOOLEAN:
            return "true" if cell.value else "false"
        case xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    return str(cell.value).replace("\r", "").encode(errors="replace").decode() or None


def _grid(sheet: xlrd.sheet.Sheet, paddings: Mapping[int, str | None], limits: SizeLimits) -> Grid:
    rows = [sheet.row(index) for index in range(sheet.nrows)]
    texts = [[_text(cell, paddings, sheet.book.datemode) for cell in row] for row in rows]
    width = max((place + 1 for row in texts for place, text in enumerate(row) if text), default=0)
    limits.cells(len(rows), width)
    two_way = re.compile(TWO_WAY).match
    as_text = {
        place for row in rows for place, cell in enumerate(row) if isinstance(cell.value, str) and two_way(cell.value)
    }
    columns = {str(place): [row[place] if place < len(row) else None for row in texts] for place in range(width)}
    return Grid(
        sheet.name,
        pl.DataFrame(columns, dict.fromkeys(columns, pl.String)),
        frozenset(range(width)) - as_text,
        tuple(Merge(place, top + 1, bottom) for top, bottom, place, _ in sheet.merged_cells if bottom > top + 1),
        ORIGIN_OF_1904 if sheet.book.datemode else None,
        bool(sheet.visibility),
    )


def read_xls(data: bytes, file: str, limits: SizeLimits) -> list[Grid]:
    """Return each sheet of an xls workbook as text."""
    if _ENCRYPTED in data:
        raise refusal(file, "the workbook is protected by a password", "Save a copy without one")
    try:
        book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=StringIO(), ragged_rows=True)
    except Exception:  # xlrd fails in many ways on a damaged file
        raise cut_short(file, "the workbook is incomplete, damaged or protected by a password") from None
    formats = {key: padding_in(number_format.format_str or "") for key, number_format in book.format_map.items()}
    paddings = {style.xf_index: formats.get(style.format_key) for style in book.xf_list}
    return [_grid(sheet, paddings, limits) for sheet in book.sheets()]
