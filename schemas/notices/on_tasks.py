"""Notices about a task's own row, and about the inputs of its methods."""

from schemas.codes import Blocks
from schemas.notices.topic import Topic

# Why it cannot be judged at all.
TASK_REJECTED = Topic("task_rejected", "a row of it was rejected ({cause})", "correct that row", Blocks.ANY_CHANGE)
TASK_WITHOUT_FAILURES = Topic(
    "task_without_failures",
    "the interval of a {kind} task does not follow from a part's failures",
    "load its task cards in an inspections file",
    Blocks.ANY_CHANGE,
)
TASK_TYPE_UNKNOWN = Topic(
    "task_type_unknown", "task type '{task_type}' is not one of {known}", "correct it in the MPD", Blocks.ANY_CHANGE
)
WHICHEVER_LATER = Topic(
    "whichever_later",
    "its limits apply whichever comes later, and Onwing judges only limits that apply whichever comes first",
    "judge it on other evidence",
    Blocks.ANY_CHANGE,
)
LIFE_LIMIT_ONLY = Topic(
    "no_numeric_interval", "it is a life limit, with no numeric interval", "keep to the life limit", Blocks.ANY_CHANGE
)
NO_NUMERIC_INTERVAL = Topic(
    "no_numeric_interval",
    "'{interval}' is no numeric interval in FH, FC or calendar time",
    "state one, such as 30 FC or 16C CHECK, and define any letter check under [letter_checks] in onwing.toml",
    Blocks.ANY_CHANGE,
)
NO_PART_LINKED = Topic(
    "no_part_linked",
    "no part is linked to it, and it has no task cards",
    "load its cards in an inspections file, or give its part_number in the MPD or in a task_parts file",
    Blocks.ANY_CHANGE,
)

# Why it may not be extended.
REJECTED_TASK_ROW = Topic(
    "rejected_task_row",
    "the row at {file} line {line} could not be loaded and may be about it",
    "correct or discard that row",
    Blocks.EXTENSION,
)
CARD_MISSPELT = Topic(
    "card_misspelt",
    "the failed card at {file} line {line} names '{task}', which is no task and may mean this one",
    "correct that card",
    Blocks.EXTENSION,
)
DEFECT_MISSPELT = Topic(
    "defect_misspelt",
    "the defect at {file} line {line} names '{task}', which is no task and may mean this one",
    "correct that defect",
    Blocks.EXTENSION,
)
FINDINGS_NOT_COUNTED = Topic(
    "findings_without_cards",
    "it has significant findings (see {file} line {line}) and no cards to set them against",
    "load its cards in an inspections file",
    Blocks.EXTENSION,
)
NOT_IN_REVISION = Topic(
    "not_in_revision",
    "{revision} of the MPD lacks it and may not be whole, so its row is that of an earlier revision",
    "load the whole revision",
    Blocks.EXTENSION,
)
OVERRULED_TASK_ROW = Topic(
    "overruled_task_row",
    "{file} line {line} lists it as a safety task or a mandatory one",
    "take that file out of the inbox if it is out of date",
    Blocks.EXTENSION,
)
TYPE_NOT_KNOWN = Topic(
    "task_type_unknown",
    "its task type '{task_type}' is not known, and may be one that is never extended",
    "correct it in the MPD",
    Blocks.EXTENSION,
)
CONSEQUENCE_DISAGREES = Topic(
    "consequence_disagrees",
    "its consequence is safety and its FEC is not 5 or 8",
    "correct one of them",
    Blocks.EXTENSION,
)
LINK_MISSPELT = Topic(
    "link_misspelt",
    "task_parts links a part to '{task}', which is no task and may mean this one",
    "correct that link",
    Blocks.EXTENSION,
)
LIMIT_UNREAD = Topic(
    "limit_unread",
    "'{text}' in its {column} is not understood",
    "write each limit in FH, FC or calendar time",
    Blocks.EXTENSION,
)
APPLICABILITY_UNREAD = Topic(
    "applicability_unread",
    "'{text}' in its applicability is no type or tail in the fleet, so all aircraft were used",
    "name types and tails as the fleet file does",
    Blocks.EXTENSION,
)
STUDY_BLOCKS = Topic(
    "study_blocks", "{study} {why}", "mend that in the study, or in the records behind its rates", Blocks.EXTENSION
)
TASK_AIRCRAFT_AGE_UNKNOWN = Topic(
    "aircraft_age_unknown",
    "the age of {count} of the task's aircraft is unknown",
    "give each a counter reading",
    Blocks.ANY_CHANGE,
)

