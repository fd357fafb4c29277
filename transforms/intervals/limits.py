"""Reads an MPD interval such as `72 MO OR 8000 FC OR 12000 FH` as one limit for each clock."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf

from schemas.codes import CALENDAR_UNITS
from schemas.wording import limit_in_words

#: The last digit of a conversion between units.
SAME = 1 + 1e-9
_UNITS = {
    spelling: unit
    for spellings, unit in (
        (("FH", "FHR", "FHRS", "FLT HRS", "FLIGHT HOUR", "FLIGHT HOURS"), "FH"),
        (("FC", "CY", "CYC", "CYCLES", "LDG", "LDGS", "LANDINGS", "FLIGHT CYCLE", "FLIGHT CYCLES"), "FC"),
        (("HR",), "HR"),
        (("DY", "DAY", "DAYS"), "DY"),
        (("WK", "WKS", "WEEK", "WEEKS"), "WK"),
        (("MO", "MOS", "MTH", "MTHS", "MONTH", "MONTHS"), "MO"),
        (("YR", "YE", "YRS", "YEAR", "YEARS"), "YR"),
    )
    for spelling in spellings
}
#: A letter that may as well be a check's: its unit, and the least amount that is surely of that unit.
_LETTERS = {"C": ("FC", 50), "D": ("DY", 7), "H": ("FH", 100), "W": ("WK", 1), "M": ("MO", 1), "Y": ("YR", 1)}
#: A longer multiple of a check is read only if it says so, as `16C CHECK` does. A name that is no unit has more room.
_LONGEST_MULTIPLE, _LONGEST_PLAIN_MULTIPLE = 12, 48
# A point before exactly three digits may separate thousands, so `25.000 FH` is not read at all.
_AMOUNT = r"(?P<amount>[1-9]\d{0,2}(?:[, ]\d{3}){1,2}|\d{1,9}(?:\.(?:\d{1,2}|\d{4,}))?)"
_LIMIT = re.compile(rf"{_AMOUNT}? ?-?(?P<unit>[A-Z][A-Z ]*?)(?P<check>[ -]CHECKS?)?", re.ASCII)
_BETWEEN_LIMITS = re.compile(r"\bOR\b|[;\n]|(?<=[A-Z]) ?/")
_AFTER_A_UNIT = re.compile(rf"(\d ?(?:{'|'.join(_UNITS)})|\d{{3}} ?[CDH])(?:, ?| )(?=\d)")
_FIRST = re.compile(r"\(?\bWHICHEVER\s+(?:(?:COMES|OCCURS|IS)\s+)?(?:FIRST|EARLIER|SOONER)\b\)?")
_LATER = re.compile(r"\(?\b(?:WHICHEVER\s+(?:(?:COMES|OCCURS|IS)\s+)?)?(?:LATER|LAST)\b\)?")
_NOTE = re.compile(r"\(?\b(?:SEE )?NOTES?\b(?: \d{1,2}(?=\)| ?$))?\)?(?! \d)", re.MULTILINE)
#: `T: 12 YE I: 6 YE` is a threshold and then the interval.
_THRESHOLD_FIRST = re.compile(
    r"^\s*(?:(?:T|THRESHOLD) ?:((?:(?!\bLIFE? LIM|\bNOTE)[^:])*?))?\b(?:I|R|INTERVAL|REPEAT) ?:(?![^:]*:)"
)
_LIFE_LIMIT = re.compile(r"\bLIFE?[\s-]+LIM(?:IT(?:ED|S)?)?\b")


@dataclass(frozen=True)
class Limits:
    """An interval or a threshold, as one limit for each clock."""

    by_clock: dict[str, float]
    #: The pieces that are no limit on a clock that Onwing keeps.
    unread: tuple[str, ...]
    whichever_later: bool
    life_limit: bool
    has_note: bool
    #: The unit in which the limit on each clock is written, such as MO for the clock DY.
    units: dict[str, str]
    #: The pieces that name a letter check, such as `2A`.
    checks: tuple[str, ...] = ()

    def longer_than(self, other: "Limits") -> bool:
        """Return whether it lets a task fall due later than `other` would, on any clock."""
        if self.whichever_later and not other.whichever_later and len(self.by_clock) > 1:
            return True
        return any(self.by_clock.get(clock, inf) > limit * SAME for clock, limit in other.by_clock.items())

    @property
    def in_words(self) -> str:
        """Return it as an interval is written, with any letter check in its own units."""
        limits = (limit_in_words(limit, self.units[clock]) for clock, limit in self.by_clock.items())
        return " OR ".join([*limits, *self.unread]) + " WHICHEVER COMES LATER" * self.whichever_later


#: By clock, the amount on it and the unit in which that is written.
_Read = dict[str, tuple[float, str]]


def is_life_limit(text: str) -> bool:
    """Return whether the text calls itself a life limit."""
    return bool(_LIFE_LIMIT.search(text.upper()))


def threshold_in(interval: str) -> str | None:
    """Return the threshold, where it is written before the interval."""
    match = _THRESHOLD_FIRST.match(re.sub(r"[^\S\n]+", " ", interval.upper()))
    return (match[1] or "").strip(" \n,;/") or None if match else None


def _unit_of(match: re.Match[str], amount: float, letter_checks: Mapping[str, str]) -> str | None:
    """Return the unit that a limit is surely in, or None."""
    if match["unit"] in _LETTERS and not match["check"]:
        unit, least = _LETTERS[match["unit"]]
        may_be_the_check = match["unit"] in letter_checks and amount <= 2 * _LONGEST_MULTIPLE
        return unit if amount >= least and not may_be_the_check else None
    return _UNITS.get(match["unit"])


def _names_a_check(match: re.Match[str], amount: float) -> bool:
    """Return whether a limit is surely a multiple of a check. `2 D` and `7D` may as well be days."""
    days = match["unit"] == "D" and (amount > 4 or " " in match[0])
    longest = _LONGEST_MULTIPLE if match["unit"] in _LETTERS else _LONGEST_PLAIN_MULTIPLE
    return bool(match["check"]) or (amount <= longest and not days)


def _read_piece(piece: str, letter_checks: Mapping[str, str]) -> _Read:
    match = _LIMIT.fullmatch(piece)
    if match is None:
        return {}
    amount = float(re.sub("[, ]", "", match["amount"] or "1"))
    if match["amount"] and (unit := _unit_of(match, amount, letter_checks)):
        clock = "DY" if unit in CALENDAR_UNITS else unit
        return {clock: (amount * CALENDAR_UNITS.get(unit, 1), unit)} if amount else {}
    check = read_limits(letter_checks[match["unit"]], {}) if match["unit"] in letter_checks else None
    if check is None or check.unread or check.whichever_later or not amount or not _names_a_check(match, amount):
        return {}
    return {clock: (amount * limit, check.units[clock]) for clock, limit in check.by_clock.items()}


def _read_side_by_side(text: str, letter_checks: Mapping[str, str]) -> _Read:
    """Read `600 FH 100 DY` as two limits. `2 YR 6 MO` may be a sum, and is not read."""
    limits = [_read_piece(piece, letter_checks) for piece in _AFTER_A_UNIT.sub(r"\1\n", text).split("\n")]
    merged = {clock: limit for found in limits for clock, limit in found.items()}
    return merged if all(limits) and len(merged) == sum(map(len, limits)) else {}


def read_limits(text: str, letter_checks: Mapping[str, str]) -> Limits:
    """Read the text of an interval. A letter check in it stands for that check's limits."""
    letter_checks = {name.upper(): interval for name, interval in letter_checks.items()}
    text = re.sub(r"[^\S\n]+", " ", text.upper())
    text = _THRESHOLD_FIRST.sub("", text)
    text, later = _LATER.subn("\n", _FIRST.sub("\n", text))
    text, notes = _NOTE.subn("\n", text)
    text, life_limits = _LIFE_LIMIT.subn("\n", text)
    read: _Read = {}
    unread, checks = [], []
    for piece in filter(None, (piece.strip(" ,") for piece in _BETWEEN_LIMITS.split(text))):
        found = _read_side_by_side(piece.removesuffix("."), letter_checks)
        if not found:
            unread.append(piece)
        elif letter_checks and not _read_side_by_side(piece.removesuffix("."), {}):
            checks.append(piece)
        for clock, limit in found.items():
            read[clock] = min(limit, read.get(clock, limit))
    by_clock, units = {clock: each[0] for clock, each in read.items()}, {clock: each[1] for clock, each in read.items()}
    return Limits(by_clock, tuple(unread), bool(later), bool(life_limits), bool(notes), units, tuple(checks))


def schedule_in(interval: str | None, threshold: str | None, letter_checks: Mapping[str, str]) -> tuple[Limits, Limits]:
    """Return a task's repeat interval and its threshold, from its two cells."""
    first = re.sub(r"(?i)^\s*T ?:", "", threshold or threshold_in(interval or "") or "")
    return read_limits(interval or "", letter_checks), read_limits(first, letter_checks)
