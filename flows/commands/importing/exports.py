"""A file to import, the kind of each of its sheets, and the parts into which it falls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path, PurePosixPath
from typing import Any

from flows.commands.importing import places
from schemas.errors import refusal
from schemas.inputs import FLEET, KINDS
from schemas.inputs.columns import Kind, plain
from schemas.settings import Settings
from schemas.wording import listed
from transforms.ingest.reading.formats.sheets import Grid, Sheet, label
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.formats.sources import open_sheets
from transforms.ingest.survey import kinds
from transforms.ingest.survey.kinds import Match


class Basis(StrEnum):
    """How a sheet's kind is known."""

    HEADERS = "by its headers"
    NAME = "by its name and headers"
    LAYOUT = "in a layout that this site knows"
    STATED = "as you said"


@dataclass(frozen=True)
class Guess:
    """What one sheet may be."""

    sheet: Sheet
    #: How it suits each kind, likeliest first.
    matches: list[Match]
    #: The one that it must be, if any.
    chosen: Match | None
    basis: Basis

    @property
    def is_table(self) -> bool:
        """Return whether it has enough headers to be data."""
        return self.matches[0].is_table

    @property
    def stands_alone(self) -> bool:
        """Return whether its kind rests on more than the name of its workbook, which its notes have too."""
        named = bool(self.chosen) and self.is_table and bool(kinds.kinds_named(self.sheet.name or ""))
        return named or self.basis is Basis.LAYOUT or self.matches[0].known > 1

    def stated_as(self, kind: Kind) -> "Guess":
        """Return the guess once the user has said what the sheet is."""
        if self.chosen and self.chosen.kind is kind:
            return self
        return replace(self, chosen=next(each for each in self.matches if each.kind is kind), basis=Basis.STATED)


@dataclass(frozen=True)
class Export:
    """A file to import."""

    path: Path
    data: bytes
    sheets: Sequence[Sheet]
    #: On the sheets that are asked for, or else on those that are visible and not empty.
    guesses: list[Guess]


@dataclass
class Part:
    """The sheets of an export that have one kind and layout. Each part is one file in the inbox."""

    export: Export
    sheets: list[Sheet]
    match: Match
    basis: Basis
    #: The settings that the user gave, and those that the file itself proves.
    answers: dict[str, Any] = field(default_factory=dict)
    proven: dict[str, Any] = field(default_factory=dict)
    #: The user was asked about it, so its layout is worth keeping even with no setting.
    asked: bool = False
    #: Files in the inbox that it takes the place of.
    replaces: Sequence[str] = ()

    @property
    def kind(self) -> Kind:
        """Return its kind."""
        return self.match.kind

    @property
    def label(self) -> str:
        """Return how messages name it."""
        several = len(self.export.sheets) > 1
        return label(self.export.path.name, listed(sheet.name for sheet in self.sheets) if several else None)


def _guess(sheet: Sheet, name: str, settings: Settings, mapped: Mapping[str, str]) -> Guess:
    words = kinds.WordRows(sheet)

    def match(kind: Kind) -> Match:
        rules = settings.for_file(name, kind)
        return kinds.match(words, kind, rules.model_copy(update={"columns": {**rules.columns, **mapped}}))

    path = PurePosixPath(name)
    named = next(filter(None, map(kinds.kinds_named, (sheet.name or "", path.name, str(path.parent)))), [])
    matches = kinds.ranked([match(each) for each in KINDS.values()], named)
    chosen = kinds.certain(matches, named)
    # Two kinds can have the same headers, and then only a file of a like name is taken for more of the same.
    whole = [each for each in matches if not each.missing]
    rivalled = len(whole) > 1 and not kinds.certain(matches, ())
    alike = [
        each for each in matches if places.folders_of(each.layout, each.kind, settings.files, path.name * rivalled)
    ]
    if len(alike) == 1:
        return Guess(sheet, matches, alike[0], Basis.LAYOUT)
    return Guess(sheet, matches, chosen, Basis.NAME if chosen and chosen.kind in named else Basis.HEADERS)


