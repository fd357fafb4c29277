"""A warehouse that is deleted, or replaced by an older one, while the journal stays."""

import shutil

import pytest

import onwing
from flows.commands.deciding import Terms
from onwing.cli.today import show_today
from onwing.dashboard.desk import Desk, Request, as_shown
from onwing.pages.blocks import Tone
from onwing.pages.entries import entries_of
from onwing.pages.snapshot import snapshot_of
from onwing.pages.trail import trail
from schemas.site import Site
from tests.aged import QUICKLY
from tests.steps import PARTS, mpd
from tests.support import TestSite, call

TASKS = ("approved", "open", "rejected", "snoozed", "submitted")
STATES = "select task, current_interval, state, verdict from programme"
NEW_ALERTS = "select kind, task from alerts where run_id = (select max(run_id) from runs) order by all"


@pytest.fixture(scope="module")
def decided(tmp_path_factory):
    """A site with decisions on its second run. The file `older` is its warehouse after the first."""
    site = TestSite(tmp_path_factory.mktemp("decided") / "site")
    site.settings("records_start = 2024-01-01\nalerts.stale_days = 99999")
    site.run(steps=QUICKLY, parts=PARTS, mpd=mpd(*((task, "200 FH") for task in TASKS)))
    shutil.copy(site.root / "warehouse.duckdb", site.root / "older")
    site.run(steps=QUICKLY)
    for task, word, terms in (
        ("rejected", "reject", {}),
        ("snoozed", "snooze", {"until": "2999-01-01"}),
        ("submitted", "accept", {}),
        ("submitted", "submit", {"reference": "Application 7"}),
        ("approved", "accept", {}),
        ("approved", "approve", {"reference": "Rev 1", "effective": "2024-04-09"}),
    ):
        onwing.decide(site.root, task, word, by="Ann", why="Board of March", **terms)
    return site.root


@pytest.fixture
def site(site, decided):
    shutil.copytree(decided, site.root, dirs_exist_ok=True)
    return site


def banners(site):
    with snapshot_of(Site(site.root)) as snapshot:
        return " ".join(snapshot.lost_history())


@pytest.mark.parametrize("older", [True, False], ids=["older", "deleted"])
def test_decisions_and_steps_stand_and_the_loss_is_told_once(site, older, capsys):
    (site.root / "warehouse.duckdb").unlink()
    if older:
        (site.root / "older").rename(site.root / "warehouse.duckdb")
        assert "This is an older warehouse" in banners(site)
    site.run(steps=QUICKLY)
    show_today(Site(site.root), with_reports=False)
    said = " ".join(capsys.readouterr().out.split())
    assert "The journal has 4 decisions and 2 steps of changes from those runs, which stand" in said
    assert ("lacks the runs after run 1" in said, "may be advised too soon" in said) == (older, not older)
    assert "Nothing has changed" not in said
    assert "alerts that were sent may come again" in banners(site)
    assert site.ask(NEW_ALERTS) == [("divergence", "open")] * (not older) + [("history_lost", None)]
    assert site.ask("select distinct status, run_id from decisions") == [("standing", None)]
    assert site.ask(STATES) == [
        ("approved", 240, "in_force", "sample"),
        ("open", 200, "proposed", "extend"),
        ("rejected", 200, "rejected", "extend"),
        ("snoozed", 200, "snoozed", "extend"),
        ("submitted", 200, "submitted", "extend"),
    ]
    assert "Approved, Rev 1" in call("history", site.root, "--task", "approved").stdout
    with snapshot_of(Site(site.root)) as snapshot:
        assert trail(snapshot, "approved")[1].rows["step"].to_list() == ["Accepted", "Approved", "In force"]
    if not older:
        site.run(steps=QUICKLY)
        assert (site.ask(NEW_ALERTS), banners(site)) == ([], "")


def test_what_cannot_stand_is_named_and_new_evidence_still_reopens(site):
    (site.root / "warehouse.duckdb").unlink()
    [accepted] = [path for path in site.root.glob("journal/decision-*") if '"approved"' in path.read_text()]
    accepted.write_text("{")
    (site.root / "journal" / "last-run.json").unlink()  # an earlier release wrote none
    site.run(steps=QUICKLY, mpd=mpd(("approved", "200 FH"), ("rejected", "9000 FH"), ("submitted", "240 FH")))
    [(said,)] = site.ask("select message from alerts where kind = 'history_lost'")
    assert "The decisions on snoozed have no effect" in said
    assert "The changes to approved are not in force" in said
    assert accepted.name in said
    for _ in range(2):  # its decision saw 200 FH, so the 240 FH have yet to be flown
        assert site.ask("select task from store.in_force order by task") == [("rejected",), ("submitted",)]
        assert site.ask("select verdict from task_verdicts where task = 'submitted'") == [("sample",)]
        site.run(steps=QUICKLY)
    assert site.ask("select status from decisions where task = 'rejected'") == [("reopened",)]


def test_the_loss_is_told_on_a_site_with_no_decision(site):
    for path in (*site.root.glob("journal/decision-*"), *site.root.glob("journal/step-*")):
        path.unlink()
    (site.root / "older").replace(site.root / "warehouse.duckdb")
    site.run(steps=QUICKLY)
    assert site.ask(NEW_ALERTS) == [("history_lost", None)]


def test_whoever_replaces_a_decision_is_told_what_it_was(site, caplog):
    said = call("decide", site.root, "submitted", "reject", "--by", "Bob", "--why", "No").stdout
    assert "replaces the decision of Ann on submitted" in said
    assert "accept, interval 240 FH. The reason given was: Board of March" in said
    assert "Ann had submitted that change to the authority" in said and "Application 7" in said

    onwing.decide(site.root, "submitted", "accept", by="Cy", why="Yes")
    assert "replaces the decision of Bob" in caplog.text

    with snapshot_of(Site(site.root)) as snapshot:
        shown = {"submitted": as_shown("submitted", 2, entries_of(snapshot))}
    (desk := Desk()).record(Site(site.root), 0, shown, Request("reject", "Di", "No", Terms()))
    [warning] = [note.text for note in desk.outcomes[0].notes if note.tone == Tone.WARNING]
    assert "replaces the decision of Cy" in warning
