"""Who is at work in a site. The system frees a lock when its process ends, however it ends."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum

from filelock import FileLock, Timeout

from schemas.site import Site

#: Longer than `is_held` keeps a lock to look at it.
A_MOMENT = 0.5


class Lock(StrEnum):
    """The locks of a site, each a file in its work folder."""

    RUN = "run"
    #: Held by a run, and briefly by whoever adds the journal or a backtest to the warehouse.
    WRITING = "writing"
    #: Held while a decision is checked against those before it, and written.
    DECIDING = "deciding"
    SENDING = "sending"
    SERVING = "serving"


@contextmanager
def holding(site: Site, name: Lock, wait_seconds: float = 0) -> Iterator[bool]:
    """Take the lock for the block if it is free within `wait_seconds`, and yield whether it was."""
    site.work.mkdir(exist_ok=True)
    lock = FileLock(site.work / f"{name}.lock")
    with suppress(Timeout):
        lock.acquire(timeout=wait_seconds)
    try:
        yield lock.is_locked
    finally:
        lock.release()


def is_held(site: Site, name: Lock) -> bool:
    """Return whether someone holds the lock."""
    with holding(site, name) as had:
        return not had
