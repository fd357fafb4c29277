"""What the batch checks need to know of the logs and the installations."""

from collections.abc import Iterator

import polars as pl

from schemas.batch_checks import LOG_GAPS, LOG_STALE, OVERLAPS, cannot_run, measured
from schemas.inputs import BEGINS, STATES_FLYING
from schemas.notices import PLACE, how_many, on_lives
from schemas.settings import Settings
from schemas.wording import listed
from transforms.life_data.heavy_checks import heavy_checks_among
from transforms.life_data.installations import History, overlaps
from transforms.life_data.scope import PART_TYPE, Period, dates, day_number, days

col = pl.col


def _logs_and_gaps(log: pl.DataFrame, aircraft: pl.DataFrame, settings: Settings) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the span of each aircraft's log, and each gap in one that no counter readings bridge."""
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
    return logs, gaps.filter(~bridged.fill_null(False))


def measure_logs(
    log: pl.DataFrame | None, aircraft: pl.DataFrame, work: pl.DataFrame, period: Period, settings: Settings
) -> tuple[list[pl.DataFrame], list[pl.DataFrame]]:
    """Return each aircraft's longest gap and days since its last entry, and a notice on the gaps for heavy checks.

    The log is in order of aircraft and date, and `work` is that of `base_work`.
    """
    if log is None:
        return [cannot_run(check, "there is no utilisation data") for check in (LOG_GAPS, LOG_STALE)], []
    logs, gaps = _logs_and_gaps(log, aircraft, settings)
    heavy = heavy_checks_among(gaps.filter(col("length") > settings.checks.log_gap_days), work)
    gaps = gaps.join(heavy, on=["aircraft", "after"], how="anti")
    longest = gaps.sort("length", "after").unique("tail", keep="last")
    gaps = logs.drop_nulls("last").join(longest.select("tail", "length", "after", "begins"), on="tail", how="left")
    since, until = dates(col("after") + 1), dates(col("begins") - 1)
    age = (day_number(period.as_of) - pl.coalesce("last", "first_day")).clip(0)
    ends = pl.format("ends on {}", dates(col("last"))).fill_null("is missing")
    measurements = [
        measured(LOG_GAPS, gaps, "tail", col("length").fill_null(0), since=since, until=until),
        cannot_run(LOG_STALE, "no aircraft is in service"),
        measured(LOG_STALE, logs.filter("active"), "tail", age, ends=ends),
    ]
    visits = heavy.sort("after", "tail", descending=True).select(pl.format("{} from {} to {}", "tail", since, until))
    return measurements, [on_lives.HEAVY_CHECKS.about_site(gaps=listed(visits.to_series()))] if heavy.height else []


def measure_overlaps(history: History, period: Period) -> Iterator[pl.DataFrame]:
    """Yield each part type's count of installations that overlap another in their position."""
    shown = ("part_type", "file", "line")
    own = history.listed.select(*shown, "origin", "undated", clash=overlaps(period.eve))
    own = own.filter(~col("undated"), origin="record").select(*shown, "clash")
    dated = pl.concat([own, history.unclosed.select(*shown, clash=True)])
    clashes = dated.filter("clash").group_by("part_type").agg(found=pl.len(), example=PLACE.min())
    parts = history.part_types.join(dated, on="part_type", how="semi").join(clashes, on="part_type", how="left")
    yield cannot_run(OVERLAPS, "no installation has a date")
    name, found = pl.format("{} on {}", *PART_TYPE), col("found").fill_null(0)
    verb = pl.when(found == 1).then(pl.lit("overlaps")).otherwise(pl.lit("overlap"))
    yield measured(OVERLAPS, parts, name, found, installations=how_many(found, "installation"), overlap=verb)
