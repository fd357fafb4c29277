"""Dates, numbers and codes as they are spelled, and what must not be guessed."""

from datetime import date, timedelta

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.errors import OnwingError
from schemas.inputs import FLEET, MPD, PARTS, UTILISATION
from tests.support import read
from transforms.ingest.reading.cells.dates import Day, read_dates
from transforms.ingest.reading.cells.numbers import Figures, Mark
from transforms.ingest.reading.cells.unclear import UnclearError
from transforms.ingest.reading.cells.values import without_time


def dates(*texts, header="removed_date", **reading):
    text = f"part_number;tail;{header}\n" + "".join(f"P;A;{text}\n" for text in texts)
    return read(text, reading=reading).rows["removed_date"].to_list()


def days_in(*texts):
    """Read one column, without the cost of a file around it."""
    texts = without_time(pl.Series(texts)).to_list()
    return list(map(read_dates(texts, "auto", None)[0].get, texts))


def figures(*texts, header="total_hours", name="total_hours", separator=";", **reading):
    rows = [("tail", "date", header), *(("A", f"2024-01-{day:02}", f'"{text}"') for day, text in enumerate(texts, 2))]
    return read("\n".join(map(separator.join, rows)), UTILISATION, reading=reading).rows[name].to_list()


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-20", "2024/3/20", "2024.03.20", "20240320", "20240320140500", "2024-03-20T23:59:59.5+05:30"),
        *("20/03/2024", "3/20/2024", "20.03.2024", "20-03-2024", "20/03/24", "3/20/24", "20 03 2024", "20032024"),
        *("3/20/2024 11:05:00 PM", "20.03.2024, 14:05", "20-MAR-24 02.05.00.000000 PM", "2024-03-20 14:05 UTC"),
        *("20 MAR 2024", "20-Mar-24", "20MAR2024", "20MAR24", "March 20, 2024", "Mar 20th 2024", "2024-Mar-20"),
        *("Wednesday, 20 March 2024", "20. März 2024", "20 mars 2024", "20 de marzo de 2024", "2024年3月20日"),
        *("20MAR2024:14:05:00", "45371", "45371.75", "45371,75"),
    ],
)
def test_any_usual_spelling_of_a_date(text):
    assert days_in(text) == [Day(date(2024, 3, 20))]


def test_a_file_may_mix_spellings_that_are_each_clear():
    assert dates("2024-03-20T23:59:59.5+05:30", "20. März 2024", "20/03/2024", "45371,75") == [date(2024, 3, 20)] * 4


@given(
    st.lists(st.dates(date(1990, 1, 1), date(2030, 1, 1)), min_size=1, max_size=6),
    st.sampled_from("dmy"),
    st.booleans(),
)
def test_a_column_of_dates_is_read_right_or_refused(days, first, short):
    form = {"d": "%d/%m/%Y", "m": "%m/%d/%Y", "y": "%Y/%m/%d"}[first]
    form = form.replace("Y", "y") if short and first != "y" else form
    try:
        assert days_in(*(day.strftime(form) for day in days)) == list(map(Day, days))
    except UnclearError as error:
        assert "date_order" in error.setting
        assert short or all(day.day <= 12 for day in days)


def test_one_date_settles_its_whole_column():
    assert dates("03/04/2024", "13/04/2024") == [date(2024, 4, 3), date(2024, 4, 13)]
    assert dates("03/04/2024", "04/13/2024") == [date(2024, 3, 4), date(2024, 4, 13)]
    assert dates("2024-03-01", "2024-04-01", "12/31/2099") == [date(2024, 3, 1), date(2024, 4, 1), None]
    assert dates("03/03/2024") == [date(2024, 3, 3)]


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (("03/03/2024", "03/04/2024"), r"file.csv, line 3: removed_date '03/04/2024' may have the day or the month"),
        (("13/04/2024", "04/13/2024"), "line 3: .* has the month first, and '13/04/2024'"),
        (("24/03/20", "24/06/14", "24/09/25"), "year first or last"),
    ],
)
def test_an_order_that_the_column_does_not_show_is_refused(texts, words):
    with pytest.raises(OnwingError, match=words + r'.*date_order.*\[files."file.csv"\]'):
        dates(*texts)


def test_a_setting_or_the_header_settles_the_order():
    assert dates("03/04/2024", "04/13/2024", date_order="day_first") == [date(2024, 4, 3), None]
    assert dates("24/03/20", date_order="year_first") == [date(2024, 3, 20)]
    assert dates("03/04/2024", header="Removal Date (MM/DD/YYYY)") == [date(2024, 3, 4)]


