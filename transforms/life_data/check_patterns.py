"""Whether the ages and dates of a part's faults are what its checks would give, where no record says so."""

import numpy as np
import polars as pl

from schemas.codes import Role
from schemas.settings import Settings
from transforms.arrays.batch import Groups
from transforms.life_data.scope import PART_TYPE, SERIES, days

col = pl.col
#: The cycles on which an operator may do a task, as shares of its interval.
_CYCLES = np.geomspace(0.3, 1.1, 60)


def _on_a_cycle(failures: pl.DataFrame) -> pl.DataFrame:
    """Return the series whose early ages bunch at the multiples of some cycle (Rayleigh's test)."""
    early = failures.select(*SERIES, "intervals").filter(col("intervals") < 4).group_by(SERIES).agg("intervals")
    groups = Groups(early["intervals"].list.len().to_numpy().astype(np.intp))
    turns = 2 * np.pi * early["intervals"].explode().to_numpy()
    squares = np.max(
        [groups.sum(np.cos(turns / cycle)) ** 2 + groups.sum(np.sin(turns / cycle)) ** 2 for cycle in _CYCLES], axis=0
    )
    return early.filter((squares > 0.25 * groups.sizes**2) & (squares > 6 * groups.sizes))


def failing_between_checks(
    lives: pl.DataFrame, task_frequencies: pl.DataFrame, checks: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    """Return the parts with a failure-finding task whose unscheduled failures cannot all have waited for it.

    A unit that goes on at one check and comes off at another has served a whole number of cycles.
    """
    tasks = task_frequencies.filter(col("own_limit") == col("interval"), role=Role.FAILURE_FINDING.value)
    at_a_check = col("failed").shift(fill_value=True).over(*SERIES, "tail", "slot") & (col("entry_age") == 0)
    failures = (
        lives.filter(col("family").is_in(tasks["family"].implode()))
        .join(tasks.group_by(SERIES).agg(col("interval").min()), on=SERIES)
        .sort("installation")
        .filter("failed", at_a_check)
        .with_columns(intervals=col("exit_age") / col("interval"))
    )
    if failures.is_empty():
        return failures.select(*PART_TYPE, found=0).clear()
    found = failures.join(checks.filter(col("result").ne_missing("passed")), on=[*PART_TYPE, "tail"])
    found = found.filter((days("ended") - col("day")).is_between(0, settings.lives.finding_days))
    between = (
        ~col("found_at_check")
        & ~col("installation").is_in(found["installation"].implode())
        & (col("intervals").is_between(0.1, 0.7) | col("intervals").is_between(1.1, 1.5))
    )
    return (
        failures.join(_on_a_cycle(failures), on=SERIES, how="anti")
        .group_by(SERIES)
        .agg(pl.len(), found=between.sum())
        .filter(
            col("found") >= settings.policy.min_failures, col("found") > settings.lives.tolerated_share * col("len")
        )
        .group_by(PART_TYPE)
        .agg(col("found").max())
    )
