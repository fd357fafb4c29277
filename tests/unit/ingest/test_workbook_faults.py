"""Workbooks as other programs and newer Excels write them."""

import re
from datetime import date
from io import BytesIO
from zipfile import ZipFile

import pytest

from schemas.errors import OnwingError
from schemas.inputs import FLEET, MPD, PARTS, UTILISATION
from tests.support import read, workbook

SHEET = "xl/worksheets/sheet1.xml"


def edited(data, part, pattern, replacement):
    with ZipFile(BytesIO(data)) as old, ZipFile(output := BytesIO(), "w") as new:
        for name in old.namelist():
            xml, count = re.subn(pattern, replacement, old.read(name)) if name == part else (old.read(name), 1)
            assert count
            new.writestr(name, xml)
    return output.getvalue()


def test_days_count_from_1904_beside_a_second_workbook_element():
    data = workbook({"date_1904": True}, Data=[["tail", "model", "EIS"], ["A", "T", date(2019, 3, 14)]])
    second = b'<extLst><ext uri="u" xmlns:x15="x"><x15:workbookPr chartTrackingRefBase="1"/></ext></extLst></workbook>'
    rows = read(edited(data, "xl/workbook.xml", b"</workbook>", second), FLEET).rows
    assert rows["in_service_date"].item() == date(2019, 3, 14)


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb' r="\w+"', b""),
        (rb' r="B\d"', b""),
        (rb'c (r="\w+") (s="\d")', rb"c \2 \1"),
        (rb'(s="\d")>', rb'\1 cm="0">'),
    ],
)
def test_leading_zeros_show_however_cells_are_addressed(pattern, replacement):
    data = workbook(Data=[["QPA", "P/N"], [2, (417, "00000")], [1, (5120, "00000")]])
    assert read(edited(data, SHEET, pattern, replacement), PARTS).rows["part_number"].to_list() == ["00417", "05120"]


def test_a_probability_keeps_its_digits():
    figures = [(5e-10, 0.9999999995), (1.4e-9, 0.1 + 0.2), (1.23456e-6, 0.999)]
    head = ["task", "task_type", "interval", "allowed_probability", "required_reliability"]
    rows = read(workbook(Data=[head, *([n, "OPC", "1 FH", *each] for n, each in enumerate(figures))]), MPD).rows
    assert rows.select(head[3:]).rows() == [(5e-10, 0.9999999995), (1.4e-9, 0.3), (1.23456e-6, 0.999)]


def test_formulas_that_were_never_calculated_are_no_zeros():
    def log(*results, column=2):
        def finish(book):
            for line, result in enumerate(results, start=1):
                book.worksheets()[0].write_formula(line, column, "=3+4", None, result)

        rows = [["tail", "date", "hours", "x"], ["A", "2024-05-01", 1], ["A", "2024-05-02", 2], ["Total"]]
        return workbook(finish=finish, Data=rows)

    with pytest.raises(OnwingError, match=r"line 2: the formulas under 'hours' .* Open the workbook in Excel and save"):
        read(log(0, 0), UTILISATION)
    saved = edited(log(0, 0), "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")
    for data, hours in ((saved, [0, 0]), (log(7, 0), [7, 0]), (log(0, 0, column=3), [1, 2])):
        assert read(data, UTILISATION).rows["hours"].to_list() == hours


@pytest.mark.parametrize("error", [b"#SPILL!", b"#CALC!"])
def test_a_newer_error_costs_only_a_row_that_needs_its_cell(error):
    def finish(book):
        for line, place in ((1, 1), (2, 0)):
            book.worksheets()[0].write_formula(line, place, "=NA()", None, "#N/A")

    data = edited(workbook(finish=finish, Data=[["P/N", "remark"], ["P"], [None, "x"]]), SHEET, b"#N/A", error)
    rows = read(data, PARTS).rows
    assert (rows["part_number"].to_list(), rows["reason"][0]) == (["P", None], None)
    assert f"'{error.decode()}' is what Excel leaves" in rows["reason"][1]
