"""`onwing serve`: a Prefect server, the schedule and its runner, and what must be looked after between runs."""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import httpx

from flows import attempts
from flows.delivery import outbox
from flows.delivery.channels import channels_of
from flows.job import plan
from flows.prefect import prefect_server
from flows.prefect.orchestrated import ADDRESS_FILE
from flows.prefect.prefect_server import Server
from flows.prefect.processes import SERVE_PID, say
from schemas.errors import BusyError, OnwingError
from schemas.journal import Ending
from schemas.settings import Settings
from schemas.settings.file import load_settings
from schemas.settings.unattended import ScheduleSettings
from schemas.site import Site
from schemas.wording import counted
from transforms.alerts.digest import one_line
from warehouse import journal
from warehouse.locks import A_MOMENT, Lock, holding, is_held

PREFECTS_PORT = 4200
_SECONDS_BETWEEN_LOOKS = 2
_LONGEST_MESSAGE = 400


def _describe(schedule: ScheduleSettings) -> str:
    due = schedule.next_after(datetime.now(UTC))
    return f"The schedule is '{schedule.cron}' in {schedule.timezone}, and the next run is at {due:%Y-%m-%d %H:%M}."


def _was_cut_short(site: Site) -> bool:
    """Return whether to make up for the last run. Not after two kills, or it might run out of memory for ever."""
    endings = [attempt.ending for attempt in journal.read_attempts(site) if not attempt.published]
    return bool(endings) and endings[-1] != Ending.FAILED and Ending.KILLED not in endings[:-1]


class _Watchdog:
    """Reports a run that did not start, was killed or hangs, and tries again the channels that are down."""

    def __init__(self, site: Site) -> None:
        self._site, self._resend_at, self._told = site, 0.0, 0
        self._unstarted: set[str] = set()

    def hear_of(self, unstarted: Mapping[str, str]) -> None:
        """Record each run that Prefect could not start, once. The next look sends its alert."""
        for key in unstarted.keys() - self._unstarted:
            self._unstarted.add(key)
            say(f"Prefect could not start a run. {unstarted[key]}")
            attempts.report_unstarted(self._site, key, one_line(unstarted[key])[:_LONGEST_MESSAGE])

    def look(self, settings: Settings) -> None:
        site = self._site
        with suppress(OnwingError, OSError):
            if any(attempt.ending is None for attempt in journal.read_attempts(site)):
                with holding(site, Lock.RUN) as idle:
                    if idle:
                        attempts.close_abandoned(site)
                overdue = not idle and attempts.report_overdue(site)
                if not (idle or overdue):
                    return  # the run sends its own digest
            told = sum(len(attempt.alerts) for attempt in journal.read_attempts(site))
            if told > self._told or time.monotonic() >= self._resend_at:
                self._resend_at = time.monotonic() + 60 * settings.alerts.resend_minutes
                for name, count in outbox.send_quietly(site).taken.items():
                    say(f"Sent {counted(count, 'waiting alert')} to {name}.")
                outbox.amend_quietly(site)
            self._told = told


@contextmanager
def _server(site: Site, port: int | None) -> Iterator[Server | None]:
    home = prefect_server.home_of(site)
    prefect_server.set_up(home)
    (home / ADDRESS_FILE).unlink(missing_ok=True)
    if prefect_server.is_configured():
        say("Connecting to the Prefect server in PREFECT_API_URL.")
        yield None
        return
    if is_held(site, Lock.RUN):  # it may have a server of its own on the same database
        say("Waiting for the run that is at work.")
        while is_held(site, Lock.RUN):
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    say(f"{prefect_server.starting_message(home)}.")
    with prefect_server.own_server(home, [PREFECTS_PORT, 0] if port is None else [port]) as server:
        prefect_server.use_loopback(server.address)
        (home / ADDRESS_FILE).write_text(server.address, encoding="utf-8")
        try:
            yield server
        finally:
            (home / ADDRESS_FILE).unlink(missing_ok=True)


