"""Solves study files on a site's fits: all of them in a run, or one on the last published run."""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import cache, partial
from os import walk
from os.path import lexists
from pathlib import Path

import polars as pl

from flows.job import Job, not_a_site
from schemas.catalogue import MPD
from schemas.errors import OnwingError, in_words, refusal
from schemas.notices import gathered, notice
from schemas.settings import Settings
from schemas.settings_file import load_settings
from schemas.site import Site
from schemas.study_results import Solved
from schemas.wording import listed
from transforms.fitting.models import usable_models
from transforms.intervals.evidence import Evidence, gather
from transforms.intervals.limits import schedule_in
from transforms.intervals.upkeep import daily_rates
from transforms.reading.formats.limits import Limits
from transforms.reading.names import is_clutter
from transforms.records.rejections import every_task
from transforms.studies.held_caps import refused, with_held_caps
from transforms.studies.reading import Read, read_study
from transforms.studies.site_facts import SiteFacts
from transforms.studies.solving import solve
from warehouse.current import with_current_views
from warehouse.store import Store
from warehouse.studies import add_studies

_FITMENTS = """
    select distinct called as name, family, aircraft_type, in_service
    from (select unnest([part_number, family]) as called, family, aircraft_type from store.members)
    join store.fitments using (family, aircraft_type)
    where called in (select unnest(?::varchar[]))
    order by all
"""


def _evidence(store: Store, run_id: int, parts: Collection[str], settings: Settings) -> dict[str, list[Evidence]]:
    """A type that has left service counts only for a part that is on no other."""
    places = store.ask(_FITMENTS, [sorted(parts)])
    places = places.filter(pl.col("in_service") | ~pl.col("in_service").any().over("name"))
    if places.is_empty():
        return {}
    fits, fitments, lives, ranks, notices = store.of_families(places["family"], run_id)
    questions = [(name, (family, kind, "FH", ())) for name, family, kind, _ in places.iter_rows()]
    models = usable_models(fits, fitments, settings.policy)
    known = gather((question for _, question in questions), models, lives, ranks, notices, settings.policy)
    return {name: [known[question] for own, question in questions if own == name] for name in set(places["name"])}


def _facts(store: Store, run_id: int, parts: Collection[str], settings: Settings) -> SiteFacts:
    mpd = every_task(store.records(MPD, traced=True), store.rejected(MPD)).drop_nulls("task")
    limits = cache(partial(schedule_in, letter_checks=settings.letter_checks))
    return SiteFacts(
        settings,
        _evidence(store, run_id, parts, settings),
        daily_rates(store.table("daily_use"), "recent"),
        dict(sorted(Counter(store.table("flying")["aircraft_type"]).items())),
        {task: limits(*texts) for task, *texts in mpd.select("task", "interval", "threshold").iter_rows()},
    )


def _bytes(path: Path, settings: Settings) -> bytes:
    Limits(path.name, settings.inbox).size(path.stat().st_size)
    return path.read_bytes()


def _read(path: Path, file: str, settings: Settings, used: set[Path]) -> Read:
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


def solve_studies(store: Store, run_id: int, job: Job) -> None:
    """A study that is refused fails no run."""
    folder, used = job.site.studies, set[Path]()
    files, read = sorted(_files_in(folder)), dict[Path, Read | str]()
    for path in (path for path in files if path.suffix.lower() == ".toml"):
        try:
            read[path] = _read(path, f"studies/{_name(path, folder)}", job.settings, used)
        except (OnwingError, OSError) as error:
            read[path] = in_words(error)
    parts = {part for each in read.values() if isinstance(each, Read) for part in each.parts}
    facts, solved = _facts(store, run_id, parts, job.settings) if read else SiteFacts(), []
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
        message = f"not read, in studies/: {listed(others)}; a study's name ends in .toml, and it names its table"
        store.append("notices", gathered([notice("studies", message)]), run_id)


def _site_of(file: Path, folder: Path | None) -> Site | None:
    """The one given, or else the one whose studies/ holds the file, or else the current folder if it is one."""
    if folder is not None:
        if not (site := Site(folder)).inbox.is_dir() and not site.warehouse.exists():
            raise not_a_site(site)
        return site
    around = (Site(each.parent) for each in file.resolve().parents if each.name == "studies")
    return next((site for site in (*around, Site(Path())) if site.inbox.is_dir() or site.warehouse.exists()), None)


def solve_file(file: Path, folder: Path | None, version: str) -> tuple[Solved, Settings, str | None]:
    """Also gives the site's settings, and which run's fits were used. Stores nothing."""
    site = _site_of(file, folder)
    settings = load_settings(site.settings) if site else Settings()
    read, facts, origin = _read(file, file.name, settings, set()), SiteFacts(settings), None
    if site and site.warehouse.exists():
        with with_current_views(site, version) as warehouse:
            run = warehouse.run()
            facts = _facts(Store(warehouse.connection), run["run_id"], read.parts, settings)
        origin = f"run {run['run_id']} of {site.root.resolve().name}, as of {run['as_of']}"
        origin += " (synthetic data)" if run["synthetic"] else ""
    elif read.needs_a_site:
        cause = f"it takes the rate of {listed(read.needs_a_site)} from a site's fits, and there are none"
        remedy = "Use `onwing run` on the site first" if site else "Give the site with --site, or state each rate"
        raise refusal(file.name, cause, remedy)
    return solve(read, file.stem, file.name, facts), settings, origin
