"""From a study that has been read, or refused, to its rows."""

import re
from collections.abc import Collection

import polars as pl

from schemas.studies import Outcome
from schemas.study_results import Solved
from schemas.system_studies import SystemStudy
from schemas.toml_files import encoding_of
from schemas.wording import listed
from transforms.studies.reading import Read
from transforms.studies.site_facts import SiteFacts
from transforms.studies.strategy.answer import solve_strategy
from transforms.studies.systems.answer import solve_system

_TASK = re.compile(r"""(?im)\btask\w*\s*[=:]\s*["'\u201c\u2018\[]*([^"'\u201d\u2019\r\n#]+)""")


def solve(read: Read, name: str, file: str, site: SiteFacts) -> Solved:
    study, notes = read.study, list(read.remarks)
    solved = solve_system(study, site) if isinstance(study, SystemStudy) else solve_strategy(study, site)
    if study.aircraft_type and site.aircraft and study.aircraft_type not in site.aircraft:
        notes.append(f"no {study.aircraft_type} is in service; the fleet's types are {listed(site.aircraft)}")
    about = {"study": name, "kind": study.kind, "title": study.title, "file": file, "digest": read.digest}
    return Solved(solved.about | about | {"notes": "\n".join([*notes, *solved.notes]) or None}, solved.tables)


def refused(name: str, file: str, why: str, data: bytes, caps: pl.DataFrame, tasks: Collection[str]) -> Solved:
    """A slip in a file must not free its tasks. Its last `caps` stand, and no task that it names is extended."""
    named = {each.strip() for each in _TASK.findall(data.decode(encoding_of(data), errors="replace"))}
    new = [
        {"task": task, "redesign": False, "unsure": False}
        for task in sorted(named - set(caps["task"]))
        if task in tasks
    ]
    return Solved.of(
        {"study": name, "file": file, "outcome": Outcome.REFUSED.value, "summary": why},
        task_caps=(cap | {"doubt": "cannot be read until it is corrected"} for cap in (*caps.to_dicts(), *new)),
    )
