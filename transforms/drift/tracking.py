"""Sets one limit against what people were last told of it. docs/alerts.md states the rules.

Comparing with the last report, and not with last night, is what catches a slow creep and ignores a wobble.
"""

from dataclasses import dataclass, replace
from datetime import date
from math import isinf, sqrt

from schemas.alerts import CALLS_FOR_A_CHANGE, RELAXING, AlertKind, Limit, LimitName
from schemas.codes import Verdict
from schemas.settings import Settings
from schemas.wording import amount

#: An optimum that rested on fewer failures gets more room, up to this many times the distance to the bound.
_MOST_ROOM = 2


@dataclass(frozen=True)
class Reported:
    task: str
    applies_to: str
    clock: str | None
    #: The task as it stood. A revision of either ends all hysteresis.
    mpd_interval: float | None = None
    fec: str | None = None
    safety_review: bool = False
    #: The verdict that calls for a change and has not been taken back, and the longest extension that it vouches for.
    call: str | None = None
    advised: float | None = None
    #: A call for less maintenance that was taken back, and rests before it is made again.
    withdrawn: str | None = None
    withdrawn_on: date | None = None
    #: What drift is measured from.
    optimum: float | None = None
    failures: int | None = None
    optimum_on: date | None = None
    #: The key of the last decision that has been taken into account.
    decision: str | None = None

    @property
    def name(self) -> LimitName:
        return self.task, self.applies_to, self.clock


@dataclass(frozen=True)
class Event:
    kind: AlertKind
    state: str
    limit: Limit
    #: The verdict that it announces or takes back.
    verdict: str | None = None
    #: A sentence to go before the verdict's own.
    lead: str = ""


def as_told(before: Reported, limit: Limit, day: date) -> Reported:
    """Someone has just read this limit's figures."""
    if limit.optimal_interval is None:
        return before
    return replace(before, optimum=limit.optimal_interval, failures=limit.failures, optimum_on=day)


def _revised(before: Reported, now: Limit) -> bool:
    return now.mpd_interval is not None and (before.mpd_interval, before.fec) != (now.mpd_interval, now.fec)


def _ratio(value: float | None, now: Limit) -> float | None:
    return None if value is None or not now.mpd_interval else value / now.mpd_interval


def _safety(before: Reported, now: Limit, settings: Settings) -> tuple[Reported, Event | None]:
    if now.safety_review:
        new = None if before.safety_review else Event(AlertKind.SAFETY_REVIEW, "safety review", now)
        return replace(before, safety_review=True), new
    optimum = _ratio(now.optimal_interval, now)
    clear = optimum is not None and (optimum >= 1 + settings.alerts.hysteresis or _revised(before, now))
    if before.safety_review and clear:
        return replace(before, safety_review=False), Event(AlertKind.SAFETY_REVIEW_ENDED, "safety review over", now)
    return before, None


def _no_longer_too_long(now: Limit, settings: Settings) -> bool:
    optimum, upper = _ratio(now.optimal_interval, now), _ratio(now.optimal_upper, now)
    margin = settings.alerts.hysteresis
    return optimum is None or upper is None or upper >= 1 + margin or optimum >= 1 - settings.policy.divergence + margin


def _ending(before: Reported, now: Limit, day: date, settings: Settings) -> tuple[Reported, Event | None]:
    """Advice to do less is taken back the night it fails, since someone may be about to act on it."""
    call, revised = before.call, _revised(before, now)
    if call is None or call == now.verdict:
        return before, None
    over = replace(before, call=None, advised=None)
    if call in RELAXING and not revised:
        what = f"extend to {amount(before.advised, now.clock)}" if before.advised else "change the task"
        event = Event(
            AlertKind.ADVICE_WITHDRAWN, f"no longer {call}", now, call, f"The advice to {what} no longer holds."
        )
        return replace(over, withdrawn=call, withdrawn_on=day), event
    if revised or now.verdict in CALLS_FOR_A_CHANGE or _no_longer_too_long(now, settings):
        return over, Event(AlertKind.DIVERGENCE_ENDED, f"no longer {call}", now, call)
    return before, None


def _rested(before: Reported, now: Limit, day: date, settings: Settings) -> Reported:
    if before.withdrawn_on is None:
        return before
    optimum, alerts = _ratio(now.optimal_interval, now), settings.alerts
    far_off = optimum is not None and optimum < 1 + settings.policy.divergence - alerts.hysteresis
    if (
        _revised(before, now)
        or (day - before.withdrawn_on).days >= alerts.rest_days
        or (far_off and before.withdrawn == Verdict.EXTEND)
    ):
        return replace(before, withdrawn=None, withdrawn_on=None)
    return before


def _beginning(before: Reported, now: Limit) -> tuple[Reported, Event | None]:
    advised = now.recommended_interval if now.verdict == Verdict.EXTEND else None
    if now.verdict not in CALLS_FOR_A_CHANGE or now.verdict == before.withdrawn:
        return before, None
    told = replace(before, call=now.verdict, advised=advised)
    if before.call != now.verdict:
        return told, Event(AlertKind.DIVERGENCE, now.verdict, now, now.verdict)
    if advised and before.advised and advised < before.advised:
        lead = f"The advice to extend to {amount(before.advised, now.clock)} no longer holds in full."
        return told, Event(AlertKind.ADVICE_WITHDRAWN, "extend by less", now, now.verdict, lead)
    return (told if _revised(before, now) else before), None


def _beyond_chance(old: float, old_failures: int | None, now: Limit, new: float) -> bool:
    """Whether the old optimum lies outside the bounds, widened for the fewer failures that it rested on."""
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
    lead = f"The optimum was {amount(old, now.clock)} as of {before.optimum_on}."
    return Event(AlertKind.DRIFT, f"optimum {'up' if new > old else 'down'}{by}", now, lead=lead)


def advance(before: Reported, now: Limit, day: date, settings: Settings) -> tuple[Reported, list[Event]]:
    """What is new since the last report. The caller moves the optimum on with `as_told` if anyone is told."""
    state, safety = _safety(before, now, settings)
    state, ending = _ending(state, now, day, settings)
    state, beginning = _beginning(_rested(state, now, day, settings), now)
    if now.mpd_interval is not None:
        state = replace(state, mpd_interval=now.mpd_interval, fec=now.fec)
    events = [event for event in (safety, ending, beginning, _drift(before, now, settings)) if event]
    return (as_told(state, now, day) if state.optimum is None else state), events
