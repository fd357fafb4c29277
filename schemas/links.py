"""Where the dashboard shows a task, a part or a study. Alerts and reports hold these links, so none may change."""

from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import quote

from schemas.wording import Row

TASK_PAGE, PART_PAGE, STUDIES_PAGE = "task", "part", "studies"


@lru_cache(16)  # a workbook has the same site and limits in thousands of links
def _quoted(text: str) -> str:
    return quote(text, safe="")


def path_to(page: str, **about: str | None) -> str:
    query = "&".join(f"{name}={_quoted(value)}" for name, value in about.items() if value)
    return f"{page}?{query}" if query else page


def limit_key(row: Row) -> str:
    return f"{row['applies_to']}-{row['clock']}"


def task_path(task: str, limit: str | None = None) -> str:
    """Without a `limit_key`, the gravest limit is shown."""
    return path_to(TASK_PAGE, task=task, limit=limit)


def part_path(part_number: str, aircraft_type: str | None = None, clock: str | None = None) -> str:
    return path_to(PART_PAGE, part=part_number, type=aircraft_type, clock=clock)


def study_path(study: str) -> str:
    return path_to(STUDIES_PAGE, study=study)


@dataclass(frozen=True)
class Links:
    """For a link that is followed from outside. It names its site, since another's dashboard may have the port."""

    address: str
    site: str

    def to(self, path: str) -> str:
        return f"{self.address}/{path}{'&' if '?' in path else '?'}site={_quoted(self.site)}"
