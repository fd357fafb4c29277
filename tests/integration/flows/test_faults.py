"""A full disk, a second run and other programs: the last good warehouse stays whole, and nothing is lost."""

import errno
import shutil
import subprocess
import sys
import tempfile
from datetime import timedelta

import duckdb
import psutil
import pytest

import onwing
from flows import attempts
from flows.attempts import attempt_at
from flows.commands.standing import last_failure
from flows.steps import STEPS, may_pass, run_steps
from onwing.status import status_of
from schemas.errors import OnwingError, PassingError, SetUpError
from schemas.journal import Attempt, now
from schemas.site import Site
from tests.receivers import webhook
from tests.support import REMOVALS, SAFETY_TASK, VALVE, TestSite, call
from warehouse import durable, journal
from warehouse.staging import sole_writer

posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs the replacing of an open file")


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """A site after one run, and the webhook that has had its alerts."""
    site = TestSite(tmp_path_factory.mktemp("faults") / "site")
    with webhook() as hook:
        site.settings(f'records_start = 2024-01-01\nalerts.stale_days = 99999\nalerts.urls = ["{hook.url}"]')
        site.run(parts=VALVE, mpd=SAFETY_TASK)
        yield site, hook


@pytest.fixture
def site(site, published):
    shutil.copytree(published[0].root, site.root, dirs_exist_ok=True)
    return site


@pytest.fixture
def hook(published):
    published[1].received.clear()
    return published[1]


def heard(hook, words):
    return sum(text.count(words) for text in hook.texts)


