"""The flow and its schedule on a real Prefect server. The tests share one site, because a first start is slow."""

import json
import os
import re
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress

import httpx
import psutil
import pytest

from flows.steps import STEPS
from tests.receivers import mail_server
from tests.support import PROGRAM, REMOVALS, ROOT, SAFETY_TASK, VALVE, TestSite, call, command, environment

PROGRESS = [f"{step.doing}..." for step in STEPS]
LOGIN = ("ann", "hunter2")
SITE_FIRST = os.pathsep.join([".", str(ROOT)])


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("prefect") / "o'hare site $1 %20")
    (site.root / "schemas.py").write_text("raise SystemExit('the wrong schemas')")
    (site.root / "flows").mkdir()
    (site.root / "flows" / "__init__.py").write_text("raise SystemExit('the wrong flows')")
    site.run(parts=VALVE, mpd=SAFETY_TASK)
    return site, command("run", cwd=site.root, PYTHONPATH=SITE_FIRST)


def prefect_rows(site, sql):
    with closing(sqlite3.connect(site.root / ".onwing" / "prefect" / "prefect.db")) as database:
        return database.execute(sql).fetchall()


def until(condition, what):
    deadline = time.monotonic() + 240
    while not (found := condition()):
        assert time.monotonic() < deadline, what()
        time.sleep(0.1)
    return found


class Serve:
    def __init__(self, site, log, **env):
        self.log = log
        with log.open("w") as output:
            words = [PROGRAM, "serve", "--port", "0"]
            self.process = subprocess.Popen(words, cwd=site.root, env=environment(**env), stderr=output)

    def says(self, pattern):
        return until(lambda: re.search(pattern, self.log.read_text()), self.log.read_text)

    def api(self, path, **body):
        address = self.says(r"Prefect is at (\S+)")[1]
        return httpx.post(f"{address}/api/{path}", json=body, auth=LOGIN, trust_env=False, timeout=60).json()

    def start_a_run(self, deployment):
        """Return the process of a new run, as soon as there is one."""
        children = psutil.Process(self.process.pid).children
        before = set(children())
        self.api(f"deployments/{deployment['id']}/create_flow_run")
        return until(lambda: set(children()) - before, self.log.read_text).pop()

    def ends_with_its_children(self, stop):
        def alive(child):
            with suppress(psutil.NoSuchProcess):
                return child.status() != psutil.STATUS_ZOMBIE

        children = psutil.Process(self.process.pid).children(recursive=True)
        stop(self.process)
        until(lambda: self.process.poll() is not None and not any(map(alive, children)), lambda: children)
        return len(children)


@contextmanager
def serving(site, log, **env):
    serve = Serve(site, log, **env)
    try:
        yield serve
    finally:
        serve.process.kill()
        serve.process.wait()


def test_the_first_run_is_a_flow_and_is_silent_beyond_its_progress(first):
    site, done = first
    assert done.returncode == 0, done.stderr
    assert done.stderr.splitlines() == ["Starting...", "Starting Prefect (up to a minute the first time)...", *PROGRESS]
    assert prefect_rows(site, "select state_type from flow_run") == [("COMPLETED",)]
    assert "Run 2, as of 2024-04-09" in prefect_rows(site, "select data from artifact")[0][0]
    fits = [site.ask(f"select * exclude (run_id) from fit_history where run_id = {run} order by all") for run in (1, 2)]
    assert fits[0] == fits[1] != []


