"""A published warehouse with this release's views, whichever release wrote it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

from schemas.site import Site
from warehouse.connections import copy_whole, writing
from warehouse.migrate import FORMAT, migrate
from warehouse.queries import Published, published


def stamp_of(site: Site) -> tuple[int, ...]:
    """Return a value that differs for each warehouse file that is published, or () if there is none."""
    try:
        found = site.warehouse.stat()
    except OSError:
        return ()
    return found.st_ino, found.st_mtime_ns, found.st_size


@lru_cache(maxsize=1)
def _migrated_copy(site: Site, _stamp: tuple[int, ...]) -> TemporaryDirectory[str]:
    folder = TemporaryDirectory(prefix="onwing-")
    copy_whole(site.warehouse, copy := Site(Path(folder.name)).warehouse)
    with writing(copy) as connection:
        migrate(connection, site.warehouse.name)
    return folder


@contextmanager
def with_current_views(site: Site, version: str) -> Iterator[Published]:
    """Open the published warehouse, or a migrated copy if another release wrote it: only a run may change it."""
    stamp = stamp_of(site)
    with published(site) as warehouse:
        if warehouse.format == FORMAT and warehouse.run()["version"] == version:
            yield warehouse
            return
    folder = _migrated_copy(site, stamp)
    with published(Site(Path(folder.name))) as warehouse:
        yield warehouse
