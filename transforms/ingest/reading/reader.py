"""Reads one inbox file: each row comes out typed, or with the reason why it cannot be loaded."""

import json
from collections import defaultdict
from dataclasses import dataclass, replace

import polars as pl

from schemas.errors import refusal
from schemas.inputs import FLEET, MPD, REMOVALS, ROW_ID, UTILISATION
from schemas.inputs.columns import Kind
from schemas.inputs.contracts import breaches
from schemas.settings import Settings
from schemas.settings.reading import FileSettings
from transforms.ingest.reading.dropped_back import edited_rows, own_rules
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.formats.sources import GZIP, open_sheets
from transforms.ingest.reading.layouts import mpd, removals, same_day, utilisation
from transforms.ingest.reading.minutes import with_minutes
from transforms.ingest.reading.other_columns import questions_on, with_flags, without_left_out
from transforms.ingest.reading.questions import refuse_any
from transforms.ingest.reading.shared_days import without_placeholders
from transforms.ingest.reading.sheet_choice import read_tables
from transforms.ingest.reading.table import Table
from transforms.ingest.reading.typed import (
    ROWS_THAT_CONDEMN_A_FILE,
    typed_cells,
    with_complaints,
    with_placeholders_named,
)

col = pl.col
#: Raise this when the same bytes would be read differently, so that files in the inbox are read again.
READER_VERSION = 5
#: The remark on a file that seems to be the first part of a copy.
ENDS_WITHIN_A_ROW = "ends in the middle of a row"
NOTE_SCHEMA = pl.Schema({"line": pl.Int64, "unread": pl.String, "corrects": pl.String, "discarded": pl.Boolean})


@dataclass(frozen=True)
class Reading:
    """One sheet, or the whole of a file that has none."""

    #: None unless several sheets are read.
    sheet: str | None
    #: line, raw, reason (null for a sound row) and the kind's columns.
    rows: pl.DataFrame
    #: For the few rows that have any: the texts not understood, and the rejected row that they correct or discard.
    notes: pl.DataFrame
    #: line, reason and raw of the rows that are not data.
    skipped: pl.DataFrame
    header: str
    remarks: tuple[str, ...]


def reading_rules(file: str, kind: Kind, settings: Settings) -> str:
    """Return as JSON everything besides its bytes that decides how a file is read."""
    rules = settings.for_file(file, kind).model_dump(mode="json", exclude_defaults=True)
    return json.dumps(rules | {"reader": READER_VERSION}, sort_keys=True)


def _prepared(table: Table, kind: Kind) -> Table:
    if ROW_ID in table.headings:
        return edited_rows(table, kind)
    table = replace(table, cells=table.cells.with_columns(corrects=pl.lit(None, pl.String), discarded=False))
    if kind is UTILISATION:
        return utilisation.with_one_date(table)
    return mpd.with_one_row_a_task(table) if kind is MPD else table


def _typed_together(
    tables: list[Table], kind: Kind, rules: FileSettings, file: str
) -> list[tuple[pl.DataFrame, list[str]]]:
    """Type sheets with the same headers as one table, so that one sheet's dates can settle another's."""
    alike = defaultdict(list)
    for table in tables:
        alike[tuple(sorted(table.headings.items()))].append(table)
    typed: dict[str, tuple[pl.DataFrame, list[str]]] = {}
    for group in alike.values():
        cells = pl.concat(table.cells.with_columns(place=pl.lit(table.place)) for table in group)
        whole = replace(group[0], cells=cells, typed=frozenset.intersection(*(table.typed for table in group)))
        rows, remarks = typed_cells(whole, kind, rules, file)
        if kind is REMOVALS:
            rows, on_days = without_placeholders(rows, whole, rules, file)
            remarks += on_days
        for table in group:
            own, rows = rows.head(table.cells.height), rows.slice(table.cells.height)
            typed[table.place] = own, remarks if table is group[0] else []
    return [typed[table.place] for table in tables]


def _reading(
    table: Table, rows: pl.DataFrame, remarks: list[str], kind: Kind, rules: FileSettings, file: str
) -> Reading:
    dropped_back, more = ROW_ID in table.headings, list[str]()
    rows, table, on_minutes = with_minutes(rows, table, kind, rules)
    if kind is UTILISATION:
        rows, more = utilisation.normalise(rows, table, rules, file, trusted=dropped_back)
    elif kind is REMOVALS:
        rows, more = removals.normalise(rows, table)
    elif kind is MPD:
        rows, more = mpd.normalise(rows)
    elif kind is FLEET:
        rows = rows.with_columns(year_only=(col("precision") == "year").fill_null(False))
        if rows["precision"].is_in(["month", "year"]).any():
            more = ["has only a month or year as in_service_date, read as its first day"]
    rows, on_flags = with_flags(rows, table, kind, rules)
    more += on_flags
    if kind is REMOVALS:
        rows, on_repeats = same_day.numbered(rows, table)
        more += removals.on_assumed_types(rows) + on_repeats
    refuse_any(on_minutes + questions_on(rows, table, rules), table.place, file)
    rows = with_complaints(rows, kind, table.place, condemn=not dropped_back)
    rows = with_placeholders_named(rows.with_columns(col("reason").fill_null(breaches(kind, rows))), table)
    if not dropped_back and rows.height >= ROWS_THAT_CONDEMN_A_FILE and rows["reason"].null_count() == 0:
        remedy = f"None of its {rows.height:,} rows can be loaded: correct the file, or take it out of the inbox"
        raise refusal(table.place, rows["reason"][0], remedy, rows["line"][0])
    return Reading(
        table.sheet,
        rows.select("line", "raw", "reason", *kind.schema),
        rows.select(NOTE_SCHEMA.names()).filter(col("unread").is_not_null() | col("corrects").is_not_null()),
        table.skipped.sort("line"),
        table.header,
        (*table.remarks, *remarks, *more),
    )


def _ends_within_a_row(data: bytes, reading: Reading) -> bool:
    """Return whether the last line of a text file is a rejected row with no line break. UTF-16 pads with zeros."""
    last = reading.rows.filter(col("line") == col("line").max()).drop_nulls("reason")
    if last.is_empty() or (reading.skipped["line"] > last["line"][0]).any():
        return False
    return not data.startswith(GZIP) and not data[-2:].rstrip(b"\0").endswith((b"\n", b"\r"))


def read_file(data: bytes, file: str, kind: Kind, settings: Settings) -> list[Reading]:
    """Return a reading for each sheet with data. The first also has the remarks on the file as a whole."""
    rules = settings.for_file(file, kind)
    sheets, on_opening = open_sheets(data, file, SizeLimits(file, settings.inbox), rules.encoding)
    tables, on_sheets = read_tables(sheets, file, kind, rules)
    if any(ROW_ID in table.headings for table in tables):
        rules = own_rules(rules)
        tables, on_sheets = read_tables(sheets, file, kind, rules)[0], []
    tables = [without_left_out(_prepared(table, kind), rules) for table in tables]
    first, *others = (
        _reading(table, rows, remarks, kind, rules, file)
        for table, (rows, remarks) in zip(tables, _typed_together(tables, kind, rules, file), strict=True)
    )
    on_ending = [ENDS_WITHIN_A_ROW] if tables[0].separator and _ends_within_a_row(data, first) else []
    return [replace(first, remarks=(*on_opening, *on_sheets, *first.remarks, *on_ending)), *others]
