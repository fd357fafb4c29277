"""A run from the outside: it is on record before it starts, so that any end it comes to is noticed and told."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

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

NIGHTLY_RUN = "Nightly run"
KILLED = (
    "It ended without a word: it was killed, ran out of memory, or the machine stopped. "
    "The last published warehouse is whole, and the next run needs no repair."
)
_STOPPED_AGAIN = "Two runs have been stopped before their end, and none published since. Look for a time limit."
_OVERDUE = "It has been at work for over {:g} hours, and no other run can start. If it hangs, stop it."
#: A mistake in the set-up that has lasted this long is taken to be one that nobody sees, as under cron.
_UNMENDED = timedelta(hours=12)


def _with_alert(site: Site, attempt: Attempt, state: str, cause: str) -> Attempt:
    """Return the attempt with an alert of this cause, unless the last alert since a run succeeded had the same."""
    told = [alert.detail for each in journal.read_attempts(site) for alert in each.alerts]
    if told[-1:] == [cause]:
        return attempt
    alert = Alert(AlertKind.RUN_FAILED, NIGHTLY_RUN, state, cause, raised_at=now())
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
    stop has one: it may come from a time limit.
    """
    attempt = attempt.model_copy(update={"ending": ending, "cause": cause})
    if attempt.set_up and not (attempt.scheduled or _is_unmended(site, attempt)):
        return attempt
    if ending == Ending.STOPPED:
        if not any(each.ending == Ending.STOPPED for each in journal.read_attempts(site)):
            return attempt
        cause = _STOPPED_AGAIN
    return _with_alert(site, attempt, f"{ending}, begun {attempt.at:%Y-%m-%d %H:%M} UTC", cause)


def _record_ending(site: Site, attempt: Attempt, ending: Ending, cause: str) -> Attempt:
    attempt = _with_ending(site, attempt, ending, cause)
    try:
        journal.write(site, attempt)
    except OSError:  # the disk is full, which is all the more worth hearing
        outbox.send_unrecorded(site, attempt.alerts)
    return attempt


def _stored_keys(site: Site) -> set[str]:
    """Return the keys of the attempts that the warehouse knows, as runs or as failures."""
    with suppress(OnwingError), published(site) as warehouse:
        if warehouse.format >= WITH_JOURNAL:
            return set(
                warehouse.ask("select attempt from store.runs union select key from store.failed_runs")["attempt"]
            )
    return set()


def close_abandoned(site: Site) -> None:
    """Record open attempts as killed, and drop those that the warehouse has. The caller holds the run lock."""
    attempts = journal.read_attempts(site)
    known = _stored_keys(site) if attempts else set()
    journal.remove(site, (attempt for attempt in attempts if attempt.key in known))
    for attempt in attempts:
        if attempt.ending is None and attempt.key not in known:
            _record_ending(site, attempt, Ending.KILLED, KILLED)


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
        unpublished = (
            [each for each in journal.read_attempts(site) if each.key == attempt.key] if written else [attempt]
        )
        for each in unpublished:
            asked = not isinstance(error, Exception)  # Ctrl-C, a signal or an exit
            ending, cause = (Ending.STOPPED, KeyboardInterrupt()) if asked else (Ending.FAILED, error)
            ended = each.model_copy(update={"set_up": _is_mistake(site, error)})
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
            outbox.send_unrecorded(site, _with_ending(site, Attempt(), Ending.FAILED, in_words(error)).alerts)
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
