"""Numbers and lists as they read in a sentence."""

import re
from collections.abc import Iterable
from math import isinf
from typing import Any

Row = dict[str, Any]
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def figure(value: float) -> str:
    """Return a number rounded for reading: 28652.2 as 28,652, and 2.345 as 2.35."""
    if abs(value) >= 1e12:
        return f"{value:.1e}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def amount(value: float | None, clock: str | None = None) -> str:
    """Return a figure with its clock, such as `1,500 FH`; `unlimited` for infinity, and "" for None."""
    if value is None:
        return ""
    return "unlimited" if isinf(value) else f"{figure(value)} {clock or ''}".strip()


def chance(value: float) -> str:
    """Return a probability or rate for reading: 0.00000123 as 1.23e-6."""
    return re.sub(r"\.?0*e([+-])0?", r"e\1", f"{value:.2e}") if 0 < value < 0.01 else figure(value)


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
