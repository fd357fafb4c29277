"""Writes a site to one archive, which takes its place by a single rename or not at all."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from flows.attempts import site_at
from flows.commands.backups.archive import MANIFEST, is_backup, pack
from flows.commands.backups.contents import Contents, contents_of
from schemas.errors import PassingError, is_full_disk, refusal
from schemas.site import Site
from warehouse import journal
from warehouse.connections import check_every_block, copy_whole
from warehouse.durable import put_in_place
from warehouse.locks import Lock, holding

_SECONDS_TO_WAIT = 600
_SCRATCH = ".onwing-backup-"


@dataclass(frozen=True)
class BackedUp:
    """What an archive holds, and the names of the broken links and the like that it cannot."""

    contents: Contents
    left_out: list[str]


def _copy_records(site: Site, copy: Site) -> None:
    """Copy the journal and the warehouse so that they agree, while no alert is on its way and a run may be at work."""
    with holding(site, Lock.SENDING, _SECONDS_TO_WAIT) as alone:
        if not alone:
            raise PassingError("Another Onwing process is still sending alerts, and may hang. Stop it, and try again.")
        # The journal goes first, since an entry leaves it only after it is in the warehouse.
        for path in site.journal.glob("[!.]*.json"):
            copy.journal.mkdir(exist_ok=True)
            with suppress(FileNotFoundError):
                shutil.copy2(path, copy.journal)
        if site.warehouse.exists():
            copy_whole(site.warehouse, copy.warehouse)
    # The restored site would take a run that is at work for one that was killed.
    journal.remove(copy, (attempt for attempt in journal.read_attempts(copy) if not attempt.ending))
    if copy.warehouse.exists():
        check_every_block(copy.warehouse, called=site.warehouse)


def _below(folder: Path, passed_over: set[Path], above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Yield all that a folder holds, through links, but for what is hidden and for earlier backups."""
    above |= {folder.resolve()}
    for path in sorted(set(folder.iterdir()) - passed_over):
        if path.name.startswith("."):
            continue
        if not path.is_dir():
            yield from () if path.is_file() and is_backup(path) else [path]
        elif path.resolve() not in above:
            yield path
            yield from _below(path, passed_over, above)


def _named(root: Path, passed_over: set[Path]) -> dict[str, Path]:
    paths = _below(root, passed_over)
    return {path.relative_to(root).as_posix().encode(errors="replace").decode(): path for path in paths}


def _check_place(file: Path) -> None:
    if file.is_dir():
        raise refusal(str(file), "this is a folder", f"Give the archive a name, such as {file / 'backup.zip'}")
    if file.exists() and not (file.is_file() and (not file.stat().st_size or is_backup(file))):
        raise refusal(str(file), "it exists, and is not an earlier backup", "Give another name")
    if not file.parent.is_dir():
        raise refusal(str(file), "its folder does not exist", "Make the folder, or mount its drive")


def back_up(folder: Path, file: Path, version: str) -> BackedUp:
    """Write the site in a folder to an archive that only its owner can read. An earlier backup there is replaced."""
    site, file = site_at(folder), file.resolve()
    _check_place(file)
    try:
        with TemporaryDirectory(prefix=_SCRATCH, dir=file.parent) as scratch:
            copy, draft = Site(Path(scratch)), Path(scratch) / ".draft"
            _copy_records(site, copy)
            wal = site.warehouse.with_name(f"{site.warehouse.name}.wal")
            paths = _named(site.root, {site.journal, site.warehouse, wal, site.root / MANIFEST, file})
            paths |= _named(copy.root, set())
            files = {name: path for name, path in paths.items() if path.is_file()}
            folders = [name for name, path in paths.items() if path.is_dir()]
            draft.touch(0o600)  # the settings may hold passwords
            with draft.open("wb") as stream:
                contents = contents_of(copy, pack(stream, files.items(), folders, version))
            put_in_place(draft, file)
    except OSError as error:
        if not (is_full_disk(error) or str(error.filename).startswith(str(file.parent / _SCRATCH))):
            raise
        remedy = "Check its folder's permissions, and that there is room for the archive and a copy of the warehouse"
        raise refusal(str(file), f"cannot be written ({error.strerror})", remedy) from None
    return BackedUp(contents, sorted(paths.keys() - {*files, *folders}))
