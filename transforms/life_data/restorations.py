"""What a hard time does to ages, and what it means when units seem to have run past one."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from schemas.codes import Role
from schemas.notices import how_many, on_lives
from schemas.settings import Settings
from transforms.life_data.lives import Lives
from transforms.life_data.scope import PART_TYPE, SERIES

col = pl.col
#: A hard time that has been passed by more than this share was not obeyed, or its removal is on no record.
OVERRUN = 0.1
_POSITION = ("part_type", "clock", "place", "slot")
_HARD_TIME = col("role") == Role.HARD_TIME.value


def _last_restored(restores: pl.Expr) -> pl.Expr:
    return pl.when(restores).then("aircraft_exit").shift().forward_fill().over(_POSITION)


def _never_restored(first_seen: pl.Expr, reached: pl.Expr) -> pl.Expr:
    """Return whether a position cannot have been restored unseen: it was seen from new, or kept within its limit."""
    return (first_seen == 0) | ((first_seen < col("limit")) & (reached <= (1 + OVERRUN) * col("limit")))


def aged_since_restoration(originals: pl.DataFrame) -> pl.DataFrame:
    """Blank the ages of unrecorded units that may have been restored unseen, of a part restored at `limit`."""
    kept = _never_restored(col("aircraft_entry"), col("aircraft_exit"))
    return originals.with_columns(pl.when(kept).then(col("aircraft_entry", "aircraft_exit").clip(0)).name.keep())


def with_restorations(
    lives: pl.DataFrame, task_frequencies: pl.DataFrame, part_types: pl.DataFrame
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Restart a position's age at each restoration, for parts repaired in place, and count its `restorations`.

    Also return the series with a restoration on record, and their `limit`.
    """
    lives = lives.with_columns(restorations=pl.lit(0, pl.Int32))
    limits = (
        task_frequencies.join(part_types.filter(repair="minimal"), on=PART_TYPE, how="semi")
        .filter(_HARD_TIME.any().over(PART_TYPE))
        .group_by(SERIES)
        .agg(limit=col("interval").filter(_HARD_TIME).min(), inspected=(~_HARD_TIME).any())
    )
    if limits.is_empty():
        return lives, limits
    # Where the part is inspected too, a scheduled removal with a fault is a mere repair, unless a restoration was due.
    scheduled = (col("ended_by") == "scheduled").fill_null(False)
    certain = scheduled & ~(col("found_at_check") & col("inspected"))
    concerned = col("family").is_in(limits["family"].implode())
    others, lives = lives.filter(~concerned), lives.filter(concerned)
    own = lives.join(limits, on=SERIES).sort("installation")
    own = own.with_columns(cycles=(col("aircraft_exit") - _last_restored(certain).fill_null(0)) / col("limit"))
    due = ((col("cycles") - col("cycles").round().clip(1)).abs() <= OVERRUN).any().over("installation")
    own = own.with_columns(restores=certain | (scheduled & due))
    own = own.with_columns(
        restorations=(col("restores").cum_sum().over(_POSITION) - col("restores")).cast(pl.Int32),
        on_record=col("restores").any().over(SERIES),
        first_seen=col("aircraft_entry").first().over(_POSITION),
        zero=_last_restored(col("restores")),
    )
    reached = pl.when(col("restorations") == 0).then("aircraft_exit").max().over(_POSITION)
    never_restored = ~col("on_record") | _never_restored(col("first_seen"), reached)
    zero = pl.when(col("restorations") > 0).then("zero").when(never_restored).then(0.0)
    own = own.with_columns((col("aircraft_entry", "aircraft_exit") - zero).clip(0).round(6))
    restored = own.filter("restores").select(*SERIES, "limit").unique()
    return pl.concat([others, lives.join(limits, on=SERIES, how="anti"), own.select(lives.columns)]), restored


def _overruns(lives: Lives, limits: pl.DataFrame) -> pl.DataFrame:
    """Return each series' `units`, those `found` past the limit, and of them those `shown` to be by their records.

    Of a part repaired in place, a unit is a position from one restoration to the next.
    """
    patched = (limits["repair"] == "minimal").to_numpy()
    rows = lives.rows(limits, "exit_age", "aircraft_exit", "attested", "place", "slot", "restorations").listed()
    in_place, limit = np.repeat(patched, rows.groups.sizes), rows.groups.repeat(limits["own_limit"].to_numpy())
    overrun = np.where(in_place, rows["aircraft_exit"], rows["exit_age"]) > (1 + OVERRUN) * limit
    begins = np.ones(overrun.size, bool)
    begins[1:] = np.any(
        [np.diff(each) != 0 for each in (rows.sample, rows["place"], rows["slot"], rows["restorations"])], axis=0
    )
    begins |= ~in_place
    units, first = rows.groups.where(begins), np.flatnonzero(begins)
    return limits.with_columns(
        units=pl.Series(units.sum(rows["count"][first])).cast(pl.Int64),
        found=pl.Series(units.sum(rows["count"][first] * np.logical_or.reduceat(overrun, first))).cast(pl.Int64),
        shown=rows.groups.where(overrun & rows["attested"] & ~in_place).sizes,
    )


def overrun_notices(
    lives: Lives, task_frequencies: pl.DataFrame, part_types: pl.DataFrame, settings: Settings
) -> Iterator[pl.DataFrame]:
    """Yield the notices on units past their hard time. A part without its scheduled removals seems to outlast it."""
    limits = task_frequencies.filter(_HARD_TIME).drop_nulls("own_limit").group_by(SERIES).agg(col("own_limit").min())
    if limits.is_empty() or settings.lives.trust_overruns:
        return
    enough = settings.policy.experience_units
    units = _overruns(lives, limits.join(part_types.select(*PART_TYPE, "repair"), on=PART_TYPE))
    units = units.filter(col("shown") < col("found"), col("shown") < enough)
    yield on_lives.RESTORATIONS_MISSING.about_rows(
        units.sort("found", "clock").unique(PART_TYPE, keep="last").drop("clock"),
        blocking=(col("found") >= enough) | (col("found") > settings.lives.tolerated_share * col("units")),
        units=how_many("found", "unit"),
    )
