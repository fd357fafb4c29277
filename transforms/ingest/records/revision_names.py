"""What the `revision` cells of one sheet say: which revision of the MPD it is, if they name one."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from schemas.inputs.columns import plain

_WORD = re.compile(r"(?<![a-z])(?:revision|rev|issue|version|r(?= ?\d))(?![a-z])\.?(?: ?no\b\.?)?")
_NUMBERED = re.compile(r"\d+[a-z]?(?![a-z])")
#: A day or month that does not begin with its year, and so does not sort as it is written.
_DATE = re.compile(r"\d\d?[-/.](?:(?:\d\d?[-/.])?\d{4}|\d\d?[-/.]\d\d|[a-z]{3,9}[-/.]\d+)\b")
#: After the word `Rev`, this is a number and its month.
_DATE_IN_WORDS = re.compile(r"(?:[0-2]?\d|3[01]) [a-z]{3,9} \d+$")
_TEMPORARY = re.compile(r"(?<![a-z])(?:tr|temp|temporary)(?![a-z])")
_CHANGE_CODE = re.compile(r"[nrd]|new|added|revised|changed|unchanged|deleted|na|none|")


class Revision(NamedTuple):
    """A revision of an MPD. `Rev 041` and `41` have the same `key`."""

    name: str
    #: What stands before the word `Rev`, such as an aircraft type.
    document: str
    #: `number` or `letter`, within which revisions sort by their `order`. Any other stands alone.
    scheme: str
    order: tuple[tuple[int, str], ...]

    @property
    def key(self) -> tuple[object, ...]:
        """Return what two spellings of one revision have in common."""
        return self[1:]


def revision_in(cell: str) -> Revision:
    """Return the revision that a text names. 9 comes before 10, 41 before 41A, and Z before AA."""
    text = " ".join(cell.casefold().split())
    before, *after = _WORD.split(text)
    document, own = (before, " ".join(after)) if after else ("", before)
    own = re.sub(r"(?<=\d)[.,]0+$", "", own.strip(" .:#-_"))
    document, name = plain(document).replace("mpd", ""), " ".join(cell.split())
    if _NUMBERED.match(own) and not _DATE.match(own) and (after or not _DATE_IN_WORDS.match(own)):
        parts = re.findall(r"\d{1,18}|[a-z]+", own, re.ASCII)
        return Revision(name, document, "number", tuple((int(it), "") if it.isdigit() else (0, it) for it in parts))
    if re.fullmatch("[a-z]{1,2}", own):
        return Revision(name, document, "letter", ((len(own), own),))
    return Revision(name, document, f"other {plain(own)}", ())


def revision_of(cells: Sequence[str | None], others: Collection[str]) -> Revision | None:
    """Return the one revision that a sheet's cells name, given the `others` on the site.

    There is none if they differ, are change codes, name a temporary revision, or stand on only a few rows. A number
    on the first row alone is that of a merged cell.
    """
    named = {revision.key: revision for revision in map(revision_in, sorted(set(filter(None, cells)), reverse=True))}
    if len(named) != 1:
        return None
    [revision], filled = named.values(), sum(map(bool, cells))
    if _TEMPORARY.search(revision.name.casefold()):
        return None
    if _CHANGE_CODE.fullmatch(code := plain(revision.name)):
        follows = len(code) == 1 and chr(ord(code) - 1) in map(plain, others)
        return revision if follows and filled == len(cells) else None
    most_or_first = 2 * filled > len(cells) or (filled == 1 and bool(cells[0]))
    return revision if filled == len(cells) or (most_or_first and len(code) > code.isalpha()) else None


def titled(name: str) -> str:
    """Return a revision's name as it reads in a sentence: `41` as `revision 41`, and `Rev 41` as it is."""
    return name if _WORD.search(name.casefold()) else f"revision {name}"


def as_heading(name: str) -> str:
    """Return a revision's name as it heads an alert or a warning: `41` as `MPD revision 41`."""
    return f"MPD {titled(name).removeprefix('MPD ')}"
