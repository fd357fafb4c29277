"""Runs the flow on the Prefect server in PREFECT_API_URL, or on one started for the run.

Prefect reads its settings from the environment when it is first imported, so this module sets the
environment first and is meant for a process of its own, such as the `onwing` command.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx

from flows.job import Job, Progress
from schemas.errors import OnwingError
from warehouse.staging import sole_writer

#: The first start also builds Prefect's own database, which takes over half a minute on two cores.
SECONDS_TO_START = 300
_WITHOUT_PREFECT = "`onwing run --direct` does the same work without Prefect."
_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}


def _log_to_file(home: Path) -> Path:
    """Writes a logging setup that keeps Prefect's log off the terminal. JSON is valid YAML."""
    file = {"class": "logging.FileHandler", "filename": str(home / "flow.log"), "mode": "w", "encoding": "utf-8"}
    setup = {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"dated": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}},
        "handlers": {"file": file | {"formatter": "dated"}, "api": {"class": "prefect.logging.handlers.APILogHandler"}},
        "loggers": {
            name: {"level": "INFO", "handlers": ["api"]} for name in ("prefect.flow_runs", "prefect.task_runs")
        },
        "root": {"level": "WARNING", "handlers": ["file"]},
    }
    path = home / "logging.yml"
    path.write_text(json.dumps(setup), encoding="utf-8")
    return path


@contextmanager
def embedded_server(home: Path) -> Iterator[str]:
    """Starts the server and gives its URL at once, so that this process can do its imports meanwhile."""
    # -P keeps the script's own folder off the import path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("server_process.py"))]
    own = {
        name: value for name, value in os.environ.items() if name != "PYTHONPATH" and not name.startswith("PREFECT_")
    }
    own |= _NO_TELEMETRY | {"PREFECT_HOME": str(home), "PREFECT_UI_ENABLED": "false"}
    with (
        (home / "server.log").open("wb") as log,
        # In a session of its own, it outlasts a Ctrl-C long enough to hear that the flow was stopped.
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            cwd=home,
            env=own,
            start_new_session=True,
        ) as server,
    ):
        assert server.stdout and server.stdin
        try:
            yield f"http://127.0.0.1:{int(server.stdout.readline() or 0)}/api"
        finally:
            server.stdin.close()
            try:
                server.wait(timeout=15)
            except subprocess.TimeoutExpired:
                server.kill()


def _await(url: str, home: Path) -> None:
    try:
        httpx.get(f"{url}/health", timeout=SECONDS_TO_START, trust_env=False).raise_for_status()
    except httpx.HTTPError:
        raise OnwingError(
            f"Prefect's server did not start; {home / 'server.log'} says why. "
            f"Delete {home} and run again. {_WITHOUT_PREFECT}"
        ) from None


def _check_configured_server() -> None:
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True, httpx_settings={"timeout": 20}) as client:
            client.hello().raise_for_status()
    except Exception as error:
        # Neither the URL nor the error's text is shown: both can hold a password.
        raise OnwingError(
            f"The Prefect server in PREFECT_API_URL does not answer ({type(error).__name__}). "
            f"Start it, or unset the variable to use an embedded one. {_WITHOUT_PREFECT}"
        ) from None


def run_with_prefect(job: Job, progress: Progress) -> None:
    home = job.site.work / "prefect"
    with sole_writer(job.site), ExitStack() as stack:
        home.mkdir(exist_ok=True)
        os.environ.update(_NO_TELEMETRY, PREFECT_HOME=str(home), PREFECT_LOGGING_SETTINGS_PATH=str(_log_to_file(home)))
        embedded = not os.environ.get("PREFECT_API_URL")
        if embedded:
            first = not (home / "prefect.db").exists()
            progress("Starting Prefect" + (" (up to a minute the first time)" if first else ""))
            os.environ["PREFECT_API_URL"] = stack.enter_context(embedded_server(home))
            exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
            os.environ.update(dict.fromkeys(("no_proxy", "NO_PROXY"), ",".join(filter(None, ["127.0.0.1", exempt]))))
        else:
            progress("Connecting to Prefect")

        from flows.nightly import run_flow

        if embedded:
            _await(os.environ["PREFECT_API_URL"], home)
        else:
            _check_configured_server()
        run_flow(job, progress)
