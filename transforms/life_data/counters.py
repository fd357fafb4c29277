"""Each aircraft's counter on one clock, as a function of the day."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import polars as pl

from schemas.inputs import BEGINS, LOG_COLUMNS, STATED_COLUMNS
from schemas.settings import Settings
from schemas.tables.table import counts, flags
from transforms.arrays.batch import Floats, Groups, Ints
from transforms.life_data.counter_curves import Curve, Log, as_curve, counter_curve
from transforms.life_data.scope import Period, day_number, days, of_aircraft

_STRIDE = 2.0**23  # more days than any two dates lie apart, so all aircraft fit on one axis
#: Only an aircraft of unknown age has a longer span, and then no table of every day is made.
_MOST_DAYS = 50_000
_SPAN_SCHEMA = counts("aircraft known_from known_to first_logged") | flags("from_new true_counter")


@dataclass(frozen=True)
class Counter:
    """Every aircraft's counter on one clock, as one piecewise linear function with the aircraft end to end."""

    #: For each aircraft with a log: the days it covers and its first entry; whether the counter began at zero
    #: when the aircraft entered service (from_new); and whether it is the airframe's own or only good for differences.
    spans: pl.DataFrame
    axis: Floats
    values: Floats

    @cached_property
    def _daily(self) -> tuple[Ints, Floats] | None:
        """Return the counter on every day of every span, and where each aircraft's day 0 would be among those."""
        aircraft, first, last = self.spans.select("aircraft", "known_from", "known_to").to_numpy().T
        spans = Groups(last - first + 1)
        if spans.sizes.max() > _MOST_DAYS:
            return None
        zero = np.zeros(aircraft.max() + 1, np.intp)
        zero[aircraft] = spans.starts - first
        every_day = np.interp(spans.rows_from(aircraft * int(_STRIDE) + first), self.axis, self.values)
        return zero, pl.Series(every_day).round(6).to_numpy()

    def at(self, aircraft: pl.Series, day: pl.Series) -> pl.Series:
        """Return the counter at the end of each day. The caller keeps the days within the aircraft's span."""
        if not self.axis.size:
            return pl.repeat(None, len(day), dtype=pl.Float64, eager=True)
        if self._daily is None:
            where = (aircraft * _STRIDE + day).to_numpy()
            return pl.Series(np.interp(where, self.axis, self.values)).fill_nan(None).round(6)
        zero, values = self._daily
        index = zero.take(aircraft.to_numpy(), mode="clip") + day.fill_null(0).to_numpy()
        found = pl.Series(values.take(index, mode="clip"))
        return found.set(day.is_null(), None) if day.has_nulls() else found

    def within(self, aircraft: pl.Series, day: pl.Series) -> pl.Series:
        """Return the counter at the end of each day, or null outside the aircraft's span."""
        rows = of_aircraft(pl.DataFrame({"aircraft": aircraft, "day": day}), self.spans, "known_from", "known_to")
        inside = pl.when(pl.col("day").is_between("known_from", "known_to")).then("day")
        return self.at(aircraft, rows.select(inside).to_series())

    def nearest(self, aircraft: pl.Series, day: pl.Series) -> pl.Series:
        """Return the counter on any day: outside the aircraft's span, at its nearer end. Null if it has no log."""
        rows = of_aircraft(pl.DataFrame({"aircraft": aircraft, "day": day}), self.spans, "known_from", "known_to")
        within = pl.when(pl.col("known_to").is_not_null()).then(pl.col("day").clip("known_from", "known_to"))
        return self.at(aircraft, rows.select(within).to_series())


def _curves(points: pl.DataFrame) -> dict[int, Curve]:
    """Return a curve for each aircraft, from the columns aircraft, day and value, in order of the first two."""
    aircraft, day, value = (points[name].to_numpy() for name in ("aircraft", "day", "value"))
    edges = [0, *(np.flatnonzero(aircraft[1:] != aircraft[:-1]) + 1).tolist(), aircraft.size]
    return {int(aircraft[a]): as_curve(day[a:b], value[a:b]) for a, b in pairwise(edges) if a < b}


def _by_day(log: pl.DataFrame, **totals: pl.Expr) -> pl.DataFrame:
    """Return totals for each aircraft and day, of a log in that order. One sorted key is far quicker than two."""
    key = (pl.col("aircraft") * int(_STRIDE) + pl.col("day")).set_sorted().alias("key")
    return log.group_by(key, maintain_order=True).agg(pl.col("aircraft", "day").first(), **totals)


