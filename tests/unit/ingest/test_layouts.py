"""Headers, the rows that are not data, and the layouts of the log and the MPD."""

from datetime import date

import pytest

from schemas.errors import OnwingError
from schemas.inputs import FLEET, MPD, PARTS, UTILISATION
from schemas.settings.file import parse_settings
from tests.support import csv, read, workbook
from transforms.ingest.reading.reader import read_file
from transforms.intervals.limits import read_limits


def log(text, **settings):
    rows = read(csv(text), UTILISATION, **settings).rows
    assert rows["reason"].count() == 0, rows["reason"]
    return rows.select("tail", "date", "hours", "cycles", "total_hours").rows()


@pytest.mark.parametrize(
    "header",
    [
        "A/C Reg,Flight Date,Flight Hours,Landings,Block Hours,TSN",
        "  REG ,RDT,FHR,FCY,other,CTH",
        '"Aircraft\nRegistration",Date,"Flight\nHours (h)","Flight\nCycles",x,"Total\nHours"',
        "Aircraft,Date,Flight,,Block,Total\n,,Hours,Cycles,Hours,Hours",
        "Details,,Values,,,\ntail,date,hours,cycles,x,total_hours",
        "Tail,Date,Hours,Cycles,x,TSN\n,dd/mm/yyyy,(hh:mm),-,,[FH]",
        "Report: flying\nAircraft:,all,Date:,2024-05-01\n\nTail,Date,Hours,Cycles,x,TSN",
        "sep=,\nTail,Date,FH,FC,APU hours,total hours",
    ],
)
def test_headers(header):
    assert log(f"{header}\nA,2024-03-20,7.5,4,8.5,1200") == [("A", date(2024, 3, 20), 7.5, 4, 1200)]


@pytest.mark.parametrize("header", ["tail,date,Block Hours", ",,APU\ntail,date,Hours", "tail,date,Hours (block)"])
def test_other_hours_are_never_flight_hours(header):
    with pytest.raises(OnwingError, match="no column for hours"):
        read(f"{header}\nA,2024-03-20,7.5", UTILISATION)


def test_a_units_own_time_since_new_is_not_its_time_on_wing():
    rows = read("P/N,A/C,Removed,TSN,TSI,Time since install (cycles)\nP,A,2024-03-20,9000,600,320").rows
    assert rows.select("removed_date", "hours_since_install", "aircraft_hours").row(0) == (date(2024, 3, 20), 600, None)


def test_the_better_of_two_headers_is_taken_and_said():
    reading = read("tailnum,type,model,Delivery Date\nN1,Fixed wing,A320,2013-01-05", FLEET)
    assert reading.rows["aircraft_type"].item() == "A320"
    assert "'type' was passed over" in reading.remarks[0]


def test_a_vague_header_is_judged_by_its_values():
    text = "P/N,A/C,Type,Status,Date,Removal Date,Reason\nP,A,A320,closed,2024-05-01,2024-03-20,leaking"
    assert read(text).rows.select("removed_date", "type_assumed").row(0) == (date(2024, 3, 20), True)
    assert read(text.replace("A320", "S")).rows["removal_type"].item() == "scheduled"
    assert read(text.replace("A320", "S"), reading={"ignore": ["type"]}).rows["type_assumed"].item()


def test_a_status_column_does_not_make_installations_into_events():
    text = "P/N,A/C,Status,Date,Date on,Date off,TSI\nP,A,Installed,2024-05-01,2024-03-20,,310"
    rows = read(text).rows.select("installed_date", "removed", "hours_since_install")
    assert rows.row(0) == (date(2024, 3, 20), False, 310)
    assert read(text.replace(",,310", ",2024-04-20,310")).rows["removed"].item()
    contradicted = read(text.replace(",,310", ",2024-04-20,310").replace("Status", "Transaction type"))
    assert "event says installed" in contradicted.rows["reason"].item()


def test_settings_for_some_files_only():
    text = "Ship,When,FH\nA,03/04/2024,450"
    own = {"columns": {"tail": "Ship", "date": "When"}, "date_order": "month_first", "units": {"FH": "minutes"}}
    settings = {"reading": {"date_order": "day_first"}, "files": {"other*": {"period": "month"}, "FILE.*": own}}
    assert log(text, **settings) == [("A", date(2024, 3, 4), 7.5, None, None)]


