"""A run works on a copy of the warehouse, which takes its place in one step or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from schemas.errors import OnwingError, refusal
from schemas.site import Site
from warehouse.connections import reading, writing
from warehouse.migrate import format_version, migrate


def staged(site: Site) -> Path:
    return site.work / "staging" / site.warehouse.name


@contextmanager
def sole_writer(site: Site) -> Iterator[None]:
    """Keeps other runs out, and clears away whatever this one leaves unpublished."""
    site.work.mkdir(exist_ok=True)
    lock = FileLock(site.work / "run.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise OnwingError(f"Another run is at work in {site.root}. Wait for it to end, then run again.") from None
    try:
        yield
    finally:
        shutil.rmtree(staged(site).parent, ignore_errors=True)
        lock.release()


def _write_ahead_log(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


def stage(site: Site) -> None:
    copy = staged(site)
    shutil.rmtree(copy.parent, ignore_errors=True)
    copy.parent.mkdir(parents=True)
    if site.warehouse.exists():
        with reading(site.warehouse) as connection:
            format_version(connection, site.warehouse.name)
        shutil.copy(site.warehouse, copy)
        # A client that wrote to the warehouse and was killed leaves its changes in this log.
        if _write_ahead_log(site.warehouse).exists():
            shutil.copy(_write_ahead_log(site.warehouse), _write_ahead_log(copy))
    with writing(copy) as connection:
        migrate(connection, site.warehouse.name)


def publish(site: Site) -> None:
    with staged(site).open("r+b") as copy:
        os.fsync(copy.fileno())
    try:
        _write_ahead_log(site.warehouse).unlink(missing_ok=True)
        staged(site).replace(site.warehouse)
    except PermissionError:
        remedy = "Close the programs that have it open, check its permissions, and run again"
        raise refusal(str(site.warehouse), "cannot be replaced", remedy) from None
