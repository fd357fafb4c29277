"""Puts every method to every limit of some tasks, on each of their parts and on their cards."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import product
from math import inf

import numpy as np
import polars as pl

from schemas import batch_checks
from schemas.codes import CLOCKS, SERVICING_TASKS
from schemas.notices import Notice, on_files
from schemas.settings import Settings
from transforms.intervals.caps import Ceiling, ceiling_of
from transforms.intervals.cards import Cards
from transforms.intervals.cases import Case
from transforms.intervals.demonstrate import Demonstration, demonstrate
from transforms.intervals.evidence import (
    Evidence,
    EvidenceKey,
    PartModels,
    by_scope,
    gather_evidence,
    with_least_shapes,
)
from transforms.intervals.methods import CARD_METHODS, METHODS
from transforms.intervals.optimum import optimum_of, result_of
from transforms.intervals.plans import Context, IntervalMethod, Plan, Result
from transforms.intervals.solve import Requirement, solve
from transforms.intervals.task_frequency import DailyUse, first_due, per_day
from transforms.intervals.tasks import Task
from transforms.life_data.scope import SERIES
from transforms.models.demonstration import shapes_in

#: A task's number, whether the limit is its threshold, and the limit's clock.
LimitKey = tuple[str, bool, str]
#: Notices on the whole site that leave the cards' evidence as it is.
_ON_REMOVALS = {on_files.NO_REMOVALS.name, on_files.REJECTED_REMOVALS.name, batch_checks.REMOVALS_MISSING.name}


def _limits(tasks: Iterable[Task]) -> Iterator[tuple[Task, bool, str]]:
    for task in tasks:
        for first in (False, True):
            yield from ((task, first, clock) for clock in CLOCKS if clock in task.limits_of(first).by_clock)


def _is_analysed(task: Task, first: bool) -> bool:
    """Return whether a limit has parts to go by, or cards, which say nothing of a threshold."""
    by_parts = task.role is not None and bool(task.subjects or task.unknown_parts)
    return not task.unjudgeable and not task.limits_of(first).whichever_later and (by_parts or not first)


def _has_parts_to_ask(task: Task, first: bool) -> bool:
    """Return whether a limit is put to its parts. Those of a servicing task can only agree with its cards or not."""
    return _is_analysed(task, first) and (task.role is not None or task.task_type in SERVICING_TASKS)


def _ceiling(task: Task, first: bool, clock: str, uses: tuple[DailyUse, ...]) -> Ceiling | None:
    """Return the studies' caps on one limit. On another clock than FH, the flying that gets there soonest counts."""

    def on_clock(hours: float) -> float | None:
        types = task.types_among({kind for kind, _ in uses[0]})
        amounts = [first_due({"FH": hours}, clock, kind, use) for kind in types for use in uses]
        return hours if clock == "FH" else min(filter(None, amounts), default=None)

    limits = task.limits_of(first)
    # Where the later limit applies, none answers for another.
    return ceiling_of(
        task.caps, {clock: limits.by_clock[clock]} if limits.whichever_later else limits.by_clock, clock, on_clock
    )


def _by_a_study_alone(tasks: Iterable[Task], uses: tuple[DailyUse, ...], settings: Settings) -> Iterator[Case]:
    """Yield a case for each limit that its parts' failures cannot judge, and that is too long for its system."""
    for task, first, clock in _limits(task for task in tasks if task.caps and not task.row["rejected"]):
        if _is_analysed(task, first):
            continue
        evidence = Evidence(task.row["part_number"] or "", "", clock, on_record=False)
        case = Case(task, evidence, first, (), settings, _ceiling(task, first, clock, uses))
        if case.overruled:
            yield case


def _evidence_keys(tasks: Iterable[Task]) -> Iterator[EvidenceKey]:
    for task, first, clock in _limits(tasks):
        for family, aircraft_type in task.subjects if _has_parts_to_ask(task, first) else ():
            yield task.evidence_key(family, aircraft_type, clock)
            yield from filter(None, task.protected_parts(aircraft_type, clock).values())


def series_of(tasks: Iterable[Task]) -> pl.DataFrame:
    """Return the family, aircraft type and clock of all the lives that the tasks rest on."""
    series = {key[:3] for key in _evidence_keys(tasks)}
    return pl.DataFrame(sorted(series), dict.fromkeys(SERIES, pl.String), orient="row")


