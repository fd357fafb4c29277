"""A run that is killed or fills the disk: the last good warehouse stays whole, and nothing is lost."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

import onwing
from flows.steps import STEPS
from tests.support import PROGRAM, REMOVALS, SAFETY_TASK, VALVE, environment

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs fork, signals and resource limits")
NAMES = [step.run.__name__ for step in STEPS]
BEFORE_PUBLISHING = ("attempt", "copy", *NAMES[: NAMES.index("publish")])


@pytest.fixture
def site(site, hook):
    site.settings(f'records_start = 2024-01-01\nalerts.stale_days = 99999\nalerts.urls = ["{hook.url}"]')
    site.run(parts=VALVE, mpd=SAFETY_TASK)
    hook.received.clear()
    return site


def warehouse(site):
    return (site.root / "warehouse.duckdb").read_bytes()


def heard(hook, words):
    return sum(text.count(words) for text in hook.texts)


def test_a_kill_at_each_step_loses_nothing(site, hook):
    onwing.decide(site.root, "1", "reject", by="Ann", why="Board.")
    site.put(removals=REMOVALS + "    P,B,2,2024-02-10,unscheduled", mpd=SAFETY_TASK + "\n2,DET,25000 FH,8,MRB,P")
    before, script = warehouse(site), Path(__file__).with_name("kill_at.py")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, script, site.root], **pipes) as runs:

        def kill_at(point):
            print(point, file=runs.stdin, flush=True)
            assert int(runs.stdout.readline()) == -signal.SIGKILL, point

        for point in BEFORE_PUBLISHING:
            kill_at(point)
            assert warehouse(site) == before, point
        assert (heard(hook, "Nightly run (killed"), heard(hook, "2 (safety review)")) == (1, 0)
        for run_id, point in enumerate(("send", "amend", "publish"), start=2):
            kill_at(point)
            assert site.ask("select max(run_id) from runs") == [(run_id,)], point

    site.run()
    assert site.ask("select failures from fits where chosen and clock = 'FH'") == [(2,)]
    assert site.ask("select kind, task, delivered_at is not null from alerts where run_id > 1") == [
        *(("run_failed", None, True), ("safety_review", "2", True), ("run_recovered", None, True)),
        *(("run_failed", None, True), ("run_recovered", None, True)) * 2,
    ]
    assert (heard(hook, "ended before its reports were written"), heard(hook, "reports (working again)")) == (2, 2)
    # The digest that was on its way at a kill comes again, since nothing could record that it had arrived.
    assert (heard(hook, "Nightly run (killed"), heard(hook, "2 (safety review)")) == (1, 2)
    assert site.ask("select ending, count(*) from failed_runs group by all") == [("killed", len(BEFORE_PUBLISHING) + 2)]
    assert site.ask("select task, status from decisions") == [("1", "standing")]
    assert sorted(path.name[:8] for path in (site.root / "journal").iterdir()) == ["decision", "last-run"]
    assert not (site.root / ".onwing" / "staging").exists()


def test_a_disk_that_fills_during_a_run_is_told(site, hook):
    import resource

    before = warehouse(site)
    site.put(removals=REMOVALS + "    P,B,2,2024-02-10,unscheduled")
    done = subprocess.run(
        [PROGRAM, "run", site.root, "--direct"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (len(before), len(before))),
        env=environment(),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "Traceback" in done.stderr, "free disk space" in done.stderr) == (1, False, True), (
        done.stderr
    )
    assert warehouse(site) == before
    assert heard(hook, "free disk space") == 1
    assert site.run().fits["failures"].max() == 2


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
def test_a_run_under_a_cap_on_address_space_lacks_only_its_charts_and_says_so(site, hook):
    import resource

    done = subprocess.run(
        [PROGRAM, "run", site.root, "--direct"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (6_000_000 * 1024,) * 2),
        env=environment(POLARS_MAX_THREADS="1"),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "stack trace" in done.stderr) == (0, False), done.stderr
    summary = (site.root / "reports" / "summary.html").read_text(encoding="utf-8")
    assert ("run 2" in summary, "This chart could not be drawn" in summary) == (True, True)
    assert (site.root / "reports" / "recommendations.xlsx").exists()
    assert len(hook.texts) == heard(hook, "summary.html is written without its charts") == 1