def test_day_numbers_that_are_not_excels_need_their_origin():
    with pytest.raises(OnwingError, match=r"line 2: .*'19073' is a number of days.*date_origin"):
        dates("19073")
    assert dates("19073", date_origin="1971-12-31") == [date(2024, 3, 20)]


@pytest.mark.parametrize("placeholder", ["1900-01-01", "1970-01-01", "0000-00-00", "0", "NULL", "01/01/1900"])
def test_a_placeholder_installation_makes_no_unit_original(placeholder):
    reading = read(f"part_number,tail,installed_date,removed_date\nP,A,{placeholder},2024-03-20")
    assert reading.rows.select("reason", "installed_date").row(0) == (None, None)
    assert "read as blank" in " ".join(reading.remarks)


def test_a_far_removal_date_means_installed_unless_a_removal_is_stated():
    rows = read("part_number,tail,removed_date,removal_type\nP,A,9999-12-31,\nP,A,9999-12-31,U").rows
    assert rows.select("removed", "removed_date").rows() == [(False, None), (True, date(9999, 12, 31))]


@pytest.mark.parametrize(
    "text", ["Mar-2024", "March 2024", "Mar-24", "2024-03", "03/2024", "202403", "2024M03", "Mär 2024"]
)
def test_a_month(text):
    rows = read(f"tail;Month;hours\nA;{text};232:30", UTILISATION).rows
    assert rows.select("date", "monthly", "hours").row(0) == (date(2024, 3, 31), True, 232.5)


def test_a_year_serves_for_entry_into_service_and_is_marked():
    rows = read("tail,aircraft_type,in_service_date,retired_date\nA,T,2013,\nB,T,2013-05-02,2020", FLEET).rows
    assert rows.select("in_service_date", "year_only").row(0) == (date(2013, 1, 1), True)
    assert "retired_date '2020'" in rows["reason"][1]


@pytest.mark.parametrize(
    "text",
    [
        *("12345.5", "12345,5", "12,345.5", "12.345,5", "12 345,5", "12\xa0345,5", "12'345.5", "1.23455E+04"),
        *("12345:30", "12345:30:00", "12,345:30", "12.345:30", "12345h30", "12345.5 FH", "514 days, 9:30:00"),
        "\uff11\uff12\uff13\uff14\uff15.\uff15",
    ],
)
def test_any_usual_spelling_of_hours(text):
    column = Figures.of(pl.Series([text]), UTILISATION.readable["total_hours"])
    assert column.read(Mark(), None, "")["value"].to_list() == [12_345.5]


def test_a_two_way_number_follows_its_column_or_file_or_setting():
    assert figures("1.234", "1.240,5") == [1234, 1240.5]
    assert figures("1,234", "7,5") == [1.234, 7.5]
    assert figures("1,234", "1,240.5") == [1234, 1240.5]
    assert figures("1,234", "1240") == [None, 1240]
    assert figures("1,234", "7.5", "7,5") == [None, 7.5, 7.5]
    assert figures("1,234", separator=",") == [1234]
    assert figures("1,234", "1.234", separator="\t") == [None, 1.234]
    assert figures("1.234", "7.5", decimal_mark=",") == [1234, None]
    rows = read("tail;date;total_hours;total_cycles\nA;2024-01-02;12.345;8.123", UTILISATION).rows
    assert rows.select("total_hours", "total_cycles").row(0) == (12_345, 8123)


def test_hours_in_other_units():
    assert figures("450", header="Flight time (min)", name="hours") == [7.5]
    assert figures("450", "7:30", header="air_time", name="hours", units={"air_time": "minutes"}) == [7.5, 7.5]
    assert figures("7.30", "7.75", header="FH", name="hours", units={"FH": "hh.mm"}) == [7.5, None]
    assert figures("0730", header="FH", name="hours", units={"FH": "hhmm"}) == [7.5]
    assert figures("0.3125", header="FH", name="hours", units={"FH": "days"}) == [7.5]
    # A unit belongs to one header, so another file's true hours are left alone.
    assert figures("7.5", header="FH", name="hours", units={"air_time": "minutes", "hours": "minutes"}) == [7.5]


