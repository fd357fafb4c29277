"""Finds the months that a kind of record covers. No export states its span, so that is told from its quiet times.

Days are whole numbers, and a month runs from the day after its `eve` to its `end`.
"""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np
import polars as pl
from scipy.stats import betabinom

from transforms.arrays.batch import Ints

#: A quiet time is set against this many days with a record next to it. With under the fewest, nothing is known.
_DAYS_COMPARED, _FEWEST_DAYS = 60, 10
#: A quiet time with less chance than this is taken for missing records.
_CHANCE = 0.001
#: The same, before the site's first record and after its last, where that is where an export is likely to stop.
_CHANCE_AT_THE_ENDS = 0.05


class Cover(IntEnum):
    """How much of a month the records cover."""

    NONE = 0
    PART = 1
    WHOLE = 2


def _chance_of_quiet(days: Ints, until: int) -> float:
    """Return the chance of no record from the last of some days in order `until` a later one (beta-binomial)."""
    if (busy := (days := days[-_DAYS_COMPARED:]).size) < _FEWEST_DAYS or until <= days[-1]:
        return 1.0
    return float(betabinom.pmf(0, until - days[-1], busy - 1, days[-1] - days[0] + 2 - busy))


def _empty_month(days: Ints, eve: int, first: int, last: int, of_site: bool) -> Cover:
    """Return the cover of a month with no record, which lies in a quiet time within the days `first` to `last`."""
    before, after = days[days <= eve], days[days > eve]
    chance = min(
        _chance_of_quiet(before, after[0] - 1 if after.size else last),
        _chance_of_quiet(-after[::-1], -(before[-1] + 1 if before.size else first)),
    )
    if of_site and not (before.size and after.size):
        return Cover.WHOLE if days.size >= _FEWEST_DAYS and chance >= _CHANCE_AT_THE_ENDS else Cover.NONE
    return Cover.WHOLE if chance >= _CHANCE else Cover.NONE


def _covers(days: Ints, eves: Ints, ends: Ints, of_site: bool) -> Iterator[Cover]:
    starts, stops = days.searchsorted(eves, "right"), days.searchsorted(ends, "right")
    empty = {
        int(nth): _empty_month(days, eves[nth], eves[0] + 1, ends[-1], of_site)
        for nth in np.flatnonzero(starts == stops)
    }
    for nth, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        if nth in empty:
            yield empty[nth]
            continue
        begins, stops_here = start == 0 or empty.get(nth - 1) == Cover.NONE, empty.get(nth + 1) == Cover.NONE
        late = begins and _chance_of_quiet(-days[start:][::-1], -eves[nth] - 1) < _CHANCE
        early = (stops_here or stop == days.size) and _chance_of_quiet(days[:stop], ends[nth]) < _CHANCE
        yield Cover.PART if late or early else Cover.WHOLE


def cover_by_month(records: pl.DataFrame, months: pl.DataFrame) -> pl.DataFrame:
    """Return the `cover` of each month of each type that has any record. `records` have an aircraft_type and a date.

    A type has no more of a month than the site has, since a small fleet's quiet times tell little.
    """

    def of(own: pl.DataFrame, spans: pl.DataFrame, of_site: bool) -> pl.DataFrame:
        days, spans = own["date"].unique().sort().cast(pl.Int64).to_numpy(), spans.sort("month")
        covers = _covers(days, spans["eve"].to_numpy(), spans["end"].to_numpy(), of_site)
        return spans.with_columns(cover=pl.Series(map(int, covers), dtype=pl.Int64))

    records = records.select("aircraft_type", "date").unique()
    months = months.join(records, on="aircraft_type", how="semi")
    if months.is_empty():
        return months.select("aircraft_type", "month", cover=pl.lit(None, pl.Int64))
    site = of(records, months.group_by("month").agg(pl.col("eve").min(), pl.col("end").max()), of_site=True)
    types = (of(records.filter(aircraft_type=name), own, False) for (name,), own in months.group_by("aircraft_type"))
    both = pl.concat(types).join(site.select("month", of_site="cover"), on="month")
    return both.select("aircraft_type", "month", cover=pl.min_horizontal("cover", "of_site"))
