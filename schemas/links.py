"""Where the dashboard shows a task, a part or a study. Alerts and reports hold these links, so none may change."""

from dataclasses import dataclass
from datetime import date
from urllib.parse import quote, urlencode

from schemas.wording import Row

TASK_PAGE, PART_PAGE, STUDIES_PAGE, FLEET_PAGE = "task", "part", "studies", "fleet"


def path_to(page: str, **about: str | None) -> str:
    """Return a page's path, with the arguments that have a value as its query."""
    query = urlencode({name: value for name, value in about.items() if value}, quote_via=quote)
    return f"{page}?{query}" if query else page


def limit_key(row: Row) -> str:
    """Return the name by which a link picks one limit of a task, such as `interval-FH`."""
    return f"{row['applies_to']}-{row['clock']}"


def task_path(task: str, limit: str | None = None) -> str:
    """Return the path of a task's page. Without a `limit_key`, it shows the gravest limit."""
    return path_to(TASK_PAGE, task=task, limit=limit)


def part_path(part_number: str, aircraft_type: str | None = None, clock: str | None = None) -> str:
    """Return the path of a part's page."""
    return path_to(PART_PAGE, part=part_number, type=aircraft_type, clock=clock)


def study_path(study: str) -> str:
    """Return the path of a study's page."""
    return path_to(STUDIES_PAGE, study=study)


def fleet_path(aircraft_type: str, month: date | None = None, ata: str | None = None, tail: str | None = None) -> str:
    """Return the path of a type's reliability, or that of one of its chapters, on all its aircraft or on one."""
    return path_to(FLEET_PAGE, type=aircraft_type, month=f"{month:%Y-%m}" if month else None, ata=ata, tail=tail)


@dataclass(frozen=True)
class Links:
    """The address of a site's dashboard, for links that are followed from outside it."""

    address: str
    site: str

    def to(self, path: str) -> str:
        """Return a path's full URL. It names the site, since another site's dashboard may have the port."""
        return f"{self.address}/{path}{'&' if '?' in path else '?'}site={quote(self.site, safe='')}"
