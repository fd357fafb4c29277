"""What a decision silences, and what reopens it."""

from dataclasses import replace

from schemas.alerts import CALLS_FOR_A_CHANGE, RELAXING, AlertKind, Choice, Limit
from schemas.codes import Verdict
from schemas.journal import Chosen, Decision
from schemas.wording import amount, words
from transforms.alerts.tracking import LEFT_OPEN, Event, Reported, as_told

#: A rejected change is put again once it rests on this many times the failures.
_MORE_EVIDENCE = 2
#: Or once it is demonstrated for this many times as long, which takes about twice the clean trials.
_MORE_DEMONSTRATED = 1.25


def as_decided(before: Reported, chosen: Chosen, decision: Decision) -> Reported:
    """Return the state once the decider has seen the limit as it then stood, whether or not it was in an alert."""
    seen = chosen.evidence
    state = replace(as_told(before, seen, decision.as_of), decision=decision.key)
    # A call to do less that the decider did not see came from a run that was at work meanwhile.
    if seen.verdict in CALLS_FOR_A_CHANGE and not (before.call in RELAXING and before.call != seen.verdict):
        state = replace(state, call=seen.verdict, advised=None, withdrawn=None, withdrawn_on=None)
    if seen.extension and state.call == Verdict.EXTEND:
        state = replace(state, advised=min(seen.extension, chosen.interval or seen.extension))
    safety = state.safety_review or seen.safety_review
    return replace(state, safety_review=safety, current_interval=seen.current_interval, fec=seen.fec)


def _chosen(decision: Decision, now: Limit) -> Chosen | None:
    return next((each for each in decision.limits if each.evidence.name == now.name), None)


def _goes_further(now: Limit, seen: Limit) -> bool:
    """Return whether the advice is a second step, from a limit that has been revised."""
    return now.current_interval != seen.current_interval and (now.recommended_interval or 0) > (
        seen.recommended_interval or 0
    )


def is_held_back(event: Event, decision: Decision) -> bool:
    """Return whether the decision silences a call to do less. It then needs no withdrawal, and recurs each night."""
    relaxes = event.kind == AlertKind.DIVERGENCE and event.verdict in RELAXING
    return relaxes and decision.choice == Choice.SNOOZE and not event.again


def is_material(event: Event, decision: Decision) -> bool:
    """Return whether an event reopens a decision."""
    now, chosen = event.limit, _chosen(decision, event.limit)
    seen = chosen.evidence if chosen else None
    # A revision that does what was decided is no news, even if it falls short of the advice.
    carried_out = event.again and chosen and (chosen.interval, chosen.evidence.fec) == (now.current_interval, now.fec)
    match event.kind:
        case AlertKind.DRIFT:
            return True
        case AlertKind.SAFETY_REVIEW:
            return not carried_out
        case AlertKind.ADVICE_WITHDRAWN:
            return decision.choice != Choice.REJECT or seen is None or seen.verdict != event.verdict
        case AlertKind.SAFETY_REVIEW_ENDED:
            return event.state == LEFT_OPEN
        case AlertKind.DIVERGENCE if event.verdict == Verdict.SHORTEN:
            new = seen is None or (seen.verdict, seen.current_interval) != (now.verdict, now.current_interval)
            return (new or event.revised) and not carried_out
        case AlertKind.DIVERGENCE:
            new = seen is None or seen.verdict != now.verdict or _goes_further(now, seen)
            return new and decision.choice != Choice.SNOOZE
    return False


def _growth(seen: Limit, now: Limit) -> str | None:
    """Return a sentence on how the evidence has doubled, or None if it has not. A failure demonstrates nothing."""
    if now.verdict == Verdict.EXTEND and now.demonstrated:
        if not seen.optimal_lower or now.demonstrated < _MORE_DEMONSTRATED * seen.optimal_lower:
            return None
        then, shown = (amount(each.optimal_lower, now.unit or now.clock) for each in (seen, now))
        return f"The evidence supported {then}, and now it demonstrates {shown}."
    if now.optimal_lower == now.optimal_upper:  # a stated figure does not rest on the failures
        return None
    if not seen.failures or (now.failures or 0) < _MORE_EVIDENCE * seen.failures or seen.from_cards != now.from_cards:
        return None
    what = "trials with a significant finding" if now.from_cards else "failures"
    return f"There were {seen.failures:,} {what} to go on, and now there are {now.failures:,}."


def on_more_evidence(now: Limit, decision: Decision) -> Event | None:
    """Return the event that puts a rejected change again once it rests on twice the evidence, or None."""
    seen = chosen.evidence if (chosen := _chosen(decision, now)) else None
    if decision.choice != Choice.REJECT or seen is None or not (now.safety_review or now.verdict in CALLS_FOR_A_CHANGE):
        return None
    if not (lead := _growth(seen, now)):
        return None
    if now.verdict in CALLS_FOR_A_CHANGE:
        return Event(AlertKind.DIVERGENCE, words(now.verdict), now, now.verdict, lead)
    return Event(AlertKind.SAFETY_REVIEW, "safety review", now, lead=lead)
