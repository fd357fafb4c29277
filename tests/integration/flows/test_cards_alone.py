"""A site with task cards, an MPD, a fleet and a log, and no removals."""

import pytest

import onwing
from tests.cards import cards, files

TASKS = {
    "holds": {"man_hours": 6},
    "few": {"man_hours": 12},
    "mandatory": {"man_hours": 50, "source": "AD"},
    "uncosted": {},
    "no card": {"man_hours": 1},
    "extended": {"man_hours": 9},
}


@pytest.fixture(scope="module")
def results():
    done = [*cards("holds", 31, every=90), *cards("extended", 40)]
    done += [row for task in ("few", "mandatory", "uncosted") for row in cards(task, 12)]
    return onwing.analyse(**files(TASKS, done), settings={"costs": {"labour_rate": 100}})


def test_the_tasks_that_wait_are_ranked_by_the_saving_that_waits_on_them(results):
    # Eight aircraft fly 29,220 FH a year, which is 4.87 fewer checks at 1,200 FH than at 1,000.
    assert results.awaited_evidence.select("task", "verdict", "awaited_interval", "yearly_labour_saving").rows() == [
        ("few", "insufficient_data", 1200, pytest.approx(4.87 * 1200)),
        ("holds", "keep", 1200, pytest.approx(4.87 * 600)),
        ("mandatory", "insufficient_data", 1200, 0),
        ("uncosted", "insufficient_data", 1200, None),
        ("no card", "not_analysed", None, None),
    ]
    assert results.task_evidence.filter(task="holds")["trials"].item() == 31
