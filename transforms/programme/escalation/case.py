"""Puts the whole case together: each task's outcome, the savings, the longest interval, the trial and the rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from schemas.settings import Settings
from schemas.wording import sentence
from transforms.intervals.all_cases import LimitKey
from transforms.intervals.arithmetic import round_down_in
from transforms.intervals.cases import Case
from transforms.intervals.limits import SAME
from transforms.intervals.tasks import Task
from transforms.programme.escalation.amp_rows import AmpRow, amp_rows
from transforms.programme.escalation.checks import Check, Move, written
from transforms.programme.escalation.evidence import Limit
from transforms.programme.escalation.members import Destination, Member
from transforms.programme.escalation.outcomes import Assessed, Finding, Outcome
from transforms.programme.escalation.question import Question, one_step
from transforms.programme.escalation.savings import Savings, Work, savings_of, work_of
from transforms.programme.escalation.trial import Trial, trial_of
from transforms.programme.fleet import Fleet
from transforms.verdicts.judgement import Judgement

#: The most intervals that are tried between the present one and a whole step.
_MOST_TRIED = 12
_DECIDED = {
    "rejected": "Onwing's advice on it was rejected, and that decision stands.",
    "snoozed": "A decision on it has been put off.",
    **{
        state: f"A change of its own is {state} and not yet in force; this case counts from the interval in force."
        for state in ("accepted", "submitted", "approved")
    },
}


class TaskOutcome(NamedTuple):
    """What becomes of one task at the first step, which is usually the only one."""

    task: str
    outcome: Outcome
    reason: str
    description: str | None
    #: The checks that it is in, and its interval in force.
    check: str
    interval: str
    #: Its limits afterwards, if it is supported past the present ones.
    new_interval: str | None
    #: Where it is done if it drops out, or until it has its evidence.
    goes_to: str | None
    evidence_due: date | None
    #: In a year, negative for added work.
    man_hours_saved: float | None
    cautions: list[str]


class Tried(NamedTuple):
    """The outcomes at one interval, and the net man-hours that it saves in a year on today's evidence."""

    interval: str
    supported: int
    drops_out: int
    needs_evidence: int
    net_man_hours_saved: float
    #: The tasks that are not supported here, of those that do not drop out at the interval asked for.
    limited_by: list[str]


def assessed(
    members: Sequence[Member], cases: Mapping[LimitKey, list[Case]], judgements: Sequence[Judgement], settings: Settings
) -> list[Assessed]:
    """Return each member with the verdicts on its limits."""
    limits = defaultdict(list)
    for each in judgements:
        case = each.case
        limits[case.task.name, case.first].append(Limit(each, cases[case.task.name, case.first, case.clock]))
    return [
        Assessed(
            member,
            one_step(settings.policy) - 1,
            {limit.case.clock: limit for limit in limits[member.task.name, False]},
            limits[member.task.name, True],
        )
        for member in members
    ]


