"""A backup's file: a ZIP archive whose manifest lists each member with its digest, time and permissions."""

import errno
import os
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from lzma import LZMAError
from pathlib import Path, PureWindowsPath
from typing import IO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from pydantic import BaseModel, Field, NaiveDatetime

from schemas.errors import OnwingError, PassingError, refusal
from schemas.journal import now

MANIFEST = "onwing-backup.json"
_PIECE = 2**20
#: All that zipfile raises on bytes that are not as they were written.
_DAMAGE = (BadZipFile, zlib.error, LZMAError, EOFError, KeyError, ValueError, RuntimeError, OverflowError)


class Member(BaseModel):
    """One file of the archive."""

    sha256: str
    modified_ns: int
    mode: int = Field(ge=0, le=0o777)


class Manifest(BaseModel):
    """What an archive holds. Every release must read those of earlier ones, so a new field needs a default."""

    version: str
    made_at: NaiveDatetime = Field(default_factory=now)
    #: By their paths within the site, with / between folders.
    files: dict[str, Member]
    folders: list[str]


def _copy(source: IO[bytes], target: IO[bytes]) -> str:
    """Copy a stream, and return its SHA-256."""
    digest = sha256()
    while piece := source.read(_PIECE):
        digest.update(piece)
        target.write(piece)
    return digest.hexdigest()


def _add(archive: ZipFile, name: str, path: Path) -> Member:
    with path.open("rb") as source, archive.open(name, "w", force_zip64=True) as target:
        before, digest, after = os.fstat(source.fileno()), _copy(source, target), os.fstat(source.fileno())
    if (before.st_size, before.st_mtime_ns) != (after.st_size, after.st_mtime_ns):
        raise PassingError(f"{path}: it is still being written. Wait until it is complete, then back up again.")
    return Member(sha256=digest, modified_ns=after.st_mtime_ns, mode=after.st_mode & 0o777)


def pack(file: IO[bytes], files: Iterable[tuple[str, Path]], folders: list[str], version: str) -> Manifest:
    """Write an archive of some files, each given with its name there. One that has just been deleted is left out."""
    members = {}
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, path in files:
            with suppress(FileNotFoundError):
                members[name] = _add(archive, name, path)
        manifest = Manifest(version=version, files=members, folders=folders)
        archive.writestr(ZipInfo(MANIFEST, manifest.made_at.timetuple()[:6]), manifest.model_dump_json(indent=1))
    return manifest


def is_backup(path: Path) -> bool:
    """Return whether a file is an archive with a manifest."""
    with suppress(OSError, *_DAMAGE), ZipFile(path) as archive:
        return MANIFEST in archive.namelist()
    return False


def _damaged(path: Path, why: str) -> OnwingError:
    return refusal(
        str(path), f"it is damaged, or is no backup of Onwing's ({why})", "Nothing was restored; use another"
    )


@contextmanager
def _refused_if_damaged(path: Path, why: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        # A wrong offset is an invalid argument. Any other error of the system is not the archive's fault.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise _damaged(path, why) from None


def _stays_inside(name: str) -> bool:
    """Return whether a name is a plain path below a folder, also as Windows would read it."""
    on_windows = PureWindowsPath(name)
    plain = all(part not in ("", ".", "..") for part in name.split("/")) and ".." not in on_windows.parts
    return plain and "\0" not in name and not on_windows.anchor and not (os.name == "nt" and ":" in name)


def _extract(archive: ZipFile, name: str, member: Member, path: Path) -> bool:
    """Write a member as a new plain file, and return whether it has its digest."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(name) as source, path.open("xb") as target:
        path.chmod(member.mode)
        digest = _copy(source, target)
        target.flush()
        os.fsync(target.fileno())
    os.utime(path, ns=(member.modified_ns, member.modified_ns))
    return digest == member.sha256


def unpack(path: Path, folder: Path) -> Manifest:
    """Write an archive's files into an empty folder. Refuse one that is damaged, or names a place outside it."""
    with _refused_if_damaged(path, "its list of files cannot be read"), ZipFile(path) as archive:
        manifest = Manifest.model_validate_json(archive.read(MANIFEST))
        for name in (*archive.namelist(), *manifest.files, *manifest.folders):
            if not _stays_inside(name):
                raise _damaged(path, f"{name!r} is no path within a site")
        if sorted(archive.namelist()) != sorted([MANIFEST, *manifest.files]):
            raise _damaged(path, "its files are not those that it lists")
        for name in manifest.folders:
            (folder / name).mkdir(parents=True, exist_ok=True)
        for name, member in manifest.files.items():
            with _refused_if_damaged(path, f"{name} cannot be read"):
                if not _extract(archive, name, member, folder / name):
                    raise _damaged(path, f"{name} is not as it was written")
    return manifest
