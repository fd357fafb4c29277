"""Flying and removals by calendar month, over the same aircraft and days, so that one can divide the other."""

from collections.abc import Mapping

import polars as pl

from schemas.inputs import LOG_COLUMNS
from transforms.life_data import incomplete_months
from transforms.life_data.counters import Counter
from transforms.life_data.installations import History
from transforms.life_data.scope import PART_TYPE, Period, dates, days, of_aircraft

col = pl.col
_MONTH = ("aircraft_type", "month")


def flying(
    aircraft: pl.DataFrame,
    windows: Mapping[str, pl.DataFrame],
    counters: Mapping[str, Counter],
    period: Period,
    log: pl.DataFrame,
    removals: pl.DataFrame,
) -> pl.DataFrame:
    """Return each type's hours and cycles in every month. A month is `complete` if the records cover all of it."""
    begins = pl.max_horizontal(dates(col("first_day").min() + 1), period.records_start or period.as_of)
    months = (
        aircraft.group_by("aircraft_type")
        .agg(first=begins.dt.month_start(), last=dates(col("last_day").max()))
        .select("aircraft_type", month=pl.date_ranges("first", "last", "1mo"))
        .explode("month")
        .drop_nulls()
        .with_columns(eve=days("month") - 1, end=col("month").dt.month_end().cast(pl.Int64))
    )
    totals = months
    for clock, (name, _) in LOG_COLUMNS.items():
        if clock not in windows:
            totals = totals.with_columns(pl.lit(None, pl.Float64).alias(name))
            continue
        each = windows[clock].join(months, on="aircraft_type")
        each = each.with_columns(col("eve", "end").clip(col("opens"), col("logged_to")))
        start, end = (counters[clock].at(each["aircraft"], each[day]) for day in ("eve", "end"))
        flown = each.with_columns(flown=end - start).group_by(_MONTH).agg(col("flown").sum().round(3).alias(name))
        totals = totals.join(flown, on=_MONTH, how="left")
    removals = of_aircraft(removals, aircraft, "aircraft_type")
    reasons = {
        "removals": incomplete_months.after_the_removals(totals, aircraft, removals),
        "period": totals.filter((col("eve") < period.eve) | (dates(col("end")) > period.as_of)),
        "log": incomplete_months.outside_the_log(totals, aircraft, windows, counters, log, removals),
    }
    short = pl.concat(own.select(*_MONTH, cut_short_by=pl.lit(name)) for name, own in reasons.items())
    totals = totals.join(short.unique(_MONTH, keep="first"), on=_MONTH, how="left")
    logged = totals.join(short.filter(col("cut_short_by") != "removals"), on=_MONTH, how="anti")
    totals = totals.join(logged.select(*_MONTH, logged=True), on=_MONTH, how="left")
    return totals.with_columns(col("logged").fill_null(False), complete=col("cut_short_by").is_null()).drop(
        "eve", "end"
    )


def with_clock(flying: pl.DataFrame) -> pl.DataFrame:
    """Add to each type's months the `clock` of its rates, which is hours if it has any, and the amount `flown`."""
    has_hours = col("hours").sum().over("aircraft_type") > 0
    return flying.with_columns(
        clock=pl.when(has_hours).then(pl.lit("FH")).otherwise(pl.lit("FC")),
        flown=pl.when(has_hours).then("hours").otherwise("cycles"),
    )


def _logs(windows: Mapping[str, pl.DataFrame]) -> pl.DataFrame | None:
    """Return each aircraft's window of hours, or of cycles if no aircraft of its type has one of hours."""
    hours, cycles = windows.get("FH"), windows.get("FC")
    if hours is None or cycles is None:
        return cycles if hours is None else hours
    return pl.concat([hours, cycles.join(hours, on="aircraft_type", how="anti")])


def removals(history: History, aircraft: pl.DataFrame, by_clock: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """Return each part's removals by month. Where a type's flying is logged, only those within the log count."""
    unscheduled, counts = col("removal_type") == "unscheduled", col("removed") & (col("off") > col("first_day"))
    installations = history.listed
    if (windows := _logs(by_clock)) is not None:
        logged = col("aircraft_type").is_in(windows["aircraft_type"].unique().implode())
        every = aircraft.select("aircraft", logged=logged).join(windows, on="aircraft", how="left")
        installations = of_aircraft(installations, every, "logged", "opens", "logged_to")
        counts &= col("off").is_between("opens", "logged_to", closed="right") | ~col("logged")
    kinds = {
        "unscheduled": unscheduled,
        "failures": col("failed"),
        "no_fault_found": unscheduled & (col("finding") == "no_fault_found"),
    }
    found = installations.filter(counts).group_by("part_type", month=dates(col("off")).dt.month_start())
    totals = found.agg(**{name: kind.sum() for name, kind in kinds.items()}, removals=pl.len())
    return history.part_types.select("part_type", *PART_TYPE).join(totals, on="part_type").sort("part_type", "month")
