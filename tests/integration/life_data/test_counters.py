"""Every way of logging the same flying gives the same ages, and what a log lacks is left out and said."""

import pytest

from tests.support import SHARED, blocks, daily, lives_of, needs_shared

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
def test_the_same_flying_gives_the_same_lives(site, log):
    assert lives_of(site.run(utilisation=log)) == EXPECTED


@pytest.mark.parametrize(
    "dates", ["2024-01 2024-02 2024-03", "2024-01-01 2024-02-01 2024-03-01", "2024-01-31 2024-02-29 2024-03-31"]
)
def test_monthly_totals_are_spread_over_their_days(site, dates):
    log = for_both(
        "tail,date,hours", *(f"{day},{hours}" for day, hours in zip(dates.split(), (310, 290, 310), strict=True))
    )
    assert lives_of(site.run(utilisation=log)) == [(0, 100, True), (0, 810, False), (0, 910, False)]


def test_a_first_or_last_month_is_spread_over_the_days_in_service(site):
    fleet = "tail,aircraft_type,in_service_date,retired_date\nA,T,2024-01-06,2024-02-10"
    results = site.run(fleet=fleet, utilisation="tail,date,hours\nA,2024-01,260\nA,2024-02,100")
    assert lives_of(results) == [(0, 50, True), (0, 310, False)]


def test_a_months_total_holds_its_days(site):
    site.write("utilisation-monthly.csv", for_both("tail,date,hours,cycles", "2024-01,310,124"))
    results = site.run()
    assert lives_of(results) == EXPECTED
    assert results.loads["rows_duplicate"].sum() == 62


def test_a_log_that_ends_early_takes_later_failures_out_with_the_flying(site):
    log = daily("B") + daily("A", last="2024-01-20").partition("\n")[2]
    results = site.run(
        utilisation=log, removals="part_number,tail,removed_date,removal_type\nP,A,2024-04-01,unscheduled"
    )
    assert lives_of(results, tail="A") == [(0, 200, False)]
    assert {"log_ends_early", "failures_outside_log"} <= blocks(results).keys()
    assert blocks(results)["silent_aircraft"] == "extension"


def test_a_late_log_without_a_reading_gives_differences_but_no_aircraft_age(site):
    results = site.run(fleet=OLD_FLEET, parts=MINIMAL)
    assert lives_of(results) == [(0, 900, False)]
    assert results.fits.filter("chosen", clock="FH")["status"].item() == "no_exposure"
    assert "counter_unknown" in blocks(results)


def test_a_counter_on_a_removal_ties_a_late_log_down(site):
    rows = "part_number,tail,removed_date,removal_type,aircraft_hours\nP,A,2024-01-10,unscheduled,9100"
    assert lives_of(site.run(fleet=OLD_FLEET, parts=MINIMAL, removals=rows)) == [(0, 900, False)]
    assert site.ask("select entry_age, exit_age from position_histories where clock = 'FH' order by 1") == [
        (9000, 9100),
        (9100, 10000),
    ]


def test_the_first_units_of_a_second_hand_aircraft_are_not_as_old_as_its_counter(site):
    results = site.run(utilisation=for_both("tail,date,total_hours", "2024-01-01,30010", "2024-04-09,31000"))
    assert lives_of(results) == [(0, 900, False)]
    assert lives_of(results, "DY") == [(0, 90, False)]
    assert "second_hand" in blocks(results)


@pytest.mark.parametrize("wrong", ["2024-02-09,40", "2024-02-09,4000", "2024-04-10,10100"])
def test_only_the_impossible_reading_is_rejected(site, wrong):
    log = for_both("tail,date,total_hours", "2024-01-05,50", "2024-01-20,200", "2024-03-10,700", "2024-04-09,1000")
    results = site.run(utilisation=f"{log}\nA,{wrong}")
    assert results.rejected_rows["raw"].to_list() == [f"A,{wrong}"]
    assert lives_of(results) == EXPECTED


def test_an_impossible_first_reading_is_not_taken_for_hours_flown(site):
    results = site.run(utilisation=for_both("tail,date,total_hours", "2024-04-09,10000"))
    assert lives_of(results) == []


@needs_shared
def test_the_lives_of_the_example_exports(site):
    exports = SHARED / "exports"
    log = daily(["XX-AAA", "XX-AAB"], last="2024-12-31").replace(",10,4", ",7.5,4")
    removals = (
        (exports / "removals-on-off.csv")
        .read_text()
        .replace("19073", "2024-03-20")
        .replace("19159", "2024-06-14")
        .replace("19262", "2024-09-25")
    )
    site.settings("""
        records_start = 2024-01-01
        [columns.removals]
        tail = "ac_registr"
        removed_date = "event_date"
        part_number = "partno_off"
        serial_number = "serialno_off"
    """)
    results = site.run(
        fleet=(exports / "fleet.csv").read_bytes(),
        parts=(exports / "parts.csv").read_bytes(),
        utilisation=log,
        removals=removals,
    )
    assert lives_of(results) == [
        (0, 600, True),
        (0, 727.5, False),
        (0, 1245, False),
        (0, 1417.5, True),
        (0, 1500, False),
    ]
    assert [exit for _, exit, _ in lives_of(results, "FC")] == [320, 388, 664, 756, 800]
