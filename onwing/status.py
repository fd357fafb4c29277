"""Whether all is well with a site that is left to run: a few facts, and each thing that needs a person."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta

from flows.attempts import REPORTS, failures_told, site_at
from flows.commands.standing import is_running, last_failure
from flows.delivery.outbox import refusals_at
from onwing.pages.snapshot import Snapshot, snapshot_of
from schemas.errors import OnwingError, in_words
from schemas.journal import now
from schemas.notices import on_files
from schemas.settings import Settings
from schemas.settings.file import load_settings, settings_for_alerting
from schemas.site import Site
from schemas.wording import counted, listed, megabytes, sentence
from warehouse import journal

#: A run needs room for a copy of the warehouse, and for another if it prunes.
_COPIES = 2
_UNREAD_SOURCES = "select source, problem from source_reads where run_id = ? and problem is not null"
_TOPICS = [on_files.ALERTS_NOT_SENT.name, on_files.FILE_INCOMPLETE.name]


@dataclass
class Status:
    """A site's facts by their labels, and its problems. With none, all is well."""

    facts: list[tuple[str, object]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def _facts(snapshot: Snapshot, settings: Settings) -> Iterator[tuple[str, object]]:
    run, site, keep = snapshot.run, snapshot.site, settings.history.keep_runs
    kept, pruned = snapshot.ask("select count_if(not pruned), count_if(pruned) from run_history").row(0)
    waiting = snapshot.ask("select count(*) from store.alerts where delivered_at is null and outdated is not true")
    rule = f"the last {keep:,} stay in full" if keep else "nothing is pruned, since history.keep_runs is not set"
    free = shutil.disk_usage(site.root).free
    yield "Last run", f"{run['run_id']}, begun {run['started_at']:%Y-%m-%d %H:%M} UTC, as of {run['as_of']}"
    yield "Alerts", f"{waiting.item():,} not yet sent" if settings.alerts.urls else "no channel is set, so none is sent"
    yield "History", f"{counted(kept, 'run')} kept{f' and {pruned:,} pruned' * bool(pruned)}; {rule}"
    yield "Warehouse", f"{megabytes(site.warehouse.stat().st_size)}, on a disk with {megabytes(free)} free"


def _in_the_last_run(snapshot: Snapshot) -> Iterator[str]:
    yield from (note.text for note in snapshot.warnings())
    for source, problem in snapshot.ask(_UNREAD_SOURCES, snapshot.run["run_id"]).iter_rows():
        yield f"The last run did not take {source}: {sentence(problem)}"
    yield from map(sentence, snapshot.ask("select message from notices where topic in ?", _TOPICS)["message"])


def _outside_the_warehouse(site: Site, settings: Settings) -> Iterator[str]:
    entries, hours = journal.read(site), settings.alerts.longest_run_hours
    for attempt in (each for each in entries.attempts[-1:] if not each.ending):
        run = f"The run begun {attempt.at:%Y-%m-%d %H:%M} UTC"
        if is_running(site) is not False:
            if now() - attempt.at > timedelta(hours=hours):
                yield f"{run} has not ended in {hours:g} hours. If it hangs, stop it."
        elif attempt.published and attempt in journal.read_attempts(site):  # it may have ended just now
            yield f"{run} is published, but was killed before its reports were written. Run again."
    if on_reports := failures_told(site).get(REPORTS):
        yield on_reports
    for offer in refusals_at(site):
        yield f"{counted(len(offer.alerts), 'alert')} not yet sent to {offer.service}: {offer.problem}."
    if entries.damaged:
        yield f"These files in {site.journal} are damaged: {listed(entries.damaged)}. Take them from a backup."
    needed = _COPIES * site.warehouse.stat().st_size if site.warehouse.exists() else 0
    if (free := shutil.disk_usage(site.root).free) < needed:
        yield f"The disk has {megabytes(free)} free, and a run may need {megabytes(needed)}. Make room."


def status_of(folder: Site) -> Status:
    """Return a site's status. Settings or a warehouse that cannot be read are among its problems."""
    site, status = site_at(folder.root), Status()
    try:
        settings = load_settings(site.settings)
    except OnwingError as error:
        settings = settings_for_alerting(site.settings)
        status.problems.append(str(error))
    try:
        with snapshot_of(site) as snapshot:
            status.facts += _facts(snapshot, settings)
            status.problems += _in_the_last_run(snapshot)
    except (OnwingError, OSError) as error:
        status.problems += filter(None, (in_words(error), last_failure(site)))
    status.problems += _outside_the_warehouse(site, settings)
    return status
