"""The frames of the approved programme."""

from schemas.tables.table import Table, counts, dates, flags, numbers, text

APPROVED_CHANGES = Table(
    "approved_changes",
    "a change that was approved before the run began, by the key of its `decision`, with the as-of day of the evidence "
    "on which it was accepted",
    text("task decision interval threshold reference") | dates("effective_date accepted_as_of"),
    every_run=True,
)
ACCEPTED_LIMITS = Table(
    "accepted_limits",
    "a limit that the task's last accepted change sets, and whether it was `chosen` and not advised",
    counts("decision_id") | text("task applies_to clock") | numbers("interval") | flags("chosen"),
)
PAST_CHECKS = Table(
    "past_checks",
    "a letter check as earlier runs had it; those of one `setting` stood together in onwing.toml",
    counts("setting") | text("letter_check stated"),
)
SHORTEST_CHECKS = Table(
    "shortest_checks",
    "a letter check that has been lengthened, at the shortest that it has been, which holds for mandatory tasks",
    text("letter_check stated"),
)
REVISIONS = Table(
    "revisions",
    "a task's approved limits from a day on, by a row of the AMP or by the `decision` that was approved; a null is the "
    "MPD's. The one `in_force` on the as-of day has the days on which they were last extended, and says how they "
    "`differ` between aircraft",
    text("task amp_text amp_threshold reference decision differ")
    | dates("effective_date extended_on threshold_extended_on")
    | flags("in_force"),
)
