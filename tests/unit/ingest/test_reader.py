import codecs
from datetime import date

import pytest

from schemas.errors import OnwingError
from schemas.inputs import FLEET, MPD, PARTS, REMOVALS, UTILISATION
from tests.support import read
from transforms.ingest.reading.names import date_in, is_clutter, kind_of

GOOD = "part_number,tail,serial_number,removed_date,removal_type\n12E3,NA,00417,2024-03-20,unscheduled\n"


@pytest.mark.parametrize(
    "data",
    [
        GOOD,
        codecs.BOM_UTF8 + GOOD.encode(),
        GOOD.encode("utf-16"),
        GOOD.replace("\n", "\r\n"),
        GOOD.replace("\n", "\r"),
        GOOD.replace(",", ";"),
        GOOD.replace(",", "\t"),
        GOOD.replace(",", " , "),
        GOOD.replace("\n", ",,\n") + ",,,,,,\n\n",
        "Removals, March\n\n" + GOOD,
        GOOD.replace("part_number", "P/N").replace("removed_date", "Removed Date").replace("unsch", "UNSCH"),
        GOOD.replace("00417", '"00417"').replace("2024-03-20", "2024-03-20 14:05:00"),
    ],
)
def test_identifiers_stay_text_however_the_file_was_saved(data):
    rows = read(data).rows.select("reason", "part_number", "tail", "serial_number", "removed_date", "removal_type")
    assert rows.rows() == [(None, "12E3", "NA", "00417", date(2024, 3, 20), "unscheduled")]


def test_what_was_assumed_or_skipped_is_remarked():
    reading = read("Title\npart_number,name,min_stock\nP,Vérin,2\n".encode("cp1252"), PARTS)
    assert reading.rows["name"].item() == "Vérin"
    assert all(words in " ".join(reading.remarks) for words in ("Windows-1252", "1 line above", "'min_stock'"))


def test_lines_count_from_the_top_of_the_file_and_quotes_lose_no_row():
    text = (
        "task,task_type,interval,description\n"
        '1,DET,"6600 FC\n3 YR","Inspect, then ""test"""\n'
        "\n"
        '2,DET,1 FH,leak at 3/4" line\n'
        '3,DET,1 FH,"never closed\n'
        '4,DET,1 FH,crack 2"\n'
        '5,DET,1 FH,"a 2" hose, cracked"\n'
        '6,DET,1 FH,"cut sho'
    )
    rows = read(text, MPD).rows
    assert rows.select("line", "description").rows() == [
        (2, 'Inspect, then "test"'),
        (5, 'leak at 3/4" line'),
        (6, '"never closed'),
        (7, 'crack 2"'),
        (8, 'a 2" hose, cracked'),
        (9, None),
    ]
    assert rows["interval"][0] == "6600 FC\n3 YR"
    assert rows["reason"].null_count() == 5
    assert "ends inside a quote" in rows["reason"][5]


@pytest.mark.parametrize(
    ("kind", "header", "row", "words"),
    [
        (REMOVALS, "removed_date,removal_type", "March 2024,scheduled", "'March 2024' is not a date"),
        (REMOVALS, "removed_date,removal_type", "2024-02-30,scheduled", "'2024-02-30' is not a date"),
        (REMOVALS, "removed_date,removal_type", "2024-02-03,other", "'other' is not a known code"),
        (REMOVALS, "removed_date,removal_type,finding", "2024-02-03,scheduled,odd", "finding 'odd'"),
        (REMOVALS, "removed_date,removal_type", "2024-02-03,", "removal_type is blank"),
        (REMOVALS, "removed_date,removal_type", "2024-02-03", "has 3 fields and the header has 4"),
        (REMOVALS, "removed_date,hours_since_install", "2024-02-03,1,234", "has 5 fields"),
        (REMOVALS, "removed_date,removal_type", ",unscheduled", "removed_date is blank"),
        (REMOVALS, "installed_date,removed_date", "2024-02-03,2024-02-02", "before installed_date"),
        (REMOVALS, "installed_date,removed_date,hours_since_install", "2024-02-03,2024-02-04,49", "over 24"),
        (UTILISATION, "date,hours", "2024-02-03,-1", "negative"),
        (UTILISATION, "date,hours", "2024-02-03,25", "over 24"),
        (UTILISATION, "date,hours", "2024-02,700", "over 24"),
        (UTILISATION, "date,hours", "2024-02-03,", "no hours"),
        *(
            (UTILISATION, "date,total_hours", f"2024-02-03,{text}", "not a number")
            for text in ("inf", "NaN", "7:60", "-7:30", '"1,5,2"', "1 23", "ca. 7", "#DIV/0!", "٣")
        ),
        (FLEET, "aircraft_type,in_service_date", ",2024-01-01", "aircraft_type is blank"),
        (FLEET, "aircraft_type,in_service_date,retired_date", "T,2024-01-02,2024-01-01", "before in_service_date"),
        (PARTS, "quantity_per_aircraft", "1.5", "whole number"),
        (PARTS, "quantity_per_aircraft", "0", "whole number"),
        (MPD, "task,task_type,interval,required_reliability", "1,DET,1 FH,90", "between 0 and 1"),
    ],
)
def test_a_row_that_breaks_a_rule_says_which(kind, header, row, words):
    rows = read(f"part_number,tail,{header}\nP,A,{row}\n", kind).rows
    assert words in rows["reason"].item()
    assert rows.select("line", "raw").row(0) == (2, f"P,A,{row}")


