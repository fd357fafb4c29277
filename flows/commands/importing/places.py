"""Where an imported file goes in the inbox, and under which pattern its settings stand.

The files of one layout share a folder, such as removals/changes-kqzfwa, and so its settings. The letters come from the
headers. Further settings start a further folder, so that no earlier file is ever read differently.
"""

import glob
import re
from collections.abc import Collection
from itertools import count
from pathlib import PurePosixPath

from schemas.inputs.columns import Kind
from transforms.ingest.reading.cells.dates import month_number
from transforms.ingest.reading.names import is_clutter, kind_of

_LONGEST_STEM = 24


def stem_of(name: str) -> str:
    """Return the words of a file's name that next month's is likely to have too."""
    words = re.findall("[a-z]+", name.casefold().rsplit(".", 1 + name.casefold().endswith(".gz"))[0])
    return "-".join(word for word in words if not month_number(word))[:_LONGEST_STEM].strip("-") or "export"


def folders_of(layout: str, kind: Kind, patterns: Collection[str], like: str = "") -> list[str]:
    """Return the folders that the settings have for a layout, oldest first; or only those for a name `like` one."""
    stem = stem_of(like) if like else "[a-z-]+"
    found = (re.fullmatch(rf"({kind.name}/{stem}-{layout}(?:-[0-9]+)?)/\*", pattern) for pattern in patterns)
    return [each[1] for each in found if each]


def layout_in(name: str) -> str | None:
    """Return the layout in whose folder a file of the inbox lies, or None."""
    found = re.fullmatch(r"\w+/[a-z-]+-([a-z]{6})(?:-[0-9]+)?/[^/]+", name)
    return found[1] if found else None


def new_folder(layout: str, kind: Kind, name: str, patterns: Collection[str]) -> str:
    """Return a folder for a file's layout that the settings do not have yet."""
    folders = (f"{kind.name}/{stem_of(name)}-{layout}" + f"-{n}" * (n > 1) for n in count(1))
    return next(folder for folder in folders if f"{folder}/*" not in patterns)


def exact_pattern(name: str) -> str:
    """Return the pattern that matches one file of the inbox and no other."""
    return f"/{glob.escape(name)}"


def readable_name(name: str) -> str:
    """Return a file's name without what would make the inbox pass it over."""
    name = name.encode(errors="replace").decode().lstrip(".~$") or "export"
    return f"{name}.txt" if is_clutter(name) else name


def free_name(name: str, kind: Kind, folder: str | None, taken: Collection[str]) -> str:
    """Return a path in the inbox that the kind claims and that is not `taken`, in any case of its letters."""
    folder = folder or (None if kind_of(name) is kind else kind.name)
    stem, dot, ending = name.rpartition(".") if "." in name else (name, "", "")
    names = (name if n == 1 else f"{stem} ({n}){dot}{ending}" for n in count(1))
    lower = {each.casefold() for each in taken}
    return next(
        path for each in names if (path := PurePosixPath(folder or "", each).as_posix()).casefold() not in lower
    )
