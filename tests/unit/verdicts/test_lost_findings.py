"""The tasks that a rejected finding, or a failed card of no task, might concern."""

import polars as pl
import pytest

from transforms.verdicts.lost_rows import misspelt_cards, rejected_findings

TASKS = {"05-210-01", "05-210-02", "ZL-731-A", "32-400-17"}
WITH_CARDS = {"A": ["05-210-01", "ZL-731-A"], None: ["05-210-01", "ZL-731-A", "32-400-17"]}


@pytest.mark.parametrize(
    ("cells", "blocked"),
    [
        ({}, ["05-210-01"]),
        ({"tail": "Z"}, ["05-210-01"]),
        ({"significance": "minor"}, []),
        ({"task": "nothing", "significance": "unrelated"}, []),
        ({"significance": "minor", "reason": "the row has 7 fields and the header has 6"}, ["05-210-01"]),
        ({"task": "5.210.1"}, ["05-210-01", "05-210-02"]),
        ({"task": "521001"}, ["05-210-01", "05-210-02"]),
        ({"task": "zl 731"}, ["ZL-731-A"]),
        ({"task": "32-400-71"}, ["32-400-17"]),
        ({"task": "32-4000-17"}, ["32-400-17"]),
        ({"task": "32-455-17"}, WITH_CARDS["A"]),
        ({"task": None}, WITH_CARDS["A"]),
        ({"task": None, "tail": "Z"}, WITH_CARDS[None]),
    ],
)
def test_what_a_rejected_finding_blocks(cells, blocked):
    row = {"task": "05-210-01", "tail": "A", "significance": None, "reason": "date", "file": "findings.csv", "line": 2}
    rows = pl.DataFrame([row | cells], schema_overrides={"task": pl.String, "significance": pl.String})
    assert [task for task, _ in rejected_findings(rows, TASKS, {"A"}, WITH_CARDS.get)] == sorted(blocked)


def test_a_failed_card_of_no_task_blocks_only_the_same_number():
    strays = pl.DataFrame({"task": ["5-210-1", "32-400-18"], "file": "inspections.csv", "line": [2, 3]})
    assert [task for task, _ in misspelt_cards(strays, TASKS)] == ["05-210-01"]
