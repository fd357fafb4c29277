"""Finds times in which flying went on and unscheduled removals stopped, which looks like better reliability.

Other removals do not end such a time, since they often come from another system or export.

A quiet time is set against the same amount of flying just before and just after it. If removals came at
a steady rate, the chance that n of them all fall on the one side is 1 in 2^n.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from schemas.batch_checks import SILENCE, cannot_run, measured
from schemas.settings import Settings
from transforms.arrays.batch import Floats
from transforms.life_data.counters import Counter
from transforms.life_data.scope import PART_TYPE, date_of, dates, days, of_aircraft

col = pl.col
#: The days with unscheduled removals beside a quiet time that show it is no chance: for the time up to the
#: as-of day; for any of the many times before; and for a type's first year, when new parts are quiet anyway.
AT_THE_END, IN_BETWEEN, WHEN_NEW = 10, 20, 50
#: The same for the time up to the as-of day, of one among many parts or aircraft. An aircraft's blocks its whole type.
ONE_PART, ONE_AIRCRAFT = 13, 16
_DAYS_BETWEEN_SAMPLES = 7


def _flown_by(day: Floats, observed: pl.DataFrame, counter: Counter) -> Floats:
    """What all the aircraft had flown while watched, up to a constant, by each day."""
    grid = np.append(np.arange(day[0], day[-1], _DAYS_BETWEEN_SAMPLES), day[-1])
    pairs = observed.select("aircraft", "opens", "closes").join(pl.DataFrame({"day": grid.astype(int)}), how="cross")
    counters = counter.at(pairs["aircraft"], pairs["day"].clip(pairs["opens"], pairs["closes"]))
    totals = pairs.with_columns(flown=counters).group_by("day").agg(col("flown").sum()).sort("day")["flown"]
    return np.asarray(np.interp(day, grid, totals.to_numpy()))


def _longest_silence(day: Floats, flown: Floats, birth: int | None) -> tuple[int, int]:
    """The days between which it lies; the same day twice if there is none. `flown` is by each of `day`.

    Those are the first and last days watched, and between them the days with a removal.
    """
    unscheduled = flown[1:-1]
    begins, ends, length = flown[:-1], flown[1:], np.diff(flown)
    before = unscheduled.searchsorted(begins, "right") - unscheduled.searchsorted(begins - length, "right")
    after = unscheduled.searchsorted(ends + length, "left") - unscheduled.searchsorted(ends, "left")
    needed = np.where(day[:-1] < (-np.inf if birth is None else birth + 365), WHEN_NEW, IN_BETWEEN)
    needed[-1] = AT_THE_END
    quiet_days = np.diff(day) * (np.maximum(before, after) >= needed)
    worst = int(quiet_days.argmax())
    return int(day[worst]), int(day[worst] + quiet_days[worst])


def _once_a_day(removals: pl.DataFrame, subject: str) -> pl.DataFrame:
    """Each `day` on which a part or an aircraft has any, by its `number`."""
    key = removals.select(key=col(subject).cast(pl.Int64) * 2**32 + col("day") + 2**31).sort("key")
    key = key.filter(col("key").ne_missing(col("key").shift()))
    return key.select(number=(col("key") // 2**32).set_sorted(), day=col("key") % 2**32 - 2**31)


def _quiet_at_the_end(removals: pl.DataFrame, names: pl.DataFrame, needed: int) -> pl.DataFrame:
    """`removals` are from `_once_a_day`, with `flown`, and the day and flying at which the watch on it ends.

    `names` has each number's type, and first its family or tail.
    """
    quiet = col("closing").first() - col("flown").max()
    beside = (col("flown") > col("flown").max() - quiet).sum()
    subjects = removals.group_by("number").agg(
        since=col("day").max(),
        quiet_days=(col("closes").first() - col("day").max()) * (beside >= needed),
        enough=pl.len() >= needed,
    )
    subjects, subject = subjects.join(names, on="number"), names.columns[0]
    name = pl.format("{} on {}", subject, "aircraft_type") if subject == "family" else col(subject)
    when = pl.format("after {}", dates(col("since")))
    return measured(SILENCE, subjects.filter("enough"), name, "quiet_days", what=name, when=when)


def _on_one_clock(
    removals: Mapping[str, pl.DataFrame],
    observed: pl.DataFrame,
    counter: Counter,
    clock: str,
    names: tuple[pl.DataFrame, pl.DataFrame] | None,
    settings: Settings,
) -> Iterator[pl.DataFrame]:
    """Measures each type and, given their `names`, each part and aircraft of the types with no silence of their own."""
    for (aircraft_type,), watched in observed.filter(col("closes") > col("opens")).group_by("aircraft_type"):
        first, last, birth = watched.select(col("opens").min(), col("closes").max(), col("birth").min()).row(0)
        own = removals[aircraft_type].filter(col("day").is_between(first + 1, last))
        day = np.union1d(own["day"].unique().to_numpy(), [first, last]).astype(float)
        if day.size - 2 < AT_THE_END:
            continue
        flown = _flown_by(day, watched, counter)
        since, until = _longest_silence(day, flown, birth)
        what, when = pl.lit(f"type {aircraft_type}"), pl.lit(f"between {date_of(since)} and {date_of(until)}")
        scope = pl.DataFrame({"aircraft_type": [aircraft_type], "clock": [clock]})
        yield measured(SILENCE, scope, what + f" in {clock}", pl.lit(until - since), what=what, when=when)
        if names and until - since <= settings.utilisation.gap_days:
            parts = _once_a_day(own, "part_type")
            by_fleet = np.interp(np.arange(first, last + 1), day, flown)[parts["day"].to_numpy() - first]
            parts = parts.with_columns(flown=by_fleet, closing=flown[-1], closes=last)
            yield _quiet_at_the_end(parts, names[0], ONE_PART)
            own = _once_a_day(own, "aircraft").with_columns(aircraft="number")
            own = of_aircraft(own, watched, "opens", "closes", "closing").filter(
                col("day").is_between("opens", "closes")
            )
            own = own.with_columns(flown=counter.at(own["aircraft"], own["day"]))
            yield _quiet_at_the_end(own, names[1], ONE_AIRCRAFT)


def silences(
    removals: pl.DataFrame,
    part_types: pl.DataFrame,
    aircraft: pl.DataFrame,
    windows: Mapping[str, pl.DataFrame],
    counters: Mapping[str, Counter],
    settings: Settings,
) -> Iterator[pl.DataFrame]:
    """Single parts and aircraft are measured on the first clock alone, unless that is the calendar."""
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
    yield cannot_run(SILENCE, f"no type has unscheduled removals on the {AT_THE_END} days needed to rule out chance")
    for nth, (clock, observed) in enumerate(windows.items()):
        singly = names if nth == 0 and clock != "DY" else None
        yield from _on_one_clock(by_type, observed, counters[clock], clock, singly, settings)