def test_a_point_between_semicolons_is_not_guessed():
    rows = read("tail;date;total_hours\nA;2024-01-01;1.234\nA;2024-01-02;1240\n", UTILISATION).rows
    assert rows["total_hours"].to_list() == [None, 1240]
    rows = read("tail;date;hours\nA;2024-01-01;1.234\nA;2024-01-02;7.5\n", UTILISATION).rows
    assert rows["hours"].to_list() == [1.234, 7.5]


def test_the_removed_flag_overrides_a_placeholder_date():
    rows = read("part_number,tail,removed,removed_date,removal_type\nP,A,no,12/31/2099,scheduled\n").rows
    assert rows.select("reason", "removed", "removed_date", "removal_type").row(0) == (None, False, None, None)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "file.csv: the file is empty"),
        (b"PK\x03\x04", "file.csv: the workbook is incomplete"),
        (b"%PDF-1.7", "file.csv: this is a PDF"),
        ("<html><table>", "file.csv: this is a web page"),
        (b"\x00\x01\x02", "file.csv, line 1: this is not text"),
        (codecs.BOM_UTF8 + GOOD.encode() + b"\xff,1\n", "line 3: the text is marked as Unicode"),
        ("part_number,Ship,removed_date\n", r"file.csv, line 1: no column for tail.*'Ship'.*\[columns.removals\]"),
        ("part_number,tail,taken\nP,A,2024-01-01\n", "no column for removed_date or"),
        ("part_number,P/N,tail,removed_date\nP,Q,A,\n", "both mean part_number"),
        (
            "part_number,tail,removed_date\nP,A,\n" + "P,A,week 12\n" * 5,
            "line 3: .*No row has a readable removed_date",
        ),
        ("part_number,tail,removed_date\n" + "P,,2024-01-01\n" * 5, "line 2: tail is blank.*None of its 5 rows"),
    ],
)
def test_a_file_that_cannot_be_understood_is_refused(data, words):
    with pytest.raises(OnwingError, match=words):
        read(data)


def test_a_mapped_header_wins_over_our_own_name():
    rows = read("part_number,tail,ACFT,removed_date\nP,no,A,\n", columns={"removals": {"tail": "ACFT"}}).rows
    assert rows["tail"].item() == "A"


def test_one_days_file_of_minutes_is_not_taken_for_a_month():
    assert "over 24" in read("tail,date,hours\nA,2024-03-12,480\n", UTILISATION).rows["reason"].item()
    assert (
        read("tail,date,hours\nA,2024-03-12,480\n", UTILISATION, utilisation={"period": "month"}).rows["monthly"].item()
    )


def test_names():
    names = [
        "Removals 2024.CSV",
        "removals/march/x.csv",
        "utilization.csv",
        "task-parts.csv",
        "old/removals.csv",
        "removals-old/x.csv",
    ]
    assert [kind and kind.name for kind in map(kind_of, names)] == [
        "removals",
        "removals",
        "utilisation",
        "task_parts",
        None,
        None,
    ]
    assert [date_in(name) for name in ("a-2024-03-20.csv", "a_20240320", "a 2024-03", "a320-12345678")] == [
        date(2024, 3, 20),
        date(2024, 3, 20),
        date(2024, 3, 1),
        None,
    ]
    assert is_clutter("removals/~$x.csv")
    assert not is_clutter("removals/x.csv")
