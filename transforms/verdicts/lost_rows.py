"""Rows that do not count and may bear on a task. Each is a reason not to extend it."""

from collections.abc import Iterator

import polars as pl

from schemas.codes import SAFETY_FECS
from schemas.notices import Notice, on_tasks
from schemas.settings import Settings
from transforms.intervals.tasks import categories, lock_on

col = pl.col


def rejected_rows(rejected: pl.DataFrame, rows: pl.DataFrame) -> Iterator[tuple[str, Notice]]:
    """Yield each task that a rejected row names, or else follows in its file. `rows` are all those of its kind."""
    above = rows.drop_nulls("task").select("file_id", "line", above="task").sort("line")
    rejected = rejected.sort("line").join_asof(above, on="line", by="file_id", check_sortedness=False)
    rejected = rejected.select(pl.coalesce("task", "above"), "file", "line").drop_nulls()
    for task, file, line in rejected.unique("task", keep="first", maintain_order=True).iter_rows():
        yield task, on_tasks.REJECTED_TASK_ROW.notice(file=file, line=line)


def overruled_rows(overruled: pl.DataFrame, mpd: pl.DataFrame, settings: Settings) -> Iterator[tuple[str, Notice]]:
    """Yield each task that a replaced row lists as safety or mandatory. A later MPD outdates no list of CMRs."""
    current = {row["task"]: row for row in mpd.join(overruled, on="task", how="semi").iter_rows(named=True)}
    for row in overruled.join(mpd, on="task", how="semi").iter_rows(named=True):
        safety = categories(row) & SAFETY_FECS and not categories(current[row["task"]]) & SAFETY_FECS
        if safety or (row["source"] and lock_on(row, settings)):
            yield row["task"], on_tasks.OVERRULED_TASK_ROW.notice(file=row["file"], line=row["line"])
