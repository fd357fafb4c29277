"""Points this process at a Prefect server: the one in PREFECT_API_URL, that of `onwing serve`, or a new one.

Prefect reads its settings from the environment when it is first imported, so this module sets the
environment first and is meant for a process of its own, such as the `onwing` command.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

from schemas.errors import OnwingError
from schemas.site import Site

#: The first start also builds Prefect's own database, which takes over half a minute on two cores.
SECONDS_TO_START = 300
_WITHOUT_PREFECT = "`onwing run --direct` does the same work without Prefect."
_NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}
#: A user:password that Prefect's clients send. A server of our own then asks for it.
_LOGIN = "PREFECT_API_AUTH_STRING"


def home_of(site: Site) -> Path:
    """Return the site's PREFECT_HOME."""
    return site.work / "prefect"


def is_configured() -> bool:
    """Return whether PREFECT_API_URL names a server."""
    return bool(os.environ.get("PREFECT_API_URL"))


def _log_to_file(home: Path) -> dict[str, str]:
    """Write a logging setup that keeps Prefect's log off the terminal, and return the variables that select it.

    JSON is valid YAML. Prefect reads the file as a template, so the log's path, which may have a `$`, is not in it.
    """
    file = {"class": "logging.handlers.RotatingFileHandler", "filename": "flow.log", "encoding": "utf-8"}
    setup = {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"dated": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}},
        "handlers": {
            "file": file | {"formatter": "dated", "maxBytes": 2**21, "backupCount": 1},
            "api": {"class": "prefect.logging.handlers.APILogHandler"},
        },
        "loggers": {
            name: {"level": "INFO", "handlers": ["api"]} for name in ("prefect.flow_runs", "prefect.task_runs")
        },
        "root": {"level": "WARNING", "handlers": ["file"]},
    }
    path = home / "logging.yml"
    if not path.is_file() or path.read_text(encoding="utf-8") != json.dumps(setup):  # another process may be reading it
        path.write_text(json.dumps(setup), encoding="utf-8")
    return {
        "PREFECT_LOGGING_SETTINGS_PATH": str(path),
        "PREFECT_LOGGING_HANDLERS_FILE_FILENAME": str(home / "flow.log"),
    }


def set_up(home: Path) -> None:
    """Set Prefect's home and log, and turn its telemetry off. Call this before Prefect is imported."""
    home.mkdir(parents=True, exist_ok=True)
    os.environ.update(_NO_TELEMETRY | _log_to_file(home), PREFECT_HOME=str(home))


def use_loopback(address: str) -> None:
    """Point Prefect at a server on 127.0.0.1, past any proxy."""
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ.update(dict.fromkeys(("no_proxy", "NO_PROXY"), ",".join(filter(None, ["127.0.0.1", exempt]))))
    os.environ["PREFECT_API_URL"] = f"{address}/api"


def starting_message(home: Path) -> str:
    """Return what to tell the user while a server starts."""
    return "Starting Prefect" + ("" if (home / "prefect.db").exists() else " (up to a minute the first time)")


@dataclass(frozen=True)
class Server:
    """A Prefect server that this process started."""

    address: str
    home: Path
    process: subprocess.Popen[bytes]

    def failure(self, what: str) -> OnwingError:
        """Return the error that says the server `what`, such as "has stopped", and where its log is."""
        return OnwingError(
            f"Prefect's server {what}; {self.home / 'server.log'} says why. "
            f"If that happens again, delete {self.home}. {_WITHOUT_PREFECT}"
        )

    def wait_until_ready(self) -> None:
        """Wait until the server answers, or raise an error."""
        try:
            httpx.get(f"{self.address}/api/health", timeout=SECONDS_TO_START, trust_env=False).raise_for_status()
        except httpx.HTTPError:
            raise self.failure("did not start") from None


@contextmanager
def own_server(home: Path, ports: Sequence[int] = ()) -> Iterator[Server]:
    """Start a server and yield it at once, so that this process can do its imports meanwhile.

    With `ports`, it takes the first that is free, and has a scheduler and pages.
    """
    # -P keeps the script's own folder off the import path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("server_process.py")), *map(str, ports)]
    own = {
        name: value for name, value in os.environ.items() if name != "PYTHONPATH" and not name.startswith("PREFECT_")
    }
    own |= _NO_TELEMETRY | {"PREFECT_HOME": str(home), "PREFECT_UI_ENABLED": str(bool(ports))}
    own["PREFECT_UI_STATIC_DIRECTORY"] = str(home / "pages")
    own["PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED"] = "events,flow_runs"  # else it keeps every run for ever
    # Relative to its home, since a `%` or `?` in the whole path would be read as part of the URL.
    own["PREFECT_SERVER_DATABASE_CONNECTION_URL"] = "sqlite+aiosqlite:///prefect.db"
    if os.environ.get(_LOGIN):
        own["PREFECT_SERVER_API_AUTH_STRING"] = os.environ[_LOGIN]
    with (
        (home / "server.log").open("wb") as log,
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, cwd=home, env=own
        ) as process,
    ):
        assert process.stdout and process.stdin
        try:
            server = Server(process.stdout.readline().decode().strip(), home, process)
            if not server.address:
                if ports and 0 not in ports:
                    raise OnwingError(f"Port {ports[0]} is in use, or closed to this user. Give another with --port.")
                raise server.failure("did not start")
            yield server
        finally:
            process.stdin.close()
            try:
                process.wait(timeout=15)
            except subprocess.TimeoutExpired:
                process.kill()


def connection_error(error: BaseException) -> OnwingError:
    """Return the error for an unusable server, without the URL or `error`'s text: both can hold a password."""
    if isinstance(error, httpx.HTTPStatusError) and error.response.status_code in (401, 403):
        return OnwingError(f"Prefect's server refused the login. Set {_LOGIN} or PREFECT_API_KEY. {_WITHOUT_PREFECT}")
    return OnwingError(
        f"The Prefect server in PREFECT_API_URL does not answer ({type(error).__name__}). "
        f"Start it, or unset the variable to use an embedded one. {_WITHOUT_PREFECT}"
    )


def check_answers() -> None:
    """Raise an error unless the server in PREFECT_API_URL answers."""
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True, httpx_settings={"timeout": 60}) as client:
            client.hello().raise_for_status()
    except Exception as error:
        raise connection_error(error) from None
