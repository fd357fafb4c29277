"""Rows that do not count and may bear on a task. Each is a reason not to extend it."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from schemas.codes import SAFETY_FECS
from schemas.settings import Settings
from transforms.intervals.tasks import categories, lock_on

col = pl.col


def about_rejected(rejected: pl.DataFrame, rows: pl.DataFrame) -> Iterator[tuple[str, str]]:
    """A rejected row with no task may go on with the task above it. `rows` are all the stored rows of its kind."""
    above = rows.drop_nulls("task").select("file_id", "line", above="task").sort("line")
    rejected = rejected.sort("line").join_asof(above, on="line", by="file_id", check_sortedness=False)
    rejected = rejected.select(pl.coalesce("task", "above"), "file", "line").drop_nulls()
    for task, file, line in rejected.unique("task", keep="first", maintain_order=True).iter_rows():
        yield (
            task,
            f"the row at {file} line {line} could not be loaded and may be about it; correct or discard that row",
        )


def about_overruled(overruled: pl.DataFrame, mpd: pl.DataFrame, settings: Settings) -> Iterator[tuple[str, str]]:
    """A list of CMRs beside the MPD is no older news than the MPD, though it came first."""
    current = {row["task"]: row for row in mpd.join(overruled, on="task", how="semi").iter_rows(named=True)}
    for row in overruled.join(mpd, on="task", how="semi").iter_rows(named=True):
        safety = categories(row) & SAFETY_FECS and not categories(current[row["task"]]) & SAFETY_FECS
        if safety or (row["source"] and lock_on(row, settings)):
            listing = f"{row['file']} line {row['line']} lists it as a safety task or a mandatory one"
            yield row["task"], f"{listing}; take that file out of the inbox if it is out of date"


def by_task(*doubts: Iterator[tuple[str, str]]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for some in doubts:
        for task, doubt in some:
            found[task].append(doubt)
    return found
