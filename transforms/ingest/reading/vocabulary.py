"""What a heading can mean: which of our columns, and in what unit."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from schemas.inputs import DECISION, REMOVALS, ROW_ID
from schemas.inputs.columns import Column, Kind, Type, plain
from schemas.inputs.removals import PAIRED_SIDES, SIDES
from schemas.settings.reading import FileSettings

#: Ranks of a spelling; the lowest wins. Fallbacks and vague ones count up from theirs.
MAPPED, OWN, FALLBACK, UNDER_A_GROUP, VAGUE = 0, 1, 2, 100, 200
_UNITS = {
    r"(in )?min(ute)?s?\.?|mm": ("time", "minutes"),
    r"(in )?sec(ond)?s?": ("time", "seconds"),
    r"h+\.mm": ("time", "hh.mm"),
    r"h+mm": ("time", "hhmm"),
    r"dec(imal)?\.?( h(ou)?rs)?": ("time", "hours"),
    r"hh?|f/?h|m/?h|h(ou)?rs?\.?|h+:mm(:ss)?": ("time", None),
    r"f/?c|cyc(les)?|ldgs?": ("cycles", None),
    r"dd?\W?mm?\W?yy(yy)?": ("date", "day_first"),
    r"mm?\W?dd?\W?yy(yy)?": ("date", "month_first"),
    r"yy(yy)?\W?mm\W?dd": ("date", "year_first"),
    r"dd\W?m(mm|on)\W?yy(yy)?|utc|gmt|z|local|lt": ("date", None),
    r"[-\u2013#%$€£]|usd|eur|gbp|ea|no\.|y/n|optional|required": ("any", None),
}
_SUFFIX = re.compile(r"(?s)(.+?)\s*[(\[](.*)[)\]]|(.+?)[\s_]+((?:in[ _])?min(?:ute)?s?|dec(?:imal)?|utc)")
#: Hours and cycles under these are not the aircraft's flying.
OTHER_CLOCKS = re.compile(r"\b(apu|block|eng(ine)?|taxi|ground|planned|average|avg)\b", re.IGNORECASE)
_HOURS, _MINUTES = r"h(ou)?rs?|hh?|time", r"min(ute)?s?|mm"
_FLYING = re.compile(r"h(ou)?rs?|time|cyc|landing|\b(f/?[hc]|[tc]s[ni])\b", re.IGNORECASE)


class Unit(NamedTuple):
    """The unit or date format that a heading states."""

    measures: str
    #: A unit of time or an order of dates, as the settings would name it.
    name: str | None

    def suits(self, column: Column) -> bool:
        """Return whether the column can be in this unit."""
        own = "time" if column.is_duration or column.minutes_of else "cycles" if column.unit == "FC" else column.type
        return self.measures in ("any", own) or column.type == Type.TEXT


@lru_cache(maxsize=4096)  # the same cells are tried as headings many times over
def unit_in(text: str) -> Unit | None:
    """Return the unit that a text names, or None."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("_", " ").strip("()[] \n")
    return next((Unit(*unit) for pattern, unit in _UNITS.items() if re.fullmatch(pattern, text)), None)


@dataclass(frozen=True)
class Heading:
    """What stands above one column: its name, the group above that, and the unit below."""

    name: str
    group: str = ""
    below: str = ""

    @property
    def label(self) -> str:
        """Return the group and name together, as messages show them."""
        return " ".join(f"{self.group} {self.name}".split())

    @cached_property
    def words(self) -> str:
        """Return its words in lower case, with one space between them: `IsVoid?` as `is void`."""
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", f"{self.label} {self.below}").replace("#", " no ")
        return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))

    @cached_property
    def _split(self) -> tuple[str, Unit | None]:
        if match := _SUFFIX.fullmatch(unicodedata.normalize("NFKC", self.name).strip().casefold()):
            name, suffix = filter(lambda part: part is not None, match.groups())
            if unit := unit_in(suffix):
                return name, unit
        return self.name, unit_in(self.below)

    @property
    def unit(self) -> Unit | None:
        """Return the unit that is stated after the name or below it, or None."""
        return self._split[1]

    def is_called(self, header: str) -> bool:
        """Return whether a header in the settings means this heading."""
        return plain(header) in (plain(self.label), plain(self.name))

    def forms(self) -> Iterable[tuple[str, int]]:
        """Yield the spellings to look up, fullest first, each with what it adds to a rank."""
        names = (self.name + self.below, self.name, self._split[0])
        for name in names if self.group else ():
            yield from ((plain(self.group + name), 0), (plain(name + self.group), 0))
        if not (OTHER_CLOCKS.search(self.group) and _FLYING.search(self.name)):
            yield from ((plain(name), UNDER_A_GROUP if self.group else 0) for name in names)


class Meaning(NamedTuple):
    """A column that a heading may mean. The lowest rank is the surest."""

    rank: int
    name: str


def _sided(column: Column, *words: str) -> set[str]:
    names = (column.name, *column.aliases, *column.fallbacks)
    return {plain(form) for name in names for word in words for form in (name + word, word + name)}


