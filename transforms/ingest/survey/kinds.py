"""Which kind of file a sheet is, to judge by its headers and by its name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from string import ascii_lowercase

from schemas.inputs import KINDS
from schemas.inputs.columns import Kind, Type, plain
from schemas.settings.reading import FileSettings
from transforms.ingest.reading.formats.sheets import Row, Sheet
from transforms.ingest.reading.headers import Header, find_header
from transforms.ingest.reading.places import missing_from
from transforms.ingest.reading.vocabulary import VAGUE, Vocabulary

_LETTERS_IN_A_LAYOUT, _FEWEST_HEADERS = 6, 3
#: With this many more headers known, a kind leads another clearly.
_CLEAR_LEAD = 2


@dataclass(frozen=True)
class Match:
    """How a sheet's headers suit one kind."""

    kind: Kind
    header: Header

    @property
    def known(self) -> int:
        """Return the number of headers that the kind knows."""
        return sum(map(bool, self.header.meanings))

    @property
    def missing(self) -> list[str]:
        """Return the columns that the kind needs and the header lacks."""
        # `Task` may hold the type of task, but not if it is the only column with its number.
        best = [min(meanings).name for meanings in self.header.meanings if meanings]
        own = (
            each
            for each in self.header.meanings
            if each and (min(each).rank >= VAGUE or best.count(min(each).name) > 1)
        )
        return missing_from({*best, *(meaning.name for meanings in own for meaning in meanings)}, self.kind)

    @property
    def labels(self) -> list[str]:
        """Return the headers that are not blank."""
        return [heading.label for heading in self.header.headings if heading.label]

    @property
    def is_table(self) -> bool:
        """Return whether the sheet has enough headers to be data, and not notes."""
        return self.known > 1 or len(self.labels) >= _FEWEST_HEADERS

    @property
    def layout(self) -> str:
        """Return some letters that are the same for every file with these headers, in whatever order."""
        digest = sha256(",".join(sorted(map(plain, self.labels))).encode()).digest()
        return "".join(ascii_lowercase[byte % len(ascii_lowercase)] for byte in digest[:_LETTERS_IN_A_LAYOUT])


def match(sheet: Sheet, kind: Kind, rules: FileSettings) -> Match:
    """Return how a sheet suits a kind."""
    return Match(kind, find_header(sheet, Vocabulary(kind, rules)))


class WordRows:
    """A sheet in which only the rows of words can be the header, so that it is quick to try as every kind."""

    def __init__(self, sheet: Sheet) -> None:
        self.name, self.rows = sheet.name, sheet.rows
        self._heads = [(separator, rows[:1] + list(filter(_is_words, rows[1:]))) for separator, rows in sheet.heads()]

    def heads(self) -> Iterator[tuple[str, list[Row]]]:
        """Yield each separator with the first row, and those of the next in which few cells have a digit."""
        yield from self._heads


def _is_words(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell.strip()]
    return 3 * sum(any(map(str.isdigit, cell)) for cell in filled) < len(filled)


def kinds_named(name: str) -> list[Kind]:
    """Return the kinds that the words of a file's or sheet's name mention. `task parts` does not mention parts."""
    words = " ".join(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))
    found = []
    for kind in sorted(KINDS.values(), key=lambda kind: -len(kind.name)):
        names = "|".join(each.removesuffix("s").replace("_", " ?") for each in (kind.name, *kind.other_names))
        words, count = re.subn(rf"\b(?:{names})s?\b", "", words)
        found += [kind] * bool(count)
    return found


def _demands(kind: Kind) -> int:
    """Return the number of columns that a kind cannot do without."""
    return len(missing_from(set(), kind))


def _beats(first: Match, other: Match) -> bool:
    """Return whether the headers alone rule out the other kind.

    Task cards and findings both have a task, a tail and a date, and only a column of codes tells them apart.
    """
    if first.missing:
        return first.known >= other.known + _CLEAR_LEAD and (bool(other.missing) or first.known > _demands(other.kind))
    if other.missing:
        return first.known >= other.known
    coded = any(
        not theirs
        and any(first.kind.readable[each.name].type == Type.CODE for each in own if each.name in first.kind.readable)
        for own, theirs in zip(first.header.meanings, other.header.meanings, strict=False)
    )
    return first.known > other.known and (coded or _demands(first.kind) > _demands(other.kind))


def ranked(matches: Sequence[Match], named: Sequence[Kind] = ()) -> list[Match]:
    """Return the matches with the likeliest first."""
    return sorted(matches, key=lambda each: (-each.known, bool(each.missing), each.kind not in named))


def certain(matches: Sequence[Match], named: Sequence[Kind]) -> Match | None:
    """Return the one kind that a sheet must be, or None if only the user can say. `named` are in its name."""
    standing = [one for one in matches if not any(_beats(other, one) for other in matches if other is not one)]
    if len(standing) == 1 and standing[0].known >= _CLEAR_LEAD + bool(standing[0].missing):
        return standing[0]
    whole = [each for each in standing if not each.missing]
    # `fleet hours.csv` has neither kind's columns in full, and its name does not make it a fleet.
    most = max((each.known for each in matches), default=0)
    by_name = [each for each in standing if each.kind in named and (each in whole or each.known == most)]
    return by_name[0] if len(by_name) == 1 else None