def _wanted(sheets: Sequence[Sheet], asked: Sequence[str], file: str) -> list[Sheet]:
    filled = [sheet for sheet in sheets if not (isinstance(sheet, Grid) and sheet.cells.is_empty())]
    if not filled:
        raise refusal(file, "the workbook is empty", "Export it again")
    if unknown := [name for name in asked if plain(name) not in (plain(each.name or "") for each in filled)]:
        has = listed(f"'{sheet.name}'" for sheet in filled if sheet.name) or "none"
        raise refusal(file, f"it has no sheet '{unknown[0]}'; its sheets are {has}", "Correct --sheet")
    named = [sheet for sheet in filled if plain(sheet.name or "") in map(plain, asked)]
    return named or [sheet for sheet in filled if not (isinstance(sheet, Grid) and sheet.hidden)] or filled


def opened(
    path: Path, name: str, settings: Settings, kind: Kind | None, asked: Sequence[str], stated: Mapping[str, Any]
) -> Export:
    """Return a file with a guess at each of its sheets, or at those `asked` for. The settings know it by `name`."""
    limits = SizeLimits(path.name, settings.inbox)
    limits.size(path.stat().st_size)
    data, encoding = path.read_bytes(), stated.get("encoding") or settings.for_file(name, kind or FLEET).encoding
    sheets, _ = open_sheets(data, path.name, limits, encoding)
    guesses = [_guess(each, name, settings, stated.get("columns", {})) for each in _wanted(sheets, asked, path.name)]
    if guesses[1:]:
        guesses = [each if each.stands_alone else replace(each, chosen=None) for each in guesses]
    if kind:
        # In a workbook, a stated kind is meant for the sheets that are neither notes nor surely of another.
        tables = [] if asked else [each for each in guesses if each.is_table]
        meant = [each for each in tables if not each.chosen or each.chosen.kind is kind] or tables or guesses
        guesses = [each.stated_as(kind) for each in meant]
    return Export(path, data, sheets, guesses)


def _for_kind(stated: Mapping[str, Any], kind: Kind) -> dict[str, Any]:
    """Return the stated settings, less those on columns that the kind does not have."""
    own = dict(stated)
    for key in stated.keys() & {"columns", "codes"}:
        own[key] = {name: value for name, value in stated[key].items() if name in kind.readable}
    return {key: value for key, value in own.items() if value != {}}


def _needs_its_sheets_named(part: Part, settings: Settings) -> bool:
    """Return whether the reader, left to itself, might take other sheets than the part's."""
    rules = settings.for_file(part.export.path.name, part.kind)
    folders = places.folders_of(part.match.layout, part.kind, settings.files)
    others = (sheet for sheet in part.export.sheets if all(sheet is not own for own in part.sheets))
    return bool(part.sheets[0].name) and (
        bool(rules.sheets)
        or any(settings.files[f"{folder}/*"].sheets for folder in folders)
        or any(isinstance(sheet, Grid) and sheet.hidden for sheet in part.sheets)
        or any(kinds.match(kinds.WordRows(sheet), part.kind, rules).is_table for sheet in others)
    )


def parts_of(export: Export, guesses: Sequence[Guess], settings: Settings, stated: Mapping[str, Any]) -> list[Part]:
    """Return a part for each kind and layout among the guesses that have a kind."""
    parts: dict[tuple[Kind, str], Part] = {}
    for guess in guesses:
        if match := guess.chosen:
            part = Part(
                export, [], match, guess.basis, _for_kind(stated, match.kind), asked=guess.basis is Basis.STATED
            )
            parts.setdefault((match.kind, match.layout), part).sheets.append(guess.sheet)
    for part in parts.values():
        if _needs_its_sheets_named(part, settings):
            part.proven["sheets"] = [sheet.name for sheet in part.sheets]
    return list(parts.values())
