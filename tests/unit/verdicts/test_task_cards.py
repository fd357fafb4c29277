"""Verdicts from task cards alone, on a site with no part and no removal."""

from math import log

import pytest

from tests.cards import cards, day, failed, finding, judged

EVERY = range(8)
#: For each task: its cells, its cards, its verdict and advice, and words of its reason.
CASES = {
    "35 whole": (
        {},
        cards("", 35),
        "extend",
        1200,
        "35 clean trials on 5 aircraft, and none with a significant finding",
    ),
    "34 whole": ({}, cards("", 34), "extend", 1100, "limited by what is demonstrated"),
    "48 early": ({}, cards("", 48, every=90), "extend", 1200, ""),
    "47 early": ({}, cards("", 47, every=90), "extend", 1100, ""),
    "54 and one spoilt": ({}, failed(cards("", 55), 20), "extend", 1200, "1 more with a significant finding"),
    "53 and one spoilt": ({}, failed(cards("", 54), 20), "extend", 1100, ""),
    "75 strict": ({"required_reliability": 0.9}, cards("", 75), "extend", 1200, "reliability of 90%"),
    "74 strict": ({"required_reliability": 0.9}, cards("", 74), "extend", 1100, ""),
    "holds": ({}, cards("", 31, every=90), "keep", 1000, "so that holds, and no longer one yet"),
    "few": ({}, cards("", 12), "insufficient_data", None, "it has 12 clean checks of 35 for 1,200 FH"),
    "few aircraft": ({}, cards("", 12, aircraft=range(3)), "insufficient_data", None, "and has them on 3"),
    "few and mandatory": ({"source": "AD"}, cards("", 12), "insufficient_data", None, "of 21 for 1,000 FH"),
    "unsafe": ({"fec": "8"}, failed(cards("", 120, aircraft=EVERY), *range(8, 128, 2)), "shorten", 150, ""),
    "no trial": ({}, cards("", 0), "insufficient_data", None, "its 5 cards make no trial yet"),
    "no card": ({}, [], "not_analysed", None, "no task cards"),
    "too long": ({}, failed(cards("", 120, aircraft=EVERY), *range(8, 128, 2)), "shorten", 320, "60 of them with"),
    "perhaps too long": ({}, failed(cards("", 12), 5, 9, 12, 16), "watch", None, "is not below the MPD"),
    "hard time": (
        {"task_type": "DIS"},
        failed(cards("", 60), *range(5, 65, 2)),
        "watch",
        None,
        "cannot show that the part wears",
    ),
    "four aircraft": ({}, cards("", 60, aircraft=range(4)), "watch", None, "on 5 aircraft, and has them on 4"),
    "young aircraft": ({}, cards("", 60, aircraft=range(2, 8)), "watch", None, "oldest quarter"),
    "rising": ({}, failed(cards("", 136, aircraft=EVERY), 139, 141, 143), "watch", None, "findings rise with"),
    "level": ({}, failed(cards("", 136, aircraft=EVERY), 12, 70, 130), "extend", 1200, "3 more with"),
    "lost cards": ({}, cards("", 40, every=160), "insufficient_data", None, "cards are missing in 40 of its 40"),
    "only failed cards": (
        {},
        cards("", 20, every=400, result="failed"),
        "insufficient_data",
        None,
        "cards are missing",
    ),
    "blank": ({}, cards("", 60, result=None), "insufficient_data", None, "blank result"),
    "zonal": ({"task_type": "ZON"}, cards("", 40), "extend", 1200, ""),
    "lubrication": ({"task_type": "LUB"}, cards("", 40), "watch", None, "none is linked"),
    "structural": ({"task_type": "STR"}, cards("", 40), "locked", None, "it is structural"),
    "unknown type": ({"task_type": "XYZ"}, cards("", 40), "watch", None, "'XYZ' is not known"),
    "mandatory": ({"source": "AD"}, cards("", 40), "locked", None, "mandatory"),
    "safety": ({"fec": "8"}, cards("", 80), "watch", None, "only against a required_reliability"),
    "safety stated": ({"fec": "8", "required_reliability": 0.9}, cards("", 80), "extend", 1200, ""),
    "availability": (
        {"task_type": "OPC", "required_availability": 0.999},
        cards("", 80),
        "watch",
        None,
        "cards cannot show",
    ),
    "just extended": ({"in_force_since": day(1500)}, cards("", 40), "sample", None, "0 of the 5 accomplishments"),
    "months": ({"interval": "6 MO"}, cards("", 56, every=180, aircraft=EVERY), "extend", 7 * 365.25 / 12, "to 7 MO"),
}


@pytest.fixture(scope="module")
def results():
    done = [row | {"task": task} for task, case in CASES.items() for row in case[1]]
    return judged({task: case[0] for task, case in CASES.items()}, done)


