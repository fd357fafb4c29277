"""Remembers a failed run that the journal could not take, so that the run which follows can say that all is well.

The mark is an empty file, for which a full disk has room. If the site is read-only, it is in the temporary folder.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from tempfile import gettempdir

from schemas.journal import Attempt
from schemas.site import Site


def _folders(site: Site) -> Iterator[Path]:
    yield site.work
    with suppress(OSError):  # no temporary folder can be written to
        yield Path(gettempdir())


def _prefix(site: Site) -> str:
    return f"onwing-{sha256(bytes(site.root)).hexdigest()[:12]}-unrecorded-"


def mark(site: Site, attempt: Attempt) -> None:
    """Leave the mark of a failed attempt wherever one can be left."""
    for folder in _folders(site):
        with suppress(OSError):
            (folder / f"{_prefix(site)}{attempt.key}").touch(exist_ok=False)
            return


def take_marks(site: Site) -> list[Attempt]:
    """Delete the site's marks, and return an attempt with the key and time of each."""
    attempts = []
    for path in (path for folder in _folders(site) for path in folder.glob(f"{_prefix(site)}*")):
        if re.fullmatch("[0-9a-f]{32}", key := path.name.removeprefix(_prefix(site))):
            with suppress(OSError):
                at = datetime.fromtimestamp(path.stat().st_mtime, UTC).replace(tzinfo=None)
                path.unlink()
                attempts.append(Attempt(key=key, at=at))
    return attempts
