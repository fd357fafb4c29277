"""The frames that are worked out from the task cards and their findings."""

import polars as pl

from schemas.tables.table import Table, columns, counts, dates, flags, numbers, text

ACCOMPLISHMENTS = Table(
    "accomplishments",
    "a task done on an aircraft on one day, with the flying since the one before, which `began` the trial; its "
    "`outcome` is `first`, `clean`, `spoilt` or `unconfirmed`, and it is `too_long` if a card between them is lost",
    text("task tail outcome") | dates("date began") | numbers("hours cycles aircraft_age") | flags("too_long"),
)
TASK_EVIDENCE = Table(
    "task_evidence",
    "a task's cards on one clock; `transforms.intervals.cards.Cards` says what each column is",
    text("task clock age_clock types_without")
    | counts("accomplishments trials clean spoilt too_long unconfirmed open_findings")
    | counts("aircraft aircraft_sampled aircraft_needed aircraft_without_card")
    | numbers("mean_yield demonstrated_interval rate least_rate review_rate age_trend time_trend daily_use")
    | flags("oldest_quarter comes_first")
    | columns(pl.List(pl.Float64), "log_exposure"),
)