def test_the_rows_of_a_report_that_are_not_data_are_listed():
    reading = read(
        csv("""
            Monthly flying,,,
            A/C,Month,FH,FC
            ---,---,---,---
            A,Jan-2024,200,100
            A,Total,200,100
            Page 1 of 2,,,
            Monthly flying,,,
            A/C,Month,FH,FC
            B,Jan-2024,210,90
            B Total,,210,90
            Grand Total,Jan-2024,410,190
            ,,410,190
        """),
        UTILISATION,
    )
    assert reading.rows.select("line", "reason").rows() == [(4, None), (9, None)]
    assert reading.skipped["line"].to_list() == [1, 3, 5, 6, 7, 8, 10, 11, 12]


def test_a_total_that_the_rows_do_not_reach_is_remarked():
    text = "tail;date;hours\nA;2024-01;200\nA;2024-02;210\nTotal;;"
    assert not any("add up" in remark for remark in read(text + "410:00", UTILISATION).remarks)
    assert any("add up to 410" in remark for remark in read(text + "620:00", UTILISATION).remarks)


@pytest.mark.parametrize(
    "row", ["12E3", "12E3,,,,", "12E3;A;1;2024-01-10;leak", "TOTAL AIR TEMP,,1,2024-01-10,U", "valve leaking,,,,"]
)
def test_a_damaged_record_is_rejected_and_not_skipped(row):
    reading = read(f"part_number,tail,serial_number,removed_date,removal_type\nP,A,1,2024-01-10,U\n{row}")
    assert (reading.rows["reason"].count(), reading.skipped.height) == (1, 0)


def test_a_total_or_banner_is_no_part():
    text = "name,part_number,qty\n,ATA 34 - NAVIGATION,\nTotal air temperature probe,AB 12,2\n,Total,2"
    assert read(text, PARTS).rows["part_number"].to_list() == ["AB 12"]


def test_a_second_table_with_its_columns_swapped_is_refused():
    with pytest.raises(OnwingError, match="line 3: a second table"):
        read("tail,date,hours,cycles\nA,2024-01-01,7,4\ntail,date,cycles,hours\nA,2024-01-02,4,7", UTILISATION)


def test_dates_in_several_columns():
    day, month = ("A", date(2013, 1, 2), 7, None, None), ("A", date(2013, 1, 31), 7, None, None)
    assert log("year,month,day,tail,hours\n2013,1,2,A,7") == [day]
    assert log("Year,Month,tail,hours\n2013,January,A,7") == [month]
    assert log("Month,tail,hours\n2013-01-01,A,7") == [month]
    assert log("Day,tail,hours\n2 Jan 2013,A,7") == [day]


def test_each_leg_is_a_cycle():
    text = "tail,date,From,To,hours\nA,2024-01-02,JFK,LAX,5\nA,2024-01-02,JFK,LAX,5\nA,2024-01-02,LAX,JFK,0"
    assert [row[3] for row in log(text)] == [1, 1, 0]
    assert log("tail,date,hours\nA,2024-01-02,5")[0][3] is None
    assert log("tail,date,hours\nA,2024-01-02,5", utilisation={"period": "leg"})[0][3] == 1


def test_an_mpd_as_it_is_printed():
    rows = [
        ["Maintenance Planning Document"],
        ["MPD Item\nNumber", "Task", None, "Interval", None, None, "Cat", "Man-hours"],
        [None, "Code", "Description", "FH", "FC", "Months"],
        ["ATA 21 - AIR CONDITIONING"],
        ["21-010", "DET", "Inspect the", 12_000, "-", None, "6, 9", 0.5],
        [None, None, "check valve", None, None, 72],
        ["24", "ELECTRICAL POWER"],
        ["24-010", "OP", "Test", "NOTE", 600, None, "FEC 8 & FEC 9", "TBD"],
        ["HYDRAULIC POWER"],
        ["29-010", "DIS", "Discard", None, None, 6, "N/A", "1:30"],
        [None, "GVI", "A task with no number", 100],
    ]
    reading = read(workbook(MPD=rows), MPD)
    assert reading.rows.select("line", "task", "interval", "fec", "man_hours").rows()[:3] == [
        (5, "21-010", "12000 FH OR 72 MO", "6, 9", 0.5),
        (8, "24-010", "NOTE OR 600 FC", "8 & 9", None),
        (10, "29-010", "6 MO", None, 1.5),
    ]
    assert reading.rows["reason"].to_list() == [None, None, None, "task is blank; fill it in"]
    assert reading.rows["description"][0] == "Inspect the\ncheck valve"
    assert reading.skipped["line"].to_list() == [1, 4, 6, 7, 9]


