"""The same rows in every format, and files that are cut short or too large."""

import gzip
from datetime import date, datetime, timedelta
from decimal import Decimal
from io import BytesIO
from random import Random

import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlwt

from schemas.errors import CutShortError, OnwingError
from schemas.inputs import MPD, PARTS, REMOVALS, UTILISATION
from schemas.settings import Settings
from schemas.settings.file import parse_settings
from tests.support import read, workbook
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.formats.sources import open_sheets
from transforms.ingest.reading.reader import read_file

HEAD = ["A/C Reg", "Date", "Flight Hours", "FC", "TSN"]
LOG = [["00417", date(2024, 3, 4), timedelta(hours=7.5), 4, timedelta(hours=45_000.25)]]
TEXT = "tail,date,hours,cycles,total_hours\n00417,2024-03-04,7.5,4,45000.25\n"
RIGHT = [(None, "00417", date(2024, 3, 4), 7.5, 4, 45_000.25)]


def log_of(data):
    return read(data, UTILISATION).rows.select("reason", "tail", "date", "hours", "cycles", "total_hours").rows()


def parquet(frame):
    frame.write_parquet(output := BytesIO())
    return output.getvalue()


def xls(rows, merge=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for line, cells in enumerate(rows):
        for place, cell in enumerate(cells):
            value, shown = cell if isinstance(cell, tuple) else (cell, "General")
            sheet.write(line, place, value, xlwt.easyxf(num_format_str=shown))
    if merge:
        sheet.write_merge(*merge)
    book.save(output := BytesIO())
    return output.getvalue()


TYPED = pl.DataFrame(LOG, HEAD, orient="row")
AS_NUMBERS = [(417, "00000"), (45_355, "dd-mmm-yy"), (7.5 / 24, "h:mm"), 4, (45_000.25 / 24, "[h]:mm")]
FILES = {
    "gzip": gzip.compress(TEXT.encode()),
    "utf-16 with no mark": TEXT.encode("utf-16-le"),
    "utf-32": TEXT.encode("utf-32"),
    "bars": TEXT.replace(",", "|").encode(),
    "parquet": parquet(TYPED.with_columns(pl.col("Date").cast(pl.Datetime), pl.lit([1, 2]).alias("nested"))),
    "xlsx": workbook(Data=[HEAD, *LOG]),
    "xlsx of 1904": workbook({"date_1904": True}, Data=[HEAD, *LOG]),
    "xlsx of formats": workbook(Data=[HEAD, AS_NUMBERS]),
    "xlsx with a margin": workbook(Notes=[["Read me"]], Data=[[], [None, "Title"], [None, *HEAD], [None, *AS_NUMBERS]]),
    "xlsx of text": workbook(Data=[HEAD, ["00417", "4 Mar 2024", "7:30", "4", "45.000,25"]]),
    "xlsx gzipped": gzip.compress(workbook(Data=[HEAD, *LOG])),
    "xls": xls([HEAD, AS_NUMBERS]),
    "xls of text": xls([[], [None, *HEAD, "x"], [None, "00417", "4 Mar 2024", "7:30", "4", "45.000,25", True]]),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_row(name):
    assert log_of(FILES[name]) == RIGHT


@pytest.mark.parametrize("name", ["gzip", "parquet", "xlsx", "xls"])
@pytest.mark.parametrize("share", [0.3, 0.9])
def test_a_file_cut_short_is_known_for_one(name, share):
    data = FILES[name]
    with pytest.raises(CutShortError, match=r"file\.csv: .*still being copied"):
        read(data[: int(share * len(data))], UTILISATION)


def test_a_file_whose_space_was_set_aside_for_the_copy():
    with pytest.raises(CutShortError):
        read(TEXT.encode() + bytes(500), UTILISATION)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Vérin de sécurité, Ø 12"),
        ("cp1251", "Обратный клапан системы отбора воздуха"),
        ("cp1250", "Zawór zwrotny układu ciśnieniowego, część główna"),
        ("shift_jis", "抽気系統の逆止弁を点検する"),
        ("gb18030", "引气系统的单向活门需要定期检查和更换"),
    ],
)
def test_code_pages_are_guessed_and_said(encoding, name):
    reading = read(f"part_number;name\n00417;{name}\n".encode(encoding), PARTS)
    assert reading.rows.select("part_number", "name").row(0) == ("00417", name)
    assert "set encoding" in reading.remarks[0]


def test_a_stated_code_page_and_a_mix_of_two():
    assert read("part_number,name\nP,ř".encode("cp1250"), PARTS, reading={"encoding": "cp1250"}).rows["name"][0] == "ř"
    mixed = "part_number,name\nP,é\n".encode() + "Q,é".encode("cp1252")
    assert read(mixed, PARTS).rows["name"].to_list() == ["é", "é"]
    assert read("part_number,name\nP,Клапан ".encode() + b"\xb0C", PARTS).rows["name"].item() == "Клапан °C"


def test_a_text_cell_below_many_numbers_is_kept():
    rows = [["part_number"], *([number] for number in range(1500)), ["12E3"], [1234567890123]]
    assert read(workbook(Data=rows), PARTS).rows["part_number"].tail(3).to_list() == ["1499", "12E3", "1234567890123"]


def test_a_stored_number_is_never_two_way_and_a_text_is():
    head = ["tail", "date", "total_hours"]
    for save in (xls, lambda rows: workbook(Data=rows)):
        assert log_of(save([head, ["A", "2024-03-04", 1.234]]))[0][-1] == 1.234
        assert "decimal_mark" in log_of(save([head, ["A", "2024-03-04", "1.234"]]))[0][0]


