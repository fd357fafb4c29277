"""A run works on a copy of the warehouse, which takes its place in one step or not at all."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schemas.errors import BusyError, PassingError
from schemas.site import Site
from warehouse.connections import copy_compactly, copy_whole, reading
from warehouse.durable import put_in_place
from warehouse.locks import A_MOMENT, Lock, holding
from warehouse.migrate import format_version

#: For a run, or for whoever is adding the journal or a backtest to the warehouse.
_SECONDS_TO_WAIT = 1800


def staged(site: Site) -> Path:
    """Return the path of the copy that a run works on."""
    return site.work / "staging" / site.warehouse.name


def discard(site: Site) -> None:
    """Delete the staged copy, if there is one."""
    shutil.rmtree(staged(site).parent, ignore_errors=True)


@contextmanager
def writing_alone(site: Site) -> Iterator[None]:
    """Hold the writing lock, waiting for it if need be, and discard whatever the block leaves unpublished."""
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
    """Hold the run lock as well as the writing lock, or raise BusyError if another run is at work."""
    with holding(site, Lock.RUN, A_MOMENT) as alone:
        if not alone:
            raise BusyError(f"Another run is at work in {site.root}. Wait for it to end, then run again.")
        with writing_alone(site):
            yield


def copy_published(site: Site) -> int:
    """Stage a copy and return its format, or 0 if there is no warehouse. A client may have the original locked."""
    discard(site)
    staged(site).parent.mkdir(parents=True)
    if not site.warehouse.exists():
        return 0
    copy_whole(site.warehouse, staged(site))
    with reading(staged(site), called=site.warehouse) as connection:
        return format_version(connection, site.warehouse.name)


def compact(site: Site) -> None:
    """Make the staged warehouse as small as its rows allow. Nothing may have it open."""
    smaller = staged(site).with_stem("compact")
    copy_compactly(staged(site), smaller)
    smaller.replace(staged(site))


def publish(site: Site) -> None:
    """Replace the published warehouse with the staged one, in one step."""
    try:
        site.warehouse.with_name(site.warehouse.name + ".wal").unlink(missing_ok=True)  # a client's, of the old file
        put_in_place(staged(site), site.warehouse)
    except PermissionError:
        remedy = "Close the programs that have it open, check its permissions, and run again"
        raise PassingError(f"{site.warehouse}: cannot be replaced. {remedy}.") from None