def test_a_disk_too_full_for_the_journal_is_still_told(site, hook, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(durable, "put_in_place", full)
    with pytest.raises(OSError, match="No space"):
        site.run()
    assert heard(hook, "The disk is full (No space left on device)") == 1
    assert [path.name for path in (site.root / "journal").iterdir()] == ["last-run.json"]

    monkeypatch.undo()
    site.run()
    assert heard(hook, "Run 2 is published, after 1 failed run") == 1


def test_a_copy_that_cannot_be_written_is_named_and_not_the_published_warehouse(site, monkeypatch):
    def too_large(original, copy):
        raise OSError(errno.EFBIG, "File too large", str(original), None, str(copy))

    monkeypatch.setattr(shutil, "copy", too_large)
    assert f"{site.root / '.onwing' / 'staging'}" in call("run", site.root, "--direct").stderr


def test_a_fault_in_the_reports_is_recorded_and_told_once_and_so_is_its_end(site, hook):
    def broken(_):
        raise OnwingError("No paper.")

    for reporter in (broken, broken, None):
        with attempt_at(site.root, "0", reporter=reporter) as job:
            run_steps(job)
        assert last_failure(job.site) is None
        assert any("No paper." in each for each in status_of(job.site).problems) == bool(reporter)
    failure, recovery = hook.texts
    assert ("Nightly reports (failed" in failure, "No paper." in failure) == (True, True)
    assert "Nightly reports (working again)" in recovery
    assert site.ask("select ending, cause like '%is published%No paper.' from failed_runs") == [("failed", True)] * 2
    assert (len(hook.texts), journal.read_attempts(job.site)) == (2, [])


def test_a_run_that_is_reported_overdue_as_it_publishes_tells_of_its_end(site, hook, monkeypatch):
    def look(doing):
        if doing.startswith("Publishing"):
            with monkeypatch.context() as later:
                later.setattr(attempts, "timedelta", lambda hours: timedelta(0))
                assert attempts.report_overdue(job.site)

    with attempt_at(site.root, "0") as job:
        run_steps(job, look)
    assert (heard(hook, "at work for over"), heard(hook, "Nightly run (working again)")) == (1, 1)


def test_a_second_run_is_refused_and_tells_only_of_a_first_that_hangs(site, hook):
    with sole_writer(Site(site.root)):
        for hours, told in ((11, 0), (13, 1), (14, 1)):
            journal.write(Site(site.root), Attempt(at=now() - timedelta(hours=hours)))
            with pytest.raises(OnwingError, match="Another run"):
                site.run()
            assert len(hook.texts) == heard(hook, "at work for over 12 hours") == told


def test_a_run_that_is_stopped_is_told_only_when_the_next_is_stopped_too(site, hook):
    for told in (0, 1, 1):
        with pytest.raises(KeyboardInterrupt), attempt_at(site.root, "0"):
            raise KeyboardInterrupt
        assert len(hook.texts) == heard(hook, "Look for a time limit") == told
    site.run()
    assert site.ask("select ending from failed_runs") == [("stopped",)] * 3


def test_the_cause_last_told_is_the_one_that_stands(site, hook):
    for cause in "AABA":
        with pytest.raises(OnwingError), attempt_at(site.root, "0"):
            raise OnwingError(cause)
    assert [text.splitlines()[2][-1] for text in hook.texts] == list("ABA")


@pytest.mark.parametrize("day", ["2999-01-01", "2023-01-01"])
def test_a_mistake_on_the_command_line_is_told_to_whoever_ran_it(site, hook, day):
    refused = call("run", site.root, "--direct", "--as-of", day)
    assert (refused.exit_code, day in refused.stderr, day in last_failure(Site(site.root))) == (1, True, True)
    assert not hook.texts


def test_a_mistake_that_was_mended_is_on_record_and_was_never_an_alert(site, hook):
    with pytest.raises(SetUpError):
        site.run(as_of="2999-01-01")
    site.run()
    assert site.ask("select ending from failed_runs") == [("failed",)]
    assert not hook.texts


@pytest.mark.parametrize(("hours", "scheduled", "told"), [(11, False, 0), (12, False, 1), (0, True, 1)])
def test_a_mistake_in_the_settings_is_an_alert_if_nobody_sees_it(site, hook, hours, scheduled, told):
    site.settings(f'alerts.urls = ["{hook.url}"]\n[policy')
    journal.write(Site(site.root), Attempt(at=now() - timedelta(hours=hours), ending="failed", set_up=True))
    for _ in range(2):
        with pytest.raises(SetUpError), attempt_at(site.root, "0", scheduled=scheduled):
            pass
    assert len(hook.texts) == heard(hook, "not valid TOML") == told


@pytest.mark.parametrize(
    ("error", "scheduled", "told"),
    [
        (OnwingError("No column."), False, 0),
        (OnwingError("No column."), True, 1),
        (OSError(errno.ENOSPC, ""), False, 1),
    ],
)
def test_a_refusal_before_the_first_run_is_part_of_the_set_up(site, hook, error, scheduled, told):
    (site.root / "warehouse.duckdb").unlink()
    journal.write(Site(site.root), Attempt(at=now() - timedelta(days=3), ending="failed", set_up=True))
    with pytest.raises(type(error)), attempt_at(site.root, "0", scheduled=scheduled):
        raise error
    assert len(hook.texts) == told


def test_a_site_that_cannot_be_locked_says_so_and_can_still_be_read(site, hook, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    shutil.rmtree(site.root / ".onwing")
    (site.root / ".onwing").write_text("in the way, even for root")
    assert call("run", site.root, "--direct").exit_code == 1
    assert heard(hook, ".onwing: File exists") == 1
    journal.write(Site(site.root), at_work := Attempt())
    assert call("show", site.root).exit_code == 0

    journal.remove(Site(site.root), [at_work])
    (site.root / ".onwing").unlink()
    site.run()
    assert heard(hook, "Run 2 is published, after 1 failed run") == 1


def test_a_serve_that_cannot_start_is_told_once(site, hook):
    site.settings(f'alerts.urls = ["{hook.url}"]\nschedule.cron = "nightly"')
    assert [call("serve", site.root).exit_code for _ in range(2)] == [1, 1]
    assert len(hook.texts) == heard(hook, "no run will start. onwing.toml, line 2: schedule.cron") == 1


def test_decisions_made_at_every_step_of_a_run_are_kept(site):
    with attempt_at(site.root, "0") as job:
        run_steps(job, lambda doing: onwing.decide(site.root, "1", "reject", by="Ann", why=doing))
    assert site.ask("select why from decisions") == [(step.doing,) for step in STEPS]
    assert site.ask("select status, count(*) from decisions group by all order by all") == [
        ("replaced", len(STEPS) - 1),
        ("standing", 1),
    ]
    (site.root / "warehouse.duckdb").unlink()
    next((site.root / "journal").glob("decision-*")).write_text("{")
    assert "journal" in site.run().notices["topic"]
    assert site.ask("select count(*) from decisions") == [(len(STEPS) - 1,)]


@posix
@pytest.mark.parametrize("read_only", [True, False])
def test_an_open_client_neither_blocks_a_run_nor_hides_its_result(site, read_only):
    """DuckDB's own command line opens a file for writing unless it is told otherwise."""
    hold = f"import duckdb, sys; c = duckdb.connect(sys.argv[1], {read_only}); print(flush=True); sys.stdin.read()"
    path = site.root / "warehouse.duckdb"
    with subprocess.Popen([sys.executable, "-c", hold, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as client:
        client.stdout.readline()
        assert site.ask("select max(run_id) from runs") == [(1,)]
        site.load()
        with duckdb.connect(path, read_only=True):
            site.load()
            assert site.ask("select max(run_id) from runs") == [(3,)]


def test_a_log_that_a_client_left_beside_the_warehouse_is_not_replayed(site):
    path = site.root / "warehouse.duckdb"
    with duckdb.connect(shutil.copy(path, site.root / "old.duckdb")) as client:
        client.execute("create table notes as select 1")
        shutil.copy(site.root / "old.duckdb.wal", f"{path}.wal")
    site.load()
    assert ("notes",) not in site.ask("show tables")


def test_a_second_try_at_loading_starts_afresh_and_a_failed_run_leaves_no_file_open(site, monkeypatch):
    site.put(removals=REMOVALS + "    P,B,2,2024-02-10,unscheduled")
    before = len(site.ask("from removals"))
    with attempt_at(site.root, "0") as job:
        STEPS[0].run(job)
        run_steps(job)
    assert len(site.ask("from removals")) == before + 1
    assert site.ask("select run_id from runs order by run_id") == [(1,), (2,)]

    monkeypatch.setattr("transforms.pipeline.alert_levels", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError), attempt_at(site.root, "0") as job:
        run_steps(job)
    assert not [file for file in psutil.Process().open_files() if file.path.startswith(str(site.root))]


def test_only_a_trouble_that_may_pass_is_worth_a_retry():
    errors = (PassingError(), OSError(errno.ESTALE, ""), OSError(errno.ENOSPC, ""), OnwingError(), KeyError())
    assert list(map(may_pass, errors)) == [True, True, False, False, False]
