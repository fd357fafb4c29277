"""A night's alerts on tasks: the events of each task's limits, less what is no news."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from datetime import date

from schemas.alerts import CALLS_FOR_A_CHANGE, RELAXING, THRESHOLD, Alert, AlertKind, Limit, LimitName
from schemas.codes import Verdict
from schemas.journal import Decision
from schemas.settings import Settings
from schemas.wording import amount, words
from transforms.alerts import decided, waiting
from transforms.alerts.tracking import LEFT_OPEN, Event, Reported, advance, as_advised, as_held_back, as_told, depart

_SAFETY = (AlertKind.SAFETY_REVIEW, AlertKind.SAFETY_REVIEW_ENDED)
_ENDS = (AlertKind.SAFETY_REVIEW_ENDED, AlertKind.DIVERGENCE_ENDED)


@dataclass(frozen=True)
class Night:
    """What a run's alerts on tasks depend on, besides the limits."""

    #: The day that the evidence stands on, and the day by which a snooze is timed.
    as_of: date
    today: date
    settings: Settings
    #: The standing decision of each task that has one.
    decisions: Mapping[str, Decision] = field(default_factory=dict)
    #: Why each limit has changed since the last run.
    causes: Mapping[LimitName, str] = field(default_factory=dict)
    #: The limits that only further service has moved since the last run, and whose part's removals are not up.
    steady: Set[LimitName] = frozenset()
    #: The limits whose verdict rests on a fault in the records, such as a rejected row.
    not_judged: Set[LimitName] = frozenset()
    #: For each task whose change is submitted or approved and not yet in force, a sentence that says so.
    under_way: Mapping[str, str] = field(default_factory=dict)
    #: A file is only partly copied. Its own alert says that advice is on hold.
    file_incomplete: bool = False


@dataclass
class _Outcome:
    reported: list[Reported] = field(default_factory=list)
    alerts: list[Alert] = field(default_factory=list)
    #: `reopened` or `expired`, by the key of each decision that no longer holds.
    ended_decisions: dict[str, str] = field(default_factory=dict)


def _in_place_of(lost: Reported, limits: list[Limit]) -> Limit:
    """Return a `not_analysed` stand-in for a limit that this run does not have."""
    reason = (
        "The task is no longer in the MPD."
        if not limits
        else f"The {limits[0].programme} no longer has this limit of the task."
    )
    if limits and limits[0].verdict == Verdict.NOT_ANALYSED:
        reason = limits[0].reason
    return Limit(*lost.name, Verdict.NOT_ANALYSED.value, reason, unit=lost.unit)


def _holds(state: Reported, event: Event) -> bool:
    if event.kind in _SAFETY:
        return state.safety_review
    return state.call == event.verdict and state.applies_to == event.limit.applies_to


def _once_each(events: list[Event]) -> list[Event]:
    """Return one event for each piece of news. A drift or an ending is folded into the event of a new verdict."""
    kinds = {event.kind for event in events}
    begun = {event.limit.name for event in events if event.kind == AlertKind.DIVERGENCE}
    drifts = {event.limit.name: event.lead for event in events if event.kind == AlertKind.DRIFT}
    kept: dict[object, Event] = {}
    for event in events:
        limit = event.limit
        if event.kind == AlertKind.DRIFT:
            if len(kinds) == 1:
                kept.setdefault(event.kind, event)
        elif not (event.kind == AlertKind.DIVERGENCE_ENDED and limit.name in begun):
            which = limit.name if event.kind == AlertKind.ADVICE_WITHDRAWN else limit.applies_to
            lead = " ".join(filter(None, (event.lead, drifts.get(limit.name))))
            key = (event.state, None if event.kind in _SAFETY else which)
            first = kept.setdefault(key, replace(event, lead=lead))
            if event.kind in (AlertKind.DIVERGENCE, AlertKind.SNOOZE_ENDED) and first.limit.name != limit.name:
                kept[key] = replace(first, others=(*first.others, limit))
    return list(kept.values())


