"""Solves one study file on a site's last published run, or on none."""

from pathlib import Path

from flows.job import not_a_site
from flows.run_tables import RunTables
from flows.steps.study_facts import facts_of
from flows.steps.studying import read_study_file
from schemas.errors import refusal
from schemas.settings import Settings
from schemas.settings.file import load_settings
from schemas.site import Site
from schemas.studies.results import Solved
from schemas.wording import listed
from transforms.studies.site_facts import SiteFacts
from transforms.studies.solving import solve
from transforms.studies.systems.optimiser import MOST_STEPS
from warehouse.current import with_current_views
from warehouse.store import Store


def _site_of(file: Path, folder: Path | None) -> Site | None:
    """Return the site given, or else the one whose studies/ holds the file, or else the current folder if it is one."""
    if folder is not None:
        if not (site := Site(folder)).inbox.is_dir() and not site.warehouse.exists():
            raise not_a_site(site)
        return site
    around = (Site(each.parent) for each in file.resolve().parents if each.name == "studies")
    return next((site for site in (*around, Site(Path())) if site.inbox.is_dir() or site.warehouse.exists()), None)


def solve_file(
    file: Path, folder: Path | None, version: str, most_steps: int = MOST_STEPS
) -> tuple[Solved, Settings, str | None]:
    """Return the solved study, the site's settings, and which run's fits were used. Stores nothing."""
    site = _site_of(file, folder)
    settings = load_settings(site.settings) if site else Settings()
    read, facts, origin = read_study_file(file, file.name, settings, set()), SiteFacts(settings), None
    if site and site.warehouse.exists():
        with with_current_views(site, version) as warehouse:
            run = warehouse.run()
            facts = facts_of(RunTables(Store(warehouse.connection), run["run_id"]), read.parts, settings)
        origin = f"run {run['run_id']} of {site.root.resolve().name}, as of {run['as_of']}"
        origin += " (synthetic data)" if run["synthetic"] else ""
    elif read.needs_a_site:
        cause = f"it takes the rate of {listed(read.needs_a_site)} from a site's fits, and there are none"
        remedy = "Use `onwing run` on the site first" if site else "Give the site with --site, or state each rate"
        raise refusal(file.name, cause, remedy)
    try:
        return solve(read, file.stem, file.name, facts, most_steps), settings, origin
    except (ArithmeticError, ValueError) as error:
        remedy = "Look for a figure that is out of all proportion"
        raise refusal(file.name, f"it could not be solved ({error})", remedy) from None
