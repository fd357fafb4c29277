"""Each batch check passes, fails and says when it cannot run. A failure blocks what it touches, or holds the run."""

import re
import sys
from datetime import date, timedelta

import polars as pl
import pytest

import onwing
from schemas.batch_checks import CHECKS, LOG_GAPS, LOG_STALE, measured, together
from schemas.notices import FAILED_CHECKS
from schemas.settings import Settings
from tests.support import REMOVALS, call, daily, frame
from transforms.quality import judging, suite

HEAD = "part_number,tail,position,installed_date,removed_date,removal_type\n"
LOG = daily("ABC", "2022-01-01", "2024-12-31")
START = date(2022, 1, 1)


def wearing_out(part, tail, until=1096):
    """A failure every 15 to 21 days, or about 180 hours."""
    day, rows = 0, []
    while (day := day + 15 + (len(rows) * 3 + ord(tail)) % 7) < until:
        rows.append(f"{part},{tail},1,,{START + timedelta(day)},unscheduled\n")
    return "".join(rows)


def removals(**until):
    pairs = [(part, tail) for part in "PQ" for tail in "ABC"]
    return HEAD + "".join(wearing_out(part, tail, until.get(part) or until.get(tail, 1096)) for part, tail in pairs)


@pytest.fixture
def fleet(site):
    """A and B are of type T, and C of type U. Each task is for one part on one type, and can be extended."""
    site.settings("records_start = 2022-01-01")
    site.put(
        fleet="tail,aircraft_type,in_service_date\nA,T,2022-01-01\nB,T,2022-01-01\nC,U,2022-01-01",
        parts="part_number,quantity_per_aircraft\nP,1\nQ,1",
        utilisation=LOG,
        removals=removals(),
        mpd="task,task_type,interval,fec,source,part_number,applicability\n"
        + "".join(f"{part}{kind},DET,100 FH,6,MRB,{part},{kind}\n" for part in "PQ" for kind in "TU"),
    )
    return site


def outcome(results):
    failed = results.checks.filter(status="failed")["check_name"].to_list()
    return failed, " ".join(results.recommendations.filter(verdict="extend")["task"])


def without(log, *patterns):
    return "\n".join(line for line in log.splitlines() if not line.startswith(patterns)) + "\n"


def page(site):
    return (site.root / "reports" / "data_docs" / "index.html").read_text(encoding="utf-8")


READINGS = "tail,date,total_hours\nA,2022-01-10,100\nA,2022-01-20,200\nA,2022-01-30,300\nA,2024-12-31,10960\n"
GAP = without(LOG, "A,2023-02")


@pytest.mark.parametrize(
    ("files", "failed", "extended"),
    [
        ({}, [], "PT PU QT QU"),
        ({"utilisation": GAP}, ["log_gaps"], "PU QU"),
        ({"utilisation": GAP + "A,2023-02,0,0"}, [], "PT PU QT QU"),
        ({"utilisation": GAP, "utilisation_readings": READINGS}, [], "PT PU QT QU"),
        ({"utilisation": without(LOG, "C,2024-11", "C,2024-12")}, ["log_stale"], "PT QT"),
        ({"utilisation": LOG + "C,2023-05-05,15,1"}, ["over_24_hours"], "PT QT"),
        ({"utilisation": LOG.replace("B,2023-05-05,10", "B,2023-05-05,100")}, ["over_24_hours"], "PU QU"),
        (
            {
                "utilisation_readings": READINGS
                + "A,2023-01-01,250\n"
                + "".join(f"B,2022-01-{day},{day}0\n" for day in range(10, 30))
            },
            ["counters_backwards"],
            "PU QU",
        ),
        ({"removals": removals() + "Q,Z,1,,2023-01-01,unscheduled"}, ["unknown_tails"], "PT PU"),
        ({"removals": removals() + "P,C,1,2022-01-02,2022-02-20,scheduled"}, ["overlapping_stays"], "PT QT QU"),
        ({"removals": removals(C=700)}, ["removals_missing"], "PT QT"),
        ({"removals": removals(A=700)}, ["removals_missing"], "PU QU"),
        ({"removals": removals(Q=700)}, ["removals_missing"], "PT PU"),
        ({"utilisation_late": "tail,date,hours\nC,2024-12-31,ten"}, ["rejected_share"], "PT QT"),
    ],
    ids=lambda value: " ".join(value) if not isinstance(value, str) else "",
)
def test_a_lesser_failure_blocks_extension_for_what_it_touches(fleet, files, failed, extended):
    results = fleet.run(**files)
    assert outcome(results) == (failed, extended)
    assert fleet.ask("select distinct check_name from check_failures") == [(name,) for name in failed]
    assert re.findall(r'<h2>(\w+) <span class="status failed"', page(fleet)) == failed
    assert re.findall(r"<h2>(\w+)", page(fleet))[: len(failed)] == failed
    for name in failed:
        remedy = FAILED_CHECKS[name].remedy
        assert all(message.endswith(f"; {remedy}") for message in results.check_failures["message"])
        shown = fleet.ask(f"select distinct remedy, contains(message, remedy) from task_notices where topic = '{name}'")
        assert shown == ([] if name == "unknown_tails" else [(remedy, False)])