def _alert(event: Event, safety: bool, night: Night, closing: str) -> Alert:
    limit, state = event.limit, event.state
    if limit.applies_to == THRESHOLD and event.kind not in _SAFETY:
        state += " the threshold" if state in (Verdict.EXTEND, Verdict.SHORTEN) else ", of the threshold"
    why = night.causes.get(limit.name)
    reasons = [each.reason for each in (limit, *event.others)]
    if event.kind in _ENDS and limit.verdict in RELAXING:  # such advice has an alert of its own, which is followed up
        optimum, lower = (
            amount(each, limit.unit or limit.clock) for each in (limit.optimal_interval, limit.optimal_lower)
        )
        reasons = [f"The optimum is {optimum}." if limit.optimal_interval else f"The evidence demonstrates {lower}."]
    detail = " ".join(filter(None, (event.lead, *reasons, why and f"Since the last run: {why}.", closing)))
    return Alert(event.kind, limit.task, state, detail, limit.task, limit.part_number, safety)


def _under_a_decision(
    events: list[Event], limits: list[Limit], decision: Decision, night: Night, outcome: _Outcome
) -> tuple[list[Event], str]:
    """Return the events that are reported despite a decision, and the sentence that ends their alerts."""
    more = [event for limit in limits if (event := decided.on_more_evidence(limit, decision))]
    material = any(decided.is_material(event, decision) for event in events)
    if material and not limits:  # its number may only be mistyped
        return events, ""
    if more or material:
        outcome.ended_decisions[decision.key] = "reopened"
        reopens = f"This reopens the decision to {decision.choice} ({decision.by}, {decision.at:%Y-%m-%d})."
        return [*more, *events], reopens
    if decision.until is None or night.today < decision.until:
        return [], ""
    outcome.ended_decisions[decision.key] = "expired"
    flagged = [limit for limit in limits if limit.safety_review or limit.verdict in CALLS_FOR_A_CHANGE]
    reminders = [
        Event(AlertKind.SNOOZE_ENDED, f"snooze over, {words(limit.verdict)}", limit)
        for limit in (flagged or limits[:1])
    ]
    return reminders, f"It was snoozed until {decision.until} by {decision.by}: {decision.why}"


def _as_decided(before: dict[LimitName, Reported], present: Container[LimitName], decision: Decision) -> None:
    """Apply a decision to `before`, once."""
    for chosen in decision.limits:
        seen = chosen.evidence
        state = before.get(seen.name)
        if state.decision != decision.key if state else seen.name in present:
            before[seen.name] = decided.as_decided(state or Reported(*seen.name), chosen, decision)


def _advanced(
    limits: list[Limit], before: dict[LimitName, Reported], night: Night
) -> tuple[dict[LimitName, Reported], list[Event]]:
    """Return a task's new states and events. One whose row is unreadable keeps its past; a removed limit does not."""
    present = {limit.name: limit for limit in limits}
    lost = {name: _in_place_of(state, limits) for name, state in before.items() if name not in present}
    unread = bool(limits) and limits[0].verdict == Verdict.NOT_ANALYSED
    after, events = {}, []
    for name, limit in (present | lost).items():
        state = before.get(name) or Reported(*name)
        gone = name in lost and not unread
        after[name], own = depart(state, limit) if gone else advance(state, limit, night.as_of, night.settings)
        events += own
    # A task is in a state until its last clock leaves it.
    return after, [e for e in events if e.kind not in _ENDS or not any(_holds(each, e) for each in after.values())]


def _not_put_off(
    events: list[Event],
    limits: list[Limit],
    before: dict[LimitName, Reported],
    after: dict[LimitName, Reported],
    night: Night,
) -> list[Event]:
    """Return a task's events, or none if all may wait, and bring `after` into line. No wait outlasts other news."""
    names, day = {event.limit.name for event in events}, night.as_of
    waits = all(name in night.steady and name[0] not in night.decisions for name in names) and all(
        waiting.may_wait(event, before.get(event.limit.name), day, night.settings.alerts) for event in events
    )
    for limit in limits:
        if waits and limit.name in names:
            after[limit.name] = waiting.as_waiting(after[limit.name], before[limit.name], day)
        else:
            after[limit.name] = waiting.as_not_waiting(after[limit.name], limit)
    return [] if waits else [waiting.with_its_wait(event, before.get(event.limit.name), day) for event in events]