def _of_cards(
    task: Task, cards: Cards, of_site: Mapping[tuple[str | None, ...], list[Notice]], settings: Settings
) -> Evidence:
    """Return the evidence of a task's cards, with their guards and the site's notices on its aircraft.

    Trials hardly ever outlast the interval, so the range of shapes stands in for the age that units have reached.
    """
    types = task.types_among({kind for _, kind, _ in of_site if kind})
    scopes = product([None], [None, *types], [None, cards.clock])
    general = (each for scope in scopes for each in of_site.get(scope, ()) if each.topic not in _ON_REMOVALS)
    notices = (*general, *cards.gaps(), *cards.guards(), *cards.trends(settings.policy))
    return Evidence("", "", cards.clock, False, failures=cards.spoilt, age_reached=inf, notices=notices, cards=cards)


def _plans(context: Context) -> list[tuple[IntervalMethod, Plan]]:
    evidence = context.evidence
    methods = CARD_METHODS if evidence.cards else METHODS if evidence.on_record else METHODS[:1]
    return [(method, plan) for method in methods for plan in method.plans(context)]


def _demonstrated(
    context: Context, plans: Sequence[tuple[IntervalMethod, Plan]], shown: Mapping[Requirement, Demonstration]
) -> tuple[tuple[Result, ...], Demonstration | None]:
    """Return each plan's result by demonstration, and the working of the one that governs. A fit has neither."""
    if cards := context.evidence.cards:
        policy, [(method, plan)] = context.settings.policy, plans
        working = Demonstration(
            shapes_in(policy.card_shapes),
            np.array(cards.log_exposure),
            cards.by_shape(context.task.reliability, policy),
        )
        return (Result(method, plan, working.answer),), working
    answers = {each: shown[each].answer for _, plan in plans for each in plan.requirements if each in shown}
    if not answers:
        return (), None
    results = tuple(result_of(method, plan, context, answers) for method, plan in plans)
    optimum = optimum_of(results, 0)
    return results, next((shown[each] for each in optimum.governing.plan.requirements), None) if optimum else None


def cases_of(
    tasks: list[Task], known: PartModels, uses: tuple[DailyUse, DailyUse], settings: Settings, as_of: date
) -> dict[LimitKey, list[Case]]:
    """Return each limit's cases: one for each part type, and one for cards. `uses` are usual and recent flying."""
    evidence = gather_evidence(_evidence_keys(tasks), known, settings.policy)
    renewed = {key: evidence[key] for key in _evidence_keys(task for task in tasks if task.hard_time)}
    evidence |= with_least_shapes(renewed, known.lives, settings.policy.confidence)
    of_site = by_scope(known.notices.filter(pl.col("part_number").is_null()))

    def evidence_on(task: Task, first: bool, clock: str) -> Iterator[Evidence]:
        if _has_parts_to_ask(task, first):
            yield from (evidence[task.evidence_key(*subject, clock)] for subject in task.subjects)
            yield from (Evidence(part, "", clock, on_record=False) for part in task.unknown_parts)
        yield from (
            _of_cards(task, each, of_site, settings) for each in task.cards if each.clock == clock and not first
        )

    contexts = [
        Context(task, each, first, settings, uses[0], evidence)
        for task, first, clock in _limits(tasks)
        if _is_analysed(task, first)
        for each in evidence_on(task, first, clock)
    ]
    plans = list(map(_plans, contexts))
    requirements = [each for own in plans for _, plan in own for each in plan.requirements]
    answers = solve(requirements, known.lives, settings.policy)
    shown = demonstrate(requirements, known.lives, settings.policy)
    cases: dict[LimitKey, list[Case]] = {}
    for context, own in zip(contexts, plans, strict=True):
        task, first, clock = context.task, context.first, context.evidence.clock
        results = tuple(result_of(method, plan, context, answers) for method, plan in own)
        ceiling = _ceiling(task, first, clock, uses) if task.caps else None
        use = per_day(context.evidence.aircraft_type, clock, uses[1])
        case = Case(
            task, context.evidence, first, results, settings, ceiling, *_demonstrated(context, own, shown), as_of, use
        )
        cases.setdefault((task.name, first, clock), []).append(case)
    for case in _by_a_study_alone(tasks, uses, settings):
        cases[case.task.name, case.first, case.clock] = [case]
    return cases
