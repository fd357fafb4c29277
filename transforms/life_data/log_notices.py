"""Where the flight log falls short, and what that rules out."""

from collections.abc import Iterator

import polars as pl

from schemas.inputs import FLEW, LOG_COLUMNS
from schemas.notices import on_lives
from schemas.settings import Settings
from schemas.wording import counted, listed
from transforms.life_data.counters import Counter
from transforms.life_data.missing_removals import IN_BETWEEN
from transforms.life_data.scope import Period, day_number, days, of_aircraft

col = pl.col


def _some(tails: pl.Series) -> str:
    return f"{tails.len():,} aircraft ({listed(tails, 3)})"


def _blank_flying(log: pl.DataFrame, clock: str, share: float) -> Iterator[pl.DataFrame]:
    flown = LOG_COLUMNS[clock][0]
    if not log.select((FLEW & col(flown).is_null()).any()).item():
        return
    flights = log.filter(FLEW)
    logged = pl.when(col(flown).is_not_null()).then("date")
    inside = col("date").is_between(logged.min().over("tail"), logged.max().over("tail"))
    if blank := int(flights.filter(col(flown).is_null() & inside)["rows"].sum()):
        many = blank > share * int(flights["rows"].sum())
        yield on_lives.BLANK_FLYING.about_site(clock, many, column=flown, rows=counted(blank, "utilisation row"))


def _failures_on_the_ground(
    removals: pl.DataFrame, logs: pl.DataFrame, counter: Counter, clock: str, settings: Settings
) -> Iterator[pl.DataFrame]:
    """Yield a notice if units fail while the log shows no flying. That is a hole in the log, and no parked aircraft."""
    gap_days = settings.utilisation.gap_days
    spans = logs.drop_nulls("known_to").with_columns(
        since=pl.max_horizontal(col("known_from") + gap_days, "first_day"),
        until=pl.min_horizontal("known_to", "last_day"),
    )
    within = col("unscheduled") & col("day").is_between("since", "until", closed="right")
    failures = of_aircraft(removals, spans, "since", "until").select(within).to_series()
    aircraft, day = (removals[name].filter(failures) for name in ("aircraft", "day"))
    still = counter.at(aircraft, day) == counter.at(aircraft, day - gap_days - 1)
    grounded = removals[failures.arg_true().filter(still)]
    for file, line in grounded.select("file", "line").sort("file", "line").head(1).iter_rows():
        many = grounded.height > settings.lives.tolerated_share * day.len()
        found = counted(grounded.height, "unscheduled removal")
        yield on_lives.LOG_HAS_HOLES.about_site(clock, many, days=gap_days, removals=found, file=file, line=line)


def _unlogged_years(removals: pl.DataFrame, logs: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Yield a notice on first years with neither log nor removal, in which the aircraft may have been elsewhere."""
    late = logs.filter("from_new", col("first_logged") > col("first_day") + 365)
    day = days("removed_date")
    theirs = removals.select("aircraft", "removed_date").join(late, on="aircraft").filter(day > col("first_day"))
    if theirs.height >= IN_BETWEEN and theirs.filter(day <= col("first_logged")).is_empty():
        yield on_lives.EARLY_YEARS_MISSING.about_site(aircraft=_some(late["tail"]))


def log_notices(
    log: pl.DataFrame,
    removals: pl.DataFrame,
    aircraft: pl.DataFrame,
    counters: dict[str, Counter],
    period: Period,
    settings: Settings,
) -> Iterator[pl.DataFrame]:
    """Yield the notices on logs that are missing, start late, end early or have holes."""
    share, gap_days = settings.lives.tolerated_share, settings.utilisation.gap_days
    observed = aircraft.filter(col("last_day") > col("first_day"))
    dated = removals.select(
        "aircraft", "file", "line", day=days("removed_date"), unscheduled=col("removal_type") == "unscheduled"
    )
    for clock, (_, total) in LOG_COLUMNS.items():
        if counters[clock].spans.is_empty():
            continue
        logs = observed.join(counters[clock].spans, on="aircraft", how="left").sort("tail")
        cases = {
            on_lives.NO_LOG: col("known_to").is_null(),
            on_lives.LOG_STARTS_LATE: col("known_from") > col("first_day") + 1,
            on_lives.LOG_ENDS_EARLY: col("known_to") < col("last_day"),
            on_lives.COUNTER_UNKNOWN: ~col("true_counter"),
            on_lives.SECOND_HAND: col("true_counter") & ~col("from_new") & col("birth").is_not_null(),
        }
        for topic, where in cases.items():
            if (tails := logs.filter(where)["tail"]).len():
                yield topic.about_site(clock, aircraft=_some(tails), days=gap_days, column=total)
        yield from _blank_flying(log, clock, share)
        yield from _unlogged_years(removals, logs)
        yield from _failures_on_the_ground(dated, logs, counters[clock], clock, settings)

    # Calendar age goes on growing on an aircraft that has left the fleet unannounced.
    ends = pl.concat(counters[clock].spans for clock in LOG_COLUMNS).group_by("aircraft").agg(col("known_to").max())
    last_known = col("known_to").fill_null(
        day_number(period.last_on_record) + gap_days if ends.is_empty() else col("first_day")
    )
    stale = observed.join(ends, on="aircraft", how="left").filter(last_known < col("last_day")).sort("tail")["tail"]
    if stale.len() > share * observed.height:
        yield on_lives.AIRCRAFT_WITHOUT_RECENT_LOG.about_site("DY", aircraft=_some(stale), days=gap_days)
