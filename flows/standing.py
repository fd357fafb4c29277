"""What has become of the runs since the one that is published."""

from schemas.site import Site
from warehouse import journal
from warehouse.locks import Lock, is_held


def _may_be_running(site: Site) -> bool:
    try:
        return is_held(site, Lock.RUN)
    except OSError:  # a reader need not be allowed to write
        return True


def last_failure(site: Site) -> str | None:
    """A failure stands until a run is published, also while the next one is at work."""
    attempts = journal.read_attempts(site)
    if attempts and not attempts[-1].ending and _may_be_running(site):
        attempts.pop()
    for attempt in attempts[-1:]:
        cause = attempt.cause or "It was killed."
        return f"The last run, begun {attempt.at:%Y-%m-%d %H:%M} UTC, published nothing. {cause}"
    return None