def test_an_interval_with_its_unit_beside_it():
    rows = read("task,task_type,interval,Unit\n1,DET,600,FC\n2,DET,2C,\n3,DET,N/A,", MPD).rows
    assert rows["interval"].to_list() == ["600 FC", "2C", "N/A"]


@pytest.mark.parametrize("word", ["Total", "Daily total", "Subtotal:", "Ergebnis"])
def test_a_days_total_among_legs_is_no_leg(word):
    assert len(log(f"A/C,Date,Flight,FH\nA,2024-01-01,XY1,3\nA,2024-01-01,XY2,2\nA,2024-01-01,{word},5")) == 2


def test_a_limit_on_a_row_of_its_own_is_no_chapter():
    rows = read("MPD Item Number,Task,Interval\n21-010,DIS,4000 FH\n,,24 MONTHS", MPD).rows
    assert rows.select("task", "task_type", "interval").rows() == [("21-010", "DIS", "4000 FH\n24 MONTHS")]


def test_a_day_of_the_month_under_date_and_a_counter_under_month():
    assert log("Year,Month,Date,tail,hours\n2013,1,2,A,7")[0][1] == date(2013, 1, 2)
    rows = read(workbook(Log=[["A/C", "Month", "TAH"], ["A", (45_292, "mmm-yy"), 900]]), UTILISATION).rows
    assert rows["date"].item() == date(2024, 1, 31)


def test_an_event_log_is_never_read_as_all_removals():
    text = "P/N,A/C,Date,Direction\nP,A,2024-01-10,R\nP,A,2024-01-10,I"
    assert read(text).rows["removed"].to_list() == [True, False]
    assert read(text.replace(",R", ",OUT").replace(",I", ",IN")).rows["reason"].null_count() == 0
    both = "P/N,A/C,Transaction type,Transaction date,Removal date\nP,A,INSTALL,2024-01-10,"
    assert read(both).rows["installed_date"].item() == date(2024, 1, 10)


def test_an_old_part_number_is_the_one_removed_only_beside_a_new_one():
    assert read("part_number,old_part_number,tail,removed_date\nP,O,A,2024-01-10").rows["part_number"].item() == "P"
    rows = read("Old P/N,New P/N,S/N out,S/N in,tail,date\nO,P,1.0,2.0,A,2024-01-10").rows
    assert rows.select("part_number", "part_number_on", "serial_number", "serial_number_on").row(0) == (
        "O",
        "P",
        "1",
        "2",
    )


def test_a_filler_joins_no_rows():
    assert read("part_number,family,aircraft_type\nP,NA,NULL", PARTS).rows.select("family", "aircraft_type").row(0) == (
        None,
        None,
    )
    text = "part_number,tail,serial_number,position,installed_date,removed_date\nNA,NA,NA,N/A,{},2024-01-10"
    for installed, serial in (("", "NA"), ("NA", None)):
        rows = read(text.format(installed)).rows
        assert rows.select("part_number", "tail", "serial_number", "position").row(0) == ("NA", "NA", serial, None)


def test_excels_odd_formats():
    rows = [
        ["P/N", "A/C", "Date on", "Date off", "TSI"],
        ["P", "A", (1, "yyyy-mm-dd"), "2024-03-01", (123_430, r"0\:00")],
    ]
    assert read(workbook(Data=rows)).rows.select("reason", "installed_date", "hours_since_install").row(0) == (
        None,
        None,
        1234.5,
    )


def test_a_limit_under_both_threshold_and_interval_on_one_sheet_of_two():
    head, lines = ["task", "task_type", "interval"], ["OR 4000 FH", "I: 12 MO", "OR 4000 FH"]
    data = workbook(
        A=[head, ["1", "DET", "T: 36 MO"], *([None, None, line] for line in lines)], B=[head, ["2", "DET", "1 FH"]]
    )
    first, _ = read_file(data, "mpd.xlsx", MPD, parse_settings({}))
    assert read_limits(first.rows["interval"].item(), {}).by_clock == {"FH": 4000, "DY": 365.25}


@pytest.mark.parametrize("units", ["FH,FC,MO", "Hours,Cycles,Months"])
def test_one_interval_heading_over_its_clocks(units):
    rows = read(f"Task No,Type,Interval,,\n,,{units}\n1,DET,4000,2000,24", MPD).rows
    assert rows["interval"].to_list() == ["4000 FH OR 2000 FC OR 24 MO"]
