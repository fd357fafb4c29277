"""Each batch check passes, fails and says when it cannot run. A failure blocks what it touches, or holds the run."""

import re
import sys
from datetime import date, timedelta
from string import ascii_uppercase

import polars as pl
import pytest

import onwing
from schemas.batch_checks import CHECKS, LOG_GAPS, LOG_STALE, measured, together
from schemas.notices import FAILED_CHECKS
from schemas.settings import Settings
from tests.support import REMOVALS, TestSite, call, daily, frame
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


MPD = "task,task_type,interval,fec,source,part_number\n"
#: A and B are of type T, and C of type U. Each task is for one part on one type, and can be extended.
FILES = {
    "fleet": "tail,aircraft_type,in_service_date\nA,T,2022-01-01\nB,T,2022-01-01\nC,U,2022-01-01",
    "parts": "part_number,aircraft_type,quantity_per_aircraft\nP,T,1\nP,U,1\nQ,T,1\nQ,U,1",
    "utilisation": LOG,
    "removals": removals(),
    "mpd": "task,task_type,interval,fec,source,part_number,applicability\n"
    + "".join(f"{part}{kind},DET,100 FH,6,MRB,{part},{kind}\n" for part in "PQ" for kind in "TU"),
}
ALL = "PT PU QT QU"


@pytest.fixture
def fleet(site):
    site.settings("records_start = 2022-01-01")
    site.put(**FILES)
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


TOO_LONG = LOG.replace("B,2023-05-05,10", "B,2023-05-05,100")
BACKWARDS = READINGS + "A,2023-01-01,250\n" + "".join(f"B,2022-01-{day},{day}0\n" for day in range(10, 30))
SCHEDULED = "".join(f"{part},C,1,,2024-{month:02}-01,scheduled\n" for part in "PQ" for month in range(1, 13))
#: The files that differ from `FILES`, the checks that fail, and the tasks that are still extended.
CHECKED = {
    "sound": ({}, [], ALL),
    "a gap": ({"utilisation": GAP}, ["log_gaps"], "PU QU"),
    "a gap with its month's total": ({"utilisation": GAP + "A,2023-02,0,0"}, [], ALL),
    "a gap between readings": ({"utilisation": GAP, "utilisation_readings": READINGS}, [], ALL),
    "a log that ends early": ({"utilisation": without(LOG, "C,2024-11", "C,2024-12")}, ["log_stale"], "PT QT"),
    "two legs of over a day": ({"utilisation": LOG + "C,2023-05-05,15,1"}, ["over_24_hours"], "PT QT"),
    "one leg of over a day": ({"utilisation": TOO_LONG}, ["over_24_hours"], "PU QU"),
    "a counter that goes back": ({"utilisation_readings": BACKWARDS}, ["counters_backwards"], "PU QU"),
    "an unknown tail": ({"removals": removals() + "Q,Z,1,,2023-01-01,unscheduled"}, ["unknown_tails"], "PT PU"),
    "an overlap": (
        {"removals": removals() + "P,C,1,2022-01-02,2022-02-20,scheduled"},
        ["overlapping_stays"],
        "PT QT QU",
    ),
    "a type's removals stop": ({"removals": removals(C=700)}, ["removals_missing"], "PT QT"),
    "an aircraft's removals stop": ({"removals": removals(A=700)}, ["removals_missing"], "PU QU"),
    "a part's removals stop": ({"removals": removals(Q=700)}, ["removals_missing"], "PT PU"),
    "only scheduled removals go on": ({"removals": removals(C=700) + SCHEDULED}, ["removals_missing"], "PT QT"),
    "a file of rejected rows": ({"utilisation_late": "tail,date,hours\nC,2024-12-31,ten"}, ["rejected_share"], "PT QT"),
}
#: The same, without the checks.
LOST_ROWS = {
    "links": ({"task_parts": "task,part_number\nPT,P\n,Q\nQU,#N/A"}, "PU QT"),
    "a task with no name": ({"mpd_more": MPD + "X,DET,100 FH,6,MRB,P\n,DET,100 FH,8,CMR,P"}, ALL),
    "a stray source": ({"mpd_more": MPD + "X,DET,100 FH,6,MRB,P\n,,,,** CMR,"}, ALL),
    **{name: ({name: MPD + "PT,DET,100 FH,88,CMR,P"}, "PU QT QU") for name in ("mpd-cmr", "mpd_cmr")},
}
#: What ends the names of each case's aircraft, types, parts, tasks and files.
KEYS = {case: f"Y{letter}" for case, letter in zip([*CHECKED, *LOST_ROWS], ascii_uppercase, strict=False)}


def own_files(case, files):
    """Return the files under the case's own names."""
    key = KEYS[case]
    return {f"{name}.{key}": re.sub(r"\b([ABCPQTUX]|[PQ][TU])\b", rf"\1{key}", text) for name, text in files.items()}


def of_case(case, results):
    """Return `outcome` for one case."""
    key = KEYS[case]
    failed = results.check_failures.filter(pl.col("subject").str.contains(key))["check_name"].unique().to_list()
    tasks = results.recommendations.filter(pl.col("task").str.ends_with(key), verdict="extend")["task"]
    return failed, " ".join(task.removesuffix(key) for task in tasks)


