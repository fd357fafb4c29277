"""A task's cards, as one of its limits sees them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from onwing.pages.demonstration import Working
from onwing.pages.snapshot import Snapshot
from onwing.phrases import programme_of, rests_on_cards
from schemas.alerts import INTERVAL
from schemas.codes import Method
from schemas.wording import Row, limit_in_words
from transforms.intervals.cards import Cards
from transforms.intervals.demonstrate import Demonstration
from transforms.models.demonstration import shapes_in

FIRST, CLEAN, SPOILT, TOO_LONG, UNCONFIRMED = "First on record", "Clean", "Spoilt", "Too long", "Unconfirmed"
_LENGTHS = {"FH": "hours", "FC": "cycles", "DY": "days"}
_ACCOMPLISHMENTS = f"""
    select
        tail, "date", began, too_long, aircraft_age, {{length}}::double as length, length / $2 as yield,
        case
            when outcome = 'first' then '{FIRST}'
            when outcome = 'spoilt' then '{SPOILT}'
            when too_long then '{TOO_LONG}'
            when outcome = 'clean' and length is not null then '{CLEAN}'
            else '{UNCONFIRMED}'
        end as counts_as
    from accomplishments
    where task = $1
"""
_RECORDS = """
    select
        count(*) as cards, count(*) filter ("date" > $2) as later,
        count(*) filter (result = 'failed' and "date" <= $2) as failed
    from inspections
    where task = $1
"""


@dataclass(frozen=True)
class TaskCards:
    """The cards of a task on the clock of one repeat interval."""

    snapshot: Snapshot
    #: A row of `task_limits`.
    limit: Row
    cards: Cards

    @property
    def decides(self) -> bool:
        """Whether the limit's verdict rests on the cards."""
        return rests_on_cards(self.limit)

    @property
    def interval(self) -> str:
        """The limit in words."""
        return limit_in_words(self.limit["current_interval"], self.limit["unit"])

    @property
    def age_unit(self) -> str:
        """The unit in which the aircraft's ages read."""
        return "YR" if self.cards.age_clock == "DY" else self.cards.age_clock

    @cached_property
    def accomplishments(self) -> pl.DataFrame:
        """The task's rows of `accomplishments`, each with its `length`, its `yield` and what it `counts_as`."""
        sql = _ACCOMPLISHMENTS.format(length=_LENGTHS[self.cards.clock])
        return self.snapshot.ask(sql, self.limit["task"], self.limit["current_interval"])

    @cached_property
    def records(self) -> Row:
        """The counts of the task's `cards` on record, of those `later` than the as-of day, and of those `failed`."""
        return self.snapshot.ask(_RECORDS, self.limit["task"], self.snapshot.run["as_of"]).row(0, named=True)

    @cached_property
    def method(self) -> Row | None:
        """The cards' row of `interval_methods`, or None if they do not count towards the verdict."""
        return self.snapshot.first(
            "from interval_methods where task = ? and clock = ? and method = ? order by optimal_interval nulls last",
            self.limit["task"],
            self.cards.clock,
            Method.TASK_FINDINGS.value,
        )

    def working(self, reliability: float | None = None) -> Working | None:
        """Return what the cards demonstrate, by default at the task's own target. That takes a clean trial."""
        cards, policy = self.cards, self.snapshot.settings.policy
        if not (reliability := reliability or self.limit["required_reliability"]) or not cards.log_exposure:
            return None
        shapes, intervals = shapes_in(policy.card_shapes), cards.by_shape(reliability, policy)
        by_shape = Demonstration(shapes, np.array(cards.log_exposure), intervals)
        limit, unit = self.limit["current_interval"], self.limit["unit"]
        return Working(by_shape, cards.failures, limit, unit, policy.confidence, reliability, programme_of(self.limit))


def cards_of(snapshot: Snapshot, limit: Row) -> TaskCards | None:
    """Return the cards of a repeat interval, or None if it has none. They say nothing of a threshold."""
    row = snapshot.first("from store.task_evidence where task = ? and clock = ?", limit["task"], limit["clock"])
    if row is None or limit["applies_to"] != INTERVAL:
        return None
    return TaskCards(snapshot, limit, Cards(**{name: row[name] for name in Cards.__dataclass_fields__}))
