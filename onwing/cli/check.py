"""`onwing check`: a file as clean CSV on standard output, and what to know of it on standard error."""

from pathlib import Path

import typer

from flows.commands.preview import Preview, RefusedError, preview
from onwing.cli.answers import print_csv
from onwing.cli.survey import counts_in_words, print_columns, print_prompts, say
from onwing.cli.terminal import console, text
from schemas.errors import OnwingError
from schemas.inputs import KINDS
from schemas.site import Site
from schemas.wording import counted
from transforms.ingest.reading.names import kind_of
from transforms.ingest.reading.written import as_written
from transforms.ingest.survey.surveying import Survey

_REJECTIONS_SHOWN = 200


def _site(folder: Path | None) -> Site | None:
    site = Site(folder or Path())
    if site.settings.is_file() or site.inbox.is_dir():
        return site
    if folder:
        raise OnwingError(f"{folder} is not a site: it has neither onwing.toml nor an inbox. Correct --site.")
    return None


def _names(file: Path) -> list[str]:
    """Return the names that may tell a file's kind: its path within an inbox, its own, and its folder's."""
    path = file.absolute()
    within = [path.relative_to(each).as_posix() for each in path.parents if each.name == "inbox"]
    return [*within, path.name, f"{path.parent.name}/x"]


def _remarks(seen: Preview) -> list[str]:
    rejected = seen.rejected.head(_REJECTIONS_SHOWN).iter_rows()
    lines = [*seen.remarks, *(f"{file}, line {line}: rejected: {reason}" for file, line, reason in rejected)]
    if seen.rejected.height > _REJECTIONS_SHOWN:
        lines.append(f"... and {counted(seen.rejected.height - _REJECTIONS_SHOWN, 'more rejected row')}")
    return [*lines, *seen.outcome, counts_in_words(seen)]


def _print_survey(survey: Survey) -> None:
    """Print all that is open in a file that is refused, where that is more than its refusal says."""
    out = console(stderr=True)
    print_columns(out, survey.columns)
    if any(prompt.answers for prompt in survey.prompts):
        say(out, "`onwing import` asks these, or takes the flags:")
        print_prompts(out, survey.prompts)


def check_file(file: Path, kind_name: str | None, folder: Path | None) -> None:
    """Print a file as it would be loaded. Raise if so many rows are rejected that it would hold a run."""
    kind = next(filter(None, map(kind_of, [kind_name] if kind_name else _names(file))), None)
    if kind is None:
        raise typer.BadParameter(f"say what the file is with --as, and one of {', '.join(KINDS)}")
    try:
        seen = preview(file, kind, _site(folder))
    except RefusedError as error:
        _print_survey(error.survey)
        raise
    print_csv(as_written(seen.records, kind))
    for line in _remarks(seen):
        console(stderr=True).print(text(f"{line}."), soft_wrap=True)
    if seen.would_hold:
        raise OnwingError(
            f"{file.name}: so many of its rows are rejected that it would hold the run. Correct the causes above."
        )
