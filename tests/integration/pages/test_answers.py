"""The sentences with which the pages open."""

from datetime import date

import polars as pl
import pytest

from onwing.pages import answers


def rows(names, *values):
    return pl.DataFrame(values, names.split(), orient="row")


def tasks(*values):
    return rows("verdict safety_review needs_attention", *values)


def test_today_and_tasks_put_safety_first_and_never_hide_what_cannot_be_judged():
    quiet = ("keep", False, False), ("insufficient_data", False, False)
    busy = tasks(("shorten", True, True), ("extend", False, True), ("extend", False, True), *quiet)
    assert answers.today(busy).text == (
        "1 task needs a safety review. "
        "The evidence calls for shortening 1 task and extending 2 tasks; 1 task cannot be judged."
    )
    assert answers.today(tasks(*quiet)).text == (
        "No task needs a safety review. The evidence calls for no change of interval; 1 task cannot be judged."
    )
    assert [answers.tasks(found, 5).text for found in (busy, busy[:1], busy[3:4], busy[:0])] == [
        "Of the 5 tasks, 3 need attention, 1 of them for a safety review. 1 task cannot be judged.",
        "Of the 1 task found, 1 needs attention, for a safety review.",
        "Of the 1 task found, none needs attention.",
        "No task matches.",
    ]


def test_the_board_and_the_alerts_count_only_what_still_waits():
    changes = rows("state grave", ("proposed", True), ("reopened", False), ("approved", True), ("rejected", True))
    assert answers.board(changes).text == (
        "2 tasks await a decision, 1 of them on safety or a mandatory limit. "
        "1 accepted change is on its way into force."
    )
    raised = rows("status safety owner", ("open", True, "Ann"), ("open", False, None), ("closed", True, None))
    assert answers.alerts(raised).text == "2 alerts are open, 1 of them on safety. 1 open alert has no owner."
    assert answers.alerts(raised[2:]).text == "No alert is open."


def test_a_part_without_an_alert_level_is_not_called_within_it():
    parts = rows(
        "part_number alert_level level_in_cycles exceeded",
        ("A", 1.0, None, False),
        ("B", None, 2.0, True),
        ("C", None, None, False),
    )
    assert answers.parts(parts).text == (
        "1 part has a removal rate above its alert level: B. 1 part has no level to test against."
    )
    assert answers.parts(parts[2:]).text.endswith("so no removal rate is tested.")
    part = {"alert_level": None, "exceeded": False, "unscheduled": 2, "month": date(2025, 12, 1), "complete": False}
    assert answers.part(part | {"clock": "FC", "mcbur": 1500}).text == (
        "It has no alert level for the latest months. "
        "The 12 months to 2025-12, which are incomplete, had 2 unscheduled removals, for an MTBUR of 1,500 FC."
    )
    above = part | {"alert_level": 1, "exceeded": True, "unscheduled": None}
    assert answers.part(above).text == "Its removal rate is above its alert level."


@pytest.mark.parametrize(
    ("uncosted", "labour"),
    [(1, " Its changes would save 900 EUR of labour a year and add 40, leaving out 1 task not costed."), (3, "")],
)
def test_the_review_gives_what_is_added_beside_what_is_saved(uncosted, labour):
    outcomes = rows("outcome tasks", ("adjust", 3), ("keep", 5), ("not_assessed", 2))
    savings = rows("tasks tasks_not_costed labour_saved labour_added", (3, uncosted, 900.0, 40.0))
    assert answers.programme(outcomes, savings, "EUR").text == (
        f"The review would change or look into 3 of 10 tasks, and cannot assess 2.{labour}"
    )


def test_a_task_on_two_types_is_packaged_once():
    packaged = rows("task letter_check yearly_man_hours_added", ("1", "A", 10.0), ("1", "C", 5.0), ("2", None, None))
    assert answers.packages(packaged).text == (
        "1 task goes into a letter check, and 1 into none. Doing tasks before they are due adds 15 man-hours a year."
    )


def test_a_change_going_badly_comes_first_and_one_that_has_ended_is_left_out():
    changes = rows("state until", ("rising", date(2025, 1, 1)), *[("holding", None)] * 2, ("going_badly", None))
    assert answers.after_changes(changes).text == "Of 3 changes in force, 1 is going badly and 2 are holding."
    assert answers.after_changes(changes[:1]).text == "No change that was watched is still in force."


def test_a_revision_that_is_no_longer_in_force_asks_for_nothing_now():
    revisions = rows("revision in_force to_act_on", ("12", True, 2), ("Rev 11", False, 0)).to_dicts()
    assert [answers.revision(each).text for each in revisions] == [
        "Revision 12 calls for action on 2 tasks.",
        "Rev 11 called for action on no task.",
    ]
