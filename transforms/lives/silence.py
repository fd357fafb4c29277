"""Finds times in which a type went on flying and its removals stopped, which would look like better reliability.

A quiet time is set against the same amount of flying just before and just after it. If removals came at
a steady rate, the chance that n of them all fall on the one side is 1 in 2^n.
"""

from collections.abc import Iterator

import numpy as np
import polars as pl

from schemas.codes import Blocks
from schemas.notices import blocking, notices_about
from schemas.settings import Settings
from transforms.fitting.batch import Floats
from transforms.lives.counters import Counter
from transforms.lives.scope import date_of, days

col = pl.col
#: The days with unscheduled removals beside a quiet time that show it is no chance: for the time up to the
#: as-of day; for any of the many times before; and for a type's first year, when new parts are quiet anyway.
AT_THE_END, IN_BETWEEN, WHEN_NEW = 10, 20, 50
_DAYS_BETWEEN_SAMPLES = 7


def _flown_by(day: Floats, observed: pl.DataFrame, counter: Counter) -> Floats:
    """What all the aircraft had flown while watched, up to a constant, by each day."""
    grid = np.append(np.arange(day[0], day[-1], _DAYS_BETWEEN_SAMPLES), day[-1])
    pairs = observed.select("aircraft", "opens", "closes").join(pl.DataFrame({"day": grid.astype(int)}), how="cross")
    counters = counter.at(pairs["aircraft"], pairs["day"].clip(pairs["opens"], pairs["closes"]))
    totals = pairs.with_columns(flown=counters).group_by("day").agg(col("flown").sum()).sort("day")["flown"]
    return np.asarray(np.interp(day, grid, totals.to_numpy()))


def _longest_silence(
    removals: pl.DataFrame, observed: pl.DataFrame, counter: Counter, gap_days: int
) -> tuple[int, int] | None:
    first, last, birth = observed.select(col("opens").min(), col("closes").max(), col("birth").min()).row(0)
    removals = removals.filter(col("day").is_between(first + 1, last))
    day = np.union1d(removals["day"].to_numpy(), [first, last]).astype(float)
    if day.size < AT_THE_END:
        return None
    flown = _flown_by(day, observed, counter)
    unscheduled = flown[np.isin(day, removals.filter("unscheduled")["day"].to_numpy())]
    begins, ends, length = flown[:-1], flown[1:], np.diff(flown)
    before = unscheduled.searchsorted(begins, "right") - unscheduled.searchsorted(begins - length, "right")
    after = unscheduled.searchsorted(ends + length, "left") - unscheduled.searchsorted(ends, "left")
    needed = np.where(day[:-1] < (-np.inf if birth is None else birth + 365), WHEN_NEW, IN_BETWEEN)
    needed[-1] = AT_THE_END
    quiet_days = np.diff(day) * (np.maximum(before, after) >= needed)
    worst = int(quiet_days.argmax())
    return (int(day[worst]), int(day[worst + 1])) if quiet_days[worst] > gap_days else None


def about_silence(
    removals: pl.DataFrame, observed: pl.DataFrame, counter: Counter, clock: str, settings: Settings
) -> Iterator[pl.DataFrame]:
    """`removals` have their aircraft's type, and `observed` has each aircraft's window, type and birth."""
    removals = removals.select(
        "aircraft_type", day=days("removed_date"), unscheduled=col("removal_type") == "unscheduled"
    )
    for (aircraft_type,), watched in observed.filter(col("closes") > col("opens")).group_by("aircraft_type"):
        own = removals.filter(aircraft_type=aircraft_type)
        if silence := _longest_silence(own, watched, counter, settings.utilisation.gap_days):
            message = (
                f"no removal from type {aircraft_type} is on record between {date_of(silence[0])} and "
                f"{date_of(silence[1])}; add the missing ones, "
                "or keep to the complete years with records_start or --as-of"
            )
            scope = pl.DataFrame({"aircraft_type": [aircraft_type], "clock": [clock]})
            yield notices_about(scope, "removals_missing", pl.lit(message), blocking(Blocks.EXTENSION))
