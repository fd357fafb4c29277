"""Sets one limit against what people were last told of it. docs/reference/alerts.md states the rules.

Comparing with the last report, and not with last night, is what catches a slow creep and ignores a wobble.
"""

from dataclasses import dataclass, replace
from datetime import date
from math import isinf, sqrt

from schemas.alerts import CALLS_FOR_A_CHANGE, RELAXING, AlertKind, Limit, NamedLimit
from schemas.codes import Verdict
from schemas.settings import Settings
from schemas.wording import amount, words
from transforms.alerts.choices import in_own_unit

LEFT_OPEN, EXTEND_BY_LESS = "safety review left open", "extend by less"
_NOT_JUDGED = (Verdict.INSUFFICIENT_DATA, Verdict.NOT_ANALYSED)
#: An optimum that rested on fewer failures gets more room, up to this many times the distance to the bound.
_MOST_ROOM = 2


@dataclass(frozen=True)
class Reported(NamedLimit):
    """What people were last told of one limit."""

    #: The task as it stood. A revision of either ends all hysteresis.
    current_interval: float | None = None
    fec: str | None = None
    safety_review: bool = False
    #: The verdict that calls for a change and has not been taken back, and the longest extension that it vouches for.
    call: str | None = None
    advised: float | None = None
    #: An extension that has come into force, which the evidence must go on carrying, and the interval before it.
    adopted: float | None = None
    extended_from: float | None = None
    #: A call for less maintenance that was taken back, and rests before it is made again.
    withdrawn: str | None = None
    withdrawn_on: date | None = None
    #: What drift is measured from.
    optimum: float | None = None
    failures: int | None = None
    optimum_on: date | None = None
    #: The key of the last decision that has been taken into account.
    decision: str | None = None
    #: The unit in which it was last written, for the alert that it has left.
    unit: str | None = None
    #: The days for which a marginal review or call to shorten has stood unreported, up to the last run that found it.
    days_over: int | None = None
    over_on: date | None = None
    #: Whether `optimum` is that of the task's cards, and not of a part.
    from_cards: bool | None = None
    #: A fault in the records keeps a decided task from being judged, and people have been told.
    not_judged: bool | None = None


@dataclass(frozen=True)
class Event:
    """A change in one limit that may become an alert."""

    kind: AlertKind
    state: str
    limit: Limit
    #: The verdict that it announces or takes back.
    verdict: str | None = None
    #: A sentence to go before the verdict's own.
    lead: str = ""
    #: It comes with a revision of the limit; and the state is not new, but has outlasted that.
    revised: bool = False
    again: bool = False
    #: The task's other limits that have the same news.
    others: tuple[Limit, ...] = ()


def as_told(before: Reported, limit: Limit, day: date) -> Reported:
    """Return the state once someone has read this limit's figures, from which drift is then measured."""
    if limit.optimal_interval is None:
        return before
    figures = replace(before, optimum=limit.optimal_interval, failures=limit.failures, optimum_on=day)
    return replace(figures, from_cards=limit.from_cards or None)


def as_advised(before: Reported, limit: Limit) -> Reported:
    """Return the state once someone has read this limit's verdict. A call to do less must then be followed up."""
    if limit.verdict not in RELAXING:
        return before
    return replace(before, call=limit.verdict, advised=limit.extension, withdrawn=None, withdrawn_on=None)


def as_held_back(state: Reported, before: Reported | None) -> Reported:
    """Return the state without tonight's call. What is not yet in force of an earlier extension stands."""
    if before and before.advised and before.advised > (state.current_interval or 0):
        return replace(state, advised=before.advised)
    return replace(state, call=None, advised=None)


def _revised(before: Reported, now: Limit) -> bool:
    return now.current_interval is not None and (before.current_interval, before.fec) != (now.current_interval, now.fec)


def _ratio(value: float | None, now: Limit) -> float | None:
    return None if value is None or not now.current_interval else value / now.current_interval


