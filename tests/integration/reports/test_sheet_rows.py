"""The rows of a workbook, as another library reads them."""

from datetime import date, datetime
from io import BytesIO

import openpyxl
import polars as pl
import pytest
from openpyxl.utils.escape import unescape
from xlsxwriter import Workbook

from onwing.pages.columns import Column, Kind
from onwing.reports import sheet_rows
from onwing.reports.cells import HEADER_LINE, Looks, body_of
from schemas.links import Links
from transforms.ingest.spreadsheet import LONGEST_CELL


def written(kind, values):
    output, columns = BytesIO(), {Column("own", "Own", kind): 20, Column("nth", "Nth", Kind.WHOLE): 9}
    rows = pl.DataFrame({"own": values, "nth": range(len(values))})
    with Workbook(output, {"in_memory": True}) as book:
        (sheet := book.add_worksheet()).autofilter(HEADER_LINE, 0, HEADER_LINE + rows.height, 1)
        (body := body_of(columns, rows, Looks(book), Links("http://127.0.0.1:8501", "here"))).leave_samples(sheet)
    sheet = openpyxl.load_workbook(BytesIO(sheet_rows.with_bodies(output.getvalue(), {1: body}))).active
    own, nth = sheet.iter_cols(min_row=HEADER_LINE + 2)
    assert [cell.value for cell in nth] == [*range(rows.height)]
    return own


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (Kind.FIGURE, [0.1 + 0.2, -1e-300, 1e21, None, 0.0]),
        (Kind.DAY, [date(1900, 2, 28), date(1900, 3, 1), date(2024, 2, 29), None]),
        (Kind.MOMENT, [datetime(2024, 12, 31, 23, 59, 59)]),
    ],
)
def test_numbers_and_dates_are_exact(kind, values):
    found = [cell.value for cell in written(kind, values)]
    assert [each and each.date() for each in found] == values if kind == Kind.DAY else found == values


def test_text_is_text_whatever_it_looks_like():
    texts = ["=1+1", "007", " a\n b ", '<b>&amp;"', "_x0041_x0042_", "\uffff", "日本語 🛩", "x" * (LONGEST_CELL + 1)]
    cells = written(Kind.TEXT, texts)
    assert [unescape(cell.value) for cell in cells] == [text[:LONGEST_CELL] for text in texts]
    assert {cell.data_type for cell in cells} == {"s"}


def test_each_task_has_its_own_link_however_many_rows_there_are(monkeypatch):
    monkeypatch.setattr(sheet_rows, "_ROWS_AT_ONCE", 2)
    cells = written(Kind.TASK, ["1", None, "a&b", "x" * 2000, "5"])
    assert [cell.hyperlink and cell.hyperlink.target for cell in cells] == [
        task and f"http://127.0.0.1:8501/task?task={task}&site=here" for task in ("1", None, "a%26b", None, "5")
    ]
