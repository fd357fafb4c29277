"""Type T flies 10 hours and 4 cycles a day, and type U half that."""

import polars as pl
import pytest

import onwing
from tests.support import REMOVALS, daily, frame

CHECKS = {"A": "750 FH", "2A": "1500 FH", "C": "6000 FH OR 24 MO", "odd": "when convenient"}
TESTED = {"task_type": "FNC", "test_accuracy": 0.9, "allowed_probability": 0.001, "part_number": "P"}
#: Each task's cells, and its check on T and on U.
TASKS = {
    "exact": ({"interval": "1500 FH"}, "2A", "2A"),
    "just short": ({"interval": "1499 FH"}, "A", "A"),
    "too short": ({"interval": "749 FH"}, None, None),
    "by letter": ({"interval": "C"}, "C", "C"),
    "calendar": ({"interval": "5 MO"}, "2A", "A"),
    "cycles": ({"interval": "599 FC"}, "A", "A"),
    "either": ({"interval": "4000 FH OR 9 YR"}, "2A", "C"),
    "early": ({"interval": "1500 FH", "threshold": "100 FH", "man_hours": None}, "2A", "2A"),
    "wordy": ({"interval": "9000 FH OR 500 APU HOURS"}, None, None),
    "later": ({"interval": "9000 FH OR 9 YR WHICHEVER COMES LATER"}, None, None),
    "shortened": (TESTED | {"interval": "7000 FH", "pf_interval": "3000 FH"}, "A"),
}


@pytest.fixture(scope="module")
def results():
    usual = {"task_type": "DET", "fec": "6", "source": "MRB", "man_hours": 2}
    return onwing.analyse(
        fleet=frame("tail,aircraft_type,in_service_date\nA,T,2024-01-01\nB,T,2024-01-01\nC,U,2024-01-01"),
        utilisation=pl.concat([frame(daily()), frame(daily("C").replace(",10,4", ",5,2"))]),
        parts=frame("part_number,aircraft_type,quantity_per_aircraft\nP,T,1"),
        removals=frame(REMOVALS),
        mpd=pl.DataFrame([{"task": task} | usual | cells for task, (cells, *_) in TASKS.items()]),
        settings={"records_start": "2024-01-01", "letter_checks": CHECKS},
    )


def row_of(results, task, aircraft_type="T"):
    return results.task_packages.filter(task=task, aircraft_type=aircraft_type).row(0, named=True)


@pytest.mark.parametrize("task", TASKS)
def test_a_task_goes_to_the_longest_check_that_does_not_exceed_it(results, task):
    rows = results.task_packages.filter(task=task).sort("aircraft_type")
    assert rows["letter_check"].to_list() == list(TASKS[task][1:])
    assert (rows["given_up"].fill_null(0) >= 0).all()


def test_what_is_given_up_and_what_that_costs(results):
    row = row_of(results, "shortened")
    assert [row[name] for name in ("basis", "interval", "packaged_interval", "given_up")] == ["advised", 1000, 750, 250]
    assert row["yearly_man_hours_added"] == pytest.approx(2 * 2 * 3652.5 * (1 / 750 - 1 / 1000))
    assert (row_of(results, "exact")["share_given_up"], row_of(results, "either", "U")["packaged_interval"]) == (
        0,
        3652.5,
    )


def test_a_check_that_holds_only_at_the_fleets_utilisation_says_so(results):
    marked = results.task_packages.filter("by_utilisation", aircraft_type="U")["task"]
    assert set(marked) == {"calendar", "cycles", "either"}
    assert "keep that limit on the task" in row_of(results, "calendar")["reason"]
    assert "threshold comes before" in row_of(results, "early")["reason"]
    assert "odd" in results.notices.filter(topic="letter_checks")["message"].item()


def test_man_hours_for_each_check(results):
    own = results.check_packages.filter(aircraft_type="T").sort("hours")
    columns = ("letter_check", "days", "tasks", "tasks_without_man_hours", "man_hours", "man_hours_with_shorter")
    assert own.select(columns).rows() == [("A", 75, 3, 0, 6, 6), ("2A", 150, 4, 1, 6, 12), ("C", 600, 1, 0, 2, 14)]
