"""What happens outside a run's publishing: attempts at a run, deliveries, decisions, their steps, and actions.

Times are UTC. Every release must read the entries of earlier ones, so a field may be added with a default, and never
removed.
"""

from datetime import UTC, date, datetime
from enum import StrEnum
from math import isclose

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime

from schemas.alerts import Alert, Choice, Limit, Stage, new_key


def now() -> datetime:
    """Return the present time in UTC, without a time zone."""
    return datetime.now(UTC).replace(tzinfo=None)


class Entry(BaseModel):
    """One record of the journal, with a unique key and its time."""

    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings")

    key: str = Field(default_factory=new_key, pattern="^[0-9a-f]{32}$")
    at: NaiveDatetime = Field(default_factory=now)


class Ending(StrEnum):
    """How an attempt at a run ended."""

    FAILED = "failed"
    #: It ended without a word, as under `kill -9` or a power cut.
    KILLED = "killed"
    #: Someone asked it to stop.
    STOPPED = "stopped"
    #: It did all its work, and is in the journal only for its alerts.
    FINISHED = "finished"


class Attempt(Entry):
    """A run that has begun, and has not done all its work or has alerts that the warehouse lacks."""

    ending: Ending | None = None
    cause: str | None = None
    alerts: tuple[Alert, ...] = ()
    #: Prefect began it, so nobody reads its terminal.
    scheduled: bool = False
    #: It failed on a mistake in the set-up.
    set_up: bool = False
    #: Its warehouse is published, so only the sending of its alerts and its reports were left.
    published: bool = False


class LastRun(Entry):
    """The last run that was published. Its key is that of the run's attempt."""


class Delivery(Entry):
    """One digest offered to one channel."""

    channel: str
    service: str
    alerts: tuple[str, ...]
    #: Why the channel did not take it.
    problem: str | None = None


class Completion(Entry):
    """The alerts that every channel now has."""

    alerts: tuple[str, ...]


class Chosen(BaseModel):
    """A limit as the decider saw it, and the interval chosen for it."""

    model_config = Entry.model_config

    evidence: Limit
    interval: float | None = None


class Decision(Entry):
    """A person's answer to the advice on a task, with the evidence that they saw."""

    task: str
    choice: Choice
    by: str
    why: str
    #: The run that was seen. Its start tells it from another warehouse's run of that number.
    run_id: int
    #: The earliest entries have neither of these.
    run_started_at: NaiveDatetime | None = None
    as_of: date = Field(default_factory=lambda entry: entry["at"].date())
    limits: tuple[Chosen, ...]
    #: As written, or as advised.
    interval: str | None = None
    threshold: str | None = None
    #: The day on which a snooze ends.
    until: date | None = None
    #: Where it goes beyond the evidence. None in the entries of releases that did not keep them.
    cautions: tuple[str, ...] | None = None

    @property
    def chosen(self) -> bool:
        """Return whether it accepts limits of the decider's own choice, and not those that were advised."""
        if self.choice != Choice.ACCEPT or not any(each.interval for each in self.limits):
            return bool(self.interval or self.threshold)
        return any(
            not isclose(each.interval or now, each.evidence.recommended_interval or now)
            for each in self.limits
            if (now := each.evidence.current_interval)
        )


class Step(Entry):
    """A step of an accepted change towards the approved programme, with the evidence as it then stood."""

    task: str
    #: The key of the decision that accepted the change.
    decision: str
    stage: Stage
    by: str
    why: str | None = None
    reference: str | None = None
    #: With an approval, the day on which the change comes into force.
    effective_date: date | None = None
    run_id: int
    limits: tuple[Chosen, ...]
    cautions: tuple[str, ...] = ()


class Action(Entry):
    """What a person recorded on an alert. A field that is None leaves that as it was."""

    #: It is kept whole, with the next two, for a warehouse that lacks it.
    alert: Alert
    as_of: date
    delivered_at: NaiveDatetime | None = None
    by: str
    owner: str | None = None
    action: str | None = None
    #: True closes the alert, and False opens it again.
    closes: bool | None = None
