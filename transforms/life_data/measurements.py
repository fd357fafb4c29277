"""What the batch checks need to know of the logs and the installations."""

from collections.abc import Iterator

import polars as pl

from schemas.batch_checks import LOG_GAPS, LOG_STALE, OVERLAPS, cannot_run, measured
from schemas.inputs import BEGINS, STATES_FLYING
from schemas.notices import PLACE, how_many
from schemas.settings import Settings
from transforms.life_data.installations import History, overlaps
from transforms.life_data.scope import PART_TYPE, Period, dates, day_number, days

col = pl.col


def measure_logs(
    log: pl.DataFrame | None, aircraft: pl.DataFrame, period: Period, settings: Settings
) -> Iterator[pl.DataFrame]:
    """Yield each aircraft's longest gap and days since its last entry, from a log in order of aircraft and date."""
    if log is None:
        yield from (cannot_run(check, "there is no utilisation data") for check in (LOG_GAPS, LOG_STALE))
        return
    reading = pl.any_horizontal(col("total_hours", "total_cycles").is_not_null())
    entries = log.select(
        "aircraft", begins=BEGINS.cast(pl.Int64), ends=days("date"), flying=STATES_FLYING, reading=reading
    )
    read = pl.when("reading").then("ends")
    logs = entries.group_by("aircraft").agg(
        first=col("begins").min(), last=col("ends").max(), first_read=read.min(), last_read=read.max()
    )
    logs = aircraft.filter(col("last_day") > col("first_day")).join(logs, on="aircraft", how="left")
    gaps = entries.filter("flying")
    gaps = gaps.sort("aircraft", "begins") if log["monthly"].any() else gaps
    gaps = gaps.with_columns(after=col("ends").cum_max().shift(1).over("aircraft"))
    gaps = (
        gaps.with_columns(length=col("begins") - col("after") - 1).filter(col("length") > 0).join(logs, on="aircraft")
    )
    from_new = col("first") - col("birth") <= settings.utilisation.gap_days
    bridged = (col("last_read") >= col("begins") - 1) & ((col("first_read") <= col("after") + 1) | from_new)
    longest = gaps.filter(~bridged.fill_null(False)).sort("length", "after").unique("tail", keep="last")
    gaps = logs.drop_nulls("last").join(longest.select("tail", "length", "after", "begins"), on="tail", how="left")
    since, until = dates(col("after") + 1), dates(col("begins") - 1)
    yield measured(LOG_GAPS, gaps, "tail", col("length").fill_null(0), since=since, until=until)
    yield cannot_run(LOG_STALE, "no aircraft is in service")
    age = (day_number(period.as_of) - pl.coalesce("last", "first_day")).clip(0)
    ends = pl.format("ends on {}", dates(col("last"))).fill_null("is missing")
    yield measured(LOG_STALE, logs.filter("active"), "tail", age, ends=ends)


def measure_overlaps(history: History, period: Period) -> Iterator[pl.DataFrame]:
    """Yield each part type's count of installations that overlap another in their position."""
    shown = ("part_type", "file", "line")
    listed = history.listed.select(*shown, "origin", "undated", clash=overlaps(period.eve))
    listed = listed.filter(~col("undated"), origin="record").select(*shown, "clash")
    dated = pl.concat([listed, history.unclosed.select(*shown, clash=True)])
    clashes = dated.filter("clash").group_by("part_type").agg(found=pl.len(), example=PLACE.min())
    parts = history.part_types.join(dated, on="part_type", how="semi").join(clashes, on="part_type", how="left")
    yield cannot_run(OVERLAPS, "no installation has a date")
    name, found = pl.format("{} on {}", *PART_TYPE), col("found").fill_null(0)
    verb = pl.when(found == 1).then(pl.lit("overlaps")).otherwise(pl.lit("overlap"))
    yield measured(OVERLAPS, parts, name, found, installations=how_many(found, "installation"), overlap=verb)
