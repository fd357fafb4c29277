"""Serial numbers that come off again and again soon after they go on."""

from dataclasses import replace

import numpy as np
import polars as pl

from schemas.codes import CLOCKS
from schemas.settings import RateSettings
from transforms.life_data.lives import Lives
from transforms.life_data.scope import PART_TYPE, SERIES

col = pl.col
_UNIT = ("family", "part_number", "serial_number")


def short_life_units(lives: Lives, part_types: pl.DataFrame, settings: RateSettings) -> pl.DataFrame:
    """Return each serial number with a run of short lives, and the `chance` of that at a constant rate.

    Every unscheduled removal counts, since a unit in which the shop finds no fault is the usual culprit. A part
    repaired in place is left out: its serial number stays whatever happens.
    """
    unscheduled, serial = (col("ended_by") == "unscheduled").fill_null(False), col("serial_number")
    # A quick sieve, by the serial number alone.
    removed = lives.installations.select(serial.filter(col("removal_type") == "unscheduled").drop_nulls())
    often = removed.filter(pl.len().over(serial) >= settings.short_lives)["serial_number"].unique()
    if often.is_empty():
        lives = replace(lives, installations=lives.installations.clear(), ages=lives.ages.clear())
    installations = lives.named(serial.is_in(often.implode()) & lives.of_parts(part_types.filter(repair="renewal")))
    installations = installations.filter((col("exit_age") - col("entry_age")).is_not_null())
    series = lives.series.join(installations, on=PART_TYPE, how="semi").select(SERIES)
    rows = lives.rows(series, "entry_age", "exit_age", "unscheduled", "cut")
    rows = rows.where(lambda row: ~np.isnan(row["exit_age"] - row["entry_age"]))
    parts = (
        series.with_columns(
            removals=rows.groups.where(rows["unscheduled"] & ~rows["cut"]).sizes,
            service=rows.total(lambda row: row["exit_age"] - row["entry_age"]),
        )
        .with_columns(mtbur=col("service") / col("removals"))
        .filter(col("removals") >= settings.short_lives)
        .sort(col("removals") < 0.9 * col("removals").max().over(PART_TYPE), col("clock").cast(pl.Enum(CLOCKS)))
        .unique(PART_TYPE, keep="first")
    )
    ended = (
        installations.filter(col("ended_by").is_not_null(), col("serial_number").is_not_null())
        .join(parts, on=SERIES)
        .with_columns(short=unscheduled & (col("exit_age") < settings.short_life_share * col("mtbur")))
        .sort(*_UNIT, "ended", "began", "line", nulls_last=True)
        .with_columns(run=pl.struct(*_UNIT, "clock", "short").rle_id())
    )
    return (
        ended.filter("short", pl.len().over("run") >= settings.short_lives)
        .group_by("run")
        .agg(
            col(*_UNIT, "aircraft_type", "clock", "mtbur", "file", "line").last(),
            short_lives=pl.len(),
            no_fault_found=(col("finding") == "no_fault_found").sum(),
            aircraft=col("tail").n_unique(),
            mean_life=col("exit_age").mean(),
            last_removed=col("ended").max(),
            chance=(1 - (-col("exit_age") / col("mtbur")).exp()).max() ** pl.len(),
        )
        .sort("short_lives", "run")
        .unique(_UNIT, keep="last")
        .drop("run")
    )
