"""When a unit was checked, where no record says so: on its task's schedule.

These are expressions over one row for each life and task.
"""

from math import inf

import polars as pl

from schemas.codes import Role
from schemas.notices import how_many, on_lives
from schemas.settings import Settings
from transforms.life_data.scope import PART_TYPE

col = pl.col
#: A check may come this share of its interval after it is due. More at every check would bias a long record towards
#: short lives, but a young fleet has nothing but its first checks.
_LATE, _LATE_AT_FIRST = 0.2, 0.5
#: This much may be rounding, or the days until the removal.
_ON_TIME = 0.02

_BY_UNIT = col("role") == Role.HARD_TIME.value
#: The age that a task's schedule goes by.
_AGE = (
    pl.when(_BY_UNIT).then(pl.coalesce("exit_age", "aircraft_exit")).otherwise(pl.coalesce("aircraft_exit", "exit_age"))
)
_FOUND_AT = _AGE - col("deferred")
_FIRST_DUE = pl.coalesce("threshold", "interval")
_IN_THE_FIRST_ROUND = _FIRST_DUE + col("interval") > _FOUND_AT


def _since_due(age: pl.Expr) -> pl.Expr:
    return (age - _FIRST_DUE) % col("interval")


def since_sound() -> pl.Expr:
    """Return the time since a unit was known sound: one interval before its fault was found, or its last due check.

    No check comes before a task's start, so until its first a unit is known sound only when it was installed. Later
    ones may count from that start or from the aircraft's age, so the earlier of the two last checks is taken.
    """
    at_first_check = (col("threshold") + col("interval") / 2 > _AGE).fill_null(False)
    before_fault = pl.when(at_first_check).then(_AGE).otherwise(col("interval") + col("deferred"))
    last_due = pl.max_horizontal(_since_due(_AGE), col("since_start") % col("interval"))
    since = pl.when("failed").then(before_fault).when(_AGE < _FIRST_DUE).then(_AGE).otherwise(last_due)
    return pl.when(since > col("since_start")).then(inf).otherwise(since)


def lateness() -> pl.Expr:
    """Return how late the check that found a fault was. The fault counts as found when that check was due.

    The other units are known to be sound only up to the due ages, so faults just beyond would pass for sudden wear-out.
    On a clock that is not the task's own, many a check seems late, since aircraft differ in their use.
    """
    late, share = _since_due(_FOUND_AT), pl.when(_IN_THE_FIRST_ROUND).then(_LATE_AT_FIRST).otherwise(_LATE)
    on_schedule = col("failed") & col("since_sound").is_null() & ~_BY_UNIT & (_FOUND_AT >= _FIRST_DUE)
    return pl.when(on_schedule, late <= share * pl.min_horizontal("interval", "exit_age")).then(late).otherwise(0.0)


def is_overdue(late: pl.Expr) -> pl.Expr:
    """Return whether a fault shows a first check to have been late. A later one may only have drifted."""
    return col("governs") & _IN_THE_FIRST_ROUND & (late > _ON_TIME * col("interval"))


def late_check_notices(faults: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Return the notices on parts where many of the `faults` that checks found, on any clock, are `overdue`."""
    counts = faults.group_by(PART_TYPE).agg(
        col("installation").n_unique(), late=col("installation").filter("overdue").n_unique()
    )
    often = counts.filter(
        col("late") >= settings.policy.min_failures, col("late") > settings.lives.tolerated_share * col("installation")
    )
    return on_lives.LATE_CHECKS.about_rows(often, faults=how_many("late", "fault"))
