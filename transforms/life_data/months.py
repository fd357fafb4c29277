"""Flying and removals by calendar month, over the same aircraft and days, so that one can divide the other."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from schemas.inputs import LOG_COLUMNS
from transforms.arrays.batch import Groups
from transforms.arrays.lookup import order_by
from transforms.life_data.counters import Counter
from transforms.life_data.installations import Occupancy
from transforms.life_data.scope import PART_TYPE, Period, dates, days, of_aircraft

col = pl.col
_MONTH = ("aircraft_type", "month")


def flying(
    aircraft: pl.DataFrame, watched: Mapping[str, pl.DataFrame], counters: Mapping[str, Counter], period: Period
) -> pl.DataFrame:
    """Each type's hours and cycles in every month on record. A month is `complete` if the records span all of it."""
    begins = pl.max_horizontal(dates(col("first_day").min() + 1), period.records_start or period.as_of)
    months = (
        aircraft.group_by("aircraft_type")
        .agg(first=begins.dt.month_start(), last=dates(col("last_day").max()))
        .select("aircraft_type", month=pl.date_ranges("first", "last", "1mo"))
        .explode("month")
        .drop_nulls()
        .with_columns(eve=days("month") - 1, end=col("month").dt.month_end().cast(pl.Int64))
    )
    totals = months.select(*_MONTH, complete=(col("eve") >= period.eve) & (dates(col("end")) <= period.as_of))
    for clock, (name, _) in LOG_COLUMNS.items():
        if clock not in watched:
            totals = totals.with_columns(pl.lit(None, pl.Float64).alias(name))
            continue
        each = watched[clock].join(months, on="aircraft_type")
        each = each.with_columns(col("eve", "end").clip(col("opens"), col("logged_to")))
        start, end = (counters[clock].at(each["aircraft"], each[day]) for day in ("eve", "end"))
        flown = each.with_columns(flown=end - start).group_by(_MONTH).agg(col("flown").sum().round(3).alias(name))
        totals = totals.join(flown, on=_MONTH, how="left")
    return totals


def removals(occupied: Occupancy, aircraft: pl.DataFrame, watched: pl.DataFrame | None) -> pl.DataFrame:
    """Each part's removals in the months that have any. Where a type's hours are logged, only those within the log."""
    unscheduled, counts = col("removal_type") == "unscheduled", col("removed") & (col("off") > col("first_day"))
    installations = occupied.listed
    if watched is not None:
        logged = col("aircraft_type").is_in(watched["aircraft_type"].unique().implode())
        windows = aircraft.select("aircraft", logged=logged).join(watched, on="aircraft", how="left")
        installations = of_aircraft(installations, windows, "logged", "opens", "logged_to")
        counts &= col("off").is_between("opens", "logged_to", closed="right") | ~col("logged")
    kinds = {
        "unscheduled": unscheduled,
        "failures": col("failed"),
        "no_fault_found": unscheduled & (col("finding") == "no_fault_found"),
    }
    installations = installations.select("part_type", "off", counts=counts, **kinds).filter("counts")
    day = installations["off"].unique()
    month = col("off").replace_strict(
        day, pl.select(dates(pl.lit(day)).dt.month_start()).to_series(), return_dtype=pl.Date
    )
    installations = installations.select("part_type", *kinds, month=month)
    installations = installations[order_by(installations, "part_type", "month")]
    months = Groups(np.bincount(installations.select(pl.struct("part_type", "month").rle_id()).to_series().to_numpy()))
    totals = {name: months.where(installations[name].fill_null(False).to_numpy()).sizes for name in kinds}
    found = installations.select("part_type", "month")[months.starts].with_columns(**totals, removals=months.sizes)
    parts = occupied.part_types.select(PART_TYPE)[occupied.part_types["part_type"].search_sorted(found["part_type"])]
    return parts.hstack(found.drop("part_type"))
