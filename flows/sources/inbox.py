"""Finds the files in the inbox, and takes their bytes only once they have stopped changing."""

import os
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from hashlib import file_digest, sha256
from pathlib import Path

from schemas.errors import CutShortError, PassingError
from schemas.inputs.columns import Kind
from schemas.settings.reading import InboxSettings
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.names import is_clutter, kind_of

#: A file that lacks its end may be a copy that has stalled, if it changed no longer ago than this.
_SECONDS_A_COPY_MAY_STALL = 600
_SECONDS_IN_A_TICK = 2


class ChangingError(CutShortError, PassingError):
    """A file changed while it was being read."""

    def __init__(self, name: str) -> None:
        super().__init__(f"{name}: it is still being written. Wait until it is complete, then run again.")


def _state(path: Path) -> tuple[int, float]:
    about = path.stat()
    return about.st_size, about.st_mtime


def _stamp(name: str, path: Path) -> str | None:
    """Return a value that differs whenever the file's bytes do, or None if there is no such value.

    It rests on ctime, which no program can set. Windows has none, and a second change within one tick would not show.
    """
    about = path.stat()
    if os.name == "nt" or time.time() - about.st_ctime < _SECONDS_IN_A_TICK:
        return None
    return f"{about.st_ino} {about.st_size} {about.st_mtime_ns} {about.st_ctime_ns} {name}"


@dataclass(frozen=True)
class InboxFile:
    """A file to load, as it was when the inbox was scanned."""

    name: str
    path: Path
    kind: Kind
    #: Its size and the time of its last change, when the inbox was scanned.
    state: tuple[int, float]
    scanned_at: float
    #: Differs whenever the bytes do. None for a file that has only just changed.
    stamp: str | None = None
    #: That of the bytes which had this stamp before.
    known_digest: str | None = None

    @cached_property
    def digest(self) -> str:
        """Return the SHA-256 of its bytes."""
        if self.known_digest:
            return self.known_digest
        with self.path.open("rb") as file:
            return file_digest(file, "sha256").hexdigest()

    @property
    def recent(self) -> bool:
        """Return whether it changed so lately that it may be a copy that has stalled."""
        return self.scanned_at - self.state[1] < _SECONDS_A_COPY_MAY_STALL

    def check_size(self, settings: InboxSettings) -> None:
        """Raise an error if the file is larger than the settings allow."""
        SizeLimits(self.name, settings).size(self.state[0])

    def settled_bytes(self, settle_seconds: float) -> bytes:
        """Return its bytes once they are `settle_seconds` old. Raise ChangingError if they changed since the scan."""
        # A file server's clock may be ahead of ours.
        time.sleep(max(0, min(self.state[1], self.scanned_at) + settle_seconds - time.time()))
        data = self.path.read_bytes()
        digest = sha256(data).hexdigest()
        # Unless `digest` has been asked for, it is that of these bytes, and the file need not be read twice.
        if _state(self.path) != self.state or vars(self).setdefault("digest", digest) != digest:
            raise ChangingError(self.name)
        return data


def file_at(name: str, path: Path, kind: Kind) -> InboxFile:
    """Return a file as it is now, wherever it lies."""
    return InboxFile(name, path, kind, _state(path), time.time())


def _names_in(inbox: Path) -> Iterator[str]:
    def fail(error: OSError) -> None:
        raise error  # a folder that cannot be listed may hold removals

    for folder, _, files in os.walk(inbox, onerror=fail, followlinks=True):
        for file in files:
            if not is_clutter(name := (Path(folder) / file).relative_to(inbox).as_posix()):
                yield name


def scan(inbox: Path, digests: Mapping[str, str] | None = None) -> tuple[list[InboxFile], list[str]]:
    """Return the files to load, and the names of the others. `digests` are those already known, by stamp."""
    found, others = [], []
    for name in sorted(_names_in(inbox)):
        path, kind = inbox / name, kind_of(name)
        name = name.encode(errors="replace").decode()
        if kind is None:
            others.append(name)
        else:
            stamp = _stamp(name, path)
            found.append(
                InboxFile(name, path, kind, _state(path), time.time(), stamp, (digests or {}).get(stamp or ""))
            )
    return found, others
