"""Reads the spreadsheet of failure modes as an export is read, into the keys that a study file would have."""

from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from schemas.errors import OnwingError, refusal
from schemas.reading_settings import FileSettings, where_to_set
from schemas.settings import Settings
from schemas.strategy_studies import MODE_NAME, Policy, mode_table
from schemas.studies import MisstatedError
from schemas.wording import Row
from transforms.reading.formats.limits import Limits
from transforms.reading.formats.sources import open_sheets
from transforms.reading.sheet_choice import read_tables
from transforms.reading.typed import typed_cells, with_complaints


@dataclass(frozen=True)
class ModeTable:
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


def _read(data: bytes, file: str, rules: FileSettings, settings: Settings) -> ModeTable:
    kind, modes, places = mode_table(), dict[str, Row](), dict[str, tuple[str, int]]()
    sheets, remarks = open_sheets(data, file, Limits(file, settings.inbox), rules.encoding)
    tables, on_sheets = read_tables(sheets, file, kind, rules)
    for table in tables:
        rows, on_cells = typed_cells(table, kind, rules, file)
        remarks += [*table.remarks, *on_cells]
        for row in with_complaints(rows, kind, table.place, condemn=False).iter_rows(named=True):
            name, line = row[MODE_NAME], row["line"]
            if row["reason"]:
                raise OnwingError(f"{table.place}, line {line}: {row['reason']}.")
            if name is None or name in modes:
                cause = f"{name} is on line {places[name][1]} too" if name else f"{MODE_NAME} is blank"
                raise refusal(table.place, cause, "Give each failure mode one row, and a name of its own", line)
            modes[name], places[name] = _keys(row), (table.place, line)
    if not modes:
        raise refusal(file, "there are no rows below the header", "Add the failure modes")
    return ModeTable(modes, places, tuple(f"{file} {remark}" for remark in (*on_sheets, *remarks)))


def read_modes(data: bytes, file: str, reading: Any, settings: Settings) -> ModeTable:
    """`reading` is the study's table of that name. The site's own is for its exports, and plays no part."""
    try:
        rules = FileSettings.model_validate(reading)
    except ValidationError as errors:
        path = ("reading", *(error := errors.errors()[0])["loc"])
        cause = f"{'.'.join(map(str, path))} is not valid ({error['msg']})"
        raise MisstatedError(path, cause, "Use the keys of [reading] in onwing.toml") from None
    try:
        return _read(data, file, rules, settings)
    except OnwingError as error:
        raise OnwingError(str(error).replace(where_to_set(file), "under [reading] in the study's file")) from None