@pytest.mark.skipif(sys.platform == "win32", reason="it stops processes with signals")
def test_a_schedule_fires_and_its_digest_arrives_and_both_survive_a_restart(first, hook, tmp_path):
    site, _ = first

    def schedule(cron):
        site.settings(
            f"records_start = 2024-01-01\nalerts.urls = {json.dumps([mail.url, hook.url + '/${TOKEN}'])}\n"
            f"alerts.resend_minutes = 0.01\n[schedule]\ncron = '{cron}'\n"
            "timezone = 'Asia/Tokyo'\nretry_seconds = [0, 0]"
        )

    env = {"TOKEN": "hunter2", "PYTHONPATH": SITE_FIRST, "PREFECT_API_AUTH_STRING": ":".join(LOGIN)}
    with mail_server() as mail:
        schedule("* * * * *")
        hook.status = 503
        with serving(site, tmp_path / "first.log", **env) as serve:
            serve.says("Run 3, as of 2024-04-09, is published")
            schedule("0 3 29 2 *")
            serve.says(r"the next run is at \d+-02-29 03:00")
            [run] = until(lambda: serve.api("flow_runs/filter", flow_runs=DONE_ON_SCHEDULE), serve.log.read_text)
            assert "Not sent to channel 2 (JSON): it answered with HTTP status 503" in run["state"]["message"]
            [summary] = serve.api("artifacts/filter", artifacts={"flow_run_id": {"any_": [run["id"]]}})
            assert summary["data"].startswith("# Run 3, as of 2024-04-09")
            [retried] = until(lambda: prefect_rows(site, RETRIED), serve.log.read_text)
            assert retried[0].startswith("send_alerts")

            hook.status = 200
            serve.says("Sent 2 waiting alerts to channel 2")
            assert [text.splitlines()[1] for text in hook.texts] == ["SAFETY"]
            assert [each.get_content().splitlines()[0] for each in mail.received] == ["SAFETY"]
            assert "already being served" in call("serve", site.root).stderr
            until(lambda: site.ask("select count(delivered_at) from alerts") == [(2,)], serve.log.read_text)

            site.put(removals="what,is,this\n1,2,3")
            refused = command("run", site.root, **env)
            site.put(removals=REMOVALS)
            *progress, error = refused.stderr.splitlines()
            assert (refused.returncode, progress) == (1, ["Starting...", "Connecting to Prefect...", PROGRESS[0]])
            assert error.startswith("Error: removals.csv, line 1: no column for")
            assert serve.api("flow_runs/count", flow_runs={"state": {"type": {"any_": ["FAILED"]}}}) == 1
            assert prefect_rows(site, RETRIED) == [retried]
            assert "refused the login" in command("run", site.root).stderr

            assert serve.ends_with_its_children(subprocess.Popen.terminate) == 1
            assert serve.process.returncode == 0

        with serving(site, tmp_path / "second.log", **env) as serve:
            [deployment] = serve.api("deployments/filter")
            [own] = deployment["schedules"]
            assert (deployment["paused"], own["active"]) == (False, True)
            assert (own["schedule"]["cron"], own["schedule"]["timezone"]) == ("0 3 29 2 *", "Asia/Tokyo")
            serve.start_a_run(deployment).kill()  # long before it has imported the flow
            until(lambda: "Prefect could not start it" in hook.texts[-1], serve.log.read_text)
            serve.start_a_run(deployment)
            assert serve.ends_with_its_children(subprocess.Popen.kill) >= 2

    logs = [*tmp_path.glob("*.log"), *(site.root / ".onwing" / "prefect").glob("*.*")]
    assert [path.name for path in logs if b"hunter2" in path.read_bytes()] == []
    assert "Traceback" not in (tmp_path / "first.log").read_text()


DONE_ON_SCHEDULE = {"tags": {"all_": ["auto-scheduled"]}, "state": {"type": {"any_": ["COMPLETED"]}}}
RETRIED = "select name from task_run where run_count = 3"


def test_a_configured_server_that_does_not_answer_is_named(site):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        done = command("run", site.root, PREFECT_API_URL=f"http://127.0.0.1:{silent.getsockname()[1]}/api")
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("Error: The Prefect server in PREFECT_API_URL does not answer")
    assert "Traceback" not in done.stderr


def test_a_work_pool_needs_a_server(site, monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    assert "Set PREFECT_API_URL" in call("serve", site.root, "--work-pool", "pool").stderr
