"""What has become of the runs since the one that is published."""

from datetime import timedelta

from schemas.journal import now
from schemas.site import Site
from warehouse import journal
from warehouse.held import HeldBatch, held_batch
from warehouse.locks import Lock, is_held

_USUALLY_OVER = timedelta(hours=1)


def is_running(site: Site) -> bool | None:
    """Return whether a run is at work, or None for a reader who may not write, and so cannot try the lock."""
    try:
        return is_held(site, Lock.RUN)
    except OSError:
        return None


def last_failure(site: Site) -> str | None:
    """Return the last failure in words, if no run has been published since, also while the next is at work."""
    attempts = [each for each in journal.read_attempts(site) if not each.published]
    if attempts and not attempts[-1].ending and (running := is_running(site)) is not False:
        begun = attempts.pop().at
        if running is None and now() - begun > _USUALLY_OVER:
            return f"The last run, begun {begun:%Y-%m-%d %H:%M} UTC, has not finished. It may have been killed."
    for attempt in attempts[-1:]:
        cause = attempt.cause or "It was killed."
        return f"The last run, begun {attempt.at:%Y-%m-%d %H:%M} UTC, published nothing. {cause}"
    return None


def held_last(site: Site) -> HeldBatch | None:
    """Return what the run of `last_failure` found in its files, if it was held."""
    attempts = [each for each in journal.read_attempts(site) if not each.published]
    if attempts and not attempts[-1].ending and is_running(site) is not False:
        attempts.pop()
    return held_batch(site, attempts[-1].key) if attempts else None
