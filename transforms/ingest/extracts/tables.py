"""Files as a table of text for a query, under the headers that they have."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from fnmatch import fnmatchcase

import polars as pl

from schemas.errors import SourceError
from schemas.inputs import KINDS, UTILISATION
from schemas.inputs.columns import Kind
from schemas.settings import Settings
from schemas.settings.reading import FileSettings
from schemas.wording import listed
from transforms.ingest.reading.cells.numbers import TWO_WAY
from transforms.ingest.reading.formats.sheets import Grid, Row, Sheet, as_text, label
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.formats.sources import open_sheets
from transforms.ingest.reading.headers import find_header
from transforms.ingest.reading.title_rows import why_skipped
from transforms.ingest.reading.vocabulary import Vocabulary

col = pl.col
#: Where a row is from. A table has these columns if the query names them.
FILE, LINE = "_file", "_line"
_BLANKS = " \t\n\f\xa0\u200b\ufeff"


@dataclass(frozen=True)
class TextSheet:
    """The rows of one sheet, or of a file that has none."""

    place: str
    #: A column of text for each header, and FILE and LINE.
    rows: pl.DataFrame
    #: The texts such as 1.234 that were stored as numbers, and those that were stored as text.
    numbers: frozenset[str]
    texts: frozenset[str]
    remarks: tuple[str, ...]


def _chosen(sheets: Sequence[Sheet], wanted: str | None, file: str) -> list[Sheet]:
    filled = [sheet for sheet in sheets if not (isinstance(sheet, Grid) and sheet.cells.is_empty())]
    visible = [sheet for sheet in filled if not (isinstance(sheet, Grid) and sheet.hidden)]
    names = listed((f"'{sheet.name}'" for sheet in filled if sheet.name), 20) or "none"
    if wanted is None:
        if len(visible) != 1:
            raise SourceError(f"{file} has the sheets {names}; name one after it, as in file.xlsx#Sheet, or all by #*")
        return visible
    named = [sheet for sheet in filled if (sheet.name or "").strip().casefold() == wanted.strip().casefold()]
    named = named or [sheet for sheet in visible if fnmatchcase((sheet.name or "").casefold(), wanted.casefold())]
    if not named:
        raise SourceError(f"{file} has no sheet '{wanted}' with anything on it; its sheets are {names}")
    return named


def _tidy(cell: str) -> str:
    return " ".join(cell.strip(_BLANKS).split())


def _header(sheet: Sheet, named: Set[str], kind: Kind, rules: FileSettings) -> tuple[str, Row]:
    """Return the separator, and the row with the most of the query's names. Without any, the kind's headers count."""
    candidates = [(separator, row) for separator, rows in sheet.heads() for row in rows]
    widest = max((sum(map(bool, map(_tidy, row.cells))) for _, row in candidates), default=0)

    def merit(candidate: tuple[str, Row]) -> tuple[int, bool, int]:
        cells = [_tidy(cell).lower() for cell in candidate[1].cells]
        return len(named & set(cells)), 2 * sum(map(bool, cells)) > widest, -candidate[1].line

    if candidates and merit(best := max(candidates, key=merit))[0]:
        return best
    found = find_header(sheet, Vocabulary(kind, rules))
    return found.separator, found.rows[0]


def _names(header: Row) -> list[str]:
    """Return a name for each column up to the last that has one. SQL takes no account of case."""
    cells, seen, names = [_tidy(cell) for cell in header.cells], Counter([FILE, LINE]), []
    while cells and not cells[-1]:
        cells.pop()
    for number, cell in enumerate(cells, start=1):
        seen[(name := cell or f"column_{number}").lower()] += 1
        names.append(name if seen[name.lower()] == 1 else f"{name}_{seen[name.lower()]}")
    return names


def _not_data(split: pl.DataFrame, header: Row, width: int, kind: Kind, place: str) -> Iterator[tuple[int, str]]:
    """Yield the line of each repeated header, footer and the like, with what it is. Refuse any other misfit."""
    fields, heads = col("fields"), [_tidy(cell) for cell in header.cells[:width]]
    overflows = fields.list.slice(len(header.cells)).list.join("").str.strip_chars() != ""
    misfit = fields.is_null() | (fields.list.len() < width) | overflows
    like_header = fields.list.first().str.strip_chars(_BLANKS) == header.cells[0].strip(_BLANKS)
    odd = split.with_columns(misfit=misfit).filter(col("misfit") | like_header)
    for line, cells, is_misfit in odd.select("line", "fields", "misfit").iter_rows():
        cells = [_tidy(cell) for cell in cells or ()]
        if cells[:width] == heads:
            yield line, "a page's title or header"
        elif is_misfit and cells and len(cells) < width and (why := why_skipped(cells, False, {}, kind)):
            yield line, why
        elif is_misfit:
            cause = f"it has {len(cells)} of the header's {width} fields" if cells else 'it ends inside a quote (")'
            cause = f"it has more fields than the header's {width}" if len(cells) > width else cause
            raise SourceError(f"{place}, line {line}: {cause}; correct the row, or export the file again")


def _with_merged(rows: pl.DataFrame, grid: Grid, names: list[str], kind: Kind) -> pl.DataFrame:
    """Copy a merged cell to each of its rows, unless it may be flying that would then count twice."""
    for place, name in enumerate(names):
        spans = [(merge.line, merge.last_line) for merge in grid.merges if merge.place == place]
        if spans:
            tops = pl.DataFrame(spans, ["top", "last"], orient="row")
            tops = tops.select("top", line=pl.int_ranges(col("top") + 1, col("last") + 1)).explode("line")
            top = rows[LINE].replace_strict(tops["line"], tops["top"], default=None)
            merged = top.replace_strict(rows[LINE], rows[name], default=None, return_dtype=pl.String)
            if kind is UTILISATION:
                merged = merged.set(merged.str.contains(r"^[0-9]+([.,:][0-9]+(:[0-9]+)?)?$").fill_null(False), None)
            rows = rows.with_columns(rows[name].fill_null(merged))
    return rows


def _text_sheet(sheet: Sheet, place: str, named: Set[str], kind: Kind, rules: FileSettings) -> TextSheet:
    separator, header = _header(sheet, named, kind, rules)
    if not (names := _names(header)):
        raise SourceError(f"{place} has no header; export it again")
    split = sheet.rows(header.last_line + 1, separator, len(names)).collect()
    skipped = dict(_not_data(split, header, len(names), kind, place))
    cells = (col("fields").list.get(at).str.strip_chars(_BLANKS).replace("", None) for at in range(len(names)))
    rows = split.filter(~col("line").is_in(list(skipped))).select(
        *(cell.alias(name) for cell, name in zip(cells, names, strict=True)), col("line").cast(pl.Int64).alias(LINE)
    )
    two_way: dict[bool, set[str]] = {True: set(), False: set()}
    for at, name in enumerate(names):
        stored_as_number = at in sheet.typed if isinstance(sheet, Grid) else False
        two_way[stored_as_number].update(rows[name].filter(rows[name].str.contains(TWO_WAY)).unique())
    if isinstance(sheet, Grid):
        rows = _with_merged(rows, sheet, names, kind)
    remarks = [f"{place} has its header on line {header.line}, and nothing above is read"] * (header.line > 1)
    for why in dict.fromkeys(skipped.values()):
        remarks.append(f"{place} has {why} on line {listed(n for n in skipped if skipped[n] == why)}, not read")
    rows = rows.with_columns(pl.lit(place).alias(FILE))
    return TextSheet(place, rows, frozenset(two_way[True]), frozenset(two_way[False]), tuple(remarks))


def text_sheets(
    data: bytes, file: str, sheet: str | None, named: Set[str], kind: str, settings: Settings
) -> list[TextSheet]:
    """Return the sheets of a file that a pattern matches, or its only one. `named` are the query's names of columns."""
    rules = settings.for_file(file, KINDS[kind])
    sheets, _ = open_sheets(data, file, SizeLimits(file, settings.inbox), rules.encoding)
    return [
        _text_sheet(each, label(file, each.name if len(sheets) > 1 else None), named, KINDS[kind], rules)
        for each in _chosen(sheets, sheet, file)
    ]


