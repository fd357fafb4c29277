"""Sets the checks on record beside the lives that they looked at."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from schemas.codes import Role
from schemas.notices import PLACE, how_many, on_lives
from schemas.settings import Settings
from transforms.life_data.counters import Counter
from transforms.life_data.scope import PART_TYPE, SERIES, Period, day_number, days

col = pl.col
_CHECKED = (*SERIES, "task", "tail", "place")
_PLACE = col("position").str.to_uppercase().fill_null("")
#: A check's position can be that of an installation in `place`.
_HERE = col("position").is_null() | (col("place") == "") | (col("place") == _PLACE)
#: A unit unchecked for this many usual gaps has checks that are missing from the file.
_STALE = 2.5


def _without_minor_faults(inspections: pl.DataFrame, findings: pl.DataFrame) -> pl.DataFrame:
    """Return the cards, with one that failed counted as passed if all its findings are minor or unrelated."""
    card, significant = ("task", "tail", "date"), col("significance").fill_null("significant") == "significant"
    if (minor := findings.group_by(card).agg(minor=~significant.any()).filter("minor")).is_empty():
        return inspections
    result = pl.when("minor", col("result") == "failed").then(pl.lit("passed")).otherwise("result")
    return inspections.join(minor, on=card, how="left").with_columns(result=result).drop("minor")


def checks_done(
    inspections: pl.DataFrame,
    findings: pl.DataFrame,
    task_frequencies: pl.DataFrame,
    aircraft: pl.DataFrame,
    period: Period,
) -> pl.DataFrame:
    """Return a row for each check on record and each family that its task looks at."""
    tasks = task_frequencies.filter(col("role") != Role.HARD_TIME.value).select("task", *PART_TYPE).unique()
    return (
        _without_minor_faults(inspections, findings)
        .filter(col("date") <= period.as_of)
        .join(aircraft.select("tail", "aircraft_type", "first_day", "last_day"), on="tail")
        .join(tasks, on=["task", "aircraft_type"])
        .with_columns(day=days("date"))
    )


def counter_at(rows: pl.DataFrame, day: str, aircraft: pl.DataFrame, counters: Mapping[str, Counter]) -> pl.Series:
    """Return the counter on each row's clock at the end of a day, or at the nearer end of the log."""
    rows = rows.select("tail", "clock", day=day).join(
        aircraft.select("tail", "aircraft"), on="tail", how="left", maintain_order="left"
    )
    readings = [
        pl.when(col("clock") == clock).then(counter.nearest(rows["aircraft"], rows["day"]))
        for clock, counter in counters.items()
    ]
    return rows.select(pl.coalesce(readings)).to_series()


def _latest(installations: pl.DataFrame, checks: pl.DataFrame, by_day: pl.Expr, **names: str) -> pl.DataFrame:
    """Add columns of the latest check on or before a day, under these names."""
    found = checks.select(*_CHECKED, _day="day", **names).sort("_day")
    installations = installations.with_columns(_day=by_day).sort("_day")
    return installations.join_asof(found, on="_day", by=_CHECKED, check_sortedness=False).drop("_day")


def with_recorded_checks(
    installations: pl.DataFrame,
    checks: pl.DataFrame,
    aircraft: pl.DataFrame,
    counters: Mapping[str, Counter],
    settings: Settings,
) -> pl.DataFrame:
    """Add, for each life and task, what the checks on record say.

    `finding_check` is whether a check found its failure, and `deferred` how long before the removal. `since_sound` is
    the time since the last check before that, and null if the record has none to go by.
    """
    installations, soon = installations.with_columns(place=_PLACE, end=days("ended")), settings.lives.finding_days
    checks = (
        installations.select(_CHECKED)
        .unique()
        .join(checks, on=[*PART_TYPE, "task", "tail"])
        .filter(_HERE)
        .group_by(*_CHECKED, "day")
        .agg(faulty=(col("result") == "failed").any(), passed=(col("result") == "passed").any())
        .sort("day")
    )
    checks = checks.with_columns(counter=counter_at(checks, "day", aircraft, counters))
    usual = checks.with_columns(gap=col("counter").diff().over(_CHECKED)).group_by(*SERIES, "task")
    installations = installations.join(
        usual.agg(usual=col("gap").median(), lists_all=(~col("faulty")).any()), on=[*SERIES, "task"], how="left"
    )
    installations = installations.with_columns(at_end=counter_at(installations, "end", aircraft, counters))
    installations = _latest(
        installations, checks, col("end"), last="day", faulty="faulty", passed="passed", at_last="counter"
    )

    marked, same_day = col("marked"), col("last") == col("end")
    its_result = col("faulty") | (marked & same_day) | (~col("passed") & (marked | same_day))
    recent = (col("end") - col("last") <= soon) & (col("last") > days("began")).fill_null(True)
    installations = installations.with_columns(finding_check=(col("failed") & recent & its_result).fill_null(False))
    before = pl.when("finding_check").then(col("last") - 1).otherwise("end")
    installations = _latest(installations, checks.filter(~col("faulty")), before, at_clean="counter")
    # A fault found longer ago than that was another unit's, or has been reported as having no removal.
    installations = _latest(installations, checks, pl.min_horizontal(before, col("end") - soon - 1), at_old="counter")

    since = col("at_end") - pl.max_horizontal("at_clean", "at_old")
    usual_gap = pl.max_horizontal("usual", "interval")
    stale = (since > _STALE * usual_gap) & (col("usual").is_not_null() | ~col("failed"))
    return installations.with_columns(
        deferred=pl.when("finding_check").then(col("at_end") - col("at_last")).fill_null(0),
        # The first check on record may be the first ever, unless the file has only those that found something.
        since_sound=pl.when(since.is_null(), "finding_check", "lists_all")
        .then(np.inf)
        .when(~stale.fill_null(False))
        .then(since),
    )


def finding_notices(
    checks: pl.DataFrame, lives: pl.DataFrame, period: Period, settings: Settings
) -> Iterator[pl.DataFrame]:
    """Yield the notices on failed checks that no failure follows among the removals, so that the fit lacks them."""
    soon = settings.lives.finding_days
    faults = checks.filter(
        col("result") == "failed",
        col("day").is_between("first_day", "last_day", closed="right"),
        col("day") + soon <= day_number(period.as_of),
    )
    if faults.is_empty():
        return
    dated = lives.filter(col("clock") == "DY", col("ended_by").is_not_null())
    examined = dated.filter(col("failed") | col("finding").is_not_null())
    removed = examined.select(*PART_TYPE, "tail", place=_PLACE, removed=days("ended"))
    followed = faults.join(removed, on=[*PART_TYPE, "tail"]).filter(
        _HERE, (col("removed") - col("day")).is_between(0, soon)
    )
    failures = dated.group_by(PART_TYPE).agg(failures=col("failed").sum())
    missing = faults.join(followed, on=["file_id", "line"], how="anti").group_by(PART_TYPE)
    yield on_lives.FINDINGS_WITHOUT_REMOVAL.about_rows(
        missing.agg(found=pl.len(), example=PLACE.min()).join(failures, on=PART_TYPE, how="left"),
        blocking=col("found") > settings.lives.tolerated_share * col("failures").fill_null(0),
        days=pl.lit(soon),
        checks=how_many("found", "failed check"),
    )
