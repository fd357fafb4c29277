"""Which of a workbook's sheets hold data. One that only nearly does is refused, since its rows would go missing."""

from collections.abc import Sequence

from schemas.errors import refusal
from schemas.inputs.columns import Kind, plain
from schemas.settings.reading import FileSettings, where_to_set
from schemas.wording import listed
from transforms.ingest.reading.formats.sheets import Grid, Sheet, label
from transforms.ingest.reading.header_faults import HeaderError, each_or_all_faults, header_error
from transforms.ingest.reading.headers import Header, find_header
from transforms.ingest.reading.places import missing_from
from transforms.ingest.reading.table import Table, lay_out
from transforms.ingest.reading.vocabulary import Vocabulary


def _asked_for(sheets: Sequence[Sheet], rules: FileSettings, file: str) -> list[Sheet]:
    """Return the sheets that the settings name. Refuse a workbook of several sheets that has none of them."""
    stated = [sheet for sheet in sheets if sheet.name and plain(sheet.name) in map(plain, rules.sheets)]
    if rules.sheets and not stated and len(sheets) > 1:
        cause = f"it has none of the sheets {listed(rules.sheets)}, only {listed(sheet.name for sheet in sheets)}"
        raise refusal(file, cause, f"Correct sheets {where_to_set(file)}")
    return stated


def _continues(sheet: Sheet, header: Header, model: Header) -> bool:
    """Whether a sheet without the required columns looks like more of the same data."""
    if len(header.names & model.names) > max(len(model.names) - 2, 1):
        return True
    widths = [
        sum(bool(cell.strip()) for cell in row.cells) for _, rows in sheet.heads() for row in rows if any(row.cells)
    ]
    named = sum(bool(heading.label) for heading in model.headings)
    return (
        not header.names
        and named > 2
        and isinstance(sheet, Grid)
        and sheet.cells.width == len(model.headings)
        and min(widths, default=0) > max(2, named / 2)
    )


def read_tables(sheets: Sequence[Sheet], file: str, kind: Kind, rules: FileSettings) -> tuple[list[Table], list[str]]:
    """Return a table for each sheet that has the kind's columns, and a remark on the others."""
    vocabulary, stated = Vocabulary(kind, rules), _asked_for(sheets, rules, file)
    open_ones = stated or [sheet for sheet in sheets if not (isinstance(sheet, Grid) and sheet.hidden)] or sheets
    filled = [sheet for sheet in open_ones if not (isinstance(sheet, Grid) and sheet.cells.is_empty())]
    if not filled:
        raise refusal(file, "the workbook is empty", "Export it again, or take it out of the inbox")
    found = [(sheet, find_header(sheet, vocabulary)) for sheet in filled]
    usable = [(sheet, header) for sheet, header in found if not missing_from(header.names, kind)]
    most = max(len(header.names) for _, header in found)

    def table(pair: tuple[Sheet, Header]) -> Table | None:
        sheet, header = pair
        if not (missing := missing_from(header.names, kind)):
            return lay_out(sheet, header, kind, rules, file, len(usable) > 1)
        place = label(file, sheet.name if len(found) > 1 else None)
        if stated or (not usable and len(header.names) == most):
            # Its refusal also names the columns that are there twice.
            lay_out(sheet, header, kind, rules, file, len(found) > 1)
            raise header_error(header, kind, place, missing)
        if usable and _continues(sheet, header, usable[0][1]):
            cause = f"this sheet looks like more {kind.name} data, and has no column for {', '.join(missing)}"
            remedy = f"Give it the same header as the others, or list the sheets {where_to_set(file)}"
            raise HeaderError(str(refusal(place, cause, remedy)))
        return None

    tables = list(filter(None, each_or_all_faults(table, found)))
    left = [f"'{sheet.name}'" for sheet in sheets if all(sheet is not used for used, _ in usable)]
    return tables, [f"has sheets that were not read: {listed(left, 12)}"] if left else []
