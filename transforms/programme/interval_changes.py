"""Each change of a task's repeat interval that has come into force, from the AMP and the limits of earlier runs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from itertools import pairwise
from math import inf

import polars as pl

from schemas.alerts import INTERVAL
from schemas.wording import Row, limit_in_words
from transforms.intervals.limits import SAME, read_limits

col = pl.col
APPROVED_CHANGE, AMP_ROW, MPD_STATED, MPD_SEEN = "approved_change", "amp", "mpd", "mpd_as_seen"
ByClock = Mapping[str, float]


@dataclass(frozen=True)
class IntervalChange:
    """A task's interval on each clock before and after a day."""

    task: str
    day: date
    old: ByClock
    new: ByClock
    origin: str
    #: The unit in which each clock's limit reads.
    units: Mapping[str, str]
    reference: str | None = None
    #: Who flies what, if only some of the task's aircraft have the new interval.
    differ: str | None = None
    #: The days of the task's changes before and after this one.
    since: date | None = None
    until: date | None = None

    @property
    def step(self) -> float:
        """Return the greatest ratio of a new limit to the old one. It is 1 for a clock that only one of them has."""
        return max(self.new.get(clock, limit) / limit for clock, limit in self.old.items())

    @property
    def extension(self) -> bool:
        """Return whether any limit is longer, or is gone."""
        return any(self.new.get(clock, inf) > limit * SAME for clock, limit in self.old.items())

    def in_words(self, limits: ByClock) -> str:
        """Return the old or the new limits as an interval is written."""
        return " OR ".join(limit_in_words(limit, self.units.get(clock, clock)) for clock, limit in limits.items())


def _same(one: ByClock, other: ByClock) -> bool:
    return one.keys() == other.keys() and all(1 / SAME <= one[clock] / other[clock] <= SAME for clock in one)


def _of_one_task(
    limits: Sequence[Row], ended: Sequence[Row], revised: Sequence[tuple[Row, ByClock, Mapping[str, str]]]
) -> Iterator[IntervalChange]:
    """Yield a task's changes in order. `ended` are the MPD's limits that earlier runs had, by the day they ended."""
    task, stated = limits[0]["task"], limits[0]["in_force_since"]
    in_mpd = {row["clock"]: row["mpd_interval"] for row in limits if row["mpd_interval"]}
    units = {row["clock"]: row["unit"] or row["clock"] for row in limits}

    def up_to(day: date) -> ByClock:
        """Return the MPD's limits as they stood until a day."""
        then = {row["clock"]: row["interval"] for row in reversed(ended) if row["until"] >= day}
        return in_mpd | then

    first_revised = revised[0][0]["effective_date"] if revised else date.max
    days = sorted({row["until"] for row in ended if row["until"] < first_revised})
    for day, next_day in pairwise([*days, None]):
        change = IntervalChange(
            task, day or date.max, up_to(day or date.max), up_to(next_day or first_revised), MPD_SEEN, units
        )
        # A day that the earlier limit already had was left in the file when the limit was revised.
        earlier = [*days[:-1], *filter(None, (row["in_force_since"] for row in ended))]
        if next_day is None and stated and max(earlier, default=date.min) < stated < first_revised:
            change = replace(change, day=stated, origin=MPD_STATED)
        yield change
    old = up_to(first_revised)
    for row, own, own_units in revised:
        new, origin = own if row["amp_text"] else in_mpd, APPROVED_CHANGE if row["decision"] else AMP_ROW
        day, written = row["effective_date"], {**units, **own_units}
        yield IntervalChange(task, day, old, new, origin, written, row["reference"], row["differ"])
        old = new


def interval_changes(
    limits: pl.DataFrame, revisions: pl.DataFrame, past: pl.DataFrame, letter_checks: Mapping[str, str], as_of: date
) -> list[IntervalChange]:
    """Return the changes in force by a day, from rows of `RECOMMENDATIONS`, `REVISIONS` and `PAST_LIMITS`."""
    limits = limits.drop_nulls("clock").sort("task", "clock")
    now = limits.select("task", "clock", current=pl.coalesce("amp_interval", "mpd_interval"))
    past = past.filter(col("effective_date").is_null(), applies_to=INTERVAL).drop_nulls(["clock", "interval"])
    past = past.join(now, on=["task", "clock"], how="left")
    ends_tonight = ((col("interval") / col("current") - 1).abs() > SAME - 1).fill_null(True)
    ended = past.with_columns(col("until").fill_null(pl.when(ends_tonight).then(as_of))).drop_nulls("until")
    ended_by_task = ended.sort("until").rows_by_key("task", named=True)
    revisions = revisions.filter(col("effective_date") <= as_of).sort("effective_date")
    revised_by_task, read = (
        revisions.rows_by_key("task", named=True),
        cache(partial(read_limits, letter_checks=letter_checks)),
    )
    changed = limits.filter(col("task").is_in([*ended_by_task, *revised_by_task]))
    found: list[IntervalChange] = []
    for task, rows in changed.rows_by_key("task", named=True, include_key=True).items():
        texts = [(row, read(row["amp_text"] or "")) for row in revised_by_task.get(task, ())]
        every = _of_one_task(rows, ended_by_task.get(task, ()), [(row, it.by_clock, it.units) for row, it in texts])
        own = [each for each in every if each.old and each.new and each.day <= as_of and not _same(each.old, each.new)]
        days = [None, *(each.day for each in own), None]
        found += (replace(each, since=days[place], until=days[place + 2]) for place, each in enumerate(own))
    return found