def as_table(sheets: Sequence[TextSheet], named: Set[str]) -> pl.DataFrame:
    """Return sheets as one table. A row that several of them have comes as often as in the one with the most."""
    spelt = {name.lower(): name for sheet in reversed(sheets) for name in sheet.rows.columns}
    for sheet in sheets:
        if lacking := sorted(named & spelt.keys() - {name.lower() for name in sheet.rows.columns}):
            cause = f"{sheet.place} has no column '{spelt[lacking[0]]}', as others of its table have"
            raise SourceError(f"{cause}; give them the same headers, or make it a table of its own")
    frames = [sheet.rows.rename(lambda name: spelt[name.lower()]) for sheet in sheets]
    table = pl.concat(frames, how="diagonal")
    if len(sheets) > 1:
        cells = [name for name in table.columns if name not in (FILE, LINE)]
        nth = pl.int_range(pl.len()).over(FILE, *cells).alias(LINE)
        table = table.filter(table.select(*cells, nth).select(pl.struct(pl.all()).is_last_distinct()).to_series())
    return table.drop({FILE, LINE} - named)


def with_stored_numbers(rows: pl.DataFrame, tables: Mapping[str, Sequence[TextSheet]]) -> pl.DataFrame:
    """Return a result in which a column is numbers again, if it has a value such as 1.234 that was stored as one."""
    sheets = [sheet for each in tables.values() for sheet in each]
    numbers = set[str]().union(*(each.numbers for each in sheets)).difference(*(each.texts for each in sheets))
    for texts in rows.select(col(pl.String)) if numbers else ():
        two_way, values = set(texts.filter(texts.str.contains(TWO_WAY))), texts.cast(pl.Float64, strict=False)
        if two_way and two_way <= numbers and as_text(values).equals(texts):
            rows = rows.with_columns(values)
    return rows
