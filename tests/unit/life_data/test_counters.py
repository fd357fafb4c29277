"""Every way of logging the same flying gives the same ages, and what a log lacks is left out and said."""

import pytest

from tests.in_memory import analysed
from tests.support import blocks, daily, lives_of

EXPECTED = [(0, 100, True), (0, 900, False), (0, 1000, False)]
OLD_FLEET = "tail,aircraft_type,in_service_date\nA,T,2020-01-01\nB,T,2020-01-01"
MINIMAL = "part_number,quantity_per_aircraft,repair\nP,1,minimal"


def for_both(header, *rows):
    return "\n".join([header, *(f"{tail},{row}" for tail in "AB" for row in rows)])


def legs():
    return daily().replace(",10,4", ",5,2") + daily().replace(",10,4", ",5,2").partition("\n")[2]


@pytest.mark.parametrize(
    "log",
    [
        legs(),
        for_both("tail,date,total_hours", "2024-04-09,1000"),
        for_both("tail,date,total_hours", "2024-01-05,50", "2024-02-09,400", "2024-04-09,1000"),
        for_both("tail,date,hours,total_hours", *(f"2024-01-{day:02},10," for day in range(1, 21)), "2024-04-09,,1000"),
    ],
    ids=["legs", "one reading", "readings", "days, then a reading"],
)
def test_the_same_flying_gives_the_same_lives(log):
    assert lives_of(analysed("lives", utilisation=log)) == EXPECTED


@pytest.mark.parametrize(
    "dates", ["2024-01 2024-02 2024-03", "2024-01-01 2024-02-01 2024-03-01", "2024-01-31 2024-02-29 2024-03-31"]
)
def test_monthly_totals_are_spread_over_their_days(dates):
    log = for_both(
        "tail,date,hours", *(f"{day},{hours}" for day, hours in zip(dates.split(), (310, 290, 310), strict=True))
    )
    assert lives_of(analysed("lives", utilisation=log)) == [(0, 100, True), (0, 810, False), (0, 910, False)]


def test_a_first_or_last_month_is_spread_over_the_days_in_service():
    fleet = "tail,aircraft_type,in_service_date,retired_date\nA,T,2024-01-06,2024-02-10"
    results = analysed("lives", fleet=fleet, utilisation="tail,date,hours\nA,2024-01,260\nA,2024-02,100")
    assert lives_of(results) == [(0, 50, True), (0, 310, False)]


def test_a_log_that_ends_early_takes_later_failures_out_with_the_flying():
    log = daily("B") + daily("A", last="2024-01-20").partition("\n")[2]
    results = analysed(
        "lives", utilisation=log, removals="part_number,tail,removed_date,removal_type\nP,A,2024-04-01,unscheduled"
    )
    assert lives_of(results, tail="A") == [(0, 200, False)]
    assert {"log_ends_early", "failures_outside_log"} <= blocks(results).keys()
    assert blocks(results)["silent_aircraft"] == "extension"


def test_a_late_log_without_a_reading_gives_differences_but_no_aircraft_age():
    results = analysed("models", fleet=OLD_FLEET, parts=MINIMAL)
    assert lives_of(results) == [(0, 900, False)]
    assert results.fits.filter("chosen", clock="FH")["status"].item() == "no_exposure"
    assert "counter_unknown" in blocks(results)


def test_the_first_units_of_a_second_hand_aircraft_are_not_as_old_as_its_counter():
    results = analysed("lives", utilisation=for_both("tail,date,total_hours", "2024-01-01,30010", "2024-04-09,31000"))
    assert lives_of(results) == [(0, 900, False)]
    assert lives_of(results, "DY") == [(0, 90, False)]
    assert "second_hand" in blocks(results)
