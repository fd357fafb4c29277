"""The tasks of a check and its multiples, the limits that a move would pass, and where a task goes if it stays put."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from math import ceil, inf
from typing import NamedTuple

import polars as pl

from schemas.notices import Notice, on_tasks
from transforms.intervals.limits import SAME, Limits, read_limits
from transforms.intervals.task_frequency import governing_clock
from transforms.intervals.tasks import Task
from transforms.programme.escalation.checks import Check, LetterChecks, Move, least_of
from transforms.programme.fleet import Due, Fleet, Group

#: A task keeps its own interval, rather than go to a check that comes more than this many times as often.
_MOST_OFTEN = 2
_DOUBTS = {
    topic.name
    for topic in (
        on_tasks.TO_BE_SHORTENED,
        on_tasks.LIMIT_UNREAD,
        on_tasks.AIRCRAFT_DIFFER,
        on_tasks.AMP_ROW_UNCLEAR,
        on_tasks.OVERRULED_TASK_ROW,
    )
}


class Place(NamedTuple):
    """The check in which some aircraft do a task."""

    group: Group
    check: Check


class Destination(NamedTuple):
    """Where a task that does not move is done: in a check, or with None out of phase. `limits` then bring it due."""

    check: Check | None
    limits: Limits


def limits_to_keep(task: Task) -> Limits:
    """Return the limits in force. A mandatory task also keeps the MPD's, whatever the AMP says."""
    return least_of(task.limits, task.mpd_limits) if task.mandatory else task.limits


def with_revisions_to_come(tasks: Iterable[Task], later: pl.DataFrame, checks: LetterChecks) -> Iterator[Task]:
    """Yield the tasks, with a notice on any that one of these `REVISIONS` is to shorten after the as-of day."""
    by_task = later.sort("effective_date").rows_by_key("task", named=True)
    for task in tasks:
        for row in by_task.get(task.name, ()):
            text = row["amp_text"] or task.row["mpd_text"] or ""
            if task.limits.longer_than(read_limits(text, checks.stated)):
                notice = on_tasks.TO_BE_SHORTENED.notice(interval=text, day=row["effective_date"])
                yield replace(task, notices=(*task.notices, notice))
                break
        else:
            yield task


def doubt_about_limits(task: Task) -> Notice | None:
    """Return why the task's limits cannot be taken as read, or None."""
    if task.row["rejected"]:
        return on_tasks.TASK_REJECTED.notice(cause=task.row["rejected"])
    if task.limits.whichever_later:
        return on_tasks.WHICHEVER_LATER.notice()
    return next((notice for notice in task.notices if notice.topic in _DOUBTS), None)


def holds(check: Limits, limits: Limits, group: Group, fleet: Fleet, every: bool) -> bool:
    """Return whether a check comes no later than any of some limits: at the mean, or on `every` aircraft."""
    due = fleet.due(check, group, every)
    return all(due[clock].amount <= limit * SAME for clock, limit in limits.by_clock.items())


def _longest(
    among: Iterable[Check], checks: LetterChecks, limits: Limits, group: Group, fleet: Fleet, every: bool
) -> Check | None:
    clock = governing_clock(limits.by_clock, group.aircraft_type, fleet.mean) or min(limits.by_clock)
    fitting = (check for check in among if holds(checks.limits(check), limits, group, fleet, every))
    return max(fitting, key=lambda check: fleet.due(checks.limits(check), group)[clock].amount, default=None)


@dataclass(frozen=True, eq=False)
class Member:
    """A task of the check or of one of its multiples."""

    task: Task
    places: Sequence[Place]
    fleet: Fleet

    @cached_property
    def limits(self) -> Limits:
        """The limits that it has to keep."""
        return limits_to_keep(self.task)

    @property
    def for_every_aircraft(self) -> bool:
        """Whether its limits must hold on each aircraft. One that is locked may be mandatory, so it counts as that."""
        return bool(self.task.mandatory or self.task.lock)

    def due(self, move: Move, clock: str, every: bool = False) -> Due:
        """Return how far its aircraft would go on a clock between two of the new checks."""
        found = []
        for group, check in self.places:
            now, new = move.before.limits(check), move.after.limits(check)
            # A limit that the check's own words held is passed by its new words, whichever limit comes first.
            if now.by_clock.get(clock, inf) <= self.limits.by_clock.get(clock, 0) * SAME:
                found.append(Due(new.by_clock[clock]))
            else:
                found.append(self.fleet.due(new, group, every or self.for_every_aircraft)[clock])
        return max(found, key=lambda each: each.amount)

    def passed(self, move: Move) -> dict[str, Due]:
        """Return the limit that it would need on each clock that the move passes, in whole units if converted."""
        stated = {limit for _, check in self.places for limit in move.after.limits(check).by_clock.values()}
        due = {clock: self.due(move, clock) for clock in self.limits.by_clock}
        return {
            clock: own if own.amount in (inf, *stated) else own._replace(amount=ceil(own.amount / SAME))
            for clock, own in due.items()
            if own.amount > self.limits.by_clock[clock] * SAME
        }

    def held_at(self, move: Move, no_later: bool) -> Limits:
        """Return its limits if it is left behind. With `no_later`, those of its present checks hold as well."""
        present = [move.before.limits(place.check) for place in self.places if no_later]
        return reduce(least_of, present, self.limits)

    def destination(self, place: Place, move: Move, among: Sequence[Check], no_later: bool) -> Destination:
        """Return where some of its aircraft do it if it is left behind."""
        group, fleet, every, limits = place.group, self.fleet, self.for_every_aircraft, self.held_at(move, no_later)
        if doubt_about_limits(self.task) or not limits.by_clock:
            return Destination(None, least_of(limits, move.before.limits(place.check)))
        if check := _longest(among, move.after, limits, group, fleet, every):
            own, packaged = fleet.days(limits, group), fleet.days(move.after.limits(check), group)
            now = fleet.days(move.before.limits(place.check), group)
            # To do a hard time more often adds failures unless its part wears out, so that is left to its own verdict.
            most_often = 1 if self.task.hard_time else _MOST_OFTEN
            if not (own and packaged and now) or min(own, now) <= most_often * packaged * SAME:
                return Destination(check, least_of(limits, move.after.limits(check)))
        return Destination(None, limits)


def _check_of(task: Task, group: Group, move: Move, fleet: Fleet) -> Check | None:
    """Return the moving check that the task's interval names, or else that it is packaged into."""
    checks, limits = move.before, limits_to_keep(task)
    named = checks.named_in(task.limits)
    if moving := [check for check in named if check.name in move.moving]:
        return min(moving, key=lambda check: (fleet.due(checks.limits(check), group)["DY"].amount, check.times))
    if task.row["rejected"] or limits.whichever_later or not limits.by_clock:
        return None
    among = [*named, *map(Check, checks.understood)]
    # A check that holds a mandatory limit only at the mean is still asked about, to say that it does not hold.
    for every in (True, False) if task.mandatory else (False,):
        if (check := _longest(among, checks, limits, group, fleet, every)) and check.name in move.moving:
            return check
    return None


def members_of(tasks: Iterable[Task], move: Move, fleet: Fleet, aircraft_type: str | None) -> Iterator[Member]:
    """Yield the tasks that the move bears on, on one aircraft type or on any."""
    for task in tasks:
        groups = [group for group in fleet.groups_of(task) if aircraft_type in (None, group.aircraft_type)]
        if places := [Place(group, check) for group in groups if (check := _check_of(task, group, move, fleet))]:
            yield Member(task, places, fleet)
