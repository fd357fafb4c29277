import csv
import json
import re
from io import StringIO

import pytest

import onwing
from schemas.inputs import KINDS
from tests.support import FLEET, PARTS, REMOVALS, SAFETY_TASK, VALVE, call, command, daily
from tests.support import csv as as_file

LIVES = "entry,lower,upper,count\n0,10,10,1\n0,22,22,2\n5,31,31,1\n0,40,,6\n"


def test_version():
    assert command("--version").stdout == f"onwing {onwing.__version__}\n"


def test_a_new_user_goes_from_init_to_a_result(tmp_path):
    assert call("init", tmp_path).exit_code == 0
    assert {path.stem for path in (tmp_path / "inbox").iterdir()} == set(KINDS)
    empty = call("run", tmp_path, "--direct")
    assert (empty.exit_code, "no removal record" in empty.stderr) == (1, True)
    assert not (tmp_path / "warehouse.duckdb").exists()

    for kind, text in {
        "fleet": FLEET,
        "parts": PARTS,
        "removals": REMOVALS + "    P,A,2,soon,scheduled",
        "utilisation": daily(),
    }.items():
        (tmp_path / "inbox" / f"{kind}.csv").write_text(as_file(text))
    assert "already has every file" in call("init", tmp_path).stdout
    done = call("run", tmp_path, "--direct", "--as-of", "2024-03-01")
    assert done.exit_code == 0
    for words in (
        "as of 2024-03-01",
        "1 rejected",
        "removals.csv, line 3: removed_date 'soon'",
        "records_start is not set",
        "weibull",
    ):
        assert words in done.stdout


def test_show_puts_safety_first_and_marks_the_demo(demo):
    lines = call("show", demo).stdout.splitlines()
    assert "SYNTHETIC" in lines[0]
    rows = [line for line in lines if re.match(r"(\d\d|ZL)-\S+\d ", line)]
    flagged = "where safety_review or verdict not in ('keep', 'insufficient_data', 'not_analysed')"
    tasks = onwing.query(demo, f"from task_verdicts {flagged}")
    assert len(rows) == tasks.height
    assert sum(" first " in row for row in rows) == tasks.filter(applies_to="threshold").height > 0
    marked = [" ! " in row for row in rows]
    assert marked[0] and marked == sorted(marked, reverse=True)


def test_a_run_leads_with_the_work_and_still_shows_what_is_wrong(site):
    site.run(mpd=SAFETY_TASK)
    site.put(removals=REMOVALS + "    P,UNKNOWN,2,2024-03-01,unscheduled\n")
    shown = call("run", site.root, "--direct").stdout
    places = [shown.find(words) for words in (" today", "1 row rejected", "Since run 1", "new alert", "Why: onwing")]
    assert places[0] > 0 and places == sorted(places), shown
    assert "Programme review" not in shown


def test_show_explains_a_task_of_every_verdict(demo):
    for task, reason in onwing.query(
        demo, "select distinct on (verdict, model, method) task, reason from recommendations"
    ).rows():
        shown = call("show", demo, "--task", task)
        assert reason in " ".join(shown.stdout.split()), shown.output


def test_show_opens_with_the_verdict_and_names_a_tasks_other_parts(site):
    site.run(parts=VALVE.replace("P,T", "V,T") + "\nP,T,1,,", mpd=SAFETY_TASK + ";V")
    lines = call("show", site.root, "--task", "1").stdout.splitlines()
    assert [line.split()[0] for line in lines[4:6]] == ["Verdict", "Reason"]
    assert "Interval in FH: V on T" in lines
    assert any("also has P on T" in line for line in lines)


def test_users_text_stays_text(site):
    site.run(
        mpd='task,task_type,interval,description\n"x\'; drop--",LUB,1 FH,[/bold] :smile: \x1b[2J\n=1+1,LUB,1 FH,@cmd'
    )
    assert "[/bold] :smile: ?[2J" in call("show", site.root, "--task", "x'; drop--").stdout
    assert "[/bold] :smile: ?[2J" in call("show", site.root, "--all").stdout
    sql = "select task, description, -1 as n from recommendations limit 1"
    assert list(csv.reader(StringIO(call("query", site.root, sql, "--csv").stdout)))[1] == ["'=1+1", "'@cmd", "-1"]
    assert json.loads(call("query", site.root, sql, "--json").stdout) == [
        {"task": "=1+1", "description": "@cmd", "n": -1}
    ]


