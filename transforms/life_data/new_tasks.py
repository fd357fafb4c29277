"""Tasks that are newer than the records, whose first round of checks finds faults that waited for years.

Where no check is on record, those faults would pass for recent ones, and units that nobody looked at for sound.
"""

import numpy as np
import polars as pl
from scipy.stats import binom

from schemas.codes import CLOCKS, Role
from schemas.notices import how_many, on_lives
from schemas.settings import Settings
from transforms.life_data.inspections import counter_at
from transforms.life_data.lives import Lives
from transforms.life_data.observation import Observation
from transforms.life_data.scope import PART_TYPE, Period, dates, day_number, days

col = pl.col
_CHECKS = col("role") != Role.HARD_TIME.value
#: Faults that gather faster than wear-out of this shape would bring them are taken for a backlog.
_STEEPEST_SHAPE = 3
#: The faults that may have come to light before a task began, and the rounds of checks after it that are counted.
_STRAYS, _ROUNDS = 2, (1, 2, 4)
#: The chance below which a backlog is noticed: after no fault at all that a check found, and otherwise.
_LEVEL, _STRICT_LEVEL = 0.1, 0.002


def with_credible_starts(task_frequencies: pl.DataFrame, lives: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Return the tasks with `new_since` only where no check found a fault before it, as one would at a mere revision.

    A hidden function's faults may be booked as unscheduled, but so is the odd one that shows when it is called on.
    """
    tasks = task_frequencies.with_columns(new_since=pl.when(_CHECKS).then("new_since"))
    starts = tasks.drop_nulls("new_since").select("task", *PART_TYPE, "role", "new_since").unique()
    before = lives.filter("failed", clock="DY").join(starts, on=PART_TYPE).filter(col("ended") < col("new_since"))
    hidden = (col("role").first() == Role.FAILURE_FINDING.value) & (pl.len() >= settings.policy.min_failures)
    older = before.group_by("task", "aircraft_type").agg(older=col("found_at_check").any() | hidden)
    tasks = tasks.join(older, on=["task", "aircraft_type"], how="left", maintain_order="left")
    return tasks.with_columns(pl.when(col("older").ne_missing(True)).then("new_since")).drop("older")


def with_time_since_start(installations: pl.DataFrame, observation: Observation) -> pl.DataFrame:
    """Add `since_start`, from a task's first day to the end of each life. Null if it is as old as the aircraft."""
    if not installations["new_since"].count():
        return installations.with_columns(since_start=pl.lit(None, pl.Float64))
    aircraft = observation.aircraft
    rows = installations.join(aircraft.select("tail", "birth", "last_day"), "tail", "left", maintain_order="left")
    rows = rows.with_columns(start=days("new_since") - 1, end=pl.coalesce(days("ended"), "last_day"))
    start, end = (counter_at(rows, day, aircraft, observation.counters) for day in ("start", "end"))
    newer = (col("start") > col("birth")).fill_null(col("start").is_not_null())
    return installations.with_columns(rows.select(since_start=pl.when(newer).then(end - start)))


def first_round_notices(assumed: pl.DataFrame, task_frequencies: pl.DataFrame, period: Period) -> pl.DataFrame:
    """Return the notices on parts with `assumed` faults whose task began less than one interval ago.

    Nothing then says which aircraft were checked and found sound, so the fit may condemn the part.
    """
    under_way = days("new_since") + col("interval") > day_number(period.as_of)
    tasks = task_frequencies.filter(under_way, clock="DY").join(assumed, on=PART_TYPE, how="semi")
    return on_lives.FIRST_ROUND_UNDER_WAY.about_rows(tasks.drop("clock"))


def _faults(lives: Lives, tasks: pl.DataFrame, checks: pl.DataFrame) -> pl.DataFrame:
    """Return the faults that the tasks may have found, in order, on aircraft with no check of the part on record.

    One sample has those `marked` as found at a check. Where those are not most, another has all the failures.
    """
    failures = (
        lives.ages.filter("failed", col("ended").is_not_null(), clock=CLOCKS.index("DY"))
        .select("part_type", "installation", "found_at_check", day=days("ended"))
        .join(tasks, on="part_type")
        .join(lives.installations.select("installation", "place"), on="installation")
        .join(lives.places, on=["aircraft_type", "place"])
        .join(checks, on=[*PART_TYPE, "tail"], how="anti")
    )
    unmarked = (2 * col("found_at_check").sum() <= pl.len()).over("part_type")
    samples = [
        failures.filter("found_at_check").with_columns(marked=True),
        failures.filter(unmarked).with_columns(marked=False, start=pl.lit(None, pl.Int64)),
    ]
    return pl.concat(samples).filter((col("day") >= col("start")).fill_null(True)).sort("day")


def _rounds(faults: pl.DataFrame, as_of: int) -> pl.DataFrame:
    """Return how many faults came `before` each of a sample's first, and were `found` in some rounds from its `day`."""
    samples = faults.group_by("part_type", "marked").agg(
        col(*PART_TYPE, "interval", "first_due", "start").first(), days="day", day=col("day").head(_STRAYS + 1).unique()
    )
    trials = samples.explode("day").join(pl.DataFrame({"rounds": _ROUNDS}), how="cross")
    trials = trials.with_columns(until=col("day") + col("rounds") * col("interval"), trial=pl.int_range(pl.len()))
    counts = (
        trials.select("trial", "days", "day", "until")
        .explode("days")
        .group_by("trial")
        .agg(before=(col("days") < col("day")).sum(), found=col("days").is_between("day", "until").sum())
    )
    return trials.drop("days").join(counts, on="trial").with_columns(under_way=col("day") + col("interval") > as_of)


def _share_due_before(trials: pl.DataFrame, aircraft: pl.DataFrame, checks: pl.DataFrame) -> pl.DataFrame:
    """Add the `share` of a trial's faults that checks would have found before its day, at the steepest wear-out.

    Units are taken to be as old as their aircraft, and the latest check to lie half an interval back.
    """
    half, birth = col("interval") / 2, pl.coalesce("birth", "first_day")
    opens = pl.max_horizontal("first_day", col("start") - col("interval"))

    def hazard(day: pl.Expr, due: pl.Expr) -> pl.Expr:
        age = day.clip(opens, col("last_day") + half) - birth
        return pl.when(age >= due).then((age - half) ** _STEEPEST_SHAPE).otherwise(0.0)

    # A task's stated start has a backlog of its own, so only what follows its first round counts as a silence.
    checked = (col("day") > col("start") + col("interval")).fill_null(True)
    at_first = hazard(opens, col("first_due"))
    before = (hazard(col("day"), col("first_due") + half) - at_first).clip(0) * checked
    shares = (
        trials.join(aircraft.select("tail", "aircraft_type", "birth", "first_day", "last_day"), on="aircraft_type")
        .join(checks, on=[*PART_TYPE, "tail"], how="anti")
        .group_by("trial")
        .agg(share=before.sum() / (hazard(col("until"), col("first_due")) - at_first).clip(0).sum())
    )
    return trials.join(shares.with_columns(col("share").fill_nan(0).clip(0, 1)), on="trial")


def backlog_notices(
    lives: Lives, task_frequencies: pl.DataFrame, checks: pl.DataFrame, observation: Observation
) -> pl.DataFrame:
    """Return the notices on parts whose faults begin too suddenly for checks to have been done all along.

    Given one fault on a day, the number of the others that came before it is binomial, with the share of the
    cumulative hazard that the fleet had run by then. Old aircraft with nothing found make that share large.
    """
    in_days = task_frequencies.filter(_CHECKS, col("interval") > 0, clock="DY")
    tasks = in_days.group_by(PART_TYPE).agg(
        col("interval").max(), first_due=pl.coalesce("threshold", "interval").max(), start=days("new_since").max()
    )
    tasks = tasks.join(lives.series.filter(clock="DY").select("part_type", *PART_TYPE), on=PART_TYPE)
    trials = _rounds(_faults(lives, tasks, checks), day_number(observation.period.as_of))
    trials = trials.filter(
        col("found") >= observation.settings.policy.min_failures,
        col("day") - col("interval") > observation.period.eve,
    )
    trials = _share_due_before(trials, observation.aircraft, checks)
    before, found, share = (trials[name].to_numpy().astype(float) for name in ("before", "found", "share"))
    trials = trials.with_columns(chance=np.asarray(binom.cdf(before, before + found - 1, share)))
    first = col("marked") & (col("before") == 0)
    sudden = col("chance") < pl.when(first).then(_LEVEL).otherwise(_STRICT_LEVEL)
    # Until a round is over, most of a backlog may be still to find.
    suspect = trials.filter(sudden | (first & col("under_way") & (col("share") > 0)))
    parts = suspect.sort("before", "rounds", "marked").unique("part_type", keep="first", maintain_order=True)
    return on_lives.FIRST_ROUND_OF_CHECKS.about_rows(parts, faults=how_many("found", "fault"), day=dates(col("day")))
