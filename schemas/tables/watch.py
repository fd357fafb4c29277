"""The frames that follow a change: what a revision of the MPD means, and what came of a new interval."""

from enum import StrEnum

from schemas.tables.table import Table, counts, dates, flags, numbers, text

SIDES = ("before", "after")


class Effect(StrEnum):
    """What a task's change in the MPD means for the AMP, the gravest first."""

    MUST_FOLLOW = "must_follow"
    NOT_READ = "not_read"
    LACKS_TASK = "lacks_task"
    LONGER_WITHOUT_EVIDENCE = "longer_without_evidence"
    STILL_HAS_TASK = "still_has_task"
    LONGER_WITH_EVIDENCE = "longer_with_evidence"
    MAY_FOLLOW = "may_follow"
    MPD_IS_JUDGED = "mpd_is_judged"
    AGREES = "agrees"
    NO_LONGER_JUDGED = "no_longer_judged"


class WatchState(StrEnum):
    """How a change is going, the gravest first."""

    GOING_BADLY = "going_badly"
    RISING = "rising"
    TOO_EARLY = "too_early"
    HOLDING = "holding"
    NOTHING_TO_COMPARE = "nothing_to_compare"


# The warehouse keeps each revision's rows of these two from one run only: the last that assessed it.
MPD_REVISIONS = Table(
    "mpd_revisions",
    "a revision of the MPD that followed another, as it was assessed in the last run in which it was in force",
    text("revision previous files summary caveat")
    | counts("first_run tasks added deleted changed to_act_on")
    | flags("in_force"),
    every_run=True,
)
MPD_ASSESSMENT = Table(
    "mpd_assessment",
    "a task that such a revision added, deleted or changed, with what that means for the AMP",
    text("revision task description change what_changed old_interval new_interval amp_interval effect meaning file")
    | counts("line priority")
    | flags("needs_action under_way"),
    every_run=True,
)
WATCHED_CHANGES = Table(
    "watched_changes",
    "a change of a task's interval that has come into force, and is watched `until` the next; it is a `safety` task "
    "if its FEC is 5 or 8",
    text("task origin reference old_text new_text state summary awaited")
    | dates("effective_date until")
    | flags("extension safety"),
)
BEFORE_AND_AFTER = Table(
    "before_and_after",
    "the findings of such a change's task, the unscheduled removals of one of its part types, or the reports or "
    "interruptions of its chapter on one type, on both sides of it",
    text("task measure part_number aircraft_type ata clock state")
    | dates("effective_date")
    | numbers("allowance evidence evidence_needed more_exposure")
    | counts("open_findings left_out")
    | {
        f"{side}_{name}": dtype
        for side in SIDES
        for name, dtype in (
            dates("from to") | counts("count periods") | numbers("exposure yield rate lower upper")
        ).items()
    },
)
