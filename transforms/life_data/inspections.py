"""Sets the checks on record beside the lives that they looked at."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from schemas.codes import Role
from schemas.notices import PLACE, how_many, on_lives
from schemas.settings import Settings
from transforms.arrays.lookup import number_in
from transforms.life_data.counters import Counter
from transforms.life_data.installations import FOUND_AT_CHECK
from transforms.life_data.partitions import Partition
from transforms.life_data.scope import PART_TYPE, Period, day_number, days

col = pl.col
_CHECKED = ("series", "task", "tail", "place")
#: The number of what is checked and a day make one whole number, which sorts in that order. No day is half of this.
_STRIDE = 2**23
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
    failed = inspections.with_row_index("row").filter(result="failed")
    rows = failed.join(minor, on=card, how="semi")["row"]
    return inspections.with_columns(inspections["result"].scatter(rows, "passed"))


def checks_done(
    inspections: pl.DataFrame,
    findings: pl.DataFrame,
    task_frequencies: pl.DataFrame,
    aircraft: pl.DataFrame,
    period: Period,
) -> pl.DataFrame:
    """Return a row for each check on record and each family that its task looks at."""
    tasks = task_frequencies.filter(col("role") != Role.HARD_TIME.value).select("task", *PART_TYPE).unique()
    cards = inspections.select("task", "tail", "position", "result", "date", "file_id", "file", "line")
    cards = cards.filter(col("task").is_in(tasks["task"].implode()), col("date") <= period.as_of)
    return (
        _without_minor_faults(cards, findings)
        .lazy()
        .join(aircraft.lazy().select("tail", "aircraft_type", "first_day", "last_day"), on="tail")
        .join(tasks.lazy(), on=["task", "aircraft_type"])
        .select(pl.exclude("date"), day=days("date"))
        .collect()
    )


def checks_that_date_faults(partition: Partition) -> pl.DataFrame:
    """Return the checks of those parts on which a check may have found a fault.

    Where every fault showed by itself and every check passed, the checks say nothing about any life.
    """
    signs = (
        partition.checks.filter(col("result").ne_missing("passed")),
        partition.task_frequencies.filter(role=Role.FAILURE_FINDING.value),
        partition.part_types.join(partition.removals.filter(FOUND_AT_CHECK), on="part_type", how="semi"),
    )
    parts = pl.concat(rows.select(PART_TYPE) for rows in signs).unique()
    return partition.checks.join(parts, on=PART_TYPE, how="semi", maintain_order="left")


def counter_at(rows: pl.DataFrame, day: str, aircraft: pl.DataFrame, counters: Mapping[str, Counter]) -> pl.Series:
    """Return the counter on each row's clock at the end of a day, or at the nearer end of the log."""
    rows = rows.select("clock", day=day, aircraft=number_in("tail", aircraft["tail"]))
    readings = [
        pl.when(col("clock") == clock).then(counter.nearest(rows["aircraft"], rows["day"]))
        for clock, counter in counters.items()
    ]
    return rows.select(pl.coalesce(readings)).to_series()


def _key(day: pl.Expr) -> pl.Expr:
    return col("checked") * _STRIDE + day


def _latest(installations: pl.DataFrame, checks: pl.DataFrame, by_day: pl.Expr, **names: str) -> pl.DataFrame:
    """Add columns of the latest check on or before a day, under these names. The checks are in order of `key`."""
    keys = installations.select(_key(by_day)).to_series()
    before = pl.Series(checks["key"].to_numpy().searchsorted(keys.fill_null(-_STRIDE).to_numpy(), "right") - 1)
    found = checks.select("checked", **names)[before.cast(pl.UInt32, strict=False)]
    same = found["checked"] == installations["checked"]
    return installations.with_columns(pl.when(same).then(found[name]).alias(name) for name in names)


def _by_day(installations: pl.DataFrame, checks: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each day on which a place was checked, in order. `checked` is its first row of installations."""
    days_checked = (
        installations.filter(col("checked").is_first_distinct())
        .select("checked", *PART_TYPE, "task", "tail", "place")
        .join(checks.select(*PART_TYPE, "task", "tail", "position", "day", "result"), on=[*PART_TYPE, "task", "tail"])
        .filter(_HERE)
        .select(
            "checked", "day", key=_key(col("day")), faulty=col("result") == "failed", passed=col("result") == "passed"
        )
        .fill_null(False)
        .sort("key")
        .group_by("key", maintain_order=True)
        .max()
    )
    return days_checked.hstack(installations.select("series", "task", "tail", "clock")[days_checked["checked"]])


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
    installations = installations.with_columns(checked=pl.int_range(pl.len())).with_columns(
        col("checked").first().over(_CHECKED)
    )
    checks = _by_day(installations, checks)
    checks = checks.with_columns(counter=counter_at(checks, "day", aircraft, counters))
    gap = pl.when(col("checked").diff() == 0).then(col("counter").diff())
    usual = checks.with_columns(gap=gap).group_by("series", "task")
    installations = installations.join(
        usual.agg(usual=col("gap").median(), lists_all=(~col("faulty")).any()),
        on=["series", "task"],
        how="left",
        maintain_order="left",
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
