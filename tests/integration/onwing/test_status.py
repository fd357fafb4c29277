"""`onwing status` gives exit code 0 only if all is well, and otherwise says what is not."""

import shutil
from datetime import timedelta
from types import SimpleNamespace

import pytest

from schemas.journal import Attempt, Ending, now
from schemas.site import Site
from tests.aged import QUICKLY, SETTINGS, copy_of
from tests.steps import mpd
from tests.support import call
from warehouse import journal
from warehouse.last_run import note_last_run
from warehouse.locks import Lock, holding

FAULTS = {
    "The disk was full": lambda site: journal.write(site, Attempt(ending=Ending.FAILED, cause="The disk was full.")),
    "It was killed": lambda site: journal.write(site, Attempt(at=now() - timedelta(hours=13))),
    "before its reports": lambda site: journal.write(site, Attempt(published=True)),
    "There is no warehouse": lambda site: site.warehouse.unlink(),
    "cannot be opened": lambda site: site.warehouse.write_text("text"),
    "an older warehouse": lambda site: note_last_run(site, "0" * 32),
    "are damaged: decision-": lambda site: next(site.journal.glob("decision-*")).write_text("{"),
    "unknown setting histry": lambda site: site.settings.write_text("histry = 1"),
}


@pytest.fixture
def site(aged, tmp_path):
    return copy_of(aged, tmp_path / "site")


def problems(site):
    done = call("status", site.root)
    assert done.exit_code == 1 and done.stdout.startswith("Not all is well: 1 problem."), done.output
    return done.stdout


def test_all_is_well_even_while_a_run_is_at_work(site):
    with holding(Site(site.root), Lock.RUN):
        journal.write(Site(site.root), Attempt())
        done = call("status", site.root)
    assert (done.exit_code, done.stdout.splitlines()[0]) == (0, "All is well.")
    assert "9 runs kept; nothing is pruned" in done.stdout


@pytest.mark.parametrize("said", FAULTS)
def test_a_fault_is_named(site, said):
    FAULTS[said](Site(site.root))
    assert said in problems(site)


def test_a_run_that_hangs(site):
    with holding(Site(site.root), Lock.RUN):
        journal.write(Site(site.root), Attempt(at=now() - timedelta(hours=13)))
        assert "has not ended in 12 hours" in problems(site)


def test_a_site_that_no_longer_runs(site, monkeypatch):
    monkeypatch.setattr("onwing.pages.snapshot.now", lambda: now() + timedelta(days=3))
    assert "This run is 3 days old" in problems(site)


def test_a_disk_with_no_room_for_a_run(site, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    assert "Make room" in problems(site)


def test_a_channel_that_is_down(site, hook):
    hook.status = 500
    site.settings(SETTINGS + f'alerts.urls = ["{hook.url}"]')
    site.run(as_of="2024-03-15", steps=QUICKLY, mpd=mpd(("new", "9000 FH")))
    assert "not yet sent to channel 1" in problems(site)
