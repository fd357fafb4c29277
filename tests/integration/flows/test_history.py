"""One site through a run for each kind of change. Each run must name its cause, and come out the same afterwards."""

import json

import duckdb
import pytest

from tests.support import TestSite, call, daily

PARTS = "part_number,aircraft_type,quantity_per_aircraft\nP,T,1\nQ,T,1"
MPD = "task,task_type,interval,fec,source,part_number\nTP,DET,{} FH,6,MRB,P\nTQ,DET,60 FH,7,MRB,Q\n"
DAYS = {"P": ("01-10", "01-22", "02-02", "02-15", "02-26", "03-11"), "Q": ("01-20", "02-06", "02-27", "03-15")}
REMOVALS = "part_number,tail,serial_number,installed_date,removed_date,removal_type,finding\n" + "".join(
    f"{part},{tail},{tail}{off},2024-{on},2024-{off},unscheduled,\n"
    for part, days in DAYS.items()
    for tail in "AB"
    for on, off in zip(("01-01", *days), days, strict=False)
)
HEADER = REMOVALS.partition("\n")[0]
SETTINGS = "records_start = 2024-01-01\nalerts.stale_days = 99999\n"
NEW = f"{HEADER}\nP,A,X,2024-03-11,2024-03-21,unscheduled,"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("history") / "site")
    site.settings(SETTINGS)
    site.run(parts=PARTS, mpd=MPD.format(150), removals=REMOVALS, utilisation=daily(last="2024-03-20"))
    site.run(utilisation=daily(last="2024-03-22"))
    site.run(removals_new=NEW)
    site.run(removals_new=NEW + "no_fault_found")
    site.run(mpd=MPD.format(100) + "TR,DET,100 FH,6,MRB,P")
    site.settings(SETTINGS + "policy.required_reliability.7 = 0.9\ncosts.currency = 'EUR'")
    site.run()
    site.run(as_of="2024-02-20")
    site.run(
        mpd=MPD.format(100) + "TR,DET,100 FH,six,MRB,P\n,DET,,8,CMR,",
        removals_bad=f"{HEADER}\nQ,A,Y,,soon,unscheduled,",
    )
    site.settings(SETTINGS + "inbox.withdrawn = ['removals_new.csv']")
    site.run(reload=True, removals_bad=None, mpd=MPD.format(100))
    return site


def changes(site, run):
    rows = site.ask(f"select task, causes, why from change_history where run_id = {run}")
    return {task: (causes, why) for task, causes, why in rows}


def test_more_hours(site):
    assert changes(site, 2) == dict.fromkeys(("TP", "TQ"), ("more_hours", "40 FH more flown by T"))


def test_a_new_failure(site):
    why = "1 new failure of P; 1 removal record added (see removals_new.csv line 2)"
    assert changes(site, 3) == {"TP": ("new_failures, new_records", why)}


def test_a_corrected_record(site):
    why = "1 removal record corrected or withdrawn (see removals_new.csv line 2); 1 failure fewer of P"
    assert changes(site, 4) == {"TP": ("corrected_record", why)}


def test_an_mpd_revision(site):
    assert changes(site, 5) == {
        "TP": ("mpd_revision", "in the MPD, its interval went from 150 FH to 100 FH"),
        "TR": ("mpd_revision", "the task is new in the MPD"),
    }


def test_a_setting_is_put_down_only_to_the_tasks_that_it_reaches(site):
    assert changes(site, 6) == {"TQ": ("setting", "the setting policy.required_reliability.7 went from 0.7 to 0.9")}
    assert len(site.ask("from input_changes where run_id = 6 and cause = 'setting'")) == 2


def test_a_look_back_raises_nothing_and_is_not_compared_with(site):
    assert site.ask("select run_id, compared_with, looked_back from runs where run_id in (7, 8)") == [
        *((7, 6, True), (8, 6, False))
    ]
    assert "as_of" in changes(site, 7)["TP"][0]
    assert site.ask("from alerts where run_id = 7") == []
    assert "TP" not in changes(site, 8)


def test_a_rejected_row_of_the_mpd_and_its_going(site):
    assert changes(site, 8)["TR"][1] == "a row of it is rejected; a rejected row may now bear on it"
    assert "its rejected row is mended or gone" in changes(site, 9)["TR"][1]


def test_failures_that_a_look_back_leaves_out_are_no_correction(site):
    assert "fewer" not in changes(site, 7)["TP"][1]


def test_an_alert_says_why(site):
    [(message,)] = site.ask("select message from alerts where run_id = 5 and task = 'TP'")
    assert message.endswith("Since the last run: in the MPD, its interval went from 150 FH to 100 FH.")


@pytest.mark.parametrize("run", [1, 3, 4, 6, 7, 8, 9])
def test_every_run_is_reproduced_even_after_a_reload(site, run):
    assert call("reproduce", site.root, "--run", run).stdout.startswith(f"Run {run} is reproduced")


def test_a_result_that_was_tampered_with_is_not_reproduced(site, tmp_path):
    (tmp_path / "warehouse.duckdb").write_bytes((site.root / "warehouse.duckdb").read_bytes())
    with duckdb.connect(tmp_path / "warehouse.duckdb") as client:
        client.execute("update store.recommendations set optimal_lower = optimal_lower * 1.001 where task = 'TQ'")
    done = call("reproduce", tmp_path, "--run", 2)
    assert (done.exit_code, "TQ" in done.stdout, "otherwise on 1 of 2 limits" in done.stderr) == (1, True, True)


def test_a_past_recommendation_is_explained_with_its_settings_and_files(site):
    [(reason,)] = site.ask("select reason from recommendation_history where run_id = 6 and task = 'TQ'")
    [(digests,)] = site.ask("select input_digests from runs where run_id = 6")
    shown = " ".join(call("history", site.root, "--task", "TQ", "--run", 6).stdout.split())
    for words in (reason, "8 failures and 2 suspensions", "policy.required_reliability.7 = 0.9", "Since run 5"):
        assert words in shown
    assert all(f"{digest} {name}" in shown for name, digest in json.loads(digests).items())


def test_the_runs_and_a_tasks_past_are_listed(site):
    assert call("history", site.root).stdout.count("looked back") == 1
    assert "- TP: " in call("history", site.root, "--run", 5).stdout
    past = " ".join(call("history", site.root, "--task", "TR").stdout.split())
    assert past.index("5 2024-03-22 first judged") < past.index("9 2024-03-22 gone")
    assert "There is no run 99" in call("history", site.root, "--run", 99).stderr
    assert "Did you mean" in call("history", site.root, "--task", "TPP").stderr