def _awaiting_records(limits: list[Limit], before: Mapping[LimitName, Reported], night: Night) -> Limit | None:
    """Return a limit that a fault in the records keeps from being judged, unless another has a warning to give."""
    for limit in limits:
        told = before.get(limit.name) or Reported(*limit.name)
        if limit.safety_review > told.safety_review or limit.verdict == Verdict.SHORTEN != told.call:
            return None
    unread = any(limit.verdict == Verdict.NOT_ANALYSED for limit in limits)
    judged = [name for name, state in before.items() if state.call or state.adopted or state.safety_review]
    on_hold = [name for name, state in before.items() if night.file_incomplete and state.call in RELAXING]
    own = [
        limit
        for limit in limits
        if limit.name in on_hold or (limit.name in night.not_judged and (limit.name in judged or (unread and judged)))
    ]
    return own[0] if own else None


def _left_standing(limit: Limit, before: Mapping[LimitName, Reported], decision: Decision, outcome: _Outcome) -> None:
    """Keep a decided task as it was last judged, and tell people once why."""
    if not any(state.not_judged for state in before.values()):
        stands = f"The decision to {decision.choice} ({decision.by}, {decision.at:%Y-%m-%d}) stands meanwhile."
        detail = f"{limit.reason} {stands}"
        outcome.alerts.append(Alert(AlertKind.NOT_JUDGED, limit.task, "cannot be judged", detail, limit.task))
    outcome.reported += [replace(state, not_judged=True) for state in before.values()]


def _one_task(
    task: str, limits: list[Limit], before: dict[LimitName, Reported], night: Night, outcome: _Outcome
) -> None:
    if decision := night.decisions.get(task):
        _as_decided(before, {limit.name for limit in limits}, decision)
    if night.file_incomplete and _awaiting_records(limits, before, night):
        outcome.reported += before.values()
        return
    if decision and (unjudged := _awaiting_records(limits, before, night)):
        _left_standing(unjudged, before, decision, outcome)
        return
    before = {name: replace(state, not_judged=None) if state.not_judged else state for name, state in before.items()}
    after, found = _advanced(limits, before, night)
    found = _not_put_off(found, limits, before, after, night)
    events, closing = _under_a_decision(found, limits, decision, night, outcome) if decision else (found, "")
    for event in found:
        if decision and decided.is_held_back(event, decision):
            name = event.limit.name
            after[name] = as_held_back(after[name], before.get(name))
    for event in events:
        after[event.limit.name] = as_told(after[event.limit.name], event.limit, night.as_of)
    safety = any(limit.safety_review for limit in limits) or any(event.state == LEFT_OPEN for event in events)
    closing = " ".join(filter(None, (closing, night.under_way.get(task))))
    for event in _once_each(events):
        outcome.alerts.append(_alert(event, safety, night, closing))
        for limit in (event.limit, *event.others) if event.kind not in _ENDS else ():
            after[limit.name] = as_advised(after[limit.name], limit)
    outcome.reported += [state for name, state in after.items() if state != Reported(*name)]


def task_alerts(limits: Iterable[Limit], reported: Iterable[Reported], night: Night) -> _Outcome:
    """Return the alerts, new states and ended decisions. Of a task's limits with the same news, the first gives it."""
    by_task: dict[str, tuple[list[Limit], dict[LimitName, Reported]]] = defaultdict(lambda: ([], {}))
    for limit in limits:
        by_task[limit.task][0].append(limit)
    for state in reported:
        by_task[state.task][1][state.name] = state
    outcome = _Outcome()
    for task in sorted(by_task):
        _one_task(task, *by_task[task], night, outcome)
    return outcome
