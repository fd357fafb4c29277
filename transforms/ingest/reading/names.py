"""What a file's name in the inbox says about it."""

import re
from contextlib import suppress
from datetime import date
from pathlib import PurePosixPath

from schemas.inputs import KINDS
from schemas.inputs.columns import Kind

_DATE_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])(?:[-_.]?([0-3]\d))?(?!\d)")


def is_clutter(name: str) -> bool:
    """Return whether a file is hidden, one of Excel's lock files, or an unfinished download."""
    path = PurePosixPath(name.casefold())
    return (
        any(part.startswith((".", "~")) for part in path.parts)
        or path.suffix in (".tmp", ".part", ".partial", ".filepart", ".crdownload", ".download", ".lock", ".swp")
        or path.name in ("thumbs.db", "desktop.ini")
    )


def kind_of(name: str) -> Kind | None:
    """Return a file's kind: removals for `removals*` at the top of the inbox, or anything in `removals/`."""
    first, *inside = PurePosixPath(name).parts
    first = re.sub(r"[\s-]", "_", first.casefold())
    for kind in KINDS.values():
        names = (kind.name, *kind.other_names)
        if first in names or (not inside and first.startswith(names)):
            return kind
    return None


def date_in(name: str) -> date | None:
    """Return the last date in a name, written year first: 2024-03-20, 20240320 or 2024-03."""
    for year, month, day in reversed(_DATE_IN_NAME.findall(name)):
        with suppress(ValueError):
            return date(int(year), int(month), int(day or 1))
    return None
