import math
import zipfile

import openpyxl
import pytest

import onwing
from onwing.reports.workbook import HEADER_LINE
from tests import awkward as texts


def sheet_of(site, name="Recommendations"):
    sheet = openpyxl.load_workbook(site / "reports" / "recommendations.xlsx")[name]
    headings, *rows = list(sheet.rows)[HEADER_LINE:]
    return sheet, [{heading.value: cell for heading, cell in zip(headings, row, strict=True)} for row in rows]


def test_the_nightly_workbook_has_every_recommendation_as_numbers_with_units(demo):
    sheet, rows = sheet_of(demo)
    assert "Synthetic data" in sheet["A1"].value
    assert (sheet.freeze_panes, sheet.auto_filter.ref[:3]) == ("B5", "A4:")
    safety = onwing.query(demo, "select distinct task from recommendations where safety_review")["task"]
    assert set(list(dict.fromkeys(row["Task"].value for row in rows))[: safety.len()]) == set(safety)
    found = {(row["Task"].value, row["Unit"].value): row for row in rows if row["Limit"].value == "interval"}
    expected = onwing.query(demo, "from recommendations")
    assert len(found) == expected.height
    assert len(rows) == expected.height + onwing.query(demo, "from thresholds").height
    figures = {"MPD": "mpd_interval", "Advised": "recommended_interval", "Optimum": "optimal_interval"}
    figures |= {"Lower bound": "optimal_lower", "Upper bound": "optimal_upper"}
    for each in expected.iter_rows(named=True):
        row = found[each["task"], each["clock"]]
        assert (row["Reason"].value, row["Verdict"].value.lower()) == (
            each["reason"],
            each["verdict"].replace("_", " "),
        )
        for heading, name in figures.items():
            if each[name] is None or math.isinf(each[name]):
                assert row[heading].value == (each[name] and "unlimited")
            else:
                assert row[heading].value == pytest.approx(each[name], rel=1e-14)
                assert row[heading].number_format.endswith(f'"{each["clock"]}"')


def test_users_words_stay_text_in_a_workbook(awkward):
    _, rows = sheet_of(awkward.root)
    written = {row["Task"].value: row["Description"].value for row in rows}
    assert written == texts.DESCRIPTIONS | {"4": "@SUM(1)??[31m"}
    assert {row[name].data_type for row in rows for name in ("Task", "Description")} == {"s"}
    links = [cell.hyperlink.target for row in rows for cell in row.values() if cell.hyperlink]
    assert [link.startswith("http://127.0.0.1:8501/task?task=") for link in links] == [True] * len(rows)
    with zipfile.ZipFile(awkward.root / "reports" / "recommendations.xlsx") as book:
        assert [name for name in book.namelist() if b"<f>" in book.read(name)] == []
