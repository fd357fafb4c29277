"""A slip in a file, or the loss of a rate, must not free a task. Its last cap stands until the study is mended."""

import re
from collections.abc import Collection, Iterator

import polars as pl

from schemas.studies.common import StudyOutcome
from schemas.studies.results import TABLES, Solved
from schemas.toml_files import encoding_of
from schemas.wording import Row

#: A shorter number could be any figure in the file, so it counts only on a line that speaks of a task.
_TELLING_LENGTH = 6
_CAPS = ("interval", "cautious_interval")


def _named(data: bytes, tasks: Collection[str]) -> Iterator[str]:
    text = data.decode(encoding_of(data), errors="replace")
    on_tasks = "\n".join(re.findall(r"(?i)task.*", text))
    for task in tasks:
        within = text if len(task) >= _TELLING_LENGTH else on_tasks
        if task in within and re.search(rf"(?<![\w.-]){re.escape(task)}(?![\w.-])", within):
            yield task


def refused(name: str, file: str, why: str, data: bytes, earlier: pl.DataFrame, tasks: Collection[str]) -> Solved:
    """Return a refused study, which keeps its `earlier` caps and lets no task that its file names be extended.

    `earlier` has the last run's caps: its own, and those of studies that are gone, as it may be one of them renamed.
    """
    named = sorted(_named(data, tasks))
    caps = earlier.filter((pl.col("study") == name) | pl.col("task").is_in(named))
    new = [{"task": task, "redesign": False, "unsure": False} for task in named if task not in caps["task"]]
    return Solved.of(
        {"study": name, "file": file, "outcome": StudyOutcome.REFUSED.value, "summary": why},
        task_caps=(cap | {"doubt": "cannot be read until it is corrected"} for cap in (*caps.to_dicts(), *new)),
    )


def with_held_caps(solved: Solved, earlier: pl.DataFrame) -> Solved:
    """Return the study with any shorter earlier cap kept, where a component's limits are not shown to be met."""
    outcomes = dict(solved.tables["study_components"].select("component", "outcome").iter_rows())
    before = {(cap["task"], cap["component"]): cap for cap in earlier.filter(study=solved.about["study"]).to_dicts()}

    def held(cap: Row) -> Row:
        old = before.get((cap["task"], cap["component"]))
        if old is None or outcomes[cap["component"]] == StudyOutcome.SOLVED or not cap["doubt"]:
            return cap
        least = {key: min(filter(None, (cap[key], old[key])), default=None) for key in _CAPS}
        waits = outcomes[cap["component"]] == StudyOutcome.INSUFFICIENT_DATA
        if least["interval"] != cap["interval"]:
            cap = cap | {"doubt": f"{cap['doubt']}, so an earlier run's cap stands"}
        return cap | least | {"redesign": cap["redesign"] or (waits and old["redesign"])}

    caps = pl.DataFrame([held(cap) for cap in solved.tables["task_caps"].to_dicts()], TABLES["task_caps"])
    return Solved(solved.about, {**solved.tables, "task_caps": caps})