@pytest.mark.parametrize("form", [[], ["--csv"], ["--json"]])
@pytest.mark.parametrize(
    ("sql", "words"),
    [
        ("show tables", "recommendations"),
        ("describe fits", "shape_lower"),
        ("from runs", "2025-12-31"),
        ("select sum(rows_rejected) + 77, 1 a, 2 a, [1], interval 3 day, 1.5, 'inf'::double from loads;", "77"),
        ("select task from recommendations order by task desc limit 1 -- the last", "ZL-800-01"),
    ],
)
def test_query(demo, form, sql, words):
    done = call("query", demo, sql, *form)
    assert (done.exit_code, words in done.stdout) == (0, True), done.output


@pytest.mark.parametrize(
    ("task", "lines"),
    [
        (
            "80-10-00-01-01",
            ["cost optimum (age replacement) governs", "with no task", "it saves", "removals expected"],
        ),
        ("27-40-00-01-01", ["3 tests, P-F interval 6,000 FH", "Extend (Threshold", "Adjust, on the question"]),
        ("29-30-00-01-01", ["known only between two checks", "Availability", "By rank regression", "MTBF"]),
        ("29-30-00-01-01", ["as a cap", "hydraulics: Allows standby_pump 1,933 FH", "present ages 93.8%"]),
        ("26-10-00-01-01", ["Watch (Interval in FH) needs a safety review", "the task may be causing them"]),
        ("25-60-00-01-01", ["39.5 MO (bounds 37.7 to 41.3)", "Shorten (Interval in FC)"]),
        ("24-20-00-01-01", ["R0001", "the alert level of"]),
        ("21-90-00-06-01", ["Insufficient data", "0 failures and 40 suspensions", "inferred original 40"]),
        ("21-00-00-01-01", ["MPD interval 750 FH", "Labour cost 0.0733 USD/FH", "On JET-90: A, at 750 FH"]),
    ],
)
def test_show_gives_a_tasks_workings(demo, task, lines):
    shown = " ".join(call("show", demo, "--task", task).stdout.split())
    assert [line for line in lines if line not in shown] == []


def test_fit(tmp_path):
    (tmp_path / "lives.csv").write_text(LIVES)
    found = json.loads(call("fit", tmp_path / "lives.csv", "--json").stdout)
    assert (found["model"], found["failures"], found["suspensions"]) == ("weibull", 4, 6)
    assert found["bounds"]["shape_lower"] < found["shape"] < found["bounds"]["shape_upper"]
    assert f"{found['shape']:.6g}" in call("fit", tmp_path / "lives.csv").stdout
    assert found["corrected_bounds"]["b10_lower"] < found["bounds"]["b10_lower"]

    (tmp_path / "lives.csv").write_text("lower,upper\n5,\n")
    assert "no unit has failed" in call("fit", tmp_path / "lives.csv").stdout
    assert "one failure is assumed" in call("fit", tmp_path / "lives.csv", "--shape", 2).stdout
    assert onwing.fit(tmp_path / "lives.csv", shape=2).scale == pytest.approx(5)
    assert call("fit", tmp_path / "lives.csv", "--shape", 0).exit_code == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LIVES + "0,-3,,1", "line 6: lower is negative"),
        (LIVES + "0,3,,1.5", "line 6: count must"),
        ("lower,upper\n", "no rows"),
        ("hours\n1\n", "no column for lower"),
        ("system,age,event\nA,5,1\nB,9,0\n", "line 2: system 'A' has 0 rows with event 0"),
        ("system,age,event\nA,4,0\nA,5,1\n", "line 3: system 'A' fails after"),
    ],
)
def test_fit_refuses_a_bad_file(tmp_path, text, words):
    (tmp_path / "lives.csv").write_text(text)
    done = call("fit", tmp_path / "lives.csv")
    assert (done.exit_code, words in done.stderr, done.stdout) == (1, True, ""), done.output


def test_refusals_exit_with_1_and_wrong_calls_with_2(demo, site, tmp_path):
    refusals = {
        ("run", tmp_path / "nowhere"): "is not a site",
        ("run", site.root, "--direct", "--as-of", "2020-01-01"): "nothing to analyse",
        ("run", site.root, "--direct", "--as-of", "2999-01-01"): "in the future",
        ("show", site.root): "no warehouse",
        ("show", demo, "--task", "36-10-00-01"): "Did you mean 36-10",
        ("query", demo, "select nothing from fits"): "The query failed",
        ("fit", tmp_path / "none.csv"): "none.csv: No such file",
        ("demo", site.root): "already a site",
    }
    for words, message in refusals.items():
        done = call(*words)
        assert (done.exit_code, message in done.stderr) == (1, True), done.output
    for words in (["run", "--as-of", "yesterday"], ["query", demo], ["fit"], ["launch"]):
        assert call(*words).exit_code == 2
