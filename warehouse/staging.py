"""A run works on a copy of the warehouse, which takes its place in one step or not at all."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from schemas.errors import BusyError, PassingError
from schemas.site import Site
from warehouse.connections import copy_whole, reading
from warehouse.durable import put_in_place
from warehouse.locks import A_MOMENT, Lock, holding
from warehouse.migrate import format_version

#: For a run, or for whoever is adding the journal or a backtest to the warehouse.
_SECONDS_TO_WAIT = 1800


def staged(site: Site) -> Path:
    return site.work / "staging" / site.warehouse.name


def discard(site: Site) -> None:
    shutil.rmtree(staged(site).parent, ignore_errors=True)


@contextmanager
def writing_alone(site: Site) -> Iterator[None]:
    """Waits for whoever else is writing, and clears away whatever the block leaves unpublished."""
    with holding(site, Lock.WRITING, _SECONDS_TO_WAIT) as alone:
        if not alone:
            raise PassingError(f"Another Onwing process keeps {site.warehouse} to itself. If it hangs, stop it.")
        discard(site)
        try:
            yield
        finally:
            discard(site)


@contextmanager
def sole_writer(site: Site) -> Iterator[None]:
    """The same, and keeps other runs out."""
    with holding(site, Lock.RUN, A_MOMENT) as alone:
        if not alone:
            raise BusyError(f"Another run is at work in {site.root}. Wait for it to end, then run again.")
        with writing_alone(site):
            yield


def copy_published(site: Site) -> int:
    """Gives the copy's format. The original is not opened, since a client may have it locked for writing."""
    discard(site)
    staged(site).parent.mkdir(parents=True)
    if not site.warehouse.exists():
        return 0
    copy_whole(site.warehouse, staged(site))
    with reading(staged(site), called=site.warehouse) as connection:
        return format_version(connection, site.warehouse.name)


def stage(site: Site) -> None:
    """The first commit must wait until the whole copy is on the disk, so that is set going now."""
    if copy_published(site) and sys.platform == "linux":
        with suppress(OSError), staged(site).open("rb") as copy:
            os.posix_fadvise(copy.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def publish(site: Site) -> None:
    try:
        site.warehouse.with_name(site.warehouse.name + ".wal").unlink(missing_ok=True)  # a client's, of the old file
        put_in_place(staged(site), site.warehouse)
    except PermissionError:
        remedy = "Close the programs that have it open, check its permissions, and run again"
        raise PassingError(f"{site.warehouse}: cannot be replaced. {remedy}.") from None