def _running_totals(log: pl.DataFrame, flown: str) -> dict[int, Curve]:
    """Return each aircraft's running total. A period's flying accrues from its eve, unless that has its own total."""
    periods = log.select("aircraft", "day", "eve", value=flown).drop_nulls("value")
    if (periods["day"].diff() == 0).any():
        periods = _by_day(periods, eve=pl.col("eve").min(), value=pl.col("value").sum())
    periods = periods.with_columns(pl.col("value").round(6))
    eves, curves = _curves(periods.with_columns(value="eve")), {}
    for index, (day, value) in _curves(periods).items():
        total, eve = value.cumsum(), eves[index][1]
        after_a_gap = np.append(0, np.flatnonzero(eve[1:] != day[:-1]) + 1)
        every, first = np.unique(np.concatenate([day, eve[after_a_gap]]), return_index=True)
        curves[index] = every, np.concatenate([total, (total - value)[after_a_gap]])[first]
    return curves


def _logs(log: pl.DataFrame, removals: pl.DataFrame, aircraft: pl.DataFrame, clock: str, as_of: int) -> dict[int, Log]:
    """Return the log of each aircraft that has one on this clock."""
    (flown, total), stated = LOG_COLUMNS[clock], STATED_COLUMNS[clock][1]
    flying = _running_totals(log, flown)
    read = log.select("aircraft", "day", "date", total).drop_nulls(total).filter(days("date") <= as_of)
    readings = _curves(_by_day(read, value=pl.col(total).max()))
    at_removals = _curves(
        removals.select("aircraft", day=days("removed_date"), value=stated).drop_nulls().sort("aircraft", "day")
    )
    return {
        index: Log(
            birth, flying.get(index, as_curve()), readings.get(index, as_curve()), at_removals.get(index, as_curve())
        )
        for index, birth in aircraft.select("aircraft", "birth").iter_rows()
        if index in flying or index in readings
    }


def _logged_counter(
    logs: dict[int, Log], second_hand: set[int], clock: str, period: Period, settings: Settings
) -> Counter:
    gap_days = settings.utilisation.gap_days
    spans, axis, values = [], [np.empty(0)], [np.empty(0)]
    for index, log in logs.items():
        (day, value), from_new, true_counter = counter_curve(log, index in second_hand, clock, settings)
        begins = int(day[0])
        known_from = period.eve if 0 < begins - period.eve <= gap_days and not from_new else begins
        known_to = int(day[-1]) + gap_days
        first_logged = int(np.concatenate([log.flown[0][:1], log.readings[0][:1]]).min())
        spans.append((index, known_from, known_to, first_logged, from_new, true_counter))
        axis.append(index * _STRIDE + np.concatenate([[known_from - 1], day, [known_to + 1]]))
        values.append(np.concatenate([value[:1], value, value[-1:]]))
    return Counter(pl.DataFrame(spans, _SPAN_SCHEMA, orient="row"), np.concatenate(axis), np.concatenate(values))


def _calendar_counter(aircraft: pl.DataFrame, second_hand: set[int]) -> Counter:
    """Return the counter of days since entry into service."""
    from_new = pl.col("birth").is_not_null() & ~pl.col("aircraft").is_in(second_hand)
    spans = aircraft.select(
        "aircraft",
        known_from=pl.col("birth").fill_null(-int(_STRIDE) // 4),
        known_to=pl.max_horizontal("last_day", "birth") + 1,
        from_new=from_new,
        true_counter=from_new,
    )
    ends = spans.select("known_from", "known_to").to_numpy().astype(float)
    axis = spans["aircraft"].to_numpy()[:, None] * _STRIDE + ends
    return Counter(spans, axis.ravel(), (ends - ends[:, :1]).ravel())


def build_counters(
    log: pl.DataFrame, removals: pl.DataFrame, aircraft: pl.DataFrame, period: Period, settings: Settings
) -> dict[str, Counter]:
    """Return each clock's counter, from a log in order of aircraft and date.

    An aircraft that one clock shows to be second-hand is so on all.
    """
    # Test flights count on the first day of service, and a reading taken after retirement on the last.
    day = pl.min_horizontal(pl.max_horizontal(days("date"), pl.col("birth") + 1), "retired")
    eve = pl.min_horizontal(pl.max_horizontal(BEGINS.cast(pl.Int64) - 1, "birth"), day - 1)
    log = of_aircraft(log, aircraft, "birth", "retired").with_columns(day=day, eve=eve)
    logs = {clock: _logs(log, removals, aircraft, clock, day_number(period.as_of)) for clock in LOG_COLUMNS}

    def logged(second_hand: set[int]) -> dict[str, Counter]:
        return {clock: _logged_counter(logs[clock], second_hand, clock, period, settings) for clock in LOG_COLUMNS}

    counters = logged(set())
    spans = pl.concat(counter.spans for counter in counters.values()).join(aircraft.drop_nulls("birth"), on="aircraft")
    second_hand = set(spans.filter("true_counter", ~pl.col("from_new"))["aircraft"])
    return (logged(second_hand) if second_hand else counters) | {"DY": _calendar_counter(aircraft, second_hand)}
