"""Nights of one task, whose MPD interval is 1,000 FH."""

from dataclasses import replace
from datetime import date, datetime, timedelta

from schemas.alerts import Choice, Limit
from schemas.journal import Decision
from schemas.settings.file import parse_settings
from transforms.alerts.choices import chosen_limits
from transforms.alerts.task_alerts import Night, task_alerts

DAY = date(2024, 1, 1)


def limit(optimum, verdict=None, width=1.05, advised=None, **fields):
    """With the verdict that its figures give, unless one is stated."""
    mpd, lower, upper = fields.setdefault("mpd_interval", 1000), optimum / width, optimum * width
    usual = (
        "keep" if 0.9 <= optimum / mpd <= 1.1 else "shorten" if upper < mpd else "extend" if lower > mpd else "watch"
    )
    verdict = verdict or usual
    advised = advised or {"extend": min(lower, 1.2 * mpd), "shorten": optimum, "keep": mpd}.get(verdict)
    found = Limit(
        "T", "interval", "FH", verdict, "Why.", False, "6", "P", "A", 50, None, optimum, lower, upper, advised
    )
    found = replace(found, **fields)
    return replace(found, safety_review=found.fec == "5" and optimum < mpd)


def safety(optimum, **fields):
    return limit(optimum, fec="5", **fields)


UNREAD = Limit("T", "interval", None, "not_analysed", "Not analysed: its row is rejected.")
NO_ESTIMATE = replace(limit(1000), verdict="insufficient_data", optimal_interval=None, optimal_upper=None)


class Nights:
    def __init__(self, **alerts):
        self.settings, self.reported, self.decisions, self.day = parse_settings({"alerts": alerts}), [], {}, DAY

    def __call__(self, *limits, days=1, steady=False, **more):
        self.day, self.limits = self.day + timedelta(days), limits
        names = {each.name for each in limits if steady}
        outcome = task_alerts(
            limits, self.reported, Night(self.day, self.day, self.settings, self.decisions, steady=names, **more)
        )
        self.reported, self.alerts, self.ended = (
            outcome.reported,
            outcome.alerts,
            list(outcome.ended_decisions.values()),
        )
        self.decisions = {
            task: each for task, each in self.decisions.items() if each.key not in outcome.ended_decisions
        }
        return [alert.state for alert in outcome.alerts]

    def decide(self, choice, interval=None, until=None):
        chosen, _ = chosen_limits(self.limits, Choice(choice), interval, None, {})
        about = {"by": "Ann", "why": "Board.", "at": datetime(2024, 1, 2)}
        about |= {"run_id": 1, "run_started_at": about["at"], "as_of": self.day}
        self.decisions = {"T": Decision(task="T", choice=choice, limits=chosen, until=until, **about)}


def told(*nights, **alerts):
    """What is said on each night, as one text each."""
    night = Nights(**alerts)
    return [", ".join(night(*(each if isinstance(each, list) else [each]))) for each in nights]