def test_a_failed_or_uncalculated_formula_is_no_blank():
    head = ["part_number", "tail", "removed_date"]
    failed = workbook(
        finish=lambda book: book.worksheets()[0].write_formula(2, 3, "=NA()", None, "#N/A"),
        Data=[[], [None, *head], [None, "P", "A"]],
    )
    assert read(failed).rows.select("line", pl.col("reason").str.head(19)).row(0) == (3, "removed_date '#N/A'")
    book = openpyxl.Workbook()
    for row in (head, ["P", "A", "=TODAY()"]):
        book.active.append(row)
    book.save(output := BytesIO())
    assert "FORMULA-WITHOUT-RESULT" in read(output.getvalue()).rows["reason"][0]


def test_a_merged_cell_holds_for_its_rows_unless_it_is_flying():
    rows = [["tail", "date", "hours"], ["A", "2024-01", 200], [None, "2024-02", 210], [None, "2024-03"]]

    def merge(book):
        book.worksheets()[0].merge_range(1, 0, 3, 0, "A")
        book.worksheets()[0].merge_range(2, 2, 3, 2, 210)

    for data in (workbook(finish=merge, Data=rows), xls(rows, (1, 3, 0, 0, "A"))):
        assert [(row[1], row[3]) for row in log_of(data)] == [("A", 200), ("A", 210), ("A", None)]


def sheets_of(data, **reading):
    return read_file(data, "r.xlsx", REMOVALS, parse_settings({"reading": reading}))


REMOVED = ["P/N", "A/C", "S/N", "Removal date"]


def test_every_sheet_with_the_columns_is_read_as_one_table():
    data = workbook(
        finish=lambda book: book.worksheets()[3].hide(),
        Cover=[["Removals"]],
        Y2023=[REMOVED, ["P", "A", "1", "03/04/2023"]],
        Y2024=[["Title"], REMOVED[::-1], ["13/04/2024", "2", "A", "P"]],
        Old=[REMOVED, ["P", "A", "3", "2020-01-01"]],
    )
    first, second = sheets_of(data)
    assert (first.sheet, first.rows.select("line", "removed_date").rows()) == ("Y2023", [(2, date(2023, 4, 3))])
    assert (second.sheet, second.rows.select("line", "removed_date").rows()) == ("Y2024", [(3, date(2024, 4, 13))])
    assert "sheets that were not read: 'Cover', 'Old'" in first.remarks[0]
    assert [sheet.rows["serial_number"].item() for sheet in sheets_of(data, sheets=["old"])] == ["3"]


@pytest.mark.parametrize("more", [[["P/N", "Ship", "S/N", "Removal date"]], []])
def test_a_sheet_that_goes_on_without_the_header_is_not_passed_over(more):
    row = ["P", "A", "1", datetime(2024, 1, 10)]
    with pytest.raises(OnwingError, match=r"r.xlsx \[Two\]: this sheet looks like more removals"):
        sheets_of(workbook(One=[REMOVED, row], Two=[*more, row, row]))


def far_cell(book):
    book.worksheets()[0].write(1_048_575, 900, "x")


@pytest.mark.parametrize(
    ("data", "limits", "words"),
    [
        (TEXT.encode() * 100, {"max_file_mb": 0.001}, "max_file_mb"),
        (gzip.compress(TEXT.encode() * 1000), {"max_unpacked_mb": 0.01}, "max_unpacked_mb"),
        (gzip.compress(b"\n" * 2**20) * 8000, {}, "over 300 times its size"),
        (FILES["xlsx"], {"max_unpacked_mb": 0.001}, "max_unpacked_mb"),
        (workbook(finish=far_cell, Data=[HEAD]), {}, "max_unpacked_mb"),
        (parquet(pl.select(a=pl.repeat(1, 10**6))), {"max_unpacked_mb": 1}, "max_unpacked_mb"),
        (",".join(map(str, range(100_000))).encode(), {}, "100,000 columns.*max_columns"),
        *((FILES[name], {"max_columns": 4}, "max_columns") for name in ("parquet", "xlsx", "xls")),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits(data, limits, words):
    with pytest.raises(OnwingError, match=f"file.csv: .*{words}"):
        read(data, MPD, inbox=limits)


@pytest.mark.parametrize(
    ("dates", "day"),
    [
        (pd.to_datetime(["2024-03-04T02:00+05:30"]), 4),
        (pd.PeriodIndex(["2024-03-04"], freq="D"), 4),
        (pd.PeriodIndex(["2024-03"], freq="M"), 31),
    ],
)
def test_parquet_from_pandas(dates, day):
    columns = {"tail": pd.Categorical(["A"]), "date": dates, "hours": [Decimal("1.234")], "blob": [b"\xff\xfe"]}
    assert log_of(pd.DataFrame(columns).to_parquet())[0][:4] == (None, "A", date(2024, 3, day), 1.234)


@pytest.mark.parametrize("name", ["parquet", "xlsx", "xls", "gzip"])
def test_a_damaged_byte_is_never_a_crash(name):
    def opened(data):
        sheets, _ = open_sheets(data, "file", SizeLimits("file", Settings().inbox), "auto")
        return [list(sheet.heads()) for sheet in sheets]

    random, refused, sound = Random(1), 0, opened(FILES[name])
    for _ in range(25):
        data = bytearray(FILES[name])
        data[random.randrange(len(data))] ^= random.randrange(1, 256)
        try:
            if opened(bytes(data)) != sound:  # most damage is to bytes that no cell depends on
                read(bytes(data), UTILISATION)
        except OnwingError:
            refused += 1
    assert refused
