import shutil
from datetime import date

import pytest

import onwing
from flows.job import Job
from tests.support import SAFETY_TASK, VALVE, call

EXTEND, ON_TWO_CLOCKS, WATCH = "32-40-00-01-01", "25-60-00-01-01", "36-10-00-01-01"


@pytest.fixture
def folder(demo, tmp_path):
    shutil.copy(demo / "warehouse.duckdb", tmp_path)
    return tmp_path


def decide(folder, *words):
    return call("decide", folder, *words, *(() if "--why" in words else ("--why", "Board")))


def test_accepting_takes_our_interval_unless_another_is_given(folder):
    assert decide(folder, EXTEND, "accept", "--by", "Ann").stderr == ""
    longer = decide(folder, EXTEND, "accept", "--interval", "2000", "--by", "Bob", "--why", "=1+1 [bold]x'; --")
    assert longer.stderr == "Note: 2,000 FC is longer than the 1,800 FC that the evidence supports.\n"
    own = f"where task = '{EXTEND}'"
    assert onwing.query(folder, f'select "interval", decided_by, why, status from decisions {own}').rows() == [
        ("1,800 FC", "Ann", "Board", "replaced"),
        ("2000 FC", "Bob", "=1+1 [bold]x'; --", "standing"),
    ]
    seen = f"select chosen_interval, verdict, mpd_interval, recommended_interval from decision_evidence {own}"
    assert onwing.query(folder, seen).rows() == [(1800, "extend", 1500, 1800), (2000, "extend", 1500, 1800)]
    for command in ("show", "history"):
        assert (
            "Accept, interval 2000 FC, chosen and not as advised (Bob, "
            in call(command, folder, "--task", EXTEND).stdout
        )


def test_an_extension_that_onwing_does_not_advise_is_recorded_with_a_caution(folder):
    [caution] = onwing.decide(folder, WATCH, "accept", interval="28000 FH", by="Ann", why="Board")
    assert caution.startswith("28,000 FH is longer than the MPD's limit, and Onwing advises no extension.")


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        ((EXTEND[:-1], "accept"), 1, f"Did you mean {EXTEND}"),
        ((WATCH, "accept"), 1, "advises no interval"),
        ((EXTEND, "accept", "--interval", "2000 FH"), 1, "is in FC"),
        ((EXTEND, "accept", "--interval", "-5"), 1, "not understood"),
        ((EXTEND, "accept", "--interval", "1.800"), 1, "not understood"),
        ((ON_TWO_CLOCKS, "accept", "--interval", "36"), 1, "with its unit"),
        ((EXTEND, "reject", "--interval", "2000"), 1, "goes with accept"),
        ((EXTEND, "snooze"), 1, "--until"),
        ((EXTEND, "snooze", "--until", "2020-01-01"), 1, "already over"),
        ((EXTEND, "reject", "--why", " "), 1, "who made it and why"),
        ((EXTEND, "agree"), 2, "accept, reject or snooze"),
    ],
)
def test_a_decision_that_is_unclear_is_refused(folder, words, code, said):
    done = decide(folder, *words)
    assert (done.exit_code, said in done.stderr) == (code, True), done.stderr
    assert not (folder / "journal").exists()


def test_a_decided_task_is_quiet_until_its_snooze_ends_or_its_evidence_changes(site, monkeypatch):
    def alerts(**files):
        site.run(as_of="2024-04-09", **files)
        return site.ask("select task, kind from alerts where run_id = (select max(run_id) from runs)")

    alerts(parts=VALVE, mpd=SAFETY_TASK + "\n2,DET,25000 FH,5,MRB,P\n3,DET,25000 FH,5,MRB,P")
    onwing.decide(site.root, "1", "accept", interval=18000, by="Ann", why="Board")
    onwing.decide(site.root, "2", "snooze", until="2999-01-01", by="Ann", why="Vendor to answer")
    revised = (SAFETY_TASK + "\n2,DET,25000 FH,5,MRB,P\n3,DET,25000 FH,5,MRB,P").replace("25000", "18000")
    assert alerts(mpd=revised) == [("3", "safety_review_ended")]
    monkeypatch.setattr(Job, "today", date(2999, 1, 1))
    assert alerts() == [("2", "snooze_ended")]
    assert alerts(parts=VALVE.replace("68881.6", "60000")) == [(task, "safety_review") for task in "123"]
    assert site.ask("select status, ended_in_run_id from decisions") == [("reopened", 4), ("expired", 3)]


def test_a_decision_is_made_on_todays_evidence(site):
    site.run(parts=VALVE, mpd=SAFETY_TASK)
    onwing.decide(site.root, "1", "reject", by="Ann", why="Board")
    site.run(as_of="2024-03-01")
    assert "as of 2024-03-01, looking back" in call("show", site.root, "--task", "1").stdout
    assert "Run again without --as-of" in decide(site.root, "1", "reject").stderr


def test_a_run_as_of_the_last_day_does_not_make_stale_data_news_again(site):
    for as_of in (None, "2024-04-09", None):
        site.run(as_of=as_of)
    assert site.ask("select run_id, kind from alerts") == [(1, "stale_data")]
