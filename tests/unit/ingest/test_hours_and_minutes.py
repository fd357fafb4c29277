"""Hours and minutes in two columns, and logs whose hours have other names."""

from datetime import date

import pytest

from schemas.errors import OnwingError
from schemas.inputs import UTILISATION
from tests.support import read
from transforms.ingest.reading.questions import UnreadColumnsError


def log(header, cells, **settings):
    rows = "".join(f"A,2024-05-{day:02},{own}\n" for day, own in enumerate(cells.split("|"), 1))
    return read(f"tail,date,{header}\n{rows}", UTILISATION, **settings).rows


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        *(
            (header, "1,45|0,30|2,")
            for header in (
                *("Hours,Minutes", "FH,Min", "Flight Hrs,Flight Mins", "FlightHours,FlightMinutes"),
                *("Air time (h),Air time (min)", "Flight time,\n,,h,min", "Flight time,\n,,hh,mm"),
            )
        ),
        ("Flight minutes,Flight hours", "45,1|30,|0,2"),
        ("Block hours,Minutes,Flight hours,Minutes", "2,5,1,45|0,50,0,30|2,20,2,0"),
        ("Hours,Minutes", "1.75,105|0.5,30|2,120"),
        ("Hours,Block hours,Block minutes", "1.75,2,5|0.5,0,50|2,2,20"),
    ],
)
def test_minutes_join_their_own_hours_once(header, cells):
    assert log(header, cells).select("hours", "reason").rows() == [(1.75, None), (0.5, None), (2, None)]


def test_a_counter_has_minutes_of_its_own_and_a_wrong_row_is_rejected():
    rows = log("Hours,Minutes,TAH,TAH min", "1,45,900,30|1,75,901,45|1,6 min,902,51|n/a,5,903,0|1,0,,5")
    assert rows.select("hours", "total_hours").rows()[:3:2] == [(1.75, 900.5), (1.1, 902.85)]
    assert rows["reason"].str.extract("(.*) must be under 60").to_list() == [
        None,
        "minutes",
        None,
        "minutes",
        "total_minutes",
    ]


@pytest.mark.parametrize(
    ("header", "cells", "by_answer"),
    [
        ("Hours,Minutes", "1,105|2,150", [[1.75, 2.5], [2.75, 4.5], [1, 2]]),
        ("FH,Leg,Airborne mins", "1,x,45|2,x,30", [[1.75, 2.5], [1, 2]]),
    ],
)
def test_minutes_in_doubt_are_asked_about(header, cells, by_answer):
    with pytest.raises(UnreadColumnsError, match=f"line 2: the column '{header.split(',')[-1]}'") as refused:
        log(header, cells)
    (question,) = refused.value.questions
    assert [log(header, cells, files={"*": each.settings})["hours"].to_list() for each in question.answers] == by_answer


def test_the_time_installed_is_an_age_only_in_a_log_of_events():
    head = "PN,SN,AC,TRANSACTION_TYPE,TRANSACTION_DATE,HOURS_INSTALLED,MINUTES_INSTALLED,CYCLES_INSTALLED\n"
    rows = read(f"{head}P,1,A,INT/INST,2023-01-10,0,0,0\nP,1,A,REMOVE,2023-06-01,1204,30,611").rows
    ages = ("reason", "hours_since_install", "cycles_since_install")
    assert rows.select(ages).rows() == [(None, None, None), (None, 1204.5, 611)]
    counters = read("PN,AC,Date off,Hours installed,Hours removed\nP,A,2023-06-01,900,2104").rows
    assert counters.select(ages).row(0) == (None, None, None)


def test_total_time_is_flying_only_on_legs():
    assert log("From,To,TotalTime,AllLandings", "AAA,BBB,1.4,2").select("hours", "cycles").row(0) == (1.4, 2)
    for header, cells in (("TotalTime,Landings", "14,2"), ("From,To,TotalTime,Landings", "AAA,BBB,9014.5,2")):
        assert log(header, cells).select("reason", "hours", "cycles").row(0) == (None, None, 2)


def test_a_day_beside_a_year_and_a_month_is_not_lost():
    text = "YEAR,MONTH,FL_DATE,TAIL_NUM,ORIGIN,DEST,AIR_TIME\n2024,5,2024-05-01,A,X,Y,90\n2024,5,2024-05-02,A,X,Y,120"
    assert read(text, UTILISATION).rows.select("date", "hours").rows() == [
        (date(2024, 5, 1), 1.5),
        (date(2024, 5, 2), 2),
    ]
    with pytest.raises(OnwingError, match=r"the column 'OPS_DT' .* columns.date = \"OPS_DT\""):
        read(text.replace("FL_DATE", "OPS_DT"), UTILISATION)
    with pytest.raises(OnwingError, match=r'units."AIR_TIME" = "minutes"'):
        read(text.replace("FL_DATE", "Date"), UTILISATION)
