"""The SQL of the views of lives. Two aircraft fly 10 hours and 4 cycles a day for 100 days, and each part is a case."""

import pytest

from tests.support import UP_TO_LIVES, TestSite, counts

PARTS = "part_number,quantity_per_aircraft\nZERO,1\nSIX,6\nROBBED,1\nBOTH,2"
REMOVALS = """
    part_number,tail,serial_number,installed_date,removed_date,removal_type
    ZERO,A,1,,2024-01-10,unscheduled
    ZERO,A,2,2024-01-10,2024-01-10,unscheduled
    SIX,A,1,,2024-01-10,unscheduled
    ROBBED,A,X,,2024-01-10,robbery
    ROBBED,B,1,,2024-01-10,unscheduled
    ROBBED,B,X,,2024-01-30,unscheduled
    BOTH,A,,,2024-01-10,scheduled
    BOTH,A,,,2024-01-10,scheduled
    BOTH,A,,,2024-01-10,scheduled
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("lives"))
    return site.run(steps=UP_TO_LIVES, parts=PARTS, removals=REMOVALS)


@pytest.mark.parametrize(("clock", "a_day"), [("FH", 10), ("FC", 4), ("DY", 1)])
def test_recorded_inferred_and_counted_lives_on_each_clock(run, clock, a_day):
    lives = run.lives.filter(part_number="SIX", clock=clock).sort("tail", "exit_age")
    assert lives.select("tail", "origin", "entry_age", "exit_age", "failed", "count", "line").rows() == [
        ("A", "record", 0, 10 * a_day, True, 1, 4),
        ("A", "inferred_replacement", 0, 90 * a_day, False, 1, None),
        ("A", "inferred_original", 0, 100 * a_day, False, 5, None),
        ("B", "inferred_original", 0, 100 * a_day, False, 6, None),
    ]


def test_a_robbed_unit_enters_its_next_life_at_the_age_it_had(run):
    lives = run.lives.filter(clock="FH", serial_number="X").sort("entry_age")
    assert lives.select("tail", "entry_age", "exit_age", "ended_by").rows() == [
        ("A", 0, 100, "robbery"),
        ("B", 100, 300, "unscheduled"),
    ]


def test_a_failure_at_age_zero_is_left_out_of_the_lives_and_kept_in_its_positions_history(run):
    assert run.left_out_lives.filter(clock="FH").select("why", "line").rows() == [("failed_at_age_zero", 3)]
    assert run.lives.filter("failed", part_number="ZERO", clock="FH")["line"].to_list() == [2]
    history = run.position_histories.filter(part_number="ZERO", clock="FH").select("entry_age", "exit_age", "failed")
    assert sorted(history.rows()) == [(0, 100, True), (0, 1000, False), (100, 100, True), (100, 1000, False)]


def test_a_third_removal_from_two_positions_on_one_day_is_a_duplicate(run):
    assert counts(run) == {"removals.csv": (8, 1, 0)}
