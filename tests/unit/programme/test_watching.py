"""Findings and removals before and after a change, and what is said of them."""

from datetime import date

import polars as pl
import pytest

from schemas.settings import Settings
from schemas.tables.cards import ACCOMPLISHMENTS, TASK_EVIDENCE
from schemas.tables.life_data import AIRCRAFT_USE, MONTHLY_FLYING, MONTHLY_REMOVALS, PART_TYPES, PAST_LIMITS
from schemas.tables.programme import REVISIONS
from schemas.tables.results import RECOMMENDATIONS
from tests.cards import day
from transforms.programme.before_and_after import Cards, Parts
from transforms.programme.interval_changes import IntervalChange, interval_changes
from transforms.programme.watching import watch

DAY, AS_OF = date(2022, 1, 15), date(2024, 1, 20)
PART = {"family": "P", "aircraft_type": "T"}
MONTHS = pl.date_range(date(2020, 1, 1), date(2024, 1, 1), "1mo", eager=True).to_list()


def trials(count, spoilt, hours, on, others="clean"):
    each = {"task": "1", "tail": "A", "began": day(0), "date": on, "hours": hours}
    return [each | {"outcome": "spoilt" if nth < spoilt else others} for nth in range(count)]


def watched(done=(), removals=(), new=1200, hard_time=False, faults=None, open_findings=0):
    """`removals` are those of each month before the change, of its own month, and of each month after."""
    evidence = [{"task": "1", "clock": "FH", "open_findings": open_findings, "aircraft_needed": 5}] * bool(done)
    use = AIRCRAFT_USE.of_rows([("A", "T", "FH", None, 10)])
    counts = [removals[(month >= MONTHS[24]) + (month > MONTHS[24])] for month in MONTHS] if removals else []
    parts = Parts(
        pl.DataFrame([{"task": "1"} | PART]),
        PART_TYPES.of_rows([PART | {"quantity": 2, "dated": True}]),
        MONTHLY_FLYING.of_rows(("T", month, month < MONTHS[-1], True, 500, 200, None) for month in MONTHS),
        MONTHLY_REMOVALS.of_rows(PART | {"month": m, "unscheduled": n} for m, n in zip(MONTHS, counts, strict=False)),
    )
    tasks = pl.DataFrame([{"task": "1", "hard_time": hard_time, "safety": False, "required_reliability": 0.8}])
    change = IntervalChange("1", DAY, {"FH": 1000}, {"FH": new}, "amp", {})
    cards = Cards(ACCOMPLISHMENTS.of_rows(done), TASK_EVIDENCE.of_rows(evidence), use)
    changes, sides = watch([change], tasks, cards, parts, faults or {}, Settings(), AS_OF)
    return changes.row(0, named=True), sides.row(0, named=True) if sides.height else None


BEFORE = trials(1000, 100, 1000, day(500))


def test_more_findings_for_each_check_are_no_rise_if_the_checks_are_further_apart():
    change, sides = watched(BEFORE + trials(1000, 190, 2000, AS_OF), new=2000)
    assert change["state"] == "holding" and (sides["before_yield"], sides["after_yield"]) == (1, 1)
    assert (sides["before_rate"], sides["after_rate"]) == pytest.approx((100 / 950, 190 / 1810))
    assert watched(BEFORE + trials(1000, 190, 1000, AS_OF))[0]["state"] == "going_badly"


def test_no_data_is_never_holding():
    change, _ = watched(BEFORE)
    assert change["state"] == "too_early"
    assert change["awaited"].startswith("5 more trials that run the new interval and about 57,000 more FH")
    change, sides = watched(BEFORE + trials(200, 0, 1200, AS_OF, others="unconfirmed"))
    assert (change["state"], sides["after_periods"], sides["left_out"]) == ("too_early", 0, 200)
    assert watched(BEFORE + trials(200, 0, 1000, AS_OF))[0]["state"] == "too_early", "none has run the new interval"
    assert watched(trials(200, 0, 1200, AS_OF))[0]["state"] == watched()[0]["state"] == "nothing_to_compare"
    change, _ = watched(BEFORE + trials(200, 0, 1200, AS_OF), faults={"1": "a row is rejected"})
    assert (change["state"], change["awaited"]) == ("too_early", "A correction of the records.")


def test_failed_cards_among_blank_ones_are_no_rise_and_findings_between_cards_are_one():
    assert watched(BEFORE + trials(100, 10, 1200, AS_OF, others="unconfirmed"))[0]["state"] == "too_early"
    assert watched(BEFORE, open_findings=12)[0]["state"] == "going_badly"


def test_removals_are_those_of_complete_months_on_one_side():
    change, sides = watched(removals=(2, 50, 2))
    shown = [sides[f"{side}_{name}"] for side in ("before", "after") for name in ("count", "periods", "exposure")]
    assert (change["state"], shown, sides["left_out"]) == ("holding", [48, 24, 24_000, 46, 23, 23_000], 1)


def test_a_longer_hard_time_explains_a_rise_in_proportion():
    assert watched(removals=(50, 0, 60))[0]["state"] == "going_badly"
    assert watched(removals=(50, 0, 60), hard_time=True)[0]["state"] == "holding"
    assert watched(removals=(50, 0, 100), hard_time=True)[0]["state"] == "going_badly"


def changes(mpd, amp=(), past=(), stated=None):
    limit = {"task": "1", "clock": "FH", "unit": "FH"}
    limits = RECOMMENDATIONS.of_rows([limit | {"mpd_interval": mpd, "in_force_since": stated}])
    revised = REVISIONS.of_rows({"task": "1", "amp_text": text, "effective_date": day(on)} for text, on in amp)
    earlier = PAST_LIMITS.of_rows(
        limit | {"applies_to": "interval", "interval": interval, "until": on and day(on)} for interval, on in past
    )
    found = interval_changes(limits, revised, earlier, {}, day(100))
    return [(each.old["FH"], each.new["FH"], (each.day - day(0)).days, each.origin) for each in found]


def test_each_change_in_force_is_found_with_its_day():
    assert changes(500, past=[(500, None)], stated=day(5)) == []
    amp = [("500 FH", 1), ("600 FH", 10), ("600FH", 20), ("700 FH", 30), ("800 FH", 101)]
    assert changes(500, amp) == [(500, 600, 10, "amp"), (600, 700, 30, "amp")]
    assert changes(600, [("600 FH", 10)], [(500, 10)]) == [(500, 600, 10, "amp")], "the MPD has since followed"
    past = [(400, 40), (500, None)]
    assert changes(600, past=past) == [(400, 500, 40, "mpd_as_seen"), (500, 600, 100, "mpd_as_seen")]
    assert changes(600, past=past, stated=day(70))[1] == (500, 600, 70, "mpd")
    assert len(changes(600, past=past, stated=day(170))) == 1
