"""Finds a file's header, and lays its rows out as text under our column names."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from schemas.catalogue import KINDS
from schemas.columns import Kind, plain
from schemas.errors import refusal
from schemas.notices import how_many
from schemas.wording import counted, listed
from transforms.reading.text import decode, split_line, split_lines, split_rows

SEPARATORS = ",;\t|"
LINES_SEARCHED_FOR_HEADER = 20


@dataclass(frozen=True)
class Table:
    #: line, raw, reason (why the row cannot be split, or null), and every column of the kind as text.
    cells: pl.DataFrame
    present: frozenset[str]
    header: str
    separator: str
    remarks: tuple[str, ...]


def _names_by_header(kind: Kind, mapping: Mapping[str, str]) -> dict[str, str]:
    names = {plain(alias): column.name for column in kind.columns for alias in (column.name, *column.aliases)}
    return names | {plain(header): name for name, header in mapping.items()}


def _find_header(lines: list[str], names: Mapping[str, str]) -> tuple[int, str]:
    """The index and separator of the first line that names the most known columns."""

    def known(place: tuple[int, str]) -> tuple[int, bool, int, int]:
        cells = split_line(lines[place[0]], place[1])
        return len({names.get(plain(cell)) for cell in cells} - {None}), any(cells), -place[0], len(cells)

    searched = range(min(len(lines), LINES_SEARCHED_FOR_HEADER))
    return max(((index, separator) for index in searched for separator in SEPARATORS), key=known)


def _places(headers: list[str], kind: Kind, mapping: Mapping[str, str], file: str, line: int) -> dict[str, int]:
    """Where each of our columns stands in the file."""
    names = _names_by_header(kind, mapping)
    mapped = {name for name, header in mapping.items() if plain(header) in map(plain, headers)}
    places: dict[str, int] = {}
    for index, header in enumerate(headers):
        name = names.get(plain(header))
        if name is None or (name in mapped and plain(header) != plain(mapping[name])):
            continue
        if name in places:
            cause = f"the columns '{headers[places[name]]}' and '{header}' both mean {name}"
            raise refusal(file, cause, "Delete or rename one of them", line)
        places[name] = index
    missing = [column.name for column in kind.columns if column.required and column.name not in places]
    if not missing and kind.one_of and not places.keys() & set(kind.one_of):
        missing = [" or ".join(kind.one_of)]
    if missing:
        found = listed((f"'{header[:40]}'" for header in headers), 12)
        elsewhere = f"name your header in onwing.toml under [columns.{kind.name}]"
        if kind.name not in KINDS:
            elsewhere = "see `onwing fit --help` for the two layouts"
        remedy = f"Add or rename the column in the first row, or {elsewhere}"
        raise refusal(file, f"no column for {', '.join(missing)} among {found}", remedy, line)
    return places


def best_kind(data: bytes, file: str, kinds: tuple[Kind, ...]) -> Kind:
    """The kind whose columns the file's header names most."""
    lines = split_lines(decode(data, file)[0])

    def matches(kind: Kind) -> int:
        names = _names_by_header(kind, {})
        index, separator = _find_header(lines, names)
        return sum(plain(header) in names for header in split_line(lines[index], separator))

    return max(kinds, key=matches)


def read_table(data: bytes, file: str, kind: Kind, mapping: Mapping[str, str]) -> Table:
    text, encoding_remark = decode(data, file)
    if not text.strip():
        raise refusal(file, "the file is empty", "Export it again, or take it out of the inbox")
    lines = split_lines(text)
    index, separator = _find_header(lines, _names_by_header(kind, mapping))
    headers = [header.strip() for header in split_line(lines[index], separator)]
    places = _places(headers, kind, mapping, file, index + 1)
    width = max(place for place, header in enumerate(headers) if header) + 1

    fields, count = pl.col("fields"), pl.col("fields").list.len()
    overflows = fields.list.slice(len(headers)).list.join("").str.strip_chars() != ""
    reason = (
        pl.when(fields.is_null())
        .then(pl.lit('a quote (") is opened and not closed; close it or remove it'))
        .when((count < width) | overflows)
        .then(
            pl.format(
                "the row has {} and the header has {}; keep a separator for each blank cell, "
                "and put quotes around text that contains one",
                how_many(count, "field"),
                pl.lit(width),
            )
        )
    )

    def cell(name: str) -> pl.Expr:
        if name not in places:
            return pl.lit(None, pl.String)
        value = fields.list.get(places[name], null_on_oob=True)
        return value.str.strip_chars(" \t\n\xa0\u200b\ufeff").replace("", None)

    cells = split_rows(lines, index + 1, separator, width).select(
        "line", "raw", reason.alias("reason"), *(cell(column.name).alias(column.name) for column in kind.columns)
    )
    remarks = [encoding_remark] if encoding_remark else []
    if above := sum(bool(line.strip(f" {separator}")) for line in lines[:index]):
        remarks.append(f"has {counted(above, 'line')} above the header on line {index + 1}, which were not read")
    if ignored := [f"'{header}'" for place, header in enumerate(headers) if header and place not in places.values()]:
        remarks.append(f"has columns that were not read: {listed(ignored, 12)}")
    return Table(cells, frozenset(places), lines[index], separator, tuple(remarks))