def _hours_beside(headings: list[Heading], place: int) -> int | None:
    """Return the index of the hours whose minutes a heading holds: `Flight Hrs` for `Flight Mins`. None if none."""

    def rest(heading: Heading) -> list[str]:
        return [word for word in heading.words.split() if not re.fullmatch(f"{_HOURS}|{_MINUTES}|in", word)]

    def has(heading: Heading, pattern: str) -> bool:
        return bool(re.search(rf"\b({pattern})\b", heading.words))

    own = headings[place]
    if not has(own, _MINUTES) or has(own, "h(ou)?rs?|hh?"):
        return None
    others = [index for index, each in enumerate(headings) if each.words and not has(each, _MINUTES)]
    if not rest(own):
        after_hours = place - 1 in others and (has(headings[place - 1], _HOURS + "|fh|tah|ts[ni]|block"))
        return place - 1 if after_hours else None
    return min(
        (index for index in others if rest(headings[index]) == rest(own)), key=lambda i: abs(i - place), default=None
    )


class Vocabulary:
    """The headers of one kind of file, with those that the settings map or ignore."""

    def __init__(self, kind: Kind, rules: FileSettings) -> None:
        self.kind, self.columns, self._ignored = kind, kind.readable, rules.ignore
        self._mapped = {name: header for name, header in rules.columns.items() if name in self.columns}
        self._meanings: dict[str, list[Meaning]] = defaultdict(list)
        self._off: dict[str, str] = {}
        self._pairs: list[tuple[str, set[str], set[str]]] = []
        for column in self.columns.values():
            by_rank = {OWN: (column.name, *column.aliases), FALLBACK: column.fallbacks, VAGUE: column.vague}
            for rank, spellings in by_rank.items():
                for place, spelling in enumerate(dict.fromkeys(map(plain, spellings))):
                    self._meanings[spelling].append(Meaning(rank + place * (rank != OWN), column.name))
        for name in ("part_number", "serial_number") if kind is REMOVALS else ():
            column = self.columns[name]
            self._off |= dict.fromkeys(_sided(column, *SIDES[""]), name)
            for side, words in SIDES.items():
                self._meanings |= {form: [Meaning(OWN, name + side)] for form in _sided(column, *words)}
            self._pairs += [(name, _sided(column, off), _sided(column, on)) for off, on in PAIRED_SIDES]
        self._meanings |= {plain(name): [Meaning(OWN, name)] for name in (ROW_ID, DECISION)}

    def _of_one(self, heading: Heading) -> list[Meaning]:
        if not plain(heading.label):
            return []
        if mapped := [Meaning(MAPPED, name) for name, header in self._mapped.items() if heading.is_called(header)]:
            return mapped
        if any(map(heading.is_called, self._ignored)):
            return []
        for form, extra in heading.forms():
            found = [
                Meaning(rank + extra, name)
                for rank, name in self._meanings.get(form, ())
                if not heading.unit or name not in self.columns or heading.unit.suits(self.columns[name])
            ]
            if found:
                return found
        return []

    def _with_minutes(self, headings: list[Heading], found: list[list[Meaning]]) -> list[list[Meaning]]:
        """Return the meanings with each column of minutes given to its hours, and to no others."""
        minutes = {column.minutes_of: name for name, column in self.columns.items() if column.minutes_of}
        paired = list(found)
        for place, heading in enumerate(headings if minutes else ()):
            stated = any(map(heading.is_called, self._ignored)) or any(rank == MAPPED for rank, _ in found[place])
            if not stated and (hours := _hours_beside(headings, place)) is not None:
                own = [Meaning(max(rank, FALLBACK), minutes[name]) for rank, name in found[hours] if name in minutes]
                paired[place] = own or [each for each in found[place] if each.name not in minutes.values()]
        return paired

    def meanings(self, headings: list[Heading]) -> list[list[Meaning]]:
        """Return what each heading may mean. Beside `partno_off`, a plain `partno` is the part that was put on."""
        found = self._with_minutes(headings, [self._of_one(heading) for heading in headings])
        forms = [
            set() if meanings else {form for form, _ in each.forms()}
            for each, meanings in zip(headings, found, strict=True)
        ]
        for name, *sides in self._pairs:
            at = [next((place for place, own in enumerate(forms) if own & side), None) for side in sides]
            for place, side in zip(at, SIDES, strict=True):
                if place is not None and None not in at and not any(map(headings[place].is_called, self._ignored)):
                    found[place] = [Meaning(FALLBACK, name + side)]
        offs = {
            place: self._off[form]
            for place, heading in enumerate(headings)
            for form, _ in (heading.forms() if found[place] else ())
            if form in self._off
        }
        return [
            [
                Meaning(UNDER_A_GROUP + rank, f"{name}_on")
                if name in offs.values() and place not in offs and rank != MAPPED
                else Meaning(rank, name)
                for rank, name in meanings
            ]
            for place, meanings in enumerate(found)
        ]
