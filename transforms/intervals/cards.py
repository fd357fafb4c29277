"""What a task's cards show on one clock, and whether they stand for the fleet."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf, log

import numpy as np

from schemas.notices import Notice, on_cards
from schemas.settings import PolicySettings
from schemas.wording import counted
from transforms.arrays.batch import Floats
from transforms.models.demonstration import demonstrated, shapes_in


@dataclass(frozen=True)
class Cards:
    """A row of `TASK_EVIDENCE`."""

    task: str
    clock: str
    accomplishments: int
    #: The trials; those that add exposure; and those with a significant finding, however long.
    trials: int
    clean: int
    spoilt: int
    #: Trials that have lost a card, and others whose result or length is not known.
    too_long: int
    unconfirmed: int
    #: Aircraft with a significant finding that no card has followed yet.
    open_findings: int
    #: The mean length of the trials that have lost no card, as a share of the limit.
    mean_yield: float | None
    #: No other limit of the task brings its cards markedly sooner.
    comes_first: bool
    #: For each of the shapes, ln of the sum of the clean trials' length^shape. Empty if there is none.
    log_exposure: Sequence[float]
    demonstrated_interval: float | None
    #: The constant rate of findings, and its lower bounds for a shortening and for a safety review.
    rate: float | None
    least_rate: float | None
    review_rate: float | None
    #: Aircraft with a trial; those that the task is for with a clean one; and how many of those a sample takes.
    aircraft: int
    aircraft_sampled: int
    aircraft_needed: int
    #: Whether the sample has an aircraft of the oldest quarter, and any types in service of which it has none.
    oldest_quarter: bool
    types_without: str | None
    #: The one-sided p-values of findings that rise with the aircraft's age on `age_clock`, and with time.
    age_trend: float | None
    time_trend: float | None
    age_clock: str
    #: Of the task's aircraft in service: those that have yet to start a trial, and the use of all in a day.
    aircraft_without_card: int
    daily_use: float

    @property
    def failures(self) -> int:
        """Return the count that weighs against an extension: the spoilt trials, and those that will end so."""
        return self.spoilt + self.open_findings

    def by_shape(self, reliability: float, policy: PolicySettings) -> Floats:
        """Return the interval that is demonstrated at each of the shapes."""
        shapes = shapes_in(policy.card_shapes)
        if not self.log_exposure:
            return np.zeros(shapes.size)
        return demonstrated(np.array(self.log_exposure), shapes, self.failures, reliability, policy.confidence)

    def intervals(self, reliability: float) -> tuple[float, ...]:
        """Return the interval that meets a reliability at the fitted rate, and at each of its two lower bounds."""
        rates = self.rate, self.least_rate, self.review_rate
        return tuple(-log(reliability) / rate if rate else inf for rate in rates)

    def trends(self, policy: PolicySettings) -> Iterator[Notice]:
        """Yield a notice for each way in which the findings rise."""
        for p_value, what in ((self.age_trend, "the aircraft's age"), (self.time_trend, "time")):
            if p_value is not None and p_value < 1 - policy.confidence:
                yield on_cards.FINDINGS_RISE.notice(what=what)

    def guards(self) -> Iterator[Notice]:
        """Yield a notice for each way in which the aircraft with clean trials do not stand for the fleet."""
        if self.aircraft_sampled < self.aircraft_needed:
            yield on_cards.TOO_FEW_AIRCRAFT.notice(sampled=self.aircraft_sampled, needed=self.aircraft_needed)
        elif self.types_without:
            yield on_cards.TYPE_NOT_SAMPLED.notice(types=self.types_without)
        if self.aircraft_sampled and not self.oldest_quarter:
            yield on_cards.OLDEST_NOT_SAMPLED.notice()

    def gaps(self) -> Iterator[Notice]:
        """Yield the notices on trials that add no exposure. Where they are most, the cards carry no change."""
        if self.unconfirmed and not self.too_long and self.mean_yield is None:
            yield on_cards.NO_FLYING.notice(clock=self.clock, trials=counted(self.trials, "trial"))
            return
        most = 2 * (self.too_long + self.unconfirmed) > self.trials
        for count, topic in ((self.too_long, on_cards.CARDS_LOST), (self.unconfirmed, on_cards.RESULTS_BLANK)):
            if count:
                yield topic.notice(
                    most and 2 * count >= self.too_long + self.unconfirmed,
                    count=f"{count:,}",
                    trials=counted(self.trials, "trial"),
                )