def _safety(before: Reported, now: Limit, settings: Settings) -> tuple[Reported, Event | None]:
    if now.safety_review:
        event = Event(AlertKind.SAFETY_REVIEW, "safety review", now, again=before.safety_review)
        after = before if event.again else replace(before, safety_review=True)
        return after, event if _revised(before, now) or not event.again else None
    optimum = _ratio(now.demonstrated if now.optimal_interval is None else now.optimal_interval, now)
    clear = optimum is not None and (optimum >= 1 + settings.alerts.hysteresis or _revised(before, now))
    if before.safety_review and clear:
        return replace(before, safety_review=False), Event(AlertKind.SAFETY_REVIEW_ENDED, "safety review over", now)
    return before, None


def _no_longer_too_long(now: Limit, settings: Settings) -> bool:
    optimum, upper = _ratio(now.optimal_interval, now), _ratio(now.optimal_upper, now)
    margin = settings.alerts.hysteresis
    if now.verdict in _NOT_JUDGED:
        return False
    return optimum is None or upper is None or upper >= 1 + margin or optimum >= 1 - settings.policy.divergence + margin


def _withdrawal(before: Reported, now: Limit) -> Event:
    what = f"extend to {in_own_unit(before.advised, now)}" if before.advised else "change the task"
    lead = f"The advice to {what} no longer holds."
    return Event(AlertKind.ADVICE_WITHDRAWN, f"no longer {words(before.call or '')}", now, before.call, lead)


def _taken_up(before: Reported, now: Limit) -> float | None:
    """Return the extension that has come into force tonight, if the evidence still supports it."""
    if not (before.advised and before.current_interval and now.current_interval and now.optimal_lower):
        return None
    interval = (
        now.current_interval if now.current_interval <= now.optimal_lower else min(before.advised, now.current_interval)
    )
    return interval if before.fec == now.fec and before.current_interval < interval <= now.optimal_lower else None


def _adoption(before: Reported, now: Limit, settings: Settings) -> tuple[Reported, Event | None]:
    """Track an extension that is in force, and report its loss of support even if the verdict is `keep`."""
    if taken_up := _taken_up(before, now):
        return replace(before, adopted=taken_up, extended_from=before.extended_from or before.current_interval), None
    if not (before.adopted and before.extended_from and now.current_interval) or now.verdict == Verdict.NOT_ANALYSED:
        return before, None
    adopted, over = min(before.adopted, now.current_interval), replace(before, adopted=None, extended_from=None)
    if adopted <= before.extended_from:
        return over, None
    if (now.optimal_lower or 0) >= (1 - settings.alerts.hysteresis) * adopted:
        return replace(before, adopted=adopted), None
    bound = f"has fallen to {amount(now.optimal_lower, now.unit or now.clock)}" if now.optimal_lower else "is lost"
    name = "what is demonstrated" if now.demonstrated else "the lower bound"
    lead = f"The extension to {in_own_unit(adopted, now)} is in the {now.programme}, and {name} {bound}."
    return over, Event(AlertKind.ADVICE_WITHDRAWN, "extension no longer supported", now, lead=lead)


def _ending(before: Reported, now: Limit, day: date, settings: Settings) -> tuple[Reported, Event | None]:
    """End a call. Advice to do less is withdrawn the night it fails, since someone may be about to act on it."""
    call, revised = before.call, _revised(before, now)
    if call is None or call == now.verdict:
        return before, None
    over = replace(before, call=None, advised=None)
    if call in RELAXING and not _taken_up(before, now):
        return replace(over, withdrawn=call, withdrawn_on=day), _withdrawal(before, now)
    if revised or now.verdict in CALLS_FOR_A_CHANGE or _no_longer_too_long(now, settings):
        return over, Event(AlertKind.DIVERGENCE_ENDED, f"no longer {words(call)}", now, call)
    return before, None


def _rested(before: Reported, now: Limit, day: date, settings: Settings) -> Reported:
    if before.withdrawn_on is None:
        return before
    optimum, alerts = _ratio(now.optimal_interval, now), settings.alerts
    far_off = optimum is not None and optimum < 1 + settings.policy.divergence - alerts.hysteresis
    long_enough = (day - before.withdrawn_on).days >= alerts.rest_days
    if _revised(before, now) or long_enough or (far_off and before.withdrawn == Verdict.EXTEND):
        return replace(before, withdrawn=None, withdrawn_on=None)
    return replace(before, withdrawn_on=min(before.withdrawn_on, day))  # a mistyped date may have put it far ahead