@dataclass(frozen=True, eq=False)
class Escalation:
    """The case for a longer letter check. Each part is worked out when it is first asked for."""

    question: Question
    members: Sequence[Assessed]
    #: All of the programme's, since any may name the check.
    every_task: Sequence[Task]
    fleet: Fleet
    settings: Settings
    as_of: date
    #: By task, its `state` in the view `programme`.
    states: Mapping[str, str] = field(default_factory=dict)

    @property
    def move(self) -> Move:
        """The first step, which all the figures are for."""
        return self.question.first

    @cached_property
    def checks(self) -> list[Check]:
        """The letter checks that are named in the settings, and the multiples that the tasks are in."""
        in_use = (place.check for own in self.members for place in own.member.places)
        return list(dict.fromkeys([*map(Check, self.move.before.understood), *sorted(in_use)]))

    @cached_property
    def multiples(self) -> list[tuple[str, str, str, int]]:
        """The check and each multiple, shortest first: its name, its interval now and afterwards, and its tasks."""
        move, clock = self.move, next(iter(self.question.now.by_clock))
        tasks = Counter(name for own in self.members for name in {str(each.check) for each in own.member.places})
        moving = [check for check in self.checks if check.name in move.moving]
        moving.sort(key=lambda check: move.before.limits(check).by_clock.get(clock, 0))
        rows = ((str(each), written(move.before.limits(each)), written(move.after.limits(each))) for each in moving)
        return [(*row, tasks[row[0]]) for row in dict.fromkeys(rows)]

    @cached_property
    def _findings(self) -> list[tuple[Assessed, Finding]]:
        return [(own, own.finding(self.move)) for own in self.members]

    def _destinations(self, own: Assessed, finding: Finding, move: Move) -> list[Destination]:
        return [own.member.destination(place, move, self.checks, finding.no_later) for place in own.member.places]

    def _works(self, own: Assessed, finding: Finding, move: Move, moving: Sequence[Outcome]) -> list[Work]:
        places = own.member.places
        where = [None] * len(places) if finding.outcome in moving else self._destinations(own, finding, move)
        return [work_of(own.member, place, move, each) for place, each in zip(places, where, strict=True)]

    def _savings(self, findings: Sequence[tuple[Assessed, Finding]], move: Move, *moving: Outcome) -> Savings:
        works = [work for own, finding in findings for work in self._works(own, finding, move, moving)]
        return savings_of(works, move, self.fleet, self.settings.costs.labour_rate)

    @cached_property
    def savings(self) -> Savings:
        """The savings on today's evidence, with the tasks that need more left behind as drop-outs are."""
        return self._savings(self._findings, self.move, Outcome.SUPPORTED)

    @cached_property
    def savings_with_evidence(self) -> Savings:
        """The savings if every task that needs evidence gets it."""
        return self._savings(self._findings, self.move, Outcome.SUPPORTED, Outcome.NEEDS_EVIDENCE)

    def _goes_to(self, own: Assessed, finding: Finding) -> str:
        types = defaultdict(list)
        for place, (check, limits) in zip(own.member.places, self._destinations(own, finding, self.move), strict=True):
            where = f"its own interval of {written(limits)}, out of phase"
            if check is not None:
                where = f"the {check} check at {written(self.move.after.limits(check))}"
                where += ", with its own limits as well" * (str(check) == str(place.check))
            types[where].append(place.group.aircraft_type)
        return "; ".join(where + f" on {', '.join(kinds)}" * (len(types) > 1) for where, kinds in types.items())

    def _outcome(self, own: Assessed, finding: Finding) -> TaskOutcome:
        member, move, supported = own.member, self.move, finding.outcome == Outcome.SUPPORTED
        reason, due = (sentence(finding.why), None) if finding.why else own.lacks(move)
        goes_to = None if supported else self._goes_to(own, finding)
        if goes_to:
            reason += f" {'It' if finding.outcome == Outcome.DROPS_OUT else 'Until then it'} goes to {goes_to}."
        new, decided = self._extended.get(member.task.name), _DECIDED.get(self.states.get(member.task.name, ""))
        hours = [work.man_hours_saved for work in self._works(own, finding, move, [Outcome.SUPPORTED])]
        return TaskOutcome(
            task=member.task.name,
            outcome=finding.outcome,
            reason=reason,
            description=member.task.row["description"],
            check=", ".join(dict.fromkeys(str(place.check) for place in member.places)),
            interval=" ".join((member.task.row["interval"] or "").split()),
            new_interval=written(replace(member.limits, by_clock=member.limits.by_clock | new)) if new else None,
            goes_to=goes_to,
            evidence_due=due,
            man_hours_saved=None if None in hours else sum(filter(None, hours), 0.0),
            cautions=[*(own.cautions(move) if supported else ()), *([decided] if decided else ())],
        )

    @cached_property
    def tasks(self) -> list[TaskOutcome]:
        """Each task's outcome at the first step, in order of task number."""
        return [self._outcome(*each) for each in self._findings]

    @cached_property
    def for_the_whole(self) -> list[tuple[Outcome, str]]:
        """Each task's outcome and reason for the interval asked for. No evidence supports a step that is to come."""
        if self.question.steps == 1:
            return [(task.outcome, task.reason) for task in self.tasks]
        whole, found = self.question.whole, list[tuple[Outcome, str]]()
        first = f"For the first step, to {written(self.move.to)}"
        for own, task in zip(self.members, self.tasks, strict=True):
            reason = f"{first}: {task.reason}"
            if task.outcome != Outcome.SUPPORTED:
                found.append((task.outcome, reason))
            elif own.member.for_every_aircraft and own.member.passed(whole):
                found.append((Outcome.DROPS_OUT, f"{reason} It is locked, and drops out before {written(whole.to)}."))
            else:
                later = f"It is judged for {written(whole.to)} only once the fleet has flown the step before"
                found.append((Outcome.NEEDS_EVIDENCE, f"{reason} {later}."))
        return found

    @cached_property
    def _extended(self) -> dict[str, dict[str, float]]:
        """The new limits of each task that is supported past its own."""
        return {
            own.member.task.name: {clock: due.amount for clock, due in passed.items()}
            for own, finding in self._findings
            if finding.outcome == Outcome.SUPPORTED and (passed := own.member.passed(self.move))
        }

    def _candidates(self) -> Iterator[Move]:
        """Yield the intervals up to one whole step that an extension could be rounded to, and the one asked for."""
        now, to, policy = self.question.now, self.move.to, self.settings.policy
        longer = [clock for clock, limit in now.by_clock.items() if to.by_clock[clock] > limit * SAME]
        found = {tuple(to.by_clock.values()): to}
        for nth in range(1, _MOST_TRIED + 1):
            factor = 1 + (one_step(policy) - 1) * nth / _MOST_TRIED
            by_clock = dict(to.by_clock)
            for clock, limit in ((clock, now.by_clock[clock]) for clock in longer):
                by_clock[clock] = max(round_down_in(to.units[clock], limit * factor, limit, policy.rounding), limit)
            if any(by_clock[clock] > now.by_clock[clock] * SAME for clock in longer):
                found.setdefault(tuple(by_clock.values()), replace(to, by_clock=by_clock))
        return (replace(self.move, to=found[key]) for key in sorted(found))

    @cached_property
    def tried(self) -> list[Tried]:
        """The outcomes at each interval up to one whole step, shortest first."""
        staying = {own for own, finding in self._findings if finding.outcome != Outcome.DROPS_OUT}
        rows = []
        for move in self._candidates():
            findings = [(own, own.finding(move)) for own in self.members]
            counts = Counter(finding.outcome for _, finding in findings)
            short = [own for own, finding in findings if own in staying and finding.outcome != Outcome.SUPPORTED]
            net = self._savings(findings, move, Outcome.SUPPORTED).net_man_hours_saved
            supported, dropped, waiting = (counts[each] for each in Outcome)
            rows.append(Tried(written(move.to), supported, dropped, waiting, net, [x.member.task.name for x in short]))
        return rows

    @property
    def longest_supported(self) -> Tried | None:
        """The longest interval at which every task is supported but those that drop out, or None if there is none."""
        some_stay = any(finding.outcome != Outcome.DROPS_OUT for _, finding in self._findings)
        return next((each for each in reversed(self.tried) if some_stay and not each.limited_by), None)

    @cached_property
    def trial(self) -> Trial:
        """The trial of the tasks that are supported past their limits."""
        extended = [own for own in self.members if own.member.task.name in self._extended]
        return trial_of(extended, self.move, self.fleet, self.as_of, self.settings.policy)

    @property
    def only_type(self) -> str | None:
        """The aircraft type asked about, if the letter checks also serve others."""
        return self.question.aircraft_type if len(self.fleet.types) > 1 else None

    @cached_property
    def amp_rows(self) -> list[AmpRow]:
        """The rows that the `amp` file needs before the check is changed, those of the tasks left behind first."""
        left_behind = {
            own.member.task.name: own.member.held_at(self.move, finding.no_later)
            for own, finding in self._findings
            if finding.outcome != Outcome.SUPPORTED
        }
        rows = amp_rows(self.every_task, self.move, self._extended, left_behind, self.only_type)
        return sorted(rows, key=lambda row: row.task not in left_behind)

    @cached_property
    def done_early(self) -> list[str]:
        """The tasks whose limits would allow every second of their checks, so that their savings are overstated."""

        def twice(own: Member) -> bool:
            pairs = ((own.limits, self.move.after.limits(check), group) for group, check in own.places)
            days = ((self.fleet.days(limits, group), self.fleet.days(check, group)) for limits, check, group in pairs)
            return any(allowed and every and allowed * SAME >= 2 * every for allowed, every in days)

        return [own.member.task.name for own in self.members if twice(own.member)]

    @cached_property
    def unplaced(self) -> list[str]:
        """The tasks that are in no check, since their interval is not read as limits that apply whichever is first."""
        members = {own.member.task.name for own in self.members}
        return [task.name for task in self.every_task if not task.has_interval and task.name not in members]
