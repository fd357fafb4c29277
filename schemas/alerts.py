"""Alerts, decisions, and the evidence that both are about."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from uuid import uuid4

from schemas.codes import ANY_TYPE, Method, Verdict

INTERVAL, THRESHOLD = "interval", "threshold"
#: A task, INTERVAL or THRESHOLD, and a clock.
LimitName = tuple[str, str, str | None]
#: An alert about a study has this and the study's name as its subject.
STUDY = "Study "
#: The verdicts that ask for less maintenance, and all those that ask for a change.
RELAXING = frozenset({Verdict.EXTEND.value, Verdict.CHANGE_TASK.value})
CALLS_FOR_A_CHANGE = RELAXING | {Verdict.SHORTEN.value}


class AlertKind(StrEnum):
    """What an alert is about, in the order of a digest."""

    MANDATORY_LIMIT = "mandatory_limit"
    SAFETY_REVIEW = "safety_review"
    GOING_BADLY = "going_badly"
    ADVICE_WITHDRAWN = "advice_withdrawn"
    MPD_REVISION = "mpd_revision"
    STUDY = "study"
    RUN_FAILED = "run_failed"
    HISTORY_LOST = "history_lost"
    STALE_DATA = "stale_data"
    NOT_JUDGED = "not_judged"
    DIVERGENCE = "divergence"
    REMOVAL_RATE = "removal_rate"
    RELIABILITY_RATE = "reliability_rate"
    DRIFT = "drift"
    SNOOZE_ENDED = "snooze_ended"
    DIVERGENCE_ENDED = "divergence_ended"
    SAFETY_REVIEW_ENDED = "safety_review_ended"
    RUN_RECOVERED = "run_recovered"


class Choice(StrEnum):
    """How a person can answer the advice on a task."""

    ACCEPT = "accept"
    REJECT = "reject"
    SNOOZE = "snooze"


class Stage(StrEnum):
    """What a person can do with a change that has been accepted."""

    SUBMIT = "submit"
    APPROVE = "approve"
    WITHDRAW = "withdraw"


def reliability_subject(aircraft_type: str, ata: str | None, measure: str) -> str:
    """Return the subject of an alert on a rate of reports or interruptions, such as `ATA 21 pilot reports on A320`."""
    on_type = "" if aircraft_type == ANY_TYPE else f" on {aircraft_type}"
    return f"{f'ATA {ata}' if ata else 'All'} {measure.replace('_', ' ')}{on_type}"


def new_key() -> str:
    """Return a random key of 32 hexadecimal digits."""
    return uuid4().hex


@dataclass(frozen=True)
class Alert:
    """One piece of news about one subject."""

    kind: str
    #: A task, a part on a type, a study, the data or the run; and in a few words what has become of it.
    subject: str
    state: str
    detail: str
    task: str | None = None
    part_number: str | None = None
    #: It is about a task that needs a safety review.
    safety: bool = False
    #: Singles it out for good, even before it is in a warehouse.
    key: str = field(default_factory=new_key)
    raised_at: datetime | None = None

    @property
    def message(self) -> str:
        """Return the alert as one text: `subject (state): detail`."""
        return f"{self.subject} ({self.state}): {self.detail}"


@dataclass(frozen=True)
class NamedLimit:
    """Anything that is about one limit of a task."""

    task: str
    applies_to: str
    clock: str | None

    @property
    def name(self) -> LimitName:
        """Return the key that identifies the limit from run to run."""
        return self.task, self.applies_to, self.clock


@dataclass(frozen=True)
class Limit(NamedLimit):
    """What a run found for one limit of a task."""

    verdict: str
    reason: str
    safety_review: bool = False
    fec: str | None = None
    part_number: str | None = None
    aircraft_type: str | None = None
    failures: int | None = None
    mpd_interval: float | None = None
    optimal_interval: float | None = None
    optimal_lower: float | None = None
    optimal_upper: float | None = None
    recommended_interval: float | None = None
    #: The unit in which it is written. The figures are on the clock, so those of MO are in days.
    unit: str | None = None
    method: str | None = None
    #: The AMP's limit, if the task has one in force.
    amp_interval: float | None = None
    mandatory: bool | None = None

    @property
    def current_interval(self) -> float | None:
        """Return the limit in force: the AMP's, or else the MPD's."""
        return self.amp_interval or self.mpd_interval

    @property
    def programme(self) -> str:
        """Return whose limit is in force: `AMP` or `MPD`."""
        return "AMP" if self.amp_interval else "MPD"

    @property
    def from_cards(self) -> bool:
        """Return whether its figures are those of the task's cards, so that `failures` counts spoilt trials."""
        return self.method == Method.TASK_FINDINGS

    @property
    def demonstrated(self) -> float | None:
        """Return the longest interval that is demonstrated, if that is what its lower bound is."""
        return self.optimal_lower if self.method in (Method.TASK_FINDINGS, Method.DEMONSTRATION) else None

    @property
    def extension(self) -> float | None:
        """Return the interval advised, if the verdict is to extend."""
        return self.recommended_interval if self.verdict == Verdict.EXTEND else None