def _beginning(before: Reported, now: Limit) -> tuple[Reported, Event | None]:
    if now.verdict not in CALLS_FOR_A_CHANGE or now.verdict == before.withdrawn:
        return before, None
    if before.call != now.verdict:
        event = Event(AlertKind.DIVERGENCE, words(now.verdict), now, now.verdict, revised=_revised(before, now))
    elif now.extension and before.advised and now.extension < before.advised:
        lead = f"The advice to extend to {in_own_unit(before.advised, now)} no longer holds in full."
        event = Event(AlertKind.ADVICE_WITHDRAWN, EXTEND_BY_LESS, now, now.verdict, lead)
    elif _revised(before, now):
        event = Event(AlertKind.DIVERGENCE, words(now.verdict), now, now.verdict, revised=True, again=True)
    else:
        return before, None
    return replace(before, call=now.verdict, advised=now.extension), event


def _beyond_chance(old: float, old_failures: int | None, now: Limit, new: float) -> bool:
    """Return whether the old optimum lies outside the bounds, widened for the fewer failures that it rested on."""
    bound = now.optimal_upper if old > new else now.optimal_lower
    if bound is None or isinf(new) or not new:
        return bound is None or (old > bound if old > new else old < bound)
    room = min(_MOST_ROOM, sqrt(max(1, (now.failures or 0) / (old_failures or 1))))
    edge: float = new * (bound / new) ** room
    return old > edge if old > new else old < edge


def _drift(before: Reported, now: Limit, settings: Settings) -> Event | None:
    old, new, share = before.optimum, now.optimal_interval, settings.alerts.drift
    if old is None or new is None or (1 - share) * old <= new <= (1 + share) * old or old == new:
        return None
    if not _beyond_chance(old, before.failures, now, new):
        return None
    by = f" {abs(new / old - 1):.0%}" if 0 < old < float("inf") and not isinf(new) else ""
    lead = f"The optimum was {amount(old, now.unit or now.clock)} as of {before.optimum_on}."
    return Event(AlertKind.DRIFT, f"optimum {'up' if new > old else 'down'}{by}", now, lead=lead)


def depart(before: Reported, lost: Limit) -> tuple[Reported, list[Event]]:
    """Return the state and closing events of a limit that has left the MPD. An adopted extension is remembered."""
    events = [Event(AlertKind.SAFETY_REVIEW_ENDED, LEFT_OPEN, lost)] if before.safety_review else []
    if before.call in RELAXING:
        events.append(_withdrawal(before, lost))
    elif before.call:
        events.append(Event(AlertKind.DIVERGENCE_ENDED, f"no longer {words(before.call)}", lost, before.call))
    if not before.adopted:
        return Reported(*before.name), events
    kept = Reported(*before.name, adopted=before.adopted, extended_from=before.extended_from, decision=before.decision)
    return kept, events


def advance(before: Reported, now: Limit, day: date, settings: Settings) -> tuple[Reported, list[Event]]:
    """Return a limit's new state and its events. If any is reported, the caller moves the optimum on with `as_told`."""
    state, safety = _safety(before, now, settings)
    state, adoption = _adoption(state, now, settings)
    state, ending = _ending(state, now, day, settings)
    state, beginning = _beginning(_rested(state, now, day, settings), now)
    if _revised(state, now):
        state = replace(state, current_interval=now.current_interval, fec=now.fec)
    if now.unit and now.unit != state.unit:
        state = replace(state, unit=now.unit)
    comparable = state.optimum is not None and bool(state.from_cards) == now.from_cards
    drift = _drift(before, now, settings) if comparable else None
    events = [event for event in (safety, adoption, ending, beginning, drift) if event]
    return (state if comparable else as_told(state, now, day)), events
