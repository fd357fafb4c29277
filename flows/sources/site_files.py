"""Reads a query's result from files of the site."""

from collections.abc import Iterator, Set
from contextlib import closing

from flows.sources.inbox import file_at
from flows.sources.result import Result, check_size
from schemas.errors import OnwingError, SourceError
from schemas.inputs import KINDS
from schemas.settings import Settings
from schemas.settings.sources import SourceSettings, files_and_sheet
from schemas.site import Site
from transforms.ingest.extracts.tables import TextSheet, as_table, text_sheets, with_stored_numbers
from transforms.ingest.extracts.values import together
from transforms.ingest.reading.names import is_clutter
from warehouse.frame_query import answer, columns_named_in


def _files_of(table: str, site: Site) -> list[str]:
    """Return the paths within the site that a table matches. The settings have passwords, and are never one."""
    pattern = files_and_sheet(table)[0]
    try:
        paths = [site.root / pattern] if (site.root / pattern).is_file() else list(site.root.glob(pattern))
    except ValueError:
        return []
    names = (path.relative_to(site.root).as_posix() for path in paths if path.is_file())
    own = (site.settings.name, site.warehouse.name)
    return sorted(name for name in names if not (is_clutter(name) or name.casefold().startswith(own)))


def claimed_by(source: SourceSettings, site: Site) -> list[str]:
    """Return the names in the inbox of the files that a source's tables use."""
    inbox = f"{site.inbox.name}/"
    files = (name for table in source.tables.values() for name in _files_of(table, site))
    return sorted({name.removeprefix(inbox) for name in files if name.startswith(inbox)})


def _sheets(table: str, named: Set[str], kind: str, site: Site, settings: Settings) -> Iterator[TextSheet]:
    pattern, sheet = files_and_sheet(table)
    withdrawn = {name for entry in settings.inbox.withdrawn for name in (entry, f"{site.inbox.name}/{entry}")}
    if not (names := [name for name in _files_of(table, site) if name not in withdrawn]):
        raise SourceError(
            f"no file matches {pattern}; put one there, or correct the path, which is from the site's folder"
        )
    for name in names:
        try:
            file = file_at(name, site.root / name, KINDS[kind])
            file.check_size(settings.inbox)
            yield from text_sheets(
                file.settled_bytes(settings.inbox.settle_seconds), name, sheet, named, kind, settings
            )
        except OSError as error:
            raise SourceError(f"{name} cannot be read ({error.strerror}); check its permissions") from None
        except SourceError:
            raise
        except OnwingError as error:
            cause, _, remedy = (
                str(error).replace(", or take it out of the inbox", "").removesuffix(".").rpartition(". ")
            )
            raise SourceError(f"{cause}; {remedy[:1].lower()}{remedy[1:]}") from None


def read_site_files(source: SourceSettings, site: Site, settings: Settings) -> Result:
    """Return the result of a source's query over its tables."""
    named = columns_named_in(source.query, source.tables)
    sheets = {name: list(_sheets(table, named, source.kind, site, settings)) for name, table in source.tables.items()}
    tables = {name: as_table(own, named) for name, own in sheets.items()}
    names, pieces, size = list[str](), [], 0.0
    with closing(answer(source.query, tables, source.timezone, source.timeout_seconds)) as result:
        for header, piece in result:
            names = header
            pieces.append(piece.get_columns())
            check_size(size := size + piece.estimated_size(), settings.inbox)
    rows = with_stored_numbers(together(names, pieces), sheets)
    return Result(rows, rows.height, remarks=tuple(r for own in sheets.values() for each in own for r in each.remarks))