def row_of(rows, task):
    return rows.filter(task=task).row(0, named=True)


@pytest.mark.parametrize("task", CASES)
def test_the_verdict(results, task):
    row, (*_, verdict, interval, words) = row_of(results.recommendations, task), CASES[task]
    assert (row["verdict"], row["recommended_interval"]) == (verdict, interval), row["reason"]
    assert words in row["reason"]
    assert row["method"] == (None if task == "no card" else "task_findings")
    assert row["evidence_needed"] or verdict not in ("insufficient_data", "not_analysed", "watch", "sample")


def test_the_figures_of_the_evidence(results):
    row = row_of(results.task_evidence, "48 early")
    assert (row["trials"], row["spoilt"], row["aircraft"], row["mean_yield"]) == (48, 0, 5, pytest.approx(0.9))
    assert row["demonstrated_interval"] == pytest.approx(900 * (48 * -log(0.8) / 4.5139) ** (1 / 3), rel=1e-5)
    assert row_of(results.recommendations, "too long")["optimal_interval"] == pytest.approx(1000 * log(0.8) / log(0.5))


def test_a_task_is_told_what_it_waits_for_and_until_when(results):
    row = row_of(results.recommendations, "holds")
    # 17 more trials and three first cards, of 90 days each, on eight aircraft.
    assert (row["evidence_due"], row["awaited_interval"]) == (day(1800 + 225), 1200)
    assert row["evidence_needed"] == "31 clean checks of 48 for 1,200 FH; at the present flying, about July 2025."


def test_a_task_is_effective_only_on_evidence(results):
    outcomes = [row_of(results.programme_review, task) for task in ("holds", "few", "hard time")]
    assert [(row["outcome"], row["step"]) for row in outcomes] == [
        ("keep", "effective"),
        ("not_assessed", None),
        ("investigate", "applicable"),
    ]


def test_what_spoils_a_trial():
    done = {task: cards(task, 10) for task in ("between", "twice", "minor", "unstated", "written up", "open", "first")}
    for task in ("minor", "written up"):
        done[task] = failed(done[task], 5)
    findings = [
        finding(done["between"][5], "significant", -40),
        *(finding(done["twice"][5], "significant", days) for days in (-40, 0)),
        finding(done["minor"][5], "minor"),
        finding(done["minor"][6], "unrelated", -3),
        finding(done["unstated"][5]),
        finding(done["written up"][5], "significant", 2),
        finding(done["open"][-1], "significant", 30),
        finding(done["first"][0], "significant"),
    ]
    found = judged({task: {} for task in done}, [row for own in done.values() for row in own], findings).task_evidence
    assert {task: counts for task, *counts in found.select("task", "clean", "spoilt", "open_findings").rows()} == {
        "between": [9, 1, 0], "twice": [9, 1, 0], "minor": [10, 0, 0], "unstated": [9, 1, 0],
        "written up": [9, 1, 0], "open": [10, 0, 1], "first": [10, 0, 0],
    }  # fmt: skip


def test_a_blank_result_is_clean_only_on_the_days_that_a_findings_file_covers():
    done = cards("1", 50, result=None)
    findings = [finding(done[10], "minor"), finding(done[30], "minor")]
    assert judged({"1": {}}, done, findings).task_evidence.select("clean", "unconfirmed").rows() == [(20, 30)]


def test_a_past_day_knows_no_later_card_or_finding():
    done = cards("1", 80)
    results = judged({"1": {}}, done, [finding(done[-1], "significant", 5)], as_of=day(700))
    assert results.task_evidence.select("clean", "spoilt", "open_findings").rows() == [(35, 0, 0)]


def test_a_limit_that_never_comes_first_is_not_shortened_on_trials_that_never_reach_it():
    done = failed(cards("1", 120, aircraft=EVERY), *range(8, 128, 6))
    rows = judged({"1": {"interval": "1000 FH OR 24 MO"}}, done).recommendations
    assert rows.select("clock", "verdict", "governs").rows() == [
        ("DY", "insufficient_data", False),
        ("FH", "watch", True),
    ]


def test_two_early_trials_with_a_card_lost_between_them_do_not_pass_for_one():
    done = cards("1", 100, every=60)
    found = judged({"1": {}}, done[:20] + done[25:]).task_evidence
    assert found.select("trials", "clean", "too_long").rows() == [(95, 90, 5)]


def test_a_lost_card_shows_against_its_own_tasks_usual_trial_whatever_other_tasks_do():
    early = [card for nth, card in enumerate(cards("EARLY", 40, every=50)) if nth != 20]
    evidence = judged({"EARLY": {}, "FULL": {}}, early + cards("FULL", 80)).task_evidence
    assert evidence.select("task", "too_long").rows() == [("EARLY", 1), ("FULL", 0)]