# The inputs of its methods.
INPUT_MISSING = Topic(
    "input_missing",
    "it states {given} without {absent}, so {method} may set a shorter limit unseen",
    "state both, or neither",
    Blocks.EXTENSION,
)
INPUT_UNREAD = Topic("input_unread", "its {column} '{text}' is not understood", "write it as 1500 FH", Blocks.EXTENSION)
INPUT_NOT_WHOLE = Topic(
    "input_unread", "its allowed_failures is no whole number, and was rounded down", "correct it", Blocks.EXTENSION
)
INPUT_UNUSED = Topic(
    "input_unused", "it states {columns}, which a hard time cannot use", "check its task_type", Blocks.EXTENSION
)
PROBABILITY_UNUSED = Topic(
    "input_unused",
    "it states allowed_probability without test_accuracy or protected_part, so no method can hold it to that",
    "state one of them",
    Blocks.EXTENSION,
)
FAILURES_NEED_REPAIR = Topic(
    "input_unused",
    "a unit that is replaced when it fails cannot fail again, so allowed_failures above 0 needs a part whose repair "
    "is minimal",
    "correct one of them",
    Blocks.EXTENSION,
)
INPUT_ON_OTHER_CLOCK = Topic(
    "input_on_other_clock", "its {column} is not stated in {clock}", "state it so", Blocks.EXTENSION
)
INPUT_ON_SEVERAL_CLOCKS = Topic(
    "input_on_other_clock",
    "its {column} is not stated in {clock} alone, so it depends on the utilisation",
    "give it and the task the same clocks",
    Blocks.EXTENSION,
)
ONSET_TOO_LATE = Topic(
    "onset_too_late",
    "failures pass their allowed probability at {age}, before the stated onset age of {onset}, so no test can come "
    "in time",
    "check onset_age, or state the pf_interval",
    Blocks.EXTENSION,
)
PROTECTED_PART_UNKNOWN = Topic(
    "protected_part_unknown",
    "its protected_part {part} has no service on record in {clock} on this type",
    "check its number, or add it to the parts file",
    Blocks.EXTENSION,
)
PROTECTED_PART_STATED = Topic(
    "protected_part_stated",
    "the model of the protected part {part} is stated, and has no bounds",
    "load its removals",
    Blocks.ANY_CHANGE,
)
METHOD_UNBOUNDED = Topic(
    "method_unbounded",
    "another of its methods has no fitted model to bound it (see view `interval_methods`)",
    "load more failures of the part",
    Blocks.EXTENSION,
)
NOT_CONVERGED = Topic(
    "not_converged",
    "the search for {what} did not converge",
    "check the part's ages and the task's figures for one that is out of all proportion",
    Blocks.ANY_CHANGE,
)

# What qualifies its verdict.
STUDY_CAP = Topic("study_cap", "{study} allows {component} {allowed}, and no extension beyond {cautious}")
INSTALLED_UNITS_BELOW_TARGET = Topic(
    "installed_units_below_target",
    "an inspection does not renew a unit, and only {chance} of the installed units would survive the next "
    "interval, below the target of {target}",
    "if the old units must meet it, consider a hard time",
)
INSTALLED_UNITS_LEFT_OUT = Topic(
    "installed_units_left_out",
    "the chance of surviving the next interval leaves out {units} of unknown age, likely the oldest",
)
NEAR_A_SAFETY_REVIEW = Topic(
    "near_a_safety_review",
    "it is a safety task whose optimum is a little below its limit, though by no more than chance explains, so it "
    "needs no safety review yet",
)
SOME_TAILS_ONLY = Topic(
    "some_tails_only",
    "the task is for {tails}; the model pools every {aircraft_type}, so check that those aircraft are like the others",
)
MPD_NOTE = Topic("mpd_note", "the MPD interval carries a NOTE", "read it before changing anything")

# The approved programme.
OVER_MANDATORY = Topic(
    "over_mandatory_limit",
    "the AMP's {amp} exceeds the mandatory limit of {mpd}",
    "bring the AMP within it, or correct the MPD's row",
    Blocks.EXTENSION,
)
HELD_WITH_CHECK = Topic(
    "mandatory_held",
    "it is mandatory, so its {check} stays at {held}, though that letter check is now {moved}",
    "write its limit in FH, FC or days",
)
AIRCRAFT_DIFFER = Topic(
    "amp_differs_by_aircraft",
    "the AMP has {differ}, and only the longest is judged",
    "give all its aircraft one interval, or give each group a task of its own",
    Blocks.EXTENSION,
)
TO_BE_SHORTENED = Topic(
    "to_be_shortened",
    "its interval is to be shortened to {interval} on {day}",
    "ask again once the records reach that day",
)
AMP_ROW_UNCLEAR = Topic(
    "amp_row_unclear",
    "the AMP's row at {file} line {line} has '{text}', which is no {what} and may bear on this task",
    "correct that row",
    Blocks.EXTENSION,
)
