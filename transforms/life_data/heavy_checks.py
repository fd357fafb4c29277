"""Tells a gap in the log for which an aircraft was in the hangar from one whose rows are lost."""

from collections.abc import Mapping

import polars as pl

from transforms.life_data.scope import days

col = pl.col
#: A longer gap may hide weeks of flying beside the check, since its cards can all be signed on one day.
_LONGEST_HEAVY_CHECK = 60
#: A task is base maintenance if it falls due no sooner than this on any clock: in about a year and a half.
_BASE_MAINTENANCE = {"DY": 540, "FH": 4000, "FC": 2000}
_FEWEST_JOBS, _DAYS_TO_SIGN_OFF, _HALF_A_YEAR = 5, 3, 183


def is_base_maintenance(limits: Mapping[str, float]) -> bool:
    """Return whether a task with these limits, by clock, is usually left for a heavy check."""
    return bool(limits) and all(limit >= _BASE_MAINTENANCE[clock] for clock, limit in limits.items())


def base_work(cards: pl.DataFrame, removals: pl.DataFrame) -> pl.DataFrame:
    """Return the aircraft, day and `job` of each scheduled removal and each of these cards of base maintenance."""
    scheduled = removals.filter("removed", removal_type="scheduled")
    return pl.concat(
        [
            cards.select("aircraft", day=days("date"), job="task"),
            scheduled.select("aircraft", day=days("removed_date"), job="part_number"),
        ]
    )


def heavy_checks_among(gaps: pl.DataFrame, work: pl.DataFrame) -> pl.DataFrame:
    """Return the gaps that have five or more jobs of base maintenance, and more than the half years on either side.

    An aircraft that flies on has such jobs too, where they are spread over its lighter checks.
    """
    near = col("day").is_between(col("after") - _HALF_A_YEAR, col("begins") + _HALF_A_YEAR)
    during = col("day").is_between("after", col("begins") + _DAYS_TO_SIGN_OFF)
    jobs = (
        gaps.filter(col("length") <= _LONGEST_HEAVY_CHECK)
        .select("aircraft", "after", "begins")
        .join(work, on="aircraft")
        .filter(near)
        .group_by("aircraft", "after")
        .agg(during=col("job").filter(during).n_unique(), beside=col("job").filter(~during).n_unique())
    )
    heavy = jobs.filter(col("during") >= _FEWEST_JOBS, col("during") > col("beside"))
    return gaps.join(heavy, on=["aircraft", "after"], how="semi")
