"""Type T flies 10 hours and 4 cycles a day, and type U half that."""

import polars as pl
import pytest

import onwing
from tests.in_memory import analysed
from tests.support import REMOVALS, call, daily, frame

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
    "both": ({"interval": "700 FC OR 5 MO"}, "2A", "A"),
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
    assert set(marked) == {"both", "calendar", "cycles", "either"}
    assert "keep that limit on the task" in row_of(results, "calendar")["reason"]
    assert "threshold comes before" in row_of(results, "early")["reason"]
    assert "odd" in results.notices.filter(topic="letter_checks")["message"].item()


def test_man_hours_for_each_check(results):
    own = results.check_packages.filter(aircraft_type="T").sort("hours")
    columns = ("letter_check", "days", "tasks", "tasks_without_man_hours", "man_hours", "man_hours_with_shorter")
    assert own.select(columns).rows() == [("A", 75, 3, 0, 6, 6), ("2A", 150, 5, 1, 8, 14), ("C", 600, 1, 0, 2, 16)]


def test_a_remark_names_every_limit_that_the_check_does_not_state(results):
    assert "within 700 FC and 5 MO only at" in row_of(results, "both")["reason"]


@pytest.mark.parametrize("typed", ["750 HF", "750", "750 FH OR 4 MOO", "2B"])
def test_a_mistyped_check_stops_the_run(site, typed):
    site.settings(f'records_start = 2024-01-01\n[letter_checks]\nA = "{typed}"')
    done = call("run", site.root, "--direct")
    assert done.exit_code == 1
    assert "onwing.toml, line 3" in done.stderr and "in letter_checks.A is no limit" in done.stderr


def test_a_mandatory_limit_holds_for_the_aircraft_that_flies_the_shortest_legs():
    """At the mean, 1,500 FH are 600 FC. B flies 900 FC in them, and C stands still."""
    log = [daily("A").replace(",10,4", ",10,2"), daily("B").replace(",10,4", ",10,6")]
    packaged = analysed(
        fleet=frame("tail,aircraft_type,in_service_date\nA,T,2024-01-01\nB,T,2024-01-01\nC,T,2024-01-01"),
        utilisation=pl.concat(map(frame, [*log, daily("C").replace(",10,4", ",0,0")])),
        mpd=frame("task,task_type,interval,source\nfree,DET,700 FC,MRB\nheld,DET,700 FC,CMR\nover,DET,750 FH,AD"),
        amp=frame("task,interval,effective_date\nover,1500 FH,2024-02-01"),
        settings={"letter_checks": CHECKS},
    ).task_packages.filter(is_change=False)
    assert dict(packaged.select("task", "letter_check").rows()) == {"free": "2A", "held": "A", "over": "A"}
    assert "B may pass 700 FC before its 2A check" in packaged.filter(task="held")["reason"].item()


def test_packages_follow_each_decision(site):
    def packaged_after(*words, run=False):
        assert call("decide", site.root, "1", *words, "--by", "Ann", "--why", "the board").exit_code == 0
        if run:
            site.run()
        assert site.ask("select sum(tasks) from check_packages") == [(1,)]
        return site.ask("select basis, letter_check, reason from task_packages")[0]

    site.settings('records_start = 2024-01-01\nletter_checks = {A = "500 FH", 2A = "1000 FH", 3A = "1200 FH"}')
    mpd = "task,task_type,interval,fec,source,part_number,test_accuracy,allowed_probability,pf_interval\n"
    site.run(mpd=mpd + "1,FNC,1000 FH,6,MRB,P,0.9,0.001,1500 FH")
    assert site.ask("select basis, letter_check from task_packages") == [("advised", "A")]
    assert packaged_after("reject") == ("mpd", "2A", None)
    assert packaged_after("accept") == ("advised", "A", None)
    assert packaged_after("accept", "--interval", "1200 FH")[2].startswith("The next run packages")
    assert packaged_after("submit", run=True) == ("chosen", "3A", None)
    assert packaged_after("withdraw") == ("advised", "A", None)
