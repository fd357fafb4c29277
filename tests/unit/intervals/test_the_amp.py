"""Verdicts count from the limits in force on the as-of day, which is 2024-04-09 unless a test says otherwise."""

import polars as pl
import pytest

from tests.in_memory import analysed
from tests.steps import PARTS, amp, mpd
from transforms.intervals.revisions import shortest_checks

FIGURES = ("mpd_interval", "amp_interval", "verdict", "recommended_interval")


def judged(tasks, rows, **more):
    return analysed("verdicts", parts=PARTS, mpd=mpd(*tasks), amp=amp(*rows), **more)


def advice(results):
    return {task: tuple(rest) for task, *rest in results.recommendations.select("task", *FIGURES).rows()}


@pytest.fixture(scope="module")
def results():
    tasks = [
        (name, "200 FH") for name in ("none", "old", "new", "future", "tighter", "reissued", "split", "all", "odd")
    ]
    rows = [
        ("old", "300 FH", "2023-01-01"),
        ("new", "300 FH", "2024-04-01"),
        ("future", "300 FH", "2024-04-10"),
        ("tighter", "100 FH", "2024-04-01"),
        *(("reissued", "300 FH", day) for day in ("2023-01-01", "2024-04-01")),
        ("split", "300 FH", "2023-01-01", "A"),
        *(("all", "300 FH", "2023-01-01", tail) for tail in "AB"),
        ("odd", "300 FH", "2023-01-01", "B737"),
        ("NONE.", "150 FH", "2023-01-01"),
    ]
    return judged(tasks, rows)


def test_the_step_is_taken_from_the_interval_in_force(results):
    assert advice(results) == {
        "old": (200, 300, "extend", 360),
        "all": (200, 300, "extend", 360),
        "reissued": (200, 300, "extend", 360),
        "tighter": (200, 100, "extend", 120),
        "future": (200, None, "extend", 240),
        "new": (200, 300, "sample", None),
        "split": (200, 300, "watch", None),
        "odd": (200, 300, "watch", None),
        "none": (200, None, "watch", None),
    }


def test_a_reason_says_whose_limit_it_judges(results):
    reasons = dict(results.recommendations.select("task", "reason").rows())
    assert "the AMP's 300 FH" in reasons["old"] and "the MPD's 200 FH" in reasons["future"]
    assert "it was extended to that as of 2024-04-01" in reasons["new"]
    assert "the AMP has 200 FH on B, and 300 FH on A, and only the longest is judged" in reasons["split"]
    assert "amp.csv line 11 has 'B737', which is no type or tail in the fleet" in reasons["odd"]
    assert "amp.csv line 12 has 'NONE.', which is no task" in reasons["none"]


def test_a_run_as_of_a_past_day_has_the_revision_of_that_day():
    rows = [("1", "250 FH", "2023-01-01"), ("1", "300 FH", "2024-03-01")]
    on_days = [advice(judged([("1", "200 FH")], rows, as_of=day))["1"][1] for day in ("2024-02-29", "2024-03-01")]
    assert on_days == [250, 300]


def test_an_amp_beyond_a_mandatory_limit_is_flagged_and_shortened_whatever_the_evidence():
    tasks = [("over", "200 FH", "CMR"), ("within", "200 FH", "CMR"), ("open", "200 FH"), ("first", "200 FH", "ALI")]
    tasks += [("dropped", "200 FH OR 1 MO", "AD"), ("one", "200 FH", "CMR")]
    rows = [(task, "300 FH", "2023-01-01") for task in ("over", "open")]
    rows += [("within", "200 FH", "2023-01-01"), ("dropped", "200 FH", "2023-01-01")]
    rows += [("first", "200 FH", "2023-01-01", "", "500 FH"), ("one", "300 FH", "2023-01-01", "B")]
    results = judged(tasks, rows)
    flagged = results.recommendations.filter("exceeds_mandatory")
    assert set(flagged["task"]) == {"over", "dropped", "first", "one"}
    assert advice(results)["over"] == advice(results)["one"] == (200, 300, "shorten", 200)
    assert advice(results)["within"][2] == "locked"
    assert (
        "the AMP's 200 FH exceeds the mandatory limit of 200 FH OR 1 MO" in flagged.filter(task="dropped")["reason"][0]
    )


def test_a_letter_check_is_held_at_the_shortest_that_it_has_been_on_each_clock():
    past = pl.DataFrame(
        [(0, "A", "600 FH OR 100 DY"), (0, "2A", "2 A"), (0, "C", "7000 FH"), (1, "a", "650 FH OR 90 DY")],
        ["setting", "letter_check", "stated"],
        orient="row",
    )
    now = {"A": "700 FH", "2A": "2 A", "C": "6000 FH", "D": "6 YR"}
    assert shortest_checks(now, past).rows() == [("A", "600 FH OR 90 DY"), ("2A", "1,200 FH OR 200 DY")]
