"""The flow on a real Prefect server. The tests share one site, because a first start is slow."""

import socket
import sqlite3
from contextlib import closing

import httpx
import pytest

from flows.orchestrated import embedded_server
from flows.steps import STEPS
from tests.support import REMOVALS, TestSite, command

PROGRESS = [f"{step.doing}..." for step in STEPS]


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    site = TestSite(tmp_path_factory.mktemp("prefect") / "o'hare site")
    (site.root / "schemas.py").write_text("raise SystemExit('the wrong schemas')")
    (site.root / "flows").mkdir()
    (site.root / "flows" / "__init__.py").write_text("raise SystemExit('the wrong flows')")
    return site, command("run", cwd=site.root, PYTHONPATH=".")


def prefect_rows(site, sql):
    with closing(sqlite3.connect(site.root / ".onwing" / "prefect" / "prefect.db")) as database:
        return database.execute(sql).fetchall()


def test_the_first_run_is_a_flow_and_is_silent_beyond_its_progress(first):
    site, done = first
    assert done.returncode == 0, done.stderr
    assert done.stderr.splitlines() == ["Starting...", "Starting Prefect (up to a minute the first time)...", *PROGRESS]
    assert prefect_rows(site, "select state_type from flow_run order by created limit 1") == [("COMPLETED",)]
    through_prefect = site.ask("from fits")
    assert site.run().fits.sort("part_number", "clock", "model").rows() == through_prefect


def test_a_refusal_fails_the_flow_with_one_message(first):
    site, _ = first
    site.put(removals="what,is,this\n1,2,3")
    done = command("run", site.root)
    site.put(removals=REMOVALS)
    assert done.returncode == 1
    *progress, error = done.stderr.splitlines()
    assert progress == ["Starting...", "Starting Prefect...", PROGRESS[0]]
    assert error.startswith("Error: removals.csv, line 1: no column for")
    assert prefect_rows(site, "select state_type from flow_run order by created desc limit 1") == [("FAILED",)]


def test_a_configured_server_is_used(first):
    site, _ = first
    with (
        embedded_server(site.root / ".onwing" / "prefect") as url,
        httpx.Client(trust_env=False, timeout=200) as client,
    ):
        before = client.post(f"{url}/flow_runs/count", json={}).json()
        done = command("run", site.root, PREFECT_API_URL=url)
        assert done.stderr.splitlines() == ["Starting...", "Connecting to Prefect...", *PROGRESS]
        assert client.post(f"{url}/flow_runs/count", json={}).json() == before + 1


def test_a_configured_server_that_does_not_answer_is_named(site):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        done = command("run", site.root, PREFECT_API_URL=f"http://127.0.0.1:{silent.getsockname()[1]}/api")
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("Error: The Prefect server in PREFECT_API_URL does not answer")
    assert "Traceback" not in done.stderr