@pytest.fixture(scope="module")
def together_in_a_site(tmp_path_factory):
    """One run of all the cases, each with aircraft, types, parts, tasks and files of its own."""
    site = TestSite(tmp_path_factory.mktemp("checks") / "site")
    site.settings("records_start = 2022-01-01")
    site.put(fleet=None, parts=None, utilisation=None, removals=None)
    for case, (files, *_) in (CHECKED | LOST_ROWS).items():
        site.put(**own_files(case, FILES | files))
    return site, site.run()


@pytest.mark.parametrize("case", CHECKED)
def test_a_lesser_failure_blocks_extension_for_what_it_touches(together_in_a_site, case):
    (_, results), (_, failed, extended) = together_in_a_site, CHECKED[case]
    assert of_case(case, results) == (failed, extended)
    for name in failed:
        remedy = FAILED_CHECKS[name].remedy
        assert results.check_failures.filter(check_name=name)["message"].str.ends_with(f"; {remedy}").all()
        shown = results.task_notices.filter(pl.col("task").str.ends_with(KEYS[case]), topic=name)
        assert {(row["remedy"], remedy in row["message"]) for row in shown.iter_rows(named=True)} == (
            set() if name == "unknown_tails" else {(remedy, False)}
        )


def test_the_view_and_the_page_name_the_checks_that_failed_and_the_page_has_them_first(together_in_a_site):
    site, results = together_in_a_site
    failed = sorted({name for _, names, _ in CHECKED.values() for name in names})
    assert outcome(results)[0] == sorted(set(results.check_failures["check_name"])) == failed
    assert results.check_failures["subject"].str.contains_any(list(KEYS.values())).all()
    assert sorted(re.findall(r'<h2>(\w+) <span class="status failed"', page(site))) == failed
    assert sorted(re.findall(r"<h2>(\w+)", page(site))[: len(failed)]) == failed


@pytest.mark.parametrize("case", LOST_ROWS)
def test_a_row_that_may_bear_on_a_task_holds_back_its_extension(together_in_a_site, case):
    assert of_case(case, together_in_a_site[1])[1] == LOST_ROWS[case][1]


def test_a_list_of_mandatory_tasks_holds_while_it_is_in_the_inbox_and_a_row_made_good_blocks_no_more(fleet):
    listed = MPD + "PT,DET,100 FH,6,CMR,P\nPU,DET,100 FH,8,MRB,P\nQT,DET,90 FH,6,MRB,Q"
    assert fleet.check(mpd=None, mpd_cmr=listed, utilisation=TOO_LONG).check_failures.height
    made_good = fleet.run(mpd=FILES["mpd"], utilisation_fix="tail,date,hours,cycles\nB,2023-05-05,10,4")
    assert outcome(made_good) == ([], "QT QU")
    assert outcome(fleet.run(mpd_cmr=None)) == ([], ALL)
    assert '<span class="status failed"' not in page(fleet)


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
    assert outcome(fleet.run()) == ([], ALL)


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
    site.check()
    before = (site.root / "warehouse.duckdb").read_bytes()
    with pytest.raises(
        onwing.OnwingError, match=r"held .* 5 of the 6 rows of removals_new.csv .*line 3: tail '<script"
    ):
        site.check(removals_new=STRANGERS)
    assert (site.root / "warehouse.duckdb").read_bytes() == before
    assert len(list((site.root / "reports" / "rejected").glob("removals-rejected-*.xlsx"))) == 1
    shown = page(site)
    assert "This batch held the run" in shown
    assert "&lt;script&gt;$x{{0}}" in shown
    assert not re.search(r"<script|<link|<img|https?:", shown)
    site.check(removals_new=None)
    assert "held the run" not in page(site)


def test_a_file_that_was_let_through_does_not_hold_later_runs(site):
    site.settings("checks.hold_rejected_share = 1")
    site.check(removals=STRANGERS)
    site.settings("")
    assert site.check().rejected_rows.height == 5


def test_the_same_batch_is_not_judged_twice(site, monkeypatch):
    asked, validate = [], judging.validate
    monkeypatch.setattr(judging, "validate", lambda *question: asked.append(question) or validate(*question))
    first = site.check(utilisation=without(daily(), "A,2024-02"))
    at_first, done = len(asked), call("run", site.root, "--direct")
    assert done.exit_code == 0
    assert len(asked) == at_first == 1
    assert "log_gaps: the log of A has nothing from 2024-02-01 to 2024-02-29" in done.stdout
    assert site.ask("from checks") == first.checks.rows()
    assert site.ask("select count(*) from notices where topic = 'log_gaps' and blocks = 'extension'") == [(1,)]


def test_a_bad_row_after_the_as_of_day_blocks_nothing(fleet):
    assert outcome(fleet.run(as_of="2024-10-01", utilisation=LOG + "C,2024-11-05,30,1")) == ([], ALL)


@pytest.mark.parametrize("row", ["R,valve, shutoff,1,F", "R,valve,1,#N/A"])
def test_a_rejected_part_that_may_be_of_a_family_holds_back_its_extensions(fleet, row):
    assert outcome(fleet.run(parts=f"part_number,name,quantity,family\nP,a,1,F\nQ,b,1,\n{row}"))[1] == "QT QU"
