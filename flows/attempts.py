"""A run from the outside: it is on record before it starts, so that any end it comes to is noticed and told."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from flows import unrecorded
from flows.delivery import outbox
from flows.job import Job, Reporter, not_a_site, plan
from schemas.alerts import Alert, AlertKind
from schemas.errors import BusyError, OnwingError, PassingError, SetUpError, in_words
from schemas.journal import Attempt, Ending, now
from schemas.settings.file import settings_for_alerting
from schemas.site import Site
from warehouse import journal, staging
from warehouse.advice import WITH_JOURNAL
from warehouse.queries import published

#: The subjects of the alerts on a run: before it is published, and after.
NIGHTLY_RUN, REPORTS = "Nightly run", "Nightly reports"
KILLED = (
    "It ended without a word: it was killed, ran out of memory, or the machine stopped. "
    "The last published warehouse is whole, and the next run needs no repair."
)
_CUT_SHORT = (
    "The run is published, but it ended before its reports were written: it crashed, ran out of memory, or was "
    "stopped or killed. Those in reports/ may be of an earlier run; `onwing report` writes them again."
)
_UNRECORDED = "It could not be recorded at the time, since the site's disk was full or could not be written to."
_STOPPED_AGAIN = "Two runs have been stopped before their end, and none published since. Look for a time limit."
_ALL_DONE = "The latest run has come to its end."
_OVERDUE = "It has been at work for over {:g} hours, and no other run can start. If it hangs, stop it."
#: A mistake in the set-up that has lasted this long is taken to be one that nobody sees, as under cron.
_UNMENDED = timedelta(hours=12)


def failures_told(site: Site) -> dict[str, str]:
    """Return by its subject the message of each alert on a failure that no later alert has followed."""
    alerts = [alert for each in journal.read_attempts(site) for alert in each.alerts]
    told = [(alert.raised_at, alert.subject, alert.kind, alert.message) for alert in alerts]
    with suppress(OnwingError), published(site) as warehouse:
        if warehouse.format >= WITH_JOURNAL:
            sql = "select raised_at, subject, kind, message from store.alerts where subject in ? and task is null"
            told += warehouse.ask(sql, [[NIGHTLY_RUN, REPORTS]]).rows()
    last = {subject: (kind, message) for _, subject, kind, message in sorted(told)}
    return {subject: message for subject, (kind, message) in last.items() if kind == AlertKind.RUN_FAILED}


def _with_alert(site: Site, attempt: Attempt, state: str, cause: str) -> Attempt:
    """Return the attempt with an alert of this cause, unless that is the cause that people were last told."""
    subject = REPORTS if attempt.published else NIGHTLY_RUN
    if failures_told(site).get(subject, "").endswith(f"): {cause}"):
        return attempt
    alert = Alert(AlertKind.RUN_FAILED, subject, state, cause, raised_at=now())
    return attempt.model_copy(update={"alerts": (*attempt.alerts, alert)})


def _is_mistake(site: Site, error: BaseException) -> bool:
    """Return whether an error is a mistake in the set-up, as is any refusal before the site's first published run."""
    return isinstance(error, OnwingError if not site.warehouse.exists() else SetUpError)


def _is_unmended(site: Site, attempt: Attempt) -> bool:
    """Return whether a site that has published before has been failing on its set-up for too long."""
    first = min((each.at for each in journal.read_attempts(site) if each.set_up), default=attempt.at)
    return site.warehouse.exists() and attempt.at - first >= _UNMENDED


