"""Puts off the alert on a limit that has only just wobbled into `shorten` or a safety review. Its verdict stands."""

from dataclasses import replace
from datetime import date

from schemas.alerts import AlertKind, Limit
from schemas.codes import Verdict
from schemas.settings.unattended import AlertSettings
from schemas.wording import counted
from transforms.alerts.tracking import Event, Reported


def _days_over(before: Reported, day: date) -> int:
    """Return the days for which a limit has been over the line unreported, if it is over on this day."""
    return (before.days_over or 0) + (max(0, (day - before.over_on).days) if before.over_on else 0)


def may_wait(event: Event, before: Reported | None, day: date, settings: AlertSettings) -> bool:
    """Return whether an event is a marginal call to do more, on a limit that was judged before and is not revised."""
    now = event.limit
    shorten = event.kind == AlertKind.DIVERGENCE and event.verdict == Verdict.SHORTEN
    if not (shorten or event.kind == AlertKind.SAFETY_REVIEW) or before is None or before.optimum is None:
        return False
    if not (now.current_interval and now.optimal_interval and now.optimal_upper):
        return False
    # A review with the optimum above the MPD is for another part or method, whose margin is not known here.
    marginal = now.optimal_interval < now.current_interval and now.optimal_upper >= now.current_interval * (
        1 if now.safety_review else 1 - settings.hysteresis
    )
    unrevised = (before.current_interval, before.fec) == (now.current_interval, now.fec)
    return marginal and unrevised and _days_over(before, day) < settings.wait_days


def as_waiting(state: Reported, before: Reported, day: date) -> Reported:
    """Return the state without tonight's review or call, and with the days over the line counted."""
    return replace(
        state, safety_review=before.safety_review, call=before.call, days_over=_days_over(before, day), over_on=day
    )


def as_not_waiting(state: Reported, now: Limit) -> Reported:
    """Return the state of a limit with no alert put off. Its days are kept until it is told, or back at the MPD."""
    if state.days_over is None:
        return state
    back = (now.optimal_interval or 0) >= (now.current_interval or float("inf"))
    told = now.safety_review or now.verdict == Verdict.SHORTEN
    return replace(state, over_on=None, days_over=None if back or told else state.days_over)


def with_its_wait(event: Event, before: Reported | None, day: date) -> Event:
    """Return the event, saying for how long it was put off, if it was."""
    calls = event.kind == AlertKind.SAFETY_REVIEW or event.state == Verdict.SHORTEN
    if not (calls and before and (days := _days_over(before, day))):
        return event
    return replace(event, lead=f"This was first too marginal to report, and has stood for {counted(days, 'day')}.")
