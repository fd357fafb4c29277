import math
import zipfile
from datetime import date, datetime
from io import BytesIO
from urllib.parse import quote

import openpyxl
import polars as pl
import pytest
from openpyxl.utils.escape import unescape
from xlsxwriter import Workbook

import onwing
from onwing.pages.blocks import Table
from onwing.pages.columns import Column, Kind
from onwing.pages.snapshot import snapshot_of
from onwing.reports import cells
from onwing.reports.workbook import HEADER_LINE, workbook
from schemas.site import Site
from schemas.wording import in_unit
from tests import awkward as texts
from transforms.ingest.spreadsheet import LONGEST_CELL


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
    found = {(row["Task"].value, row["Clock"].value): row for row in rows if row["Limit"].value == "interval"}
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
                assert row[heading].value == pytest.approx(in_unit(each[name], each["unit"]), rel=1e-13)
                assert row[heading].number_format.endswith(f'"{each["unit"]}"')


def test_users_words_stay_text_in_a_workbook(awkward):
    _, rows = sheet_of(awkward.root)
    written = {row["Task"].value: row["Description"].value for row in rows}
    assert written == texts.DESCRIPTIONS | {"4": "@SUM(1)??[31m"}
    assert {row[name].data_type for row in rows for name in ("Task", "Description")} == {"s"}
    links = [cell.hyperlink.target for row in rows for cell in row.values() if cell.hyperlink]
    assert [link.startswith("http://127.0.0.1:8501/task?task=") for link in links] == [True] * len(rows)
    with zipfile.ZipFile(awkward.root / "reports" / "recommendations.xlsx") as book:
        assert [name for name in book.namelist() if b"<f>" in book.read(name)] == []


def written(site, kind, values, rich_text=False):
    """Return the cells of a workbook's column of these values, as another library reads them."""
    rows = pl.DataFrame({"own": values, "nth": range(len(values))})
    table = Table(rows, (Column("own", "Own", kind), Column("nth", "Nth", Kind.WHOLE)))
    with snapshot_of(Site(site.root)) as snapshot:
        sheet = openpyxl.load_workbook(BytesIO(workbook(snapshot, {"Own": table})), rich_text=rich_text).active
    own, nth = sheet.iter_cols(min_row=HEADER_LINE + 2)
    assert [cell.value for cell in nth] == [*range(rows.height)]
    return own


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (Kind.FIGURE, [0.1234567890123456, -1e-300, 1e21, None, 0.0]),
        (Kind.DAY, [date(1900, 2, 28), date(1900, 3, 1), date(2024, 2, 29), None]),
        (Kind.MOMENT, [datetime(2024, 12, 31, 23, 59, 59)]),
    ],
)
def test_dates_are_exact_and_numbers_keep_sixteen_digits(awkward, kind, values):
    found = [cell.value for cell in written(awkward, kind, values)]
    assert [each and each.date() for each in found] == values if kind == Kind.DAY else found == values


@pytest.mark.parametrize("kind", [Kind.TEXT, Kind.TASK])
def test_text_is_text_whatever_it_looks_like(awkward, kind):
    values = ["=1+1", "{=1}", "007", " a\n b ", '<b>&amp;"', "<r>a</r>", "_x0041_", "\uffff"]
    values += ["日本語 🛩", "https://example.com", "mailto:a@example.com", "x" * (LONGEST_CELL + 1)]
    found = written(awkward, kind, values)
    assert [unescape(cell.value) for cell in found] == [text[:LONGEST_CELL] for text in values]
    assert {cell.data_type for cell in found} == {"s"}
    hosts = {cell.hyperlink.target.partition("?")[0] for cell in found if cell.hyperlink}
    assert hosts == ({"http://127.0.0.1:8501/task"} if kind == Kind.TASK else set())


def test_escapes_that_share_an_underscore_are_not_read_as_letters(awkward):
    (cell,) = written(awkward, Kind.TEXT, ["_x0041_x0042_"], rich_text=True)
    assert "".join(unescape(run.text) for run in cell.value) == "_x0041_x0042_"


def test_each_task_has_its_own_link_within_excels_limits(awkward, monkeypatch):
    monkeypatch.setattr(cells, "_MOST_LINKS", HEADER_LINE + 6)
    found = written(awkward, Kind.TASK, ["1", None, "a&b", "x" * 2000, "5", "6"])
    assert [cell.hyperlink and cell.hyperlink.target for cell in found] == [
        task and f"http://127.0.0.1:8501/task?task={task}&site={quote(awkward.root.name, safe='')}"
        for task in ("1", None, "a%26b", None, "5", None)
    ]


def test_a_full_disk_is_an_error_of_the_system_and_not_of_xlsxwriter(awkward, monkeypatch):
    def full(_book):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Workbook, "_store_workbook", full)
    with pytest.raises(OSError, match="No space left"):
        written(awkward, Kind.TEXT, ["a"])