def _with_ending(site: Site, attempt: Attempt, ending: Ending, cause: str) -> Attempt:
    """Return the attempt, ended and with its alert.

    Whoever made a mistake in the set-up is told on the terminal, so that has an alert only if it lasts. Only a second
    stop has one, since it may come from a time limit; or a stop that leaves old reports beside a new warehouse.
    """
    if attempt.published and ending != Ending.FAILED:
        cause = _CUT_SHORT
    attempt = attempt.model_copy(update={"ending": ending, "cause": cause})
    if attempt.set_up and not (attempt.scheduled or _is_unmended(site, attempt)):
        return attempt
    if ending == Ending.STOPPED and not attempt.published:
        if not any(each.ending == Ending.STOPPED for each in journal.read_attempts(site)):
            return attempt
        cause = _STOPPED_AGAIN
    return _with_alert(site, attempt, f"{ending}, begun {attempt.at:%Y-%m-%d %H:%M} UTC", cause)


def _tell_unrecorded(site: Site, attempt: Attempt) -> None:
    if attempt.alerts:
        unrecorded.mark(site, attempt)
        outbox.send_unrecorded(site, attempt.alerts)


def _record_ending(site: Site, attempt: Attempt, ending: Ending, cause: str) -> Attempt:
    attempt = _with_ending(site, attempt, ending, cause)
    try:
        journal.write(site, attempt)
    except OSError:  # the disk is full, which is all the more worth hearing
        _tell_unrecorded(site, attempt)
    return attempt


def _stored_keys(site: Site) -> tuple[set[str], set[str]]:
    """Return the keys of the attempts that the warehouse knows as runs, and of those that it knows as failures."""
    with suppress(OnwingError), published(site) as warehouse:
        if warehouse.format >= WITH_JOURNAL:
            runs, failures = ("select attempt from store.runs", "select key from store.failed_runs")
            return set(warehouse.ask(runs).to_series()), set(warehouse.ask(failures).to_series())
    return set(), set()


def close_abandoned(site: Site) -> None:
    """Record the end of each attempt that could not do so, and drop those that the warehouse has.

    The caller holds the run lock.
    """
    marked = {each.key: each for each in unrecorded.take_marks(site)}
    attempts = marked | {each.key: each for each in journal.read_attempts(site)}
    runs, failures = _stored_keys(site) if attempts else (set(), set())
    journal.remove(site, (attempt for key, attempt in attempts.items() if key in failures))
    for key, attempt in attempts.items():
        if attempt.ending is None and key not in failures:
            ending, cause = (Ending.FAILED, _UNRECORDED) if key in marked else (Ending.KILLED, KILLED)
            _record_ending(site, attempt.model_copy(update={"published": key in runs}), ending, cause)


def report_overdue(site: Site) -> bool:
    """Raise an alert if the run that holds the lock has taken too long, and return whether it has."""
    hours = settings_for_alerting(site.settings).alerts.longest_run_hours
    late = [
        each for each in journal.read_attempts(site) if not each.ending and now() - each.at > timedelta(hours=hours)
    ]
    for attempt in late:
        journal.write(
            site, _with_alert(site, attempt, f"begun {attempt.at:%Y-%m-%d %H:%M} UTC", _OVERDUE.format(hours))
        )
    return bool(late)


def report_failure(site: Site, error: BaseException) -> None:
    """Record and send a failure of `onwing serve` itself, once, though a service manager may repeat it."""
    cause = f"`onwing serve` has ended, so no run will start. {in_words(error)}"
    if cause not in {attempt.cause for attempt in journal.read_attempts(site)}:
        _record_ending(site, Attempt(), Ending.FAILED, cause)
    outbox.send_quietly(site)


def report_unstarted(site: Site, key: str, why: str) -> None:
    """Record a scheduled run that ended before it could record itself."""
    _record_ending(site, Attempt(key=key, scheduled=True), Ending.FAILED, f"Prefect could not start it. {why}")


def _open_attempt(site: Site, key: str) -> list[Attempt]:
    """Return the attempt with this key as the journal has it, unless it has ended."""
    return [each for each in journal.read_attempts(site) if each.key == key and not each.ending]


def _as_published(attempt: Attempt) -> Attempt:
    return attempt.model_copy(update={"published": True})


