"""A task that is newer than the records, with no check on record, is not extended on the flying before it."""

from itertools import product

import polars as pl
import pytest

from tests.in_memory import analysed
from tests.new_tasks import INTERVAL, Case, judged

TOO_LONG = [
    Case(task_type, shape, 0.7, begun, at_once, unscheduled)
    for (task_type, shape), begun, (at_once, unscheduled) in product(
        [("DET", 1), ("OPC", 2.5)], [0.3, 1, 5], [(False, False), (True, True)]
    )
] + [Case("OPC", 2.5, 0.7, 1, stated=5)]
ALWAYS_DONE = [Case("DET", 1, 3, 99), Case("DET", 2.5, 3, 99), Case("DET", 1.5, 3, 99, stated=2)]
STATED = [Case("DET", 2.5, 3, 2, stated=2), Case("DET", 1, 0.7, 2, True, stated=2)]
UNDER_WAY = Case("DET", 1, 1, 0.3, True, stated=0.3)
CASES = [*TOO_LONG, *ALWAYS_DONE, *STATED, UNDER_WAY]


@pytest.fixture(scope="module")
def results():
    return judged(CASES, seed=1, delivery_years=3)


def advice(results, case):
    return results.recommendations.filter(task=str(CASES.index(case))).row(0, named=True)


def noticed(results, topic):
    return {CASES[int(part)] for part in results.notices.filter(topic=topic)["part_number"]}


def test_a_backlog_blocks_extension_and_true_wear_out_does_not(results):
    assert noticed(results, "first_round_of_checks") == set(TOO_LONG)
    assert "extend" not in {advice(results, case)["verdict"] for case in TOO_LONG}
    assert {advice(results, case)["verdict"] for case in ALWAYS_DONE} == {"extend"}


def test_with_the_first_day_stated_the_true_optimum_is_found(results):
    for case in STATED:
        assert advice(results, case)["optimal_lower"] < case.optimum * INTERVAL < advice(results, case)["optimal_upper"]
    assert advice(results, STATED[0])["verdict"] == "extend"
    assert noticed(results, "first_round_under_way") == {UNDER_WAY}


@pytest.mark.parametrize(
    ("since", "fault", "sound"),
    [
        ("2024-02-01", (350, 500), 900),
        ("2024-02-12", (0, 500), 870),
        ("2024-02-25", (350, 500), 900),  # a check found the fault before, so only the interval is new
        ("2024-04-05", None, 0),
    ],
)
def test_no_check_is_assumed_before_the_first_day(since, fault, sound):
    results = analysed(
        "lives",
        removals="part_number,tail,removed_date,removal_type,finding\nP,A,2024-02-19,scheduled,"
        + ("confirmed" if fault else ""),
        mpd=f"task,task_type,interval,part_number,in_force_since\n1,OPC,150 FH,P,{since}",
    )
    ages = (pl.col("exit_age") - pl.col("unseen")).alias("sound_age"), "exit_age"
    lives = results.tables.lives(results.series)
    assert lives.ages.filter("failed", clock=0).select(*ages).rows() == ([fault] if fault else [])
    counted = lives.originals.join(results.series.filter(clock="FH"), on="cohort")
    assert counted.filter(place=1).select(*ages).rows() == [(sound, 1000)]