@pytest.mark.parametrize(
    ("texts", "unit"),
    [
        ([str(60 + 7 * step) for step in range(6)], "minutes"),
        ([f"7.{minutes:02}" for minutes in range(5, 55, 2)], "hh.mm"),
        ([str(timedelta(minutes=minutes) / timedelta(days=1)) for minutes in (450, 385, 61)], "days"),
    ],
)
def test_hours_in_disguise_are_refused(texts, unit):
    with pytest.raises(OnwingError, match=f'line 2: .*units."FH" = "{unit}"'):
        figures(*texts, header="FH", name="hours")


def test_true_decimal_hours_are_not():
    for hours in ([minutes / 60 for minutes in range(61, 500, 17)], [step / 8 for step in range(1, 28)]):
        assert figures(*hours, header="FH", name="hours") == hours


def test_percentages_and_money():
    assert (
        read("task,task_type,interval,required_reliability\n1,DET,1 FH,90%", MPD).rows["required_reliability"][0] == 0.9
    )
    assert read('part_number,planned_cost\nP,"$1,250.00"', PARTS).rows["planned_cost"][0] == 1250


@pytest.mark.parametrize(
    ("header", "text", "expected"),
    [
        *(("removal_type", text, ("unscheduled", None)) for text in ("U", "UNSCHED", "Un/Schedule", "un-scheduled")),
        *(("removal_type", text, ("scheduled", None)) for text in ("s", "SCHED", "SCHEDULE")),
        *(("removal_type", text, ("robbery", None)) for text in ("ROB", "Cannibalised")),
        ("removal_type", "MOD", ("modification", None)),
        ("removal_type", "NFF", ("unscheduled", "no_fault_found")),
        ("TTY,FFC", "U,NT", ("unscheduled", "no_fault_found")),
        ("TTY,FFC", "S,FT", ("scheduled", "confirmed")),
        ("TTY,FFC", "O,NA", ("scheduled", None)),
        ("Scheduled?,NFF", "N,Y", ("unscheduled", "no_fault_found")),
        ("Unscheduled,Fault confirmed", "Y,N", ("unscheduled", None)),
        ("Whatever", "SCHED", ("scheduled", None)),
        *(("removal_type", text, (None, None)) for text in ("O", "R", "U?")),
    ],
)
def test_code_spellings(header, text, expected):
    rows = read(f"part_number,tail,removed_date,{header}\nP,A,2024-01-10,{text}").rows
    assert rows.select("removal_type", "finding").row(0) == expected
    assert (rows["reason"][0] is None) == (expected[0] is not None)


def test_settings_map_the_codes_of_any_column():
    codes = {"removal_type": {"07": "robbery", "u": "scheduled"}, "tail": {"AAA": "XX-AAA"}, "finding": {"?": ""}}
    text = "part_number,tail,removed_date,removal_type,finding\nP,aaa,2024-01-10,07,?\nP,B,2024-01-10,U,"
    rows = read(text, reading={"codes": codes}).rows
    assert rows.select("reason", "tail", "removal_type").rows() == [
        (None, "XX-AAA", "robbery"),
        (None, "B", "scheduled"),
    ]


def test_identifiers_that_excel_has_ruined_or_guarded():
    text = (
        'part_number,tail,serial_number,position,removed_date\n1.20E+04,A,1,1.0,\nP,#N/A,1,2.0,\nP,A,"=""00417""",1.0,'
    )
    rows = read(text).rows
    assert [reason and "Excel" in reason for reason in rows["reason"]] == [True, True, None]
    assert rows.select("serial_number", "position").row(2) == ("00417", "1")


@pytest.mark.parametrize("one", ["1.0", "1.00", "1E+00", "\uff11"])
def test_a_position_or_flag_that_was_saved_as_a_number(one):
    rows = read(f"part_number,tail,position,removed,removed_date\nP,A,{one},{one},2024-01-10").rows
    assert rows.select("reason", "position", "removed").row(0) == (None, "1", True)


def test_identifiers_that_look_alike_are_one():
    texts = ["\x1f00-4 17", "00\u20114\xa017", "\x1b[32m00-4 1\u200b7\x7f", "\u202a00-4 17\u202c", "_x001F_00-4\xad 17"]
    rows = read("P/N,family,QPA\n" + "".join(f"{text},\x1f,\x022\n" for text in texts), PARTS).rows
    assert set(rows.select("part_number", "family", "quantity_per_aircraft", "reason").rows()) == {
        ("00-4 17", None, 2, None)
    }
