"""Where the dashboard shows a task or a part. Alerts and reports hold these links, so none may change."""

from dataclasses import dataclass
from urllib.parse import quote, urlencode

TASK_PAGE, PART_PAGE = "task", "part"


def path_to(page: str, **about: str | None) -> str:
    query = urlencode({name: value for name, value in about.items() if value}, quote_via=quote)
    return f"{page}?{query}" if query else page


def task_path(task: str) -> str:
    return path_to(TASK_PAGE, task=task)


def part_path(part_number: str, aircraft_type: str | None = None) -> str:
    return path_to(PART_PAGE, part=part_number, type=aircraft_type)


@dataclass(frozen=True)
class Links:
    """For a link that is followed from outside. It names its site, since another's dashboard may have the port."""

    address: str
    site: str

    def to(self, path: str) -> str:
        return f"{self.address}/{path}{'&' if '?' in path else '?'}site={quote(self.site, safe='')}"
