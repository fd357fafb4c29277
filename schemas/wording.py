"""Numbers and lists as they read in a sentence."""

import re
from collections.abc import Iterable
from math import isclose, isinf
from typing import Any

from schemas.codes import CALENDAR_UNITS, FINER_UNITS

Row = dict[str, Any]
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
#: No age, count or cost beyond these means anything to a reader. A small probability is worded by `chance`.
_LEAST, _MOST = 0.0001, 1e12


def figure(value: float) -> str:
    """Return a number rounded for reading, and never with an exponent: 28652.2 as 28,652, and 2.345 as 2.35."""
    if 0 < abs(value) < _LEAST:
        return f"under {_LEAST}" if value > 0 else f"over -{_LEAST}"
    if abs(value) >= _MOST:
        return "over a trillion" if value > 0 else "under minus a trillion"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def in_unit(value: float, unit: str | None) -> float:
    """Return an amount on its clock in a unit of that clock: days in months, for one. Others stay as they are."""
    return value / CALENDAR_UNITS.get(unit or "", 1)


def amount(value: float | None, unit: str | None = None) -> str:
    """Return a figure with its unit, such as `1,500 FH`; `unlimited` for infinity, and "" for None.

    A calendar amount is given in days, whatever the unit that it is to read in.
    """
    if value is None:
        return ""
    return "unlimited" if isinf(value) else f"{figure(in_unit(value, unit))} {unit or ''}".strip()


def limit_in_words(value: float | None, unit: str | None) -> str:
    """Return a limit as `amount` does, but in a finer calendar unit if it is a whole number of that one alone."""
    finer = unit
    while value and not isinf(value) and finer in CALENDAR_UNITS:
        if isclose(count := in_unit(value, finer), round(count)):
            return amount(value, finer)
        finer = FINER_UNITS.get(finer or "")
    return amount(value, unit)


def percent(share: float) -> str:
    """Return a share in whole percent, or with a decimal above 90%. It reads as 0% or 100% only if it is."""
    if 0 < share < 0.01 or 0.999 < share < 1:
        return "under 1%" if share < 0.5 else "over 99.9%"
    return f"{share:.1%}".replace(".0%", "%") if 0.9 < share < 1 else f"{share:.0%}"


def chance(value: float) -> str:
    """Return a probability or rate for reading: 0.00000123 as 1.23e-6."""
    return re.sub(r"\.?0*e([+-])0?", r"e\1", f"{value:.2e}") if 0 < value < 0.01 else figure(value)


def megabytes(size: int) -> str:
    """Return a number of bytes as `12.3 MB`."""
    return f"{figure(size / 1e6)} MB"


def counted(count: float, noun: str) -> str:
    """Return a count with its noun, such as `1 task` or `2 tasks`."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[object], most: int = 5) -> str:
    """Return the first `most` names joined by commas, and a count of the rest."""
    words = [str(name) for name in names]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def words(name: str) -> str:
    """Return a code with spaces for its underscores."""
    return name.replace("_", " ")


def sentence(phrase: str) -> str:
    """Return a phrase with a capital and a full stop. A first word such as a file's name keeps its case."""
    first = phrase[:1].upper() if re.match(r"[a-z]+([ ,:;]|\.?$)", phrase) else phrase[:1]
    return f"{first}{phrase[1:].removesuffix('.')}."


def printable(text: str) -> str:
    """Return the text with ? for each character that commands a terminal or reverses the direction of text."""
    return CONTROL.sub("?", text)


def at_present(in_amp: object) -> str:
    """Return the words that begin a sentence on a system as it is checked now, of which some task may be `in_amp`."""
    return "At the intervals in force" if in_amp else "At the MPD's intervals"
