"""February 2024 worked by hand. Two aircraft fly 10 hours and 4 cycles a day: 580 FH and 232 FC in its 29 days."""

from datetime import date

import polars as pl
import pytest
from pytest import approx

import onwing
from tests.support import FLEET, TestSite, daily, frame

FEBRUARY, MARCH = date(2024, 2, 1), date(2024, 3, 1)
DEFECTS = """
    tail,date,ata,reported_by,mel_category,closed_date,reference
    A,2024-01-15,32,pilot,D,,1
    A,2024-02-01,21-50,pilot,,2024-02-01,2
    A,2024-02-09,2150,pilot,B,2024-02-12,3
    A,2024-02-16,215000,maintenance,,2024-02-16,4
    A,2024-02-20,21.50,pilot,,2024-02-20,5
    B,2024-02-02,21-50,pilot,C,2024-03-04,6
    B,2024-02-10,21-50,,,2024-02-10,7
    B,2024-02-18,21-50,pilot,,2024-02-18,8
    B,2024-02-25,5,maintenance,C,2024-03-06,9
    A,2024-03-10,32,pilot,,2024-03-10,10
    Z,2024-03-11,32,pilot,,,11
    A,2024-01-12,99,pilot,,,12
"""
INTERRUPTIONS = """
    tail,date,kind,ata,minutes
    A,2024-02-03,delay,21,15
    A,2024-02-04,delay,21,16
    A,2024-02-04,delay,21,44
    B,2024-02-05,delay,,
    B,2024-02-06,cancellation,32,
    B,2024-02-07,diversion,21,90
    A,2024-02-08,turnback,32,
    A,2024-03-08,delay,32,20
"""


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("by_hand") / "site")
    return site.run(defects=DEFECTS, interruptions=INTERRUPTIONS)


def assert_has(rows, **expected):
    assert rows.select(*expected).to_dicts() == [approx(expected)]


def test_the_fleet(worked):
    assert_has(
        worked.fleet_reliability.filter(month=FEBRUARY),
        hours=580,
        departures=232 + 1,
        delays=3,  # 15 minutes is not over 15, and one of unknown length counts
        cancellations=1,
        diversions=1,
        turnbacks=1,
        delay_minutes=16 + 44,
        dispatch_reliability=1 - (3 + 1) / 233,
        interruption_rate=100 * 6 / 233,
        pilot_reports=6,  # with the one that does not say who reported it
        pilot_report_rate=1000 * 6 / 580,
        pilot_report_rate_fc=100 * 6 / 232,
        maintenance_reports=2,
        maintenance_report_rate=1000 * 2 / 580,
        repeat_defects=1,
        deferred=3,
        deferred_open=3,  # one from January, and B's two
        deferred_overdue=1,
        rejected_rows=0,
        complete=True,
    )


def test_the_chapters(worked):
    chapters = worked.chapter_reliability.filter(month=FEBRUARY)
    assert chapters.select("ata", "pilot_reports", "maintenance_reports", "delays", "cancellations").rows() == [
        ("05", 0, 1, 0, 0),
        ("21", 6, 1, 2, 0),
        ("32", 0, 0, 0, 1),
    ]
    assert_has(chapters.filter(ata="21"), departures=233, dispatch_reliability=1 - 2 / 233, alert_level=None)


def test_three_months(worked):
    """January to March have 91 days. The interruptions begin in February, so only 60 count for those."""
    rates = worked.reliability_rates.filter(pl.col("ata").is_null(), month=MARCH, months=3)
    assert_has(rates.filter(measure="pilot_reports"), events=8, rate=8 / 1.82, rejected_rows=2, complete=False)
    assert_has(rates.filter(measure="interruptions"), events=7, rate=700 / 481, complete=False)
    assert_has(worked.fleet_reliability.filter(month=MARCH), dispatch_reliability_3m=1 - 5 / 481, deferred_open=1)


def test_three_reports_within_15_days_are_one_repeat_defect_and_within_16_none(worked):
    assert worked.repeat_defects.select("tail", "first_date", "repeat_date", "last_date", "reports", "line").rows() == [
        ("A", FEBRUARY, date(2024, 2, 16), date(2024, 2, 20), 4, 5)
    ]


def test_a_mel_item_is_overdue_from_the_day_after_its_last(worked):
    assert worked.deferred_defects.sort("line").select("due_date", "days_open", "open", "overdue").rows() == [
        (date(2024, 5, 14), 85, True, False),
        (date(2024, 2, 12), 3, False, False),
        (date(2024, 2, 12), 31, False, True),
        (date(2024, 3, 6), 10, False, False),
    ]


def test_a_rejected_row_leaves_its_month_short_in_each_chapter_that_it_may_be_of(worked):
    assert worked.rejected_rows["line"].sort().to_list() == [12, 13]
    march = worked.fleet_reliability.filter(month=MARCH)
    assert_has(march, complete=False, incomplete_because="It may be short of 1 rejected row of defects.")
    short = worked.chapter_reliability.filter(pl.col("rejected_rows") > 0)
    assert sorted(short.select(pl.col("month").dt.month(), "ata").rows()) == [
        (1, "05"),
        (1, "21"),
        (1, "32"),
        (3, "32"),
    ]


def test_a_month_beyond_the_records_is_not_perfect(worked):
    january, _, _, april = worked.fleet_reliability.sort("month").iter_slices(1)
    assert_has(january, dispatch_reliability=None, delays=None, pilot_reports=1, complete=False)
    assert_has(april, dispatch_reliability=None, pilot_report_rate=None, complete=False)


def test_a_log_of_cycles_and_defects_are_enough_and_give_no_dispatch_reliability():
    log = frame(daily()).drop("hours")
    found = onwing.analyse(fleet=frame(FLEET), utilisation=log, defects=frame(DEFECTS))
    assert_has(
        found.fleet_reliability.filter(month=FEBRUARY),
        clock="FC",
        pilot_report_rate=None,
        pilot_report_rate_fc=100 * 6 / 232,
        dispatch_reliability=None,
        complete=True,
    )
