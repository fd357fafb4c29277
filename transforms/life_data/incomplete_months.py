"""Finds the calendar months that the removals or the flight log do not cover in full.

`months` has each type's `month`, its `eve` and `end` as day numbers, and its flying. `removals` have their type.
"""

from collections.abc import Mapping

import numpy as np
import polars as pl
from scipy.stats import betabinom

from schemas.inputs import LOG_COLUMNS
from transforms.life_data.counters import Counter
from transforms.life_data.scope import of_aircraft

col = pl.col
_MONTH = ("aircraft_type", "month")
_YEAR = 365
#: With fewer days on which a unit came off or went on, nothing is known of how often one should.
_FEWEST_DAYS = 10
#: A quiet time with less chance than this is taken for the end of the export: for the site, and for one of its types.
_CHANCE_FOR_SITE, _CHANCE_FOR_TYPE = 0.01, 0.001
#: The share of a month's aircraft days in service that may be unlogged, as when an aircraft is in a heavy check.
_MOST_UNLOGGED = 0.2
#: A last monthly total under this share of the lowest in the year before is taken for the month to date.
_LEAST_TOTAL = 0.75


def _end_of_export(removals: pl.DataFrame, eve: int, until: int, chance: float) -> int:
    """Return the last day with a removal or installation if chance cannot explain the quiet since, or else `until`.

    The chance is that of no such day among the quiet ones, given their share of the year before (beta-binomial).
    """
    dated = pl.concat([removals["removed_date"].unique(), removals["installed_date"].unique()]).drop_nulls()
    day = np.unique(dated.cast(pl.Int64).to_numpy())
    day = day[(day > eve) & (day <= until)]
    if not day.size:
        return until
    last = int(day[-1])
    span = min(max(_YEAR, until - last), last - eve)
    busy = int((day > last - span).sum())
    ended = busy >= _FEWEST_DAYS and betabinom.pmf(0, until - last, busy - 1, span - busy + 1) < chance
    return last if ended else until


def after_the_removals(months: pl.DataFrame, aircraft: pl.DataFrame, removals: pl.DataFrame) -> pl.DataFrame:
    """Return the months with days in service after the removals of the site, or of their type, have ended."""
    in_service = aircraft.group_by("aircraft_type").agg(col("first_day").min(), col("last_day").max())
    found = [months.clear()]
    if in_service.height:
        eve, until = in_service.select(col("first_day").min(), col("last_day").max()).row(0)
        of_site = _end_of_export(removals, eve, until, _CHANCE_FOR_SITE)
        dated = removals.select("aircraft_type", "removed_date", "installed_date")
        for kind, eve, until in in_service.iter_rows():
            ends = min(of_site, _end_of_export(dated.filter(aircraft_type=kind), eve, until, _CHANCE_FOR_TYPE))
            if ends < until:
                found.append(months.filter(col("end") > ends, aircraft_type=kind))
    return pl.concat(found)


def _unlogged(months: pl.DataFrame, aircraft: pl.DataFrame, windows: pl.DataFrame, counter: Counter) -> pl.DataFrame:
    """Return the months in which a type's log begins or ends, those beyond, and those that many of its aircraft lack.

    An aircraft with no log is not waited for. Nor is one whose log ended over a year before its type's.
    """
    logs = of_aircraft(of_aircraft(windows, aircraft, "first_day", "last_day"), counter.spans, "first_logged")
    stored = col("logged_to") < col("logged_to").max().over("aircraft_type") - _YEAR
    just_retired = ~col("active") & (col("closes") >= col("last_day"))
    logs = logs.select(
        "aircraft_type",
        "first_day",
        last_day=pl.when(stored | just_retired).then("logged_to").otherwise("last_day"),
        since=pl.when("from_new").then("opens").otherwise(pl.max_horizontal("opens", "first_logged")),
        until="logged_to",
    )
    each = logs.join(months, on="aircraft_type").with_columns(col("eve", "end").clip("first_day", "last_day"))
    each = each.filter(col("end") > col("eve"))
    logged = (pl.min_horizontal("end", "until") - pl.max_horizontal("eve", "since")).clip(0)
    covered = each.group_by(_MONTH).agg(
        covered=(logged.sum() >= (1 - _MOST_UNLOGGED) * (col("end") - col("eve")).sum())
        & (col("since").min() <= col("eve").min())
        & (col("until").max() >= col("end").max())
    )
    return covered.filter(~col("covered")).select(_MONTH)


def _to_date(months: pl.DataFrame, aircraft: pl.DataFrame, log: pl.DataFrame, flown: str) -> pl.DataFrame:
    """Return a type's last month of monthly totals, if it has far less flying than any in the year before."""
    totals = of_aircraft(log.filter("monthly").select("aircraft", "date"), aircraft, "aircraft_type")
    last = totals.group_by("aircraft_type").agg(last=col("date").max().dt.month_start())
    own = months.join(last, on="aircraft_type").filter(col(flown) > 0).sort("month")
    daily = col(flown) / (col("end") - col("eve"))
    lowest = daily.shift().rolling_min(12, min_samples=3).over("aircraft_type")
    latest = col("month").max().over("aircraft_type")
    return own.filter(daily < _LEAST_TOTAL * lowest, col("month") == latest, col("last") == latest).select(_MONTH)


def outside_the_log(
    months: pl.DataFrame,
    aircraft: pl.DataFrame,
    windows: Mapping[str, pl.DataFrame],
    counters: Mapping[str, Counter],
    log: pl.DataFrame,
    removals: pl.DataFrame,
) -> pl.DataFrame:
    """Return the months that a type's log of hours, or failing that of cycles, does not cover.

    A month with unscheduled removals and no flying at all is among them. A type with no log has none.
    """
    removed = removals.select("aircraft_type", "removal_type", month=col("removed_date").dt.month_start())
    removed = removed.filter(removal_type="unscheduled")
    found = [months.select(_MONTH).clear()]
    for clock, (flown, _) in LOG_COLUMNS.items():
        own, months = months.filter(col(flown).is_not_null()), months.filter(col(flown).is_null())
        if own.height:
            found += [
                _unlogged(own, aircraft, windows[clock], counters[clock]),
                _to_date(own, aircraft, log, flown),
                own.filter(col(flown) == 0).select(_MONTH).join(removed, on=_MONTH, how="semi"),
            ]
    return pl.concat(found)
