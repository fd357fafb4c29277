"""Which aircraft a task is for: all, or those of some types and tails."""

import re
from collections import defaultdict
from dataclasses import dataclass

import polars as pl

from schemas.inputs.columns import plain

_ALL = ("all", "allaircraft", "allac", "allall")


@dataclass(frozen=True)
class Applicability:
    """The aircraft that a task is for."""

    #: For each type, its tails, or None for all of them. Empty if the task is for every aircraft.
    tails_by_type: dict[str, tuple[str, ...] | None]
    #: What names no type or tail. The task is then judged on every aircraft, and not extended.
    strange: tuple[str, ...] = ()

    def covers(self, aircraft_type: str) -> bool:
        """Return whether the task is for any aircraft of this type."""
        return not self.tails_by_type or aircraft_type in self.tails_by_type


class Fleet:
    """Types and tails by name. Case and punctuation are ignored where that leaves one meaning."""

    def __init__(self, fleet: pl.DataFrame) -> None:
        pairs = fleet.select("aircraft_type", "tail").rows()
        self._exact: dict[str, tuple[str, str | None]] = {tail: (kind, tail) for kind, tail in pairs}
        self._exact |= {kind: (kind, None) for kind, _ in pairs}
        self._loose = defaultdict(list)
        for name, meaning in self._exact.items():
            self._loose[plain(name)].append(meaning)

    def _find(self, name: str) -> tuple[str, str | None] | None:
        alike = self._loose.get(plain(name), ())
        return self._exact.get(name) or (alike[0] if len(alike) == 1 else None)

    def _split(self, text: str, separators: tuple[str, ...]) -> list[str]:
        """Split a text into names. A separator may be within a name, so it is tried only on what is still unknown."""
        if self._find(text) or plain(text) in _ALL or not separators:
            return [text]
        pieces = filter(None, (piece.strip() for piece in re.split(separators[0], text)))
        names = [name for piece in pieces for name in self._split(piece, separators[1:])]
        return names if len(separators) > 1 or all(map(self._find, names)) else [text]

    def applicability(self, cell: str | None) -> Applicability:
        """Read a cell of the MPD's applicability. If any name in it is unknown, the task is for all aircraft."""
        names = self._split(cell, (r"[;,|\n]", r"(?i)\s+(?:or|and|&)\s+|[/\s]")) if cell else []
        strange = tuple(name for name in names if not self._find(name) and plain(name) not in _ALL)
        if strange or not all(map(self._find, names)):
            return Applicability({}, strange)
        tails = defaultdict(set)
        for kind, tail in filter(None, map(self._find, names)):
            tails[kind].add(tail)
        return Applicability(
            {kind: None if None in own else tuple(sorted(filter(None, own))) for kind, own in tails.items()}
        )
