"""xlsx workbooks. Every cell is read as the text it shows, so no type is inferred and no cell is dropped."""

import re
import zlib
from collections import defaultdict
from contextlib import suppress
from io import BytesIO
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

import polars as pl
from fastexcel import DType, ExcelReader, ExcelSheet, FastExcelError, read_excel

from schemas.errors import cut_short, refusal
from transforms.ingest.reading.cells.numbers import TWO_WAY
from transforms.ingest.reading.formats.sheets import ORIGIN_OF_1904, Grid, clock_time, padded
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.formats.xlsx_marks import NO_RESULT, NOT_CALCULATED, Marks, xlsx_marks
from transforms.ingest.reading.formats.xlsx_repairs import repaired

#: Excel keeps a duration as a date: 232:30 is a day in January 1900, and 250,000 hours one in 1932.
_DURATION = r"^(1899|19[0-2]\d|193[0-2])-\d\d-\d\d \d\d:\d\d:\d\d"
_ERRORS = {"Div0": "#DIV/0!", "NA": "#N/A", "Name": "#NAME?", "Num": "#NUM!", "Ref": "#REF!", "Value": "#VALUE!"}


def _in_full(texts: pl.Series, numbers: pl.Series) -> pl.Series:
    """Return the texts with Excel's 15 digits where nine decimals lose some of a probability or its complement."""
    near_an_end = numbers.is_between(0, 0.001, closed="none") | numbers.is_between(0.999, 1, closed="none")
    cut = (near_an_end & (texts.cast(pl.Float64, strict=False) != numbers)).fill_null(False)
    return (
        texts.clone().scatter(cut.arg_true(), [f"{number:.15g}" for number in numbers.filter(cut)])
        if cut.any()
        else texts
    )


def _grid(book: ExcelReader, name: str, marks: Marks, limits: SizeLimits) -> Grid:
    def load(dtype: DType) -> ExcelSheet:
        return book.load_sheet(name, header_row=None, skip_rows=0, dtypes=dtype)

    def matching(pattern: str) -> dict[int, pl.Series]:
        hits = {place: column.str.contains(pattern).fill_null(False) for place, column in enumerate(columns)}
        return {place: hit for place, hit in hits.items() if hit.any()}

    sheet = load("string")
    limits.cells(sheet.height, sheet.width)
    if not sheet.width or not sheet.height:
        return Grid(name, pl.DataFrame(schema={"0": pl.String}), frozenset())
    batch, errors = sheet.to_arrow_with_errors()
    columns = pl.DataFrame(batch).get_columns()
    left = sheet.selected_columns[0].absolute_index

    if durations := matching(_DURATION):
        lengths = load("duration").to_polars()
        for place, hit in durations.items():
            length = lengths.to_series(place)
            columns[place] = clock_time(length).zip_with(hit & length.is_not_null(), columns[place])
    if marks.has_fine_numbers:
        numbers = load("float").to_polars()
        columns = [_in_full(texts, numbers.to_series(place)) for place, texts in enumerate(columns)]
    typed = set(range(len(columns)))
    if two_way := matching(TWO_WAY):
        as_flags = load("boolean").to_polars()  # a number can be taken for a flag, and a text cannot
        typed -= {place for place, hit in two_way.items() if (hit & as_flags.to_series(place).is_null()).any()}

    shown: dict[int, dict[int, str | None]] = defaultdict(dict)
    for error in errors.errors if errors else ():
        code = re.search(r"Error\((\w+)\)", error.detail)
        shown[error.offset_position[1]][error.offset_position[0]] = _ERRORS.get(code[1] if code else "", "#VALUE!")
    for place, line in marks.without_result:
        shown[place - left][line - 1] = NO_RESULT
    for place, line in marks.not_calculated:
        shown[place - left][line - 1] = NOT_CALCULATED
    for (place, line), padding in marks.paddings.items():
        with suppress(IndexError):
            shown[place - left].setdefault(line - 1, padded(columns[place - left][line - 1], padding))
    for place, texts in shown.items():
        if 0 <= place < len(columns) and (rows := [row for row in sorted(texts) if row < batch.num_rows]):
            columns[place] = columns[place].scatter(rows, [texts[row] for row in rows])
    return Grid(
        name,
        pl.DataFrame(columns).select(pl.all().str.replace_all(r"_x000D_|\r", "").str.strip_suffix(" 00:00:00")),
        frozenset(typed),
        tuple(merge._replace(place=merge.place - left) for merge in marks.merges if merge.last_line > merge.line),
        ORIGIN_OF_1904 if marks.from_1904 else None,
        sheet.visible != "visible",
    )


def _sound(data: bytes, file: str, limits: SizeLimits) -> bytes:
    with ZipFile(BytesIO(data)) as archive:
        limits.unpacked(sum(member.file_size for member in archive.infolist()), len(data))
        if {"content.xml", "xl/workbook.bin"} & set(archive.namelist()):
            raise refusal(file, "this is an ods or xlsb workbook", "Save it as xlsx")
        if "xl/workbook.xml" not in archive.namelist():
            raise refusal(file, "this is a zip archive, and no workbook", "Put the files in it in the inbox instead")
        return repaired(archive) or data


def read_xlsx(data: bytes, file: str, limits: SizeLimits) -> list[Grid]:
    """Return each sheet of an xlsx workbook as text."""
    try:
        with ZipFile(BytesIO(data := _sound(data, file, limits))) as archive:
            marks = dict(xlsx_marks(archive, limits))
        book = read_excel(data)
        return [_grid(book, name, marks.get(name, Marks()), limits) for name in book.sheet_names]
    except (BadZipFile, zlib.error, ParseError, KeyError, EOFError, ValueError, RuntimeError, OSError, FastExcelError):
        raise cut_short(file, "the workbook is incomplete or damaged") from None
