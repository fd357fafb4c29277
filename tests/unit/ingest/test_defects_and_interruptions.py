"""Reading a technical log and a list of interruptions."""

from datetime import timedelta

import polars as pl
import pytest

from schemas.errors import OnwingError
from schemas.inputs import DEFECTS, INTERRUPTIONS
from tests.support import read, workbook
from transforms.ingest.reading.cells.ata import read_ata

WRITTEN = {
    "21": ["21", "21.0", "ATA 21", "ata21", "21 - Air conditioning", "21 Air Conditioning", "21-5", "21-XX", '="21"'],
    "21-50": [
        "21-50",
        "2150",
        "215000",
        "21-50-00",
        "21 50",
        "21.50",
        "21 \u2013 50",
        "2150.0",
        "21-50-00-001",
        "21,50",
    ],
    "21-05": ["21.05", "2105"],
    "05": ["5", "05", "5.0"],
    "05-20": ["0520", "5-20", "05-20", "052000"],
    "28": ["28 Fuel"],
    "49": ["49 APU", "49-APU"],
    None: ["99", "13", "x", "21-May", "May-21", "2021-05-01", "21/05/24", "21/22", "21-05-2024", "-21", "21 or 22"],
}


@pytest.mark.parametrize(("code", "text"), [(code, text) for code, texts in WRITTEN.items() for text in texts])
def test_an_ata_code_is_read_as_people_write_it(code, text):
    codes, remarks = read_ata(pl.Series([text]))
    assert (codes.item(), remarks) == (code, [])


@pytest.mark.parametrize(
    ("texts", "code"),
    [
        (["520", "2150"], "05-20"),
        (["52000", "215000"], "05-20"),
        (["21.5"], "21-50"),
        (["520", "21", "21-50"], None),
        # 215 cannot have lost a zero, so this file has codes of three digits, and 520 may be the doors.
        (["520", "215", "2150"], None),
    ],
)
def test_a_lost_zero_is_put_back_only_if_the_column_shows_it_and_never_in_silence(texts, code):
    codes, remarks = read_ata(pl.Series(texts))
    assert codes[0] == code
    assert [f"'{texts[0]}', read as {code}" in each for each in remarks] == [True] * bool(code)


def test_a_log_as_a_workbook_has_it():
    rows = [
        ["A/C Reg", "Date Raised", "ATA Chapter", "Type", "Defect", "MEL Cat", "Date Closed", "Log Page"],
        ["A", "2024-03-20", (5, "00"), "PIREP", "Hard landing", "Cat C", "2024-03-22", "0017"],
        ["A", "2024-03-20", 2150, "MAREP", "Pack", "N/A", "", "0018"],
        ["A", "2024-03-20", 99, "P", "Other", "", "", "0019"],
        ["A", "2024-03-20", 21, "P", "Early", "", "2024-03-19", "0020"],
    ]
    found = read(workbook(log=rows), DEFECTS).rows
    assert found.head(2).select("ata", "reported_by", "mel_category", "reference", "reason").rows() == [
        ("05", "pilot", "C", "0017", None),
        ("21-50", "maintenance", None, "0018", None),
    ]
    assert "ata '99' is no ATA code" in found["reason"][2]
    assert "closed_date is before date" in found["reason"][3]


def test_an_operators_own_code_can_be_given_a_chapter():
    found = read("tail,date,ata\nA,2024-03-20,99\n", DEFECTS, reading={"codes": {"ata": {"99": "00"}}})
    assert found.rows["ata"].to_list() == ["00"]


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("minutes", "45", 45),
        ("Delay (min)", "45 min", 45),
        ("Delay", "1:20", 80),
        ("Delay (hours)", "0.75", 45),
        ("Delay (hh:mm)", "0:16", 16),
        ("Delay", timedelta(minutes=45), 45),
        ("Delay", "0.75", None),
    ],
)
def test_a_delay_is_read_in_minutes(header, cell, minutes):
    rows = [["tail", "date", "kind", header], ["A", "2024-03-20", "DLY", cell]]
    row = read(workbook(delays=rows), INTERRUPTIONS).rows.row(0, named=True)
    assert (None if row["reason"] else row["minutes"]) == minutes


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        (INTERRUPTIONS, "kind,Delay Reason\nA,2024-03-20,delay,weather", "not technical"),
        (INTERRUPTIONS, "kind,Delay Hours\nA,2024-03-20,delay,2", "length of each delay"),
        (DEFECTS, "ata,Status\nA,2024-03-20,21,void", "does not count"),
        (DEFECTS, "ata,MAREP\nA,2024-03-20,21,yes", "maintenance reported it"),
    ],
)
def test_another_column_that_changes_a_row_is_asked_about(kind, text, cause):
    with pytest.raises(OnwingError, match=cause):
        read(f"tail,date,{text}\n", kind)


def test_a_cancelled_flight_is_no_cancelled_row():
    assert read("tail,date,kind,status\nA,2024-03-20,CNX,cancelled\n", INTERRUPTIONS).rows["kind"][0] == "cancellation"
