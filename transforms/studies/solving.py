"""From a study that has been read to its rows."""

from schemas.studies.results import Solved
from schemas.studies.systems import SystemStudy
from schemas.wording import listed
from transforms.studies.reading import Read
from transforms.studies.site_facts import SiteFacts
from transforms.studies.strategy.answer import solve_strategy
from transforms.studies.systems.answer import solve_system
from transforms.studies.systems.optimiser import MOST_STEPS


def solve(read: Read, name: str, file: str, site: SiteFacts, most_steps: int = MOST_STEPS) -> Solved:
    """Return a study's results, or raise ArithmeticError if a search does not converge.

    `most_steps` limits each search of a system study.
    """
    study, notes = read.study, list(read.remarks)
    solved = solve_system(study, site, most_steps) if isinstance(study, SystemStudy) else solve_strategy(study, site)
    if study.aircraft_type and site.aircraft and study.aircraft_type not in site.aircraft:
        notes.append(f"no {study.aircraft_type} is in service; the fleet's types are {listed(site.aircraft)}")
    about = {"study": name, "kind": study.kind, "title": study.title, "file": file, "digest": read.digest}
    return Solved(solved.about | about | {"notes": "\n".join([*notes, *solved.notes]) or None}, solved.tables)
