"""`onwing check`: a file as clean CSV on standard output, and what to know of it on standard error."""

from pathlib import Path

import typer

from flows.commands.preview import Preview, preview
from onwing.cli.answers import print_csv
from onwing.cli.terminal import console, text
from schemas.errors import OnwingError
from schemas.inputs import KINDS
from schemas.site import Site
from schemas.wording import counted
from transforms.ingest.reading.names import kind_of
from transforms.ingest.reading.written import as_written

_REJECTIONS_SHOWN = 200


def _site(folder: Path | None) -> Site | None:
    site = Site(folder or Path())
    if site.settings.is_file() or site.inbox.is_dir():
        return site
    if folder:
        raise OnwingError(f"{folder} is not a site: it has neither onwing.toml nor an inbox. Correct --site.")
    return None


def _remarks(seen: Preview) -> list[str]:
    rejected = seen.rejected.head(_REJECTIONS_SHOWN).iter_rows()
    lines = [*seen.remarks, *(f"{file}, line {line}: rejected: {reason}" for file, line, reason in rejected)]
    if seen.rejected.height > _REJECTIONS_SHOWN:
        lines.append(f"... and {counted(seen.rejected.height - _REJECTIONS_SHOWN, 'more rejected row')}")
    counts = ", ".join(f"{seen.counts[f'rows_{name}']:,} {name}" for name in ("loaded", "duplicate", "rejected"))
    return [*lines, f"{counted(seen.counts['rows_read'], 'row')} read: {counts}"]


def check_file(file: Path, kind_name: str | None, folder: Path | None) -> None:
    """Print a file as it would be loaded. Raise if so many rows are rejected that it would hold a run."""
    kind = kind_of(kind_name or file.name) or (None if kind_name else kind_of(f"{file.absolute().parent.name}/x"))
    if kind is None:
        raise typer.BadParameter(f"say what the file is with --as, and one of {', '.join(KINDS)}")
    seen = preview(file, kind, _site(folder))
    print_csv(as_written(seen.records, kind))
    for line in _remarks(seen):
        console(stderr=True).print(text(f"{line}."), soft_wrap=True)
    if seen.would_hold:
        raise OnwingError(
            f"{file.name}: so many of its rows are rejected that it would hold the run. Correct the causes above."
        )