def _keep_running(site: Site, settings: Settings, version: str, server: Server | None) -> None:
    from flows.prefect import deployment
    from flows.prefect.runner_thread import RunnerThread

    (server.wait_until_ready if server else prefect_server.check_answers)()
    runner, watchdog = RunnerThread(), _Watchdog(site)
    missed = deployment.clear_unfinished_runs(site)
    deployment_id = runner.add(deployment.deployment_of(site, settings.schedule, version))
    if missed or _was_cut_short(site):
        say("A run was missed or cut short, so one starts now.")
        deployment.run_now(deployment_id)
    say(f"Serving {site.root}. {_describe(settings.schedule)}" + (f" Prefect is at {server.address}" if server else ""))
    began = datetime.now(UTC)
    runner.start()
    try:
        while runner.wait(_SECONDS_BETWEEN_LOOKS):
            if server and server.process.poll() is not None:
                raise server.failure("has stopped")
            schedule = settings.schedule
            with suppress(OnwingError, OSError):  # the next run reports what is wrong with them
                settings = load_settings(site.settings) if site.settings.exists() else settings
            if (settings.schedule.cron, settings.schedule.timezone) != (schedule.cron, schedule.timezone):
                runner.add(deployment.deployment_of(site, settings.schedule, version))
                say(_describe(settings.schedule))
            with suppress(httpx.HTTPError):  # the runner ends if the server stays away
                watchdog.hear_of(deployment.unstarted_runs(deployment_id, began))
            watchdog.look(settings)
    finally:
        runner.stop()
    if server:
        raise server.failure("does not answer")
    prefect_server.check_answers()  # which names the cause, if that still stands
    raise prefect_server.connection_error(runner.error or TimeoutError())


def _warn_of_channels(settings: Settings) -> None:
    if not settings.alerts.urls:
        say("No alerts.urls are set, so alerts are sent nowhere. `onwing alerts` lists them.")
    for channel in channels_of(settings.alerts.urls):
        if channel.fault:
            say(f"Nothing can be sent to {channel.name}: {channel.fault}. Its alerts will wait.")


def serve(folder: Path, version: str, port: int | None = None) -> None:
    """Run the site on its schedule, and look after it between runs, until interrupted."""
    site = attempts.site_at(folder)
    with holding(site, Lock.SERVING, A_MOMENT) as alone, ExitStack() as stack:
        if not alone:
            raise BusyError(f"{site.root} is already being served. Stop that `onwing serve` first.")
        try:
            settings = plan(folder, version).settings
            _warn_of_channels(settings)
            server = stack.enter_context(_server(site, port))
            # Runs start in this folder and import from it, so it must hold no `flows` of the user's own.
            os.chdir(prefect_server.home_of(site))
            os.environ[SERVE_PID] = str(os.getpid())
            _keep_running(site, settings, version, server)
        except KeyboardInterrupt:
            say("Stopped. The schedule stays on for the next start.")
        except Exception as error:
            attempts.report_failure(site, error)
            raise


def deploy_to_pool(folder: Path, version: str, pool: str) -> str:
    """Register the site's deployment for a work pool's workers, and return what was done, in words."""
    job = plan(folder, version)
    if not prefect_server.is_configured():
        raise OnwingError("A work pool belongs to a Prefect server of your own. Set PREFECT_API_URL to its address.")
    prefect_server.set_up(prefect_server.home_of(job.site))
    prefect_server.check_answers()
    from flows.prefect import deployment

    deployment.check_pool(pool)
    nightly = deployment.deployment_of(job.site, job.settings.schedule, version, pool)
    nightly.apply()
    return (
        f"Deployed {nightly.full_name} to the work pool '{pool}'. "
        f"{_describe(job.settings.schedule)} Its workers need Onwing, and the site at {job.site.root}."
    )
