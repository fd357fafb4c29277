"""A trial of the new interval on lead aircraft, and the findings that would stop it."""

from collections.abc import Iterator, Sequence
from datetime import date
from math import ceil, inf, log
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from schemas.settings import PolicySettings
from schemas.wording import percent
from transforms.intervals.arithmetic import day_after
from transforms.intervals.limits import SAME
from transforms.intervals.task_frequency import first_due
from transforms.models.demonstration import demonstrated, shapes_in
from transforms.programme.escalation.checks import Check, Move, written
from transforms.programme.escalation.evidence import Limit
from transforms.programme.escalation.outcomes import Assessed
from transforms.programme.fleet import Fleet, Group

#: Each lead aircraft flies at least this many of the new checks.
_LEAST_CHECKS = 2


class LeadAircraft(NamedTuple):
    """An aircraft that flies the new interval first."""

    tail: str
    aircraft_type: str
    #: `oldest` or `busiest`, of those that were left.
    chosen_as: str
    age: float | None
    age_clock: str
    #: Its flying on the check's clock in a day.
    daily_use: float | None
    clock: str
    #: When it would finish, had it begun on the as-of day.
    ends: date | None


class Stop(NamedTuple):
    """The trial stops when `findings` of a task's `accomplishments` in it have a significant finding."""

    task: str
    description: str | None
    accomplishments: int
    findings: int
    reason: str


class Trial(NamedTuple):
    """The lead aircraft, the new checks that each flies, and what would stop them."""

    lead_aircraft: list[LeadAircraft]
    checks: int
    interval: str
    stops: list[Stop]


def _lead(samples: Sequence[Sequence[Group]], fleet: Fleet, clocks: tuple[str, str], size: int) -> dict[str, str]:
    """Return the tails, and why each is chosen, so that every sample has its size and the oldest of each type."""
    chosen: dict[str, str] = {}
    measures = {"oldest": (fleet.age, clocks[0]), "busiest": (fleet.use, clocks[1])}

    def first(tails: Sequence[str], how: str) -> str:
        figures, clock = measures[how]
        return max(tails, key=lambda tail: figures.get((tail, clock)) or 0)

    def add(tails: Sequence[str], how: str) -> None:
        chosen.setdefault(first(tails, how), how)

    for groups in samples:
        every = {tail for group in groups for tail in group.tails}
        for group in groups:
            add(group.tails, "oldest")
        turns = [(group, how) for how in ("busiest", "oldest") for group in groups]
        for group, how in turns * size:
            left = [tail for tail in group.tails if tail not in chosen]
            if left and len(every & chosen.keys()) < size:
                add(left, how)
    return chosen


def _lose_the_evidence(limit: Limit, interval: float, trials: int, policy: PolicySettings) -> int | None:
    """Return the fewest spoilt trials at an interval after which the cards would no longer demonstrate it."""
    if not (cards := limit.case.evidence.cards):
        return None
    shapes = shapes_in(policy.card_shapes)
    for spoilt in range(1, trials + 1):
        exposure = np.log(np.exp(np.array(cards.log_exposure) - shapes * log(interval)) + trials - spoilt)
        shown = demonstrated(exposure, shapes, cards.failures + spoilt, limit.case.task.reliability, policy.confidence)
        if shown.min() * (1 - policy.margin) * SAME < 1:
            return spoilt
    return None


def _more_than_fitted(limit: Limit, interval: float, trials: int, policy: PolicySettings) -> int | None:
    """Return the fewest failures in some trials that the fit which carries the extension would hardly ever give."""
    case, evidence = limit.case, limit.case.evidence
    survive = evidence.new_unit_survival(interval) if case.task.hard_time else evidence.chance_to_survive(interval)
    if not evidence.fitted or survive is None or (case.optimum and case.optimum.needs_no_model):
        return None
    return _unlikely(trials, 1 - survive**evidence.quantity, 1 - policy.confidence)


def _unlikely(trials: int, chance: float, level: float) -> int | None:
    """Return the least count that a binomial reaches with a probability of `level` or less."""
    return next((count for count in range(1, trials + 1) if bdtrc(count - 1, trials, chance) <= level * SAME), None)


def _stops(own: Assessed, move: Move, trials: int, policy: PolicySettings) -> Iterator[tuple[int, str]]:
    """Yield each count of findings that would stop the trial, with its cause."""
    task = own.member.task
    if task.maybe_safety:
        yield 1, "It is a safety task, or has no FEC."
    for clock, due in own.member.passed(move).items():
        if count := _lose_the_evidence(own.repeats[clock], due.amount, trials, policy):
            yield count, "Its cards would then no longer demonstrate the new interval."
        if count := _more_than_fitted(own.repeats[clock], due.amount, trials, policy):
            yield count, f"Its part's fit gives so many a chance of at most {percent(1 - policy.confidence)}."
    if count := _unlikely(trials, 1 - task.reliability, level := 1 - policy.review_confidence):
        yield count, f"At a reliability of {task.reliability:g}, so many have a chance of at most {percent(level)}."
    yield max(trials, 1), "Every accomplishment would then have had one."


def trial_of(extended: Sequence[Assessed], move: Move, fleet: Fleet, as_of: date, policy: PolicySettings) -> Trial:
    """Return the trial of the tasks that the move takes past their limits. It lasts until each has come round."""
    if not extended:
        return Trial([], 0, written(move.to), [])
    clock = next((each for each in move.to.by_clock if each != "DY"), "FH")
    by_hours = all(fleet.age.get((tail, "FH")) for group in fleet.types.values() for tail in group.tails)
    age_clock = "FH" if by_hours else "DY"
    samples = dict.fromkeys(tuple(place.group for place in own.member.places) for own in extended)
    widest_first = sorted(samples, key=lambda groups: -sum(len(group.tails) for group in groups))
    chosen = _lead(widest_first, fleet, (age_clock, clock), policy.experience_units)

    def in_checks(group: Group, check: Check) -> float:
        """Return how many of the new checks pass until a multiple comes round."""
        own, base = (fleet.due(move.after.limits(each), group) for each in (check, Check(move.name)))
        ratios = (own[each].amount / base[each].amount for each in move.to.by_clock if own[each].amount < inf)
        return max(min(ratios, default=1), 1)

    checks = max(_LEAST_CHECKS, *(ceil(in_checks(*place) / SAME) for own in extended for place in own.member.places))
    lead = []
    for kind, tail in ((group.aircraft_type, tail) for group in fleet.types.values() for tail in group.tails):
        if tail in chosen:
            ends = day_after(as_of, checks * (first_due(move.to.by_clock, "DY", tail, fleet.use) or 0))
            age, use = fleet.age.get((tail, age_clock)), fleet.use.get((tail, clock))
            lead.append(LeadAircraft(tail, kind, chosen[tail], age, age_clock, use, clock, ends))
    stops = []
    for own in extended:
        task, places = own.member.task, own.member.places
        trials = sum(len(chosen.keys() & each.group.tails) * int(checks / in_checks(*each) * SAME) for each in places)
        count, reason = min(_stops(own, move, trials, policy), key=lambda each: each[0])
        stops.append(Stop(task.name, task.row["description"], trials, count, reason))
    return Trial(lead, checks, written(move.to), stops)
