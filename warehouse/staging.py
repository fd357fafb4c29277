"""A run works on a copy of the warehouse, which takes its place in one step or not at all."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from schemas.errors import BusyError, PassingError
from schemas.site import Site
from warehouse.connections import reading, writing
from warehouse.durable import put_in_place
from warehouse.locks import A_MOMENT, FOR_EVER, Lock, holding
from warehouse.migrate import format_version, migrate

_TRIES_TO_COPY = 3


def staged(site: Site) -> Path:
    return site.work / "staging" / site.warehouse.name


def discard(site: Site) -> None:
    shutil.rmtree(staged(site).parent, ignore_errors=True)


@contextmanager
def sole_writer(site: Site) -> Iterator[None]:
    """Keeps other runs out, and clears away whatever this one leaves unpublished."""
    with holding(site, Lock.RUN, A_MOMENT) as alone:
        if not alone:
            raise BusyError(f"Another run is at work in {site.root}. Wait for it to end, then run again.")
        with holding(site, Lock.WRITING, FOR_EVER):
            discard(site)
            try:
                yield
            finally:
                discard(site)


def _write_ahead_log(database: Path) -> Path:
    return database.with_name(database.name + ".wal")


def _state(database: Path) -> list[tuple[int, int] | None]:
    found = (path.stat() if path.exists() else None for path in (database, _write_ahead_log(database)))
    return [about and (about.st_size, about.st_mtime_ns) for about in found]


def copy_published(site: Site) -> int:
    """Gives the copy's format. The original is not opened, since a client may have it locked for writing."""
    copy = staged(site)
    for _ in range(_TRIES_TO_COPY):
        discard(site)
        copy.parent.mkdir(parents=True)
        if not site.warehouse.exists():
            return 0
        before = _state(site.warehouse)
        shutil.copy(site.warehouse, copy)
        with suppress(FileNotFoundError):  # what a client has written and not yet merged is in this log
            shutil.copy(_write_ahead_log(site.warehouse), _write_ahead_log(copy))
        if _state(site.warehouse) == before:
            with reading(copy, called=site.warehouse) as connection:
                return format_version(connection, site.warehouse.name)
    raise PassingError(f"{site.warehouse}: another program keeps writing to it. Close that program, and run again.")


def stage(site: Site) -> None:
    copy_published(site)
    with writing(staged(site)) as connection:
        migrate(connection, site.warehouse.name)


def publish(site: Site) -> None:
    try:
        _write_ahead_log(site.warehouse).unlink(missing_ok=True)
        put_in_place(staged(site), site.warehouse)
    except PermissionError:
        remedy = "Close the programs that have it open, check its permissions, and run again"
        raise PassingError(f"{site.warehouse}: cannot be replaced. {remedy}.") from None
