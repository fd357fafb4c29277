from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
from scipy.stats import binomtest

from schemas.settings.file import parse_settings
from transforms.alerts.rate_alerts import rate_alerts
from transforms.alerts.staleness import stale_alerts
from transforms.monitoring.alert_levels import alert_levels


def rates(counts, standing=frozenset(), hours=1000.0, uncovered=0, **alerts):
    """`counts` has a row of monthly removals for each part."""
    counts, settings = np.atleast_2d(counts), parse_settings({"alerts": alerts})
    months = [date(2020 + month // 12, month % 12 + 1, 1) for month in range(counts.shape[1])]
    flying = pl.DataFrame({"aircraft_type": "T", "month": months, "hours": hours, "cycles": 1.0, "complete": True})
    flying = flying.with_columns(complete=pl.int_range(pl.len()) < len(months) - uncovered)
    parts = pl.DataFrame({"family": [f"P{part}" for part in range(len(counts))], "aircraft_type": "T", "quantity": 1})
    removals = parts.join(flying.select("month"), how="cross").sort(pl.col("family").str.slice(1).cast(int), "month")
    removals = removals.drop("quantity").with_columns(unscheduled=counts.ravel())
    levels = alert_levels(flying, removals, parts, settings.rates)
    return rate_alerts(levels, flying, removals, standing, settings)


def test_a_rate_is_told_once_and_again_only_after_quiet_months():
    counts, standing, told = [2] * 36 + [9] * 3 + [2] * 3 + [8] + [2] * 24 + [12] * 2, set(), []
    for month in range(36, len(counts)):
        alerts, standing = rates(counts[: month + 1], standing)
        told += [(month, alert.message) for alert in alerts]
    assert [month for month, _ in told] == [36, 67]
    assert told[0][1] == (
        "P0 on T (removal rate): 4.33 unscheduled removals for 1,000 unit hours in the 3 months to 2023-01 is above "
        "the alert level of 4. The last month had 9 removals, where the earlier rate gives 2."
    )


@pytest.mark.parametrize("hours", [1000.0, 7.0])
def test_the_chance_is_that_of_the_exact_test_of_two_poisson_rates_in_any_unit(hours):
    counts, chance = [2] * 36 + [5] * 3, binomtest(15, 15 + 72, 3 / 39, alternative="greater").pvalue
    told = [len(rates(counts, hours=hours, rate_chance=chance * factor)[0]) for factor in (1.001, 0.999)]
    assert told == [1, 0]


def test_a_slow_rise_is_caught_over_a_longer_span():
    [alert], _ = rates([2] * 36 + [4] * 9 + [6] * 3)
    assert "The last 12 months had 54 removals, where the earlier rate gives 24." in alert.message


def test_a_rise_is_caught_in_a_part_that_used_to_be_worse():
    assert rates([12] * 24 + [2] * 24 + [8] * 3)[0]


def test_only_covered_months_are_tested_however_far_the_export_lags():
    assert rates([2] * 36 + [9] * 3 + [0] * 3, uncovered=3)[0]
    assert not rates([2] * 36 + [30], uncovered=1)[0]


def test_of_the_steady_parts_above_their_level_few_are_told():
    counts = np.random.default_rng(1).poisson(3, (1500, 40))
    assert len(rates(counts, rate_chance=1)[0]) > 20
    assert len(rates(counts)[0]) <= 3


TODAY = date(2024, 6, 30)
NONE_FAILED = pl.DataFrame(schema=dict.fromkeys(("check_name", "subject", "detail"), pl.String))


def stale(ages, step=1):
    standing, told = set(), []
    for age in ages:
        days = [TODAY - timedelta(age + step * back) for back in (2, 1, 0)]
        alerts, standing = stale_alerts(days, NONE_FAILED, standing, TODAY, stale_days=14)
        told.append(len(alerts))
    return told


def test_stale_data_are_told_once_until_they_have_caught_up():
    assert stale([1, 15, 16, 17, 15, 16, 8, 16]) == [0, 0, 1, 0, 0, 0, 0, 1]


def test_a_monthly_log_is_given_its_month():
    assert stale([45, 46], step=31) == [0, 1]


def test_undated_records_are_never_stale():
    assert stale_alerts([], NONE_FAILED, set(), TODAY, 14) == ([], set())


def test_each_aircraft_whose_log_has_stopped_is_told_once():
    def failed(*tails):
        rows = [("log_stale", tail, f"the log of {tail} ends") for tail in tails] + [("log_gaps", "Z", "a gap")]
        return pl.DataFrame(rows, NONE_FAILED.schema, orient="row")

    first, standing = stale_alerts([TODAY], failed("A", "B"), set(), TODAY, 14)
    second, _ = stale_alerts([TODAY], failed("A", "B", "C"), standing, TODAY, 14)
    assert [alert.message for alert in (*first, *second)] == [
        "Flight logs (stale): The log of A ends. Likewise B.",
        "Flight logs (stale): The log of C ends.",
    ]
