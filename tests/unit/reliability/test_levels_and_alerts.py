"""A chapter's alert levels and alerts, and its rates around a change."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy.stats import nbinom, norm, poisson, t

from schemas.settings import Settings
from schemas.tables.cards import ACCOMPLISHMENTS, TASK_EVIDENCE
from schemas.tables.life_data import AIRCRAFT_USE, MONTHLY_FLYING, MONTHLY_REMOVALS, PART_TYPES
from schemas.tables.reliability import RELIABILITY_MONTHS
from tests.in_memory import analysed
from transforms.alerts.rate_alerts import rate_alerts, reliability_alerts
from transforms.programme.before_and_after import Cards, Chapters, Parts
from transforms.programme.interval_changes import IntervalChange
from transforms.programme.watching import watch
from transforms.reliability.levels import by_measure, reliability_levels

SETTINGS = Settings()


def months_of(counts, uncovered=(), clock="FH"):
    """Chapter 21 has these pilot reports from January 2020, in 1,000 FH and 500 FC a month. The type has 100."""
    same = {"aircraft_type": "T", "clock": clock, "hours": 1000, "cycles": 500}
    return RELIABILITY_MONTHS.of_rows(
        same
        | {"ata": ata, "month": date(2020 + nth // 12, nth % 12 + 1, 1), "defects_covered": nth not in uncovered}
        | {"pilot_reports": count if ata else 100}
        for nth, count in enumerate(counts)
        for ata in ("21", None)
    )


def last_level(counts, **more):
    return reliability_levels(months_of(counts, **more), SETTINGS.rates).filter(ata="21").row(-1, named=True)


@pytest.mark.parametrize(("clock", "service"), [("FH", 3), ("FC", 15)])
def test_a_steady_chapter_has_the_poisson_limit(clock, service):
    limit = int(poisson.ppf(0.99, 30))
    at, over = (last_level([10] * 26 + [limit - 20 + more], clock=clock) for more in (0, 1))
    assert (at["alert_level"], at["exceeded"], over["exceeded"]) == (pytest.approx(limit / service), False, True)


def test_reports_that_come_in_bursts_have_a_wider_limit():
    counts = [4, 16] * 4 + [10] * 16
    dispersion = np.var(counts, ddof=1) / 10
    limit = nbinom.ppf(norm.cdf(t.ppf(0.99, 23)), 30 / (dispersion - 1), 1 / dispersion)
    assert last_level([*counts, *[10] * 12])["alert_level"] == pytest.approx(limit / 3)
    assert limit > poisson.ppf(0.99, 30)


def test_a_rise_that_lasts_does_not_widen_its_own_level():
    level = last_level([10] * 36 + [25] * 12)
    assert (level["dispersion"], level["exceeded"]) == (1, True)


def test_a_month_that_is_not_covered_is_in_no_baseline_and_has_no_level():
    assert last_level([10] * 5 + [0] + [10] * 21, uncovered=[5])["baseline_rate"] == 10
    level = last_level([10] * 26 + [90], uncovered=[26])
    assert (level["alert_level"], level["exceeded"]) == (None, None)


def test_a_chapter_whose_reports_double_is_alerted_once():
    counts, standing, told = [10] * 36 + [20] * 6, set(), []
    for last in range(35, len(counts)):
        months = months_of(counts[: last + 1])
        alerts, standing = reliability_alerts(reliability_levels(months, SETTINGS.rates), months, standing, SETTINGS)
        told += [(last - 35, each.subject, each.detail) for each in alerts]
    detail = (
        "ATA 21 Air conditioning: 16.7 pilot reports for 1,000 FH in the 3 months to 2023-02 is above the alert level "
        "of 14.3. The last 2 months had 40 pilot reports, where the earlier rate gives 20."
    )
    assert told == [(2, "ATA 21 pilot reports on T", detail)]


def test_a_log_of_cycles_gives_removals_the_same_levels_and_alert_as_one_of_hours():
    days = pl.date_range(date(2024, 1, 1), date(2025, 6, 30), eager=True)
    removed = pl.concat([days[:-30].gather_every(15), days[-30:].gather_every(2)])
    removals = pl.DataFrame({"part_number": "P", "tail": "A", "removed_date": removed, "removal_type": "unscheduled"})
    told = {}
    for clock in ("hours", "cycles"):
        log = pl.concat(pl.DataFrame({"tail": tail, "date": days, clock: 5}) for tail in "AB")
        found = analysed(utilisation=log, removals=removals)
        (alert,), _ = rate_alerts(found.alert_levels, found.monthly_flying, found.monthly_removals, set(), SETTINGS)
        told[clock] = alert.detail
    assert "unit cycles" in told["cycles"]
    assert told["cycles"] == told["hours"].replace("hours", "cycles")


@pytest.mark.parametrize(("after", "state"), [(10, "nothing_to_compare"), (20, "going_badly")])
def test_a_chapter_can_speak_against_a_change_and_never_for_it(after, state):
    links = pl.DataFrame({"task": ["1"], "ata": "21", "aircraft_type": "T", "family": "P"})
    chapters = Chapters(links.drop("family"), by_measure(months_of([10] * 24 + [99] + [after] * 24)))
    change = IntervalChange("1", date(2022, 1, 15), {"FH": 1000}, {"FH": 1200}, "amp", {})
    tasks = pl.DataFrame([{"task": "1", "hard_time": True, "safety": False, "required_reliability": 0.8}])
    cards = Cards(ACCOMPLISHMENTS.empty(), TASK_EVIDENCE.empty(), AIRCRAFT_USE.empty())
    parts = Parts(links.drop("ata").clear(), PART_TYPES.empty(), MONTHLY_FLYING.empty(), MONTHLY_REMOVALS.empty())
    watched, sides = watch([change], tasks, cards, parts, {}, SETTINGS, date(2024, 1, 31), chapters)
    assert sides.select("measure", "ata", "before_rate", "after_rate").rows() == [("pilot_reports", "21", 10, after)]
    assert watched["state"].item() == state
    assert "ATA 21" in watched["summary"].item()
