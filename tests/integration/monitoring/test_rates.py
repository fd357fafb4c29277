"""Two aircraft with two units each fly 250 hours a month for three years: 1,000 unit hours a month."""

from datetime import date
from statistics import mean, stdev

import polars as pl
import pytest
from scipy import stats

import onwing
from tests.in_memory import analysed
from tests.support import frame

MONTHS = pl.date_range(date(2022, 1, 1), date(2024, 12, 1), "1mo", eager=True).to_list()
#: Unscheduled removals of P in each month, with a surge at the end.
COUNTS = [0, 1, 2] * 11 + [3, 4, 4]
LAST = MONTHS[-1]
HEAD = "part_number,tail,position,serial_number,removed_date,removal_type,finding\n"


def inputs(**settings):
    rows = [
        f"P,A,{nth % 2},,{month.replace(day=1 + 5 * nth)},unscheduled,{'NFF' if nth == 1 else ''}"
        for month, count in zip(MONTHS, COUNTS, strict=True)
        for nth in range(count)
    ]
    rows += ["P,B,0,,2024-12-05,scheduled,confirmed", "P,B,1,,2024-12-06,robbery,", "RARE,A,0,,2024-12-01,unscheduled,"]
    serials = ["X", "S1", "S1", "S1", "S2", "Y", "S2", "Z"]
    ends = [
        "2022-09-01",
        "2022-09-05",
        "2022-09-09",
        "2022-09-12",
        "2022-09-15",
        "2023-09-01",
        "2024-06-01",
        "2024-06-03",
    ]
    rows += [f"ROGUE,A,0,{serial},{end},unscheduled," for serial, end in zip(serials, ends, strict=True)]
    return {
        "fleet": frame("tail,aircraft_type,in_service_date\nA,T,2022-01-01\nB,T,2022-01-01"),
        "utilisation": frame(
            "tail,date,hours\n" + "".join(f"{tail},{month:%Y-%m},250\n" for tail in "AB" for month in MONTHS)
        ),
        "parts": frame("part_number,quantity_per_aircraft\nP,2\nRARE,2\nROGUE,2\nNEVER,2"),
        "removals": frame(HEAD + "\n".join(rows)),
        "settings": {"records_start": "2022-01-01"} | settings,
    }


@pytest.fixture(scope="module")
def results():
    return onwing.analyse(**inputs())


@pytest.mark.parametrize(("months", "unscheduled", "no_fault"), [(1, 4, 1), (3, 11, 3), (12, 20, 6)])
def test_the_figures_of_a_month_and_of_rolling_months(results, months, unscheduled, no_fault):
    row = results.removal_rates.filter(part_number="P", month=LAST, months=months).row(0, named=True)
    hours = 1000 * months
    assert (row["unit_hours"], row["removals"], row["complete"]) == (hours, unscheduled + 2, True)
    assert (row["mtbur"], row["mtbf"], row["no_fault_found_rate"], row["removal_rate"]) == pytest.approx(
        (hours / unscheduled, hours / (unscheduled - no_fault + 1), no_fault / unscheduled, unscheduled / months)
    )


def test_the_months_add_up_to_the_exposure_and_a_part_without_removals_has_no_mtbur(results):
    monthly = results.removal_rates.filter(months=1)
    assert monthly["unit_hours"].sum() == results.exposure.filter(clock="FH")["fleet_exposure"].sum()
    assert monthly.filter(part_number="NEVER").select("mtbur", "removal_rate").unique().rows() == [(None, 0)]
    assert results.removal_rates.filter(part_number="P", months=12)["complete"].sum() == len(MONTHS) - 11


def test_both_alert_levels_rest_on_the_months_before_the_three_tested(results):
    levels, baseline = results.alert_levels.filter(part_number="P").sort("month"), COUNTS[-27:-3]
    row = levels.row(-1, named=True)
    assert row["deviation_level"] == pytest.approx(mean(baseline) + 2 * stdev(baseline))
    assert row["poisson_limit"] == stats.poisson.ppf(0.99, 3 * mean(baseline)) == 8
    assert row["alert_level"] == pytest.approx(8 / 3)
    assert levels["exceeded"].to_list() == [False] * 10 + [True] * 2
    assert not results.alert_levels.filter(part_number="RARE")["exceeded"].any()


def test_a_setting_chooses_the_other_level():
    levels = analysed(**inputs(rates={"alert_method": "standard_deviation", "alert_deviations": 4})).alert_levels
    row = levels.filter(part_number="P", month=LAST).row(0, named=True)
    assert (row["alert_level"], row["exceeded"]) == (pytest.approx(1 + 4 * stdev(COUNTS[-27:-3])), False)


def test_only_short_lives_in_a_row_mark_a_serial_number(results):
    assert results.short_life_units.select("serial_number", "short_lives", "last_removed").rows() == [
        ("S1", 3, date(2022, 9, 12))
    ]
    assert results.short_life_units["chance"].item() == pytest.approx(
        stats.expon(scale=36_000 / 8).cdf(250 * 4 / 30) ** 3
    )


def test_removals_beyond_an_aircrafts_log_are_not_divided_by_the_others_hours(site):
    log = "tail,date,hours\nA,2024-01,100\nB,2024-01,100\nB,2024-02,100"
    removals = "part_number,tail,removed_date,removal_type\nP,A,2024-02-10,unscheduled\nP,B,2024-02-11,unscheduled"
    results = site.run(utilisation=log, removals=removals)
    assert results.removal_rates.filter(months=1).select("unit_hours", "unscheduled").rows() == [(200, 0), (100, 1)]
    assert results.alert_levels["alert_level"].is_null().all()