def test_a_later_file_that_makes_a_row_good_lifts_the_block(fleet):
    fleet.run(utilisation=LOG.replace("B,2023-05-05,10", "B,2023-05-05,100"))
    assert outcome(fleet.run(utilisation_fix="tail,date,hours,cycles\nB,2023-05-05,10,4")) == ([], "PT PU QT QU")


def test_a_check_without_its_data_could_not_run_and_says_why():
    results = onwing.analyse(removals=frame("part_number,tail,removal_type,hours_since_install\nP,A,U,100"))
    assert results.checks.height == len(CHECKS)
    assert results.checks.filter(status="passed")["check_name"].to_list() == ["mostly_rejected", "rejected_share"]
    messages = dict(results.checks.filter(status="could_not_run").select("check_name", "message").rows())
    assert (len(messages), messages["unknown_tails"]) == (len(CHECKS) - 2, "there is no fleet data")


def test_if_great_expectations_breaks_nothing_is_extended(fleet, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "great_expectations.expectations", None)
        results = fleet.run()
    assert (set(results.checks["status"]), outcome(results)) == ({"could_not_run"}, ([], ""))
    assert outcome(fleet.run()) == ([], "PT PU QT QU")


def logs_that_end(days):
    rows = pl.DataFrame({"tail": [f"T{day}" for day in days], "days": days, "ends": "ends early"})
    return measured(LOG_STALE, rows, "tail", "days")


def test_the_suite_names_every_subject_that_fails_however_many():
    finding = judging.judge_batch(logs_that_end(range(500)), Settings())[CHECKS.index(LOG_STALE)]
    assert finding.failures["subject"].to_list() == [f"T{day}" for day in range(499, 45, -1)]
    expectation = finding.result.expectation_config
    assert expectation.meta == {"name": "log_stale", "effect": "blocks_extension"}
    assert (expectation.kwargs["column"], expectation.kwargs["max_value"]) == ("days_since_last_log", 45)


def test_one_expectation_that_breaks_does_not_pass_or_stop_the_others(monkeypatch):
    def with_text_for_days(summary, settings):
        return suite.validate(summary.with_columns(days_since_last_log=pl.lit("many")), settings)

    monkeypatch.setattr(judging, "validate", with_text_for_days)
    gaps = logs_that_end([1]).with_columns(check_name=pl.lit(LOG_GAPS.name))
    findings = {each.check: each for each in judging.judge_batch(together([gaps, logs_that_end([1])]), Settings())}
    assert (findings[LOG_GAPS].status, findings[LOG_STALE].status) == ("passed", "could_not_run")
    assert findings[LOG_STALE].broke
    assert "same type" in findings[LOG_STALE].message


STRANGERS = REMOVALS + "".join(f"    P,<script>$x{{{{{number}}}}},1,2024-02-01,scheduled\n" for number in range(5))


