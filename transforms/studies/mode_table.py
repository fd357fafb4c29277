"""Reads the spreadsheet of failure modes as an export is read, into the keys that a study file would have."""

from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

from schemas.errors import OnwingError, refusal
from schemas.inputs.columns import plain
from schemas.settings import Settings
from schemas.settings.reading import FileSettings, where_to_set
from schemas.studies.common import MisstatedError
from schemas.studies.strategy import MODE_NAME, Policy, mode_table
from schemas.wording import Row
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.formats.sources import open_sheets
from transforms.ingest.reading.sheet_choice import read_tables
from transforms.ingest.reading.table import Table, on_unread
from transforms.ingest.reading.typed import typed_cells, with_complaints

_WHERE_TO_SET = "under [reading] in the study's file"
_TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum")


@dataclass(frozen=True)
class ModeTable:
    """The failure modes of a spreadsheet, as the keys that a study file would have."""

    modes: dict[str, Row]
    #: Each mode's file, with its sheet if several are read, and its line.
    places: dict[str, tuple[str, int]]
    remarks: tuple[str, ...]


def _keys(row: Row) -> Row:
    stated = {name: row[name] for name in mode_table().schema if row[name] is not None and name != MODE_NAME}
    costs = {policy.value: stated.pop(policy) for policy in Policy if policy in stated}
    if stated.get("quantity", 0.5) % 1 == 0:
        stated["quantity"] = int(stated["quantity"])
    return stated | ({"costs": costs} if costs else {})


def _for_a_study(message: str, file: str) -> str:
    """Return one of the reader's messages, which are worded for the inbox, as it applies to a study's table."""
    return message.replace(where_to_set(file), _WHERE_TO_SET).replace(", or take it out of the inbox", "")


def _check_header(table: Table, rules: FileSettings) -> None:
    """Refuse a header with a misspelt key, which might be the one that marks safety, or with a percent sign."""
    absent = {plain(name): name for name in mode_table().schema if name not in table.headings}
    for heading in table.others:
        if (own := plain(heading.label)) and not any(map(heading.is_called, rules.ignore)):
            within = [key for key in absent if len(key) > 5 and key in own]
            for key in within[:1] or get_close_matches(own, absent, n=1, cutoff=0.8):
                cause = f"the column '{heading.label}' is not read, and looks like {absent[key]}"
                raise refusal(table.place, cause, f"Rename it, or list it in ignore {_WHERE_TO_SET}")
    for name, heading in table.headings.items():
        if "%" in heading.label + heading.below:
            cause = f"under '{heading.label}', 1 could mean 1% or 100%"
            raise refusal(table.place, cause, f"Call the column {name}, and write each cell as 80% or 0.8")


def _read(data: bytes, file: str, rules: FileSettings, settings: Settings) -> ModeTable:
    kind, modes, places = mode_table(), dict[str, Row](), dict[str, tuple[str, int]]()
    sheets, remarks = open_sheets(data, file, SizeLimits(file, settings.inbox), rules.encoding)
    tables, on_sheets = read_tables(sheets, file, kind, rules)
    for table in tables:
        _check_header(table, rules)
        rows, on_cells = typed_cells(table, kind, rules, file)
        remarks += [*table.remarks, *on_unread(table), *on_cells]
        for row in with_complaints(rows, kind, table.place, condemn=False).iter_rows(named=True):
            name, line = row[MODE_NAME], row["line"]
            if row["reason"]:
                raise OnwingError(f"{table.place}, line {line}: {row['reason']}.")
            if plain(name or "") in _TOTALS:
                raise refusal(table.place, f"'{name}' would be taken for a failure mode", "Remove the row", line)
            if name is None or name in modes:
                cause = f"{name} is on line {places[name][1]} too" if name else f"{MODE_NAME} is blank"
                raise refusal(table.place, cause, "Give each failure mode one row, and a name of its own", line)
            modes[name], places[name] = _keys(row), (table.place, line)
    if not modes:
        raise refusal(file, "there are no rows below the header", "Add the failure modes")
    return ModeTable(modes, places, tuple(_for_a_study(f"{file} {remark}", file) for remark in (*on_sheets, *remarks)))


def read_modes(data: bytes, file: str, reading: Any, settings: Settings) -> ModeTable:
    """Read a spreadsheet of failure modes by the study's own [reading]. The site's plays no part."""
    try:
        rules = FileSettings.model_validate(reading)
    except ValidationError as errors:
        path = ("reading", *(error := errors.errors()[0])["loc"])
        cause = f"{'.'.join(map(str, path))} is not valid ({error['msg']})"
        raise MisstatedError(path, cause, "Use the keys of [reading] in onwing.toml") from None
    try:
        return _read(data, file, rules, settings)
    except OnwingError as error:
        raise OnwingError(_for_a_study(str(error), file)) from None
