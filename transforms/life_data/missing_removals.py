"""Finds times in which flying went on and unscheduled removals stopped, which looks like better reliability.

Other removals do not end such a time, since they often come from another system or export.

A quiet time is set against the same amount of flying just before and just after it. If removals came at
a steady rate, the chance that n of them all fall on the one side is 1 in 2^n.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from schemas.batch_checks import REMOVALS_MISSING, cannot_run, measured
from schemas.settings import Settings
from transforms.arrays.batch import Floats
from transforms.life_data.counters import Counter
from transforms.life_data.scope import PART_TYPE, date_of, dates, days, of_aircraft

col = pl.col
#: The days with unscheduled removals beside a quiet time that show it is no chance: for the time up to the
#: as-of day; for any of the many times before; and for a type's first year, when new parts are quiet anyway.
_AT_THE_END, IN_BETWEEN, _WHEN_NEW = 10, 20, 50
#: The same for the time up to the as-of day, of one part or aircraft: each of many is put to the test every night.
_ONE_OF_MANY = 16
_DAYS_BETWEEN_SAMPLES = 7


def _flown_by(day: Floats, observed: pl.DataFrame, counter: Counter) -> Floats:
    """Return what all the aircraft had flown while observed, up to a constant, by each day."""
    grid = np.append(np.arange(day[0], day[-1], _DAYS_BETWEEN_SAMPLES), day[-1])
    pairs = observed.select("aircraft", "opens", "closes").join(pl.DataFrame({"day": grid.astype(int)}), how="cross")
    counters = counter.at(pairs["aircraft"], pairs["day"].clip(pairs["opens"], pairs["closes"]))
    totals = pairs.with_columns(flown=counters).group_by("day").agg(col("flown").sum()).sort("day")["flown"]
    return np.asarray(np.interp(day, grid, totals.to_numpy()))


def _longest_gap(day: Floats, flown: Floats, birth: int | None) -> tuple[int, int]:
    """Return the ends of the longest time without removals that chance cannot explain, or one day twice if none.

    `day` has the first and last days observed, and between them those with a removal. `flown` is by each of them.
    """
    unscheduled = flown[1:-1]
    begins, ends, length = flown[:-1], flown[1:], np.diff(flown)
    before = unscheduled.searchsorted(begins, "right") - unscheduled.searchsorted(begins - length, "right")
    after = unscheduled.searchsorted(ends + length, "left") - unscheduled.searchsorted(ends, "left")
    needed = np.where(day[:-1] < (-np.inf if birth is None else birth + 365), _WHEN_NEW, IN_BETWEEN)
    needed[-1] = _AT_THE_END
    quiet_days = np.diff(day) * (np.maximum(before, after) >= needed)
    worst = int(quiet_days.argmax())
    return int(day[worst]), int(day[worst] + quiet_days[worst])


def _once_a_day(removals: pl.DataFrame, subject: str) -> pl.DataFrame:
    """Return each `day` on which a part or an aircraft has a removal, with its `number`. `unique` is far slower."""
    key = removals.select(key=col(subject).cast(pl.Int64) * 2**32 + col("day") + 2**31).sort("key")
    key = key.filter(col("key").ne_missing(col("key").shift()))
    return key.select(number=(col("key") // 2**32).set_sorted(), day=col("key") % 2**32 - 2**31)


def _measure_final_gaps(removals: pl.DataFrame, names: pl.DataFrame) -> pl.DataFrame:
    """Measure the days since each subject's last removal, where chance cannot explain them.

    `removals` are from `_once_a_day`, with `flown`, and the day and flying at which their observation ends.
    `names` has each number's type, and first its family or tail.
    """
    quiet = col("closing").first() - col("flown").max()
    beside = (col("flown") > col("flown").max() - quiet).sum()
    subjects = removals.group_by("number").agg(
        since=col("day").max(),
        quiet_days=(col("closes").first() - col("day").max()) * (beside >= _ONE_OF_MANY),
        enough=pl.len() >= _ONE_OF_MANY,
    )
    subjects, subject = subjects.join(names, on="number"), names.columns[0]
    name = pl.format("{} on {}", subject, "aircraft_type") if subject == "family" else col(subject)
    when = pl.format("after {}", dates(col("since")))
    return measured(REMOVALS_MISSING, subjects.filter("enough"), name, "quiet_days", what=name, when=when)


def _on_one_clock(
    removals: Mapping[str, pl.DataFrame],
    observed: pl.DataFrame,
    counter: Counter,
    clock: str,
    names: tuple[pl.DataFrame, pl.DataFrame] | None,
    settings: Settings,
) -> Iterator[pl.DataFrame]:
    """Measure each type and, given their `names`, each part and aircraft of the types with no gap of their own."""
    for (aircraft_type,), windows in observed.filter(col("closes") > col("opens")).group_by("aircraft_type"):
        first, last, birth = windows.select(col("opens").min(), col("closes").max(), col("birth").min()).row(0)
        own = removals[aircraft_type].filter(col("day").is_between(first + 1, last))
        day = np.union1d(own["day"].unique().to_numpy(), [first, last]).astype(float)
        if day.size - 2 < _AT_THE_END:
            continue
        flown = _flown_by(day, windows, counter)
        since, until = _longest_gap(day, flown, birth)
        what, when = pl.lit(f"type {aircraft_type}"), pl.lit(f"between {date_of(since)} and {date_of(until)}")
        scope = pl.DataFrame({"aircraft_type": [aircraft_type], "clock": [clock]})
        yield measured(REMOVALS_MISSING, scope, what + f" in {clock}", pl.lit(until - since), what=what, when=when)
        if names and until - since <= settings.utilisation.gap_days:
            parts = _once_a_day(own, "part_type")
            by_fleet = np.interp(np.arange(first, last + 1), day, flown)[parts["day"].to_numpy() - first]
            parts = parts.with_columns(flown=by_fleet, closing=flown[-1], closes=last)
            yield _measure_final_gaps(parts, names[0])
            own = _once_a_day(own, "aircraft").with_columns(aircraft="number")
            own = of_aircraft(own, windows, "opens", "closes", "closing")
            own = own.filter(col("day").is_between("opens", "closes"))
            own = own.with_columns(flown=counter.at(own["aircraft"], own["day"]))
            yield _measure_final_gaps(own, names[1])


def measure_removal_gaps(
    removals: pl.DataFrame,
    part_types: pl.DataFrame,
    aircraft: pl.DataFrame,
    windows: Mapping[str, pl.DataFrame],
    counters: Mapping[str, Counter],
    settings: Settings,
) -> Iterator[pl.DataFrame]:
    """Yield the days without removals: of types on every clock, of parts and aircraft on the first unless it is DY."""
    days_off = removals.select("part_type", "aircraft", day=days("removed_date"))
    unscheduled = removals["removal_type"] == "unscheduled"
    by_type = {
        kind: days_off.filter(unscheduled & (aircraft["aircraft_type"] == kind).gather(removals["aircraft"]))
        for kind in aircraft["aircraft_type"].unique()
    }
    names = (
        part_types.select(*PART_TYPE, number=col("part_type").cast(pl.Int64)),
        aircraft.select("tail", "aircraft_type", number="aircraft"),
    )
    yield cannot_run(
        REMOVALS_MISSING, f"no type has unscheduled removals on the {_AT_THE_END} days needed to rule out chance"
    )
    for nth, (clock, observed) in enumerate(windows.items()):
        singly = names if nth == 0 and clock != "DY" else None
        yield from _on_one_clock(by_type, observed, counters[clock], clock, singly, settings)
