"""Notices about what the lives of units assume or leave out."""

from schemas.codes import Blocks
from schemas.notices.topic import Topic

# The flight log.
NO_LOG = Topic("no_log", "{aircraft} have no log, so only their stated ages count")
LOG_STARTS_LATE = Topic(
    "log_starts_late", "{aircraft} have a log that starts after their records do, and count from its start"
)
LOG_ENDS_EARLY = Topic(
    "log_ends_early", "{aircraft} have a log that ends over {days} days early, and count only to its end"
)
COUNTER_UNKNOWN = Topic(
    "counter_unknown",
    "{aircraft} have no airframe counter, so ages from before their log are unknown",
    "add one {column} reading each",
)
SECOND_HAND = Topic(
    "second_hand", "{aircraft} had flown before their in_service_date, so the ages of their first units are unknown"
)
BLANK_FLYING = Topic("blank_flying", "blank {column} count as none in {rows}", "fill them in", Blocks.ANY_CHANGE)
LOG_HAS_HOLES = Topic(
    "log_has_holes",
    "the log shows no flying for over {days} days before {removals} (see {file} line {line})",
    "fill its holes",
    Blocks.ANY_CHANGE,
)
HEAVY_CHECKS = Topic(
    "heavy_checks",
    "a gap in the log that is full of base maintenance is taken for a heavy check, with no flying: {gaps}",
    "if the aircraft flew then, add that flying",
)
EARLY_YEARS_MISSING = Topic(
    "early_years_missing",
    "neither the log nor the removals cover the first years of {aircraft}",
    "if they joined the fleet later, give that day as in_service_date",
    Blocks.EXTENSION,
)
AIRCRAFT_WITHOUT_RECENT_LOG = Topic(
    "silent_aircraft",
    "nothing is on record for {aircraft} in their last {days} days",
    "bring the log up to date, or give their retired_date",
    Blocks.EXTENSION,
)

# The installations in each position.
BROKEN_SEQUENCE = Topic(
    "broken_sequence",
    "a gap or an overlap in the position comes with {records} (see {example}), so removals may be missing",
    "add them or correct the dates",
    Blocks.EXTENSION,
)
POSITIONS_GUESSED = Topic(
    "positions_guessed",
    "{found} of {removals} removals do not say which of the aircraft's units came off, so the oldest was assumed",
    "add position or installed_date",
    Blocks.ANY_CHANGE,
)
REMOVAL_TYPE_ASSUMED = Topic(
    "removal_type_assumed", "for want of a removal_type, {removals} counted as unscheduled", "add that column"
)
TOO_MANY_POSITIONS = Topic(
    "too_many_positions",
    "the records name {count} positions on {tail} and quantity_per_aircraft is {quantity}",
    "correct the quantity, or spell each position one way",
    Blocks.ANY_CHANGE,
)

# Ages on one clock.
SURVIVORS_UNKNOWN = Topic(
    "survivors_unknown", "the units that have not failed are not accounted for", "{what_to_add}", Blocks.ANY_CHANGE
)
FAILURES_OUTSIDE_LOG = Topic(
    "failures_outside_log",
    "the log does not reach {failures} (see {example}), left out with the flying of that time",
    "complete the utilisation",
)
STARTING_UNITS_LEFT_OUT = Topic(
    "first_occupants_left_out",
    "{unknown_at_start} of the {units_at_start} units in place when the records start have no known age, so all were "
    "left out of the life fit",
    "list the installed units with their installed_date, or set an earlier records_start if the records allow",
)
FAILURES_OF_UNKNOWN_AGE = Topic(
    "failures_of_unknown_age",
    "the fit leaves out {failures} of unknown age (see {example})",
    "state the ages",
    Blocks.EXTENSION,
)
FAILURES_AT_AGE_ZERO = Topic(
    "failures_at_age_zero", "the fit leaves out {failures} at age zero (see {example}), counted apart"
)
AIRCRAFT_AGE_UNKNOWN = Topic(
    "aircraft_age_unknown",
    "the power law leaves out {found} of {flying} aircraft in service, whose age is unknown",
    "give each an airframe counter reading",
    Blocks.ANY_CHANGE,
)
ENTRY_AGE_ASSUMED = Topic(
    "entry_age_assumed",
    "without a log, {units} possibly older than the records counted as observed from new, which flatters the part",
    "add the utilisation, or set complete_from_new under [lives] if it is so",
    Blocks.EXTENSION,
)
AGE_DISAGREES_WITH_LOG = Topic(
    "age_disagrees_with_log",
    "the stated age or counter of {installations} (see {example}) disagrees with the log",
    "check both",
)
EXPOSURE_TOO_HIGH = Topic(
    "exposure_disagrees",
    "the stated ages add up to {percent}% more than the fleet flew",
    "check that they count from installation",
    Blocks.EXTENSION,
)
EXPOSURE_TOO_LOW = Topic(
    "exposure_disagrees",
    "the stated ages add up to {percent}% less than the fleet flew",
    "check that they count from installation",
    Blocks.ANY_CHANGE,
)

# Hard times, and faults that checks find.
RESTORATIONS_MISSING = Topic(
    "restorations_missing",
    "its hard time seems to have been passed by {units}, so scheduled removals may be missing",
    "add them, or if it was passed, give those units' installed_date or set trust_overruns under [lives]",
    Blocks.EXTENSION,
)
CHECKS_ASSUMED = Topic(
    "checks_assumed",
    "with no check on record, {faults} {which} counted as having begun up to one task interval before",
    "list the checks in an inspections file",
)
LATE_CHECKS = Topic(
    "late_checks",
    "{faults} were found well after the first check was due, so the checks do not keep to the MPD and faults may be "
    "older than assumed",
    "list the checks in an inspections file",
    Blocks.EXTENSION,
)
FIRST_ROUND_OF_CHECKS = Topic(
    "first_round_of_checks",
    "after a long time with few or none, {faults} came from {day} on, as when a task is new, so they may be far older "
    "than assumed",
    "list the checks in an inspections file, or if the task is new, give its in_force_since and book what it finds as "
    "scheduled and confirmed",
    Blocks.EXTENSION,
)
FIRST_ROUND_UNDER_WAY = Topic(
    "first_round_under_way",
    "task {task} began on {new_since}, less than one interval ago, and no record says which units it found sound",
    "list the checks in an inspections file, or wait until every aircraft has had one",
    Blocks.ANY_CHANGE,
)
FINDINGS_WITHOUT_REMOVAL = Topic(
    "findings_without_removal",
    "no failure is on record within {days} days after {checks} (see {example}), so the fit lacks that fault",
    "add the removal or repair, or give its finding",
    Blocks.EXTENSION,
)
#: Some may have waited unseen for a check, so an extension allows for that.
FAILURES_BETWEEN_CHECKS = Topic(
    "failures_between_checks",
    "{failures} came between the checks of its failure-finding task, so its unscheduled removals count at their own "
    "ages",
    "book a fault that a check finds as scheduled and confirmed, or list the check as failed",
)
