"""The man-hours and the visits that a longer check saves in a year, and those that the tasks left behind add."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from schemas.codes import DAYS_PER_YEAR
from transforms.intervals.limits import SAME, Limits
from transforms.programme.escalation.checks import Check, Move, least_of
from transforms.programme.escalation.members import Destination, Member, Place
from transforms.programme.fleet import Fleet, Group


class Work(NamedTuple):
    """A task on one aircraft type, with the limits that bring it due now and afterwards."""

    member: Member
    group: Group
    now: Limits
    after: Limits
    #: It leaves the checks, and so may take a visit of its own.
    out_of_phase: bool

    @property
    def man_hours_saved(self) -> float | None:
        """The fleet's man-hours in a year, negative if work is added, or None if they are not known."""
        now, after = (self.member.fleet.times_a_year(limits, self.group) for limits in (self.now, self.after))
        each: float | None = self.member.task.row["man_hours"]
        return None if each is None or now is None or after is None else each * (now - after)


class Savings(NamedTuple):
    """A year's figures for the aircraft in service. Those of visits are None if a type's utilisation is not known."""

    man_hours_saved: float
    man_hours_added: float
    net_man_hours_saved: float
    net_labour_saving: float
    visits_saved: float | None
    visits_added: float | None
    net_visits_saved: float | None
    #: The tasks that the man-hours leave out, for want of their man_hours or of a utilisation.
    tasks_left_out: int


def work_of(member: Member, place: Place, move: Move, destination: Destination | None) -> Work:
    """Return a task's work if it goes to a destination, or with None if it moves with its check."""
    before, fleet = move.before.limits(place.check), member.fleet
    now = least_of(member.limits, before)
    if destination is None:
        return Work(member, place.group, now, move.after.limits(place.check), out_of_phase=False)
    # One whose own limit comes before the check takes its visits already.
    in_phase = (fleet.days(now, place.group) or 0) * SAME >= (fleet.days(before, place.group) or 0)
    return Work(member, place.group, now, destination.limits, destination.check is None and in_phase)


def _visits_added(works: Iterable[Work], fleet: Fleet) -> float | None:
    """Return the visits of the tasks out of phase. One shares those whose interval divides its own."""
    intervals = defaultdict(set)
    for work in (each for each in works if each.out_of_phase):
        if (days := fleet.days(work.after, work.group)) is None:
            return None
        for tail in work.group.tails:
            intervals[tail].add(round(days, 6))

    def shared(days: float, others: set[float]) -> bool:
        return any(other < days and abs(days / other - round(days / other)) < 1e-4 for other in others)

    return sum(DAYS_PER_YEAR / days for own in intervals.values() for days in sorted(own) if not shared(days, own))


def _visits_saved(types: Iterable[str], move: Move, fleet: Fleet) -> float | None:
    total = 0.0
    for kind in sorted(types):
        limits = (checks.limits(Check(move.name)) for checks in (move.before, move.after))
        now, after = (fleet.times_a_year(each, fleet.types[kind]) for each in limits)
        if now is None or after is None:
            return None
        total += now - after
    return total


def savings_of(works: Sequence[Work], move: Move, fleet: Fleet, labour_rate: float) -> Savings:
    """Return the sums. A multiple is done during a visit of the check, so only that check's visits are counted."""
    hours = [work.man_hours_saved for work in works]
    saved, added = (float(sum(max(sign * (each or 0), 0) for each in hours)) for sign in (1, -1))
    unknown = {work.member.task.name for work, each in zip(works, hours, strict=True) if each is None}
    fewer, more = _visits_saved({work.group.aircraft_type for work in works}, move, fleet), _visits_added(works, fleet)
    net = None if fewer is None or more is None else fewer - more
    return Savings(saved, added, saved - added, (saved - added) * labour_rate, fewer, more, net, len(unknown))