def record_published(job: Job) -> None:
    """Drop the attempts that the new warehouse has. The job's own stays open until its reports are written."""
    journal.remove(job.site, (each for each in journal.read_attempts(job.site) if each.key != job.attempt))
    for attempt in _open_attempt(job.site, job.attempt):
        journal.write(job.site, _as_published(attempt))


def record_finished(job: Job, unreported: str | None) -> None:
    """End the attempt of a published job, and tell what is wrong with its reports, or that a failure is over."""
    site = job.site
    for attempt in map(_as_published, _open_attempt(site, job.attempt)):
        # The run itself is among these only if it was reported overdue after it had raised its own alerts.
        over = sorted(failures_told(site).keys() - ({REPORTS} if unreported else set()))
        recoveries = (
            Alert(AlertKind.RUN_RECOVERED, each, "working again", _ALL_DONE, raised_at=now()) for each in over
        )
        ended = attempt.model_copy(update={"ending": Ending.FINISHED, "alerts": (*attempt.alerts, *recoveries)})
        if unreported:
            ended = _record_ending(site, ended, Ending.FAILED, unreported)
        elif over:
            journal.write(site, ended)
        else:
            journal.remove(site, [attempt])
        if ended.alerts != attempt.alerts:
            outbox.send_quietly(site)


@contextmanager
def _recorded(site: Site, scheduled: bool) -> Iterator[Attempt]:
    attempt, written = Attempt(scheduled=scheduled), False
    try:
        close_abandoned(site)
        # If this run is killed as the last one was, it will never reach its own digest.
        if any(each.ending == Ending.KILLED and each.alerts for each in journal.read_attempts(site)[-1:]):
            outbox.send_quietly(site)
        journal.write(site, attempt)
        written = True
        yield attempt
    except BaseException as error:
        staging.discard(site)
        for each in _open_attempt(site, attempt.key) if written else [attempt]:
            asked = not isinstance(error, Exception)  # Ctrl-C, a signal or an exit
            ending, cause = (Ending.STOPPED, KeyboardInterrupt()) if asked else (Ending.FAILED, error)
            ended = each.model_copy(update={"set_up": _is_mistake(site, error) and not each.published})
            if _record_ending(site, ended, ending, in_words(cause)).alerts or not asked:
                outbox.send_quietly(site)
        raise


def site_at(folder: Path) -> Site:
    """Return the site in a folder, even one that has lost some of its parts. Refuse any other folder untouched."""
    site = Site(folder.resolve())
    if not (site.inbox.is_dir() or site.settings.exists() or site.warehouse.exists()):
        raise not_a_site(site)
    return site


@contextmanager
def _locked(site: Site) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(staging.sole_writer(site))
        except (OSError, PassingError) as error:  # with no lock, nothing may be recorded
            _tell_unrecorded(site, _with_ending(site, Attempt(), Ending.FAILED, in_words(error)))
            raise
        yield


@contextmanager
def _reported_if_it_fails(site: Site, reporter: Reporter | None) -> Iterator[None]:
    """Write the last run's reports again if the block fails, so that whoever opens one sees the failure."""
    try:
        yield
    except Exception:
        if reporter:
            with suppress(Exception):
                reporter(site)
        raise


@contextmanager
def attempt_at(
    folder: Path,
    version: str,
    as_of: date | None = None,
    reload: bool = False,
    reporter: Reporter | None = None,
    scheduled: bool = False,
) -> Iterator[Job]:
    """Lock the site, record an attempt and yield its job. The block must publish; any other end is recorded.

    A run is `scheduled` if it is known that no person began it.
    """
    site = site_at(folder)
    try:
        with _locked(site), _reported_if_it_fails(site, reporter), _recorded(site, scheduled) as attempt:
            yield replace(plan(folder, version, as_of, reload), attempt=attempt.key, reporter=reporter)
    except BusyError:
        if report_overdue(site):
            outbox.send_quietly(site)
        raise
    finally:
        outbox.amend_quietly(site)
