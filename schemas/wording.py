"""Numbers and lists as they read in a sentence."""

from collections.abc import Iterable
from math import isinf


def figure(value: float) -> str:
    """28652.2 reads as 28,652, and 2.345 as 2.35."""
    if abs(value) >= 1e12:
        return f"{value:.1e}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def amount(value: float | None, clock: str | None = None) -> str:
    if value is None:
        return ""
    return "unlimited" if isinf(value) else f"{figure(value)} {clock or ''}".strip()


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[object], most: int = 5) -> str:
    words = [str(name) for name in names]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")