def test_a_mostly_rejected_file_holds_the_run(site):
    site.run()
    before = (site.root / "warehouse.duckdb").read_bytes()
    with pytest.raises(
        onwing.OnwingError, match=r"held .* 5 of the 6 rows of removals_new.csv .*line 3: tail '<script"
    ):
        site.run(removals_new=STRANGERS)
    assert (site.root / "warehouse.duckdb").read_bytes() == before
    assert len(list((site.root / "reports" / "rejected").glob("removals-rejected-*.xlsx"))) == 1
    shown = page(site)
    assert "This batch held the run" in shown
    assert "&lt;script&gt;$x{{0}}" in shown
    assert not re.search(r"<script|<link|<img|https?:", shown)
    site.run(removals_new=None)
    assert "held the run" not in page(site)


def test_a_file_that_was_let_through_does_not_hold_later_runs(site):
    site.settings("checks.hold_rejected_share = 1")
    site.run(removals=STRANGERS)
    site.settings("")
    assert site.run().rejected_rows.height == 5


def test_the_same_batch_is_not_judged_twice(site, monkeypatch):
    asked, validate = [], judging.validate
    monkeypatch.setattr(judging, "validate", lambda *question: asked.append(question) or validate(*question))
    first = site.run(utilisation=without(daily(), "A,2024-02"))
    at_first, done = len(asked), call("run", site.root, "--direct")
    assert done.exit_code == 0
    assert len(asked) == at_first == 1
    assert "log_gaps: the log of A has nothing from 2024-02-01 to 2024-02-29" in done.stdout
    assert site.ask("from checks") == first.checks.rows()
    assert site.ask("select count(*) from notices where topic = 'log_gaps' and blocks = 'extension'") == [(1,)]


def test_scheduled_removals_do_not_hide_that_the_unscheduled_have_stopped(fleet):
    later = "".join(f"{part},C,1,,2024-{month:02}-01,scheduled\n" for part in "PQ" for month in range(1, 13))
    assert outcome(fleet.run(removals=removals(C=700) + later)) == (["removals_missing"], "PT QT")


def test_a_bad_row_after_the_as_of_day_blocks_nothing(fleet):
    assert outcome(fleet.run(as_of="2024-10-01", utilisation=LOG + "C,2024-11-05,30,1")) == ([], "PT PU QT QU")


MPD = "task,task_type,interval,fec,source,part_number\n"


@pytest.mark.parametrize(
    ("files", "extended"),
    [
        ({"task_parts": "task,part_number\nPT,P\n,Q\nQU,#N/A"}, "PU QT"),
        ({"mpd_more": MPD + "X,DET,100 FH,6,MRB,P\n,DET,100 FH,8,CMR,P"}, "PT PU QT QU"),
        ({"mpd_more": MPD + "X,DET,100 FH,6,MRB,P\n,,,,** CMR,"}, "PT PU QT QU"),
        *(({name: MPD + "PT,DET,100 FH,88,CMR,P"}, "PU QT QU") for name in ("mpd-cmr", "mpd_cmr")),
        *(
            ({"parts": f"part_number,name,quantity,family\nP,a,1,F\nQ,b,1,\n{row}"}, "QT QU")
            for row in ("R,valve, shutoff,1,F", "R,valve,1,#N/A")
        ),
    ],
)
def test_a_row_that_may_bear_on_a_task_holds_back_its_extension(fleet, files, extended):
    assert outcome(fleet.run(**files))[1] == extended


def test_a_list_of_mandatory_tasks_holds_while_it_is_in_the_inbox(fleet):
    mpd = (fleet.root / "inbox" / "mpd.csv").read_text()
    fleet.run(mpd=None, mpd_cmr=MPD + "PT,DET,100 FH,6,CMR,P\nPU,DET,100 FH,8,MRB,P\nQT,DET,90 FH,6,MRB,Q")
    assert outcome(fleet.run(mpd=mpd))[1] == "QT QU"
    assert outcome(fleet.run(mpd_cmr=None))[1] == "PT PU QT QU"
