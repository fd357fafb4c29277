"""Who is at work in a site. The system frees a lock when its process ends, however it ends."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum

from filelock import FileLock, Timeout

from schemas.site import Site

#: Longer than `is_held` keeps a lock to look at it.
A_MOMENT = 0.5


class Lock(StrEnum):
    RUN = "run"
    #: Held by a run, and briefly by whoever adds the journal or a backtest to the warehouse.
    WRITING = "writing"
    SENDING = "sending"
    SERVING = "serving"


@contextmanager
def holding(site: Site, name: Lock, wait_seconds: float = 0) -> Iterator[bool]:
    """Gives whether the lock was to be had."""
    site.work.mkdir(exist_ok=True)
    lock = FileLock(site.work / f"{name}.lock")
    try:
        lock.acquire(timeout=wait_seconds)
    except Timeout:
        had = False
    else:
        had = True
    try:
        yield had
    finally:
        lock.release()


def is_held(site: Site, name: Lock) -> bool:
    with holding(site, name) as had:
        return not had
