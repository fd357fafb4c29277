"""Finds the header among a sheet's first rows: one row, or with a row of groups above or of units below."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

from schemas.inputs.columns import plain
from transforms.ingest.reading.cells.dates import looks_like_a_date
from transforms.ingest.reading.formats.sheets import Row, Sheet
from transforms.ingest.reading.vocabulary import (
    OTHER_CLOCKS,
    UNDER_A_GROUP,
    VAGUE,
    Heading,
    Meaning,
    Vocabulary,
    unit_in,
)

_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Header:
    """The rows that name a sheet's columns, and what each heading may mean."""

    separator: str
    rows: tuple[Row, ...]
    #: The rows above it that are not blank.
    above: tuple[Row, ...]
    headings: list[Heading]
    meanings: list[list[Meaning]]

    @property
    def line(self) -> int:
        """Return its first line."""
        return self.rows[0].line

    @property
    def names(self) -> set[str]:
        """Return the columns that any of its headings may mean."""
        return {meaning.name for meanings in self.meanings for meaning in meanings}


def _filled(row: Row) -> list[str]:
    return [cell for cell in row.cells if cell.strip()]


def _is_units(row: Row | None) -> bool:
    return row is not None and bool(_filled(row)) and all(map(unit_in, _filled(row)))


def _may_be_two_rows(top: Row, lower: Row) -> bool:
    """Return whether two rows may be one header. A lone cell at the left is a title, and a figure or date is data."""
    groups = len(_filled(top)) > 1 or (bool(_filled(top)) and not top.cells[0].strip())
    words = _filled(lower)
    return (
        groups
        and bool(words)
        and not any(not plain(word).strip("0123456789") or looks_like_a_date(word) for word in words)
    )


def _headings(names: Row, groups: Row | None, units: Row | None) -> list[Heading]:
    rows = [[cell.strip()[:_LONGEST_HEADING] for cell in row.cells] if row else [] for row in (names, groups, units)]
    headings, spanning = [], ""
    for name, group, unit in zip_longest(*rows, fillvalue=""):
        # A group's name stands once, above the first of its columns. With nothing below, it is a column's own name.
        if group:
            spanning = group if name else ""
        headings.append(Heading(name, spanning, unit) if name else Heading(group, "", unit))
    return headings


def _candidates(rows: list[Row]) -> Iterator[tuple[Row | None, Row, Row | None]]:
    at = {row.line: row for row in rows}

    def units_below(row: Row) -> Row | None:
        return at[row.last_line + 1] if _is_units(at.get(row.last_line + 1)) else None

    qualified = set()
    for row in rows:
        if row.line not in qualified:
            yield None, row, units_below(row)
        if (lower := at.get(row.last_line + 1)) and _may_be_two_rows(row, lower):
            yield row, lower, units_below(lower)
            # Hours under "Block" or "APU" must not be read as if that row were not there.
            if any(map(OTHER_CLOCKS.match, _filled(row))):
                qualified.add(lower.line)


def find_header(sheet: Sheet, vocabulary: Vocabulary) -> Header:
    """Return the first of the headers that name the most required columns, and then the most columns."""
    required = {name for name, column in vocabulary.columns.items() if column.required}

    def headers() -> Iterator[Header]:
        for separator, rows in sheet.heads():
            for groups, names, units in _candidates(rows):
                headings = _headings(names, groups, units)
                own = tuple(row for row in (groups, names, units) if row)
                above = tuple(row for row in rows if row.last_line < own[0].line and _filled(row))
                yield Header(separator, own, above, headings, vocabulary.meanings(headings))

    def merit(header: Header) -> tuple[int, ...]:
        best = [
            (min(meanings), heading)
            for meanings, heading in zip(header.meanings, header.headings, strict=True)
            if meanings
        ]
        named = {meaning.name for meaning, _ in best}
        sure = {meaning.name for meaning, _ in best if meaning.rank < VAGUE}
        sure |= {name for name, stand_ins in vocabulary.kind.stand_ins if sure.intersection(stand_ins)}
        grouped = [meaning.rank for meaning, heading in best if heading.group]
        # A row above that adds to no meaning is a title.
        joined = sum(rank < UNDER_A_GROUP for rank in grouped) or -len(grouped)
        filled = sum(bool(heading.name) for heading in header.headings)
        return len(sure & required), len(named), joined, filled if not named else 0, -header.line, len(header.headings)

    return max(headers(), key=merit, default=Header("", (Row(1, 1, []),), (), [], []))
