"""What a decision silences, and what reopens it."""

from dataclasses import replace
from datetime import date

from schemas.alerts import CALLS_FOR_A_CHANGE, AlertKind, Choice, Limit
from schemas.codes import Verdict
from schemas.journal import Chosen, Decision
from transforms.drift.tracking import Event, Reported, as_told

#: A rejected change is put again once it rests on this many times the failures.
MORE_EVIDENCE = 2


def as_decided(before: Reported, chosen: Chosen, decision: Decision, as_of: date) -> Reported:
    """The decider has seen the limit as it stood on the day `as_of`, whether or not it was ever in an alert."""
    seen = chosen.evidence
    state = replace(as_told(before, seen, as_of), decision=decision.key)
    if seen.verdict in CALLS_FOR_A_CHANGE:
        state = replace(state, call=seen.verdict, advised=None, withdrawn=None, withdrawn_on=None)
    if seen.verdict == Verdict.EXTEND and seen.recommended_interval:
        state = replace(state, advised=min(seen.recommended_interval, chosen.interval or seen.recommended_interval))
    safety = state.safety_review or seen.safety_review
    return replace(state, safety_review=safety, mpd_interval=seen.mpd_interval, fec=seen.fec)


def _seen(decision: Decision, now: Limit) -> Limit | None:
    return next((each.evidence for each in decision.limits if each.evidence.name == now.name), None)


def is_material(event: Event, decision: Decision) -> bool:
    seen = _seen(decision, event.limit)
    match event.kind:
        case AlertKind.SAFETY_REVIEW | AlertKind.DRIFT:
            return True
        case AlertKind.ADVICE_WITHDRAWN:
            return decision.choice != Choice.REJECT
        case AlertKind.DIVERGENCE if event.verdict == Verdict.SHORTEN:
            return seen is None or (seen.verdict, seen.mpd_interval) != (event.verdict, event.limit.mpd_interval)
        case AlertKind.DIVERGENCE:
            return decision.choice != Choice.SNOOZE and (seen is None or seen.verdict != event.verdict)
    return False


def on_more_evidence(now: Limit, decision: Decision) -> Event | None:
    seen = _seen(decision, now)
    if decision.choice != Choice.REJECT or seen is None or not seen.failures or not now.failures:
        return None
    if now.optimal_lower == now.optimal_upper:  # a stated figure does not rest on the failures
        return None
    if now.failures < MORE_EVIDENCE * seen.failures or not (now.safety_review or now.verdict in CALLS_FOR_A_CHANGE):
        return None
    lead = f"There were {seen.failures:,} failures to go on, and now there are {now.failures:,}."
    if now.verdict in CALLS_FOR_A_CHANGE:
        return Event(AlertKind.DIVERGENCE, now.verdict, now, now.verdict, lead)
    return Event(AlertKind.SAFETY_REVIEW, "safety review", now, lead=lead)


def is_due(decision: Decision, today: date) -> bool:
    return decision.until is not None and today >= decision.until


def in_a_phrase(decision: Decision) -> str:
    return f"the decision to {decision.choice} ({decision.by}, {decision.at:%Y-%m-%d})"
