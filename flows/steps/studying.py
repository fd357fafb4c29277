"""Finds the files in a site's studies/, and solves them in a run."""

from collections.abc import Iterator
from os import walk
from os.path import lexists
from pathlib import Path

import polars as pl

from flows.job import Job
from flows.run_tables import RunTables
from flows.steps.study_facts import facts_of
from schemas.errors import OnwingError, in_words
from schemas.notices import on_files
from schemas.settings import Settings
from schemas.wording import listed
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.names import is_clutter
from transforms.studies.held_caps import refused, with_held_caps
from transforms.studies.reading import Read, read_study
from transforms.studies.site_facts import SiteFacts
from transforms.studies.solving import solve
from warehouse.studies import add_studies


def _bytes(path: Path, settings: Settings) -> bytes:
    SizeLimits(path.name, settings.inbox).size(path.stat().st_size)
    return path.read_bytes()


def read_study_file(path: Path, file: str, settings: Settings, used: set[Path]) -> Read:
    """Read one study, and add to `used` the path of any table that it names."""

    def beside(name: str) -> bytes:
        used.add(table := path.parent / name.replace("\\", "/"))
        return _bytes(table, settings)

    return read_study(_bytes(path, settings), file, beside, settings)


def _files_in(folder: Path) -> Iterator[Path]:
    def fail(error: OSError) -> None:
        raise error  # a folder that cannot be listed may hold a cap

    seen = set()
    for inner, below, names in walk(folder, onerror=fail, followlinks=True) if lexists(folder) else ():
        seen.add(Path(inner).resolve())
        below[:] = [name for name in below if (Path(inner) / name).resolve() not in seen]
        paths = (Path(inner) / name for name in names)
        yield from (path for path in paths if not is_clutter(path.relative_to(folder).as_posix()))


def _name(path: Path, folder: Path) -> str:
    return path.relative_to(folder).as_posix().encode(errors="replace").decode()


def _unread(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def solve_studies(tables: RunTables, job: Job) -> None:
    """Solve and store every study of the site. One that is refused fails no run."""
    store, run_id = tables.store, tables.run_id
    folder, used = job.site.studies, set[Path]()
    files, read = sorted(_files_in(folder)), dict[Path, Read | str]()
    for path in (path for path in files if path.suffix.lower() == ".toml"):
        try:
            read[path] = read_study_file(path, f"studies/{_name(path, folder)}", job.settings, used)
        except (OnwingError, OSError) as error:
            read[path] = in_words(error)
    parts = {part for each in read.values() if isinstance(each, Read) for part in each.parts}
    facts, solved = facts_of(tables, parts, job.settings) if read else SiteFacts(), []
    earlier = store.ask(
        "from store.task_caps where run_id = (select compared_with from store.runs where run_id = ?)", [run_id]
    )
    names = {path: _name(path, folder).removesuffix(".toml") for path in read}
    for path, each in read.items():
        name, file = names[path], f"studies/{_name(path, folder)}"
        try:
            if isinstance(each, Read):
                solved.append(with_held_caps(solve(each, name, file, facts), earlier))
        except (ArithmeticError, ValueError) as error:
            each = f"{file}: it could not be solved ({error}). Look for a figure that is out of all proportion."
        if isinstance(each, str):
            its_own = earlier.filter((pl.col("study") == name) | ~pl.col("study").is_in(list(names.values())))
            solved.append(refused(name, file, each, _unread(path), its_own, facts.tasks or ()))
    add_studies(store, solved, run_id)
    if others := [_name(path, folder) for path in files if path not in read and path not in used]:
        store.append("notices", on_files.STUDIES.about_site(files=listed(others)), run_id)
