"""Notices that hold a verdict back. A verdict's reason quotes the sentence."""

from schemas.codes import Blocks
from schemas.notices.topic import Topic

# To `insufficient_data`.
PART_UNKNOWN = Topic(
    "part_unknown",
    "part {part} is in neither the parts file nor the removals of the task's aircraft",
    "check its number, or add it",
    Blocks.ANY_CHANGE,
)
NEVER_CHECKED = Topic(
    "never_checked",
    "the faults of {part} show only at a check, and no unit is known to have had one in {service} of service",
    "list any that were done in an inspections file",
    Blocks.ANY_CHANGE,
)
NO_AIRCRAFT_AGES = Topic(
    "no_ages",
    "the power law of {part} needs each aircraft's age in {clock}",
    "add a log from entry into service, or an airframe counter reading",
    Blocks.ANY_CHANGE,
)
NO_AGES = Topic("no_ages", "no unit of {part} has a known age in {clock}", "add {source}", Blocks.ANY_CHANGE)
TOO_FEW_FAILURES = Topic(
    "too_few_failures",
    "part {part} has {failures} in {service} of service",
    "a fit needs {more} more, or a shape stated in the parts file",
    Blocks.ANY_CHANGE,
)
NO_ESTIMATE = Topic(
    "no_estimate",
    "the {failures} failures of {part} give no estimate because {why}",
    "it needs failures at other ages, or a shape stated in the parts file",
    Blocks.ANY_CHANGE,
)

# To `watch`.
MODEL_STATED = Topic(
    "model_stated",
    "a model that is stated and not fitted has no bounds to carry a change",
    "load enough failures for a fit",
    Blocks.ANY_CHANGE,
)
UPPER_BOUND_NOT_BELOW = Topic(
    "upper_bound_not_below",
    "its upper bound ({bound}) is not below the {programme}",
    "wait for more service",
    Blocks.ANY_CHANGE,
)
LOWER_BOUND_NOT_ABOVE = Topic(
    "lower_bound_not_above",
    "its lower bound ({bound}) is not above the {programme}",
    "wait for more service",
    Blocks.EXTENSION,
)
REPEATED_LOOKS = Topic(
    "repeated_looks",
    "the stricter bound for repeated looks ({bound}) is not above the {programme}, so more service must show it",
    "wait for more service",
    Blocks.EXTENSION,
)
TARGET_NOT_STATED = Topic(
    "target_not_stated",
    "{which} is extended only against a required_reliability or allowed_probability stated on it",
    "state the one that your safety assessment sets",
    Blocks.EXTENSION,
)
NOTHING_AFTER_ROUNDING = Topic(
    "nothing_after_rounding",
    "an extension is limited by {limit}, which leaves nothing once rounded",
    "wait until that limit allows a whole step",
    Blocks.EXTENSION,
)
INSTALLED_UNITS_AT_RISK = Topic(
    "installed_units_at_risk",
    "the installed units, at their present ages, are shown to meet the target of {target} only up to {interval}",
    "do not extend while the fleet has units of these ages",
    Blocks.EXTENSION,
)
INSTALLED_UNITS_MAY_MEET_TARGET = Topic(
    "installed_units_may_meet_target",
    "that is for new units; at a shape of {shape} the installed ones do better, and are not shown to miss the target "
    "of {target} ({chance} survive the interval)",
    "look for the cause of the early failures, or inspect a unit soon after it is installed",
    Blocks.ANY_CHANGE,
)
NO_WEAR_OUT = Topic(
    "no_wear_out",
    "the part is not shown to wear out (shape {shape}, one-sided lower bound {bound}), so a shorter hard time {would}",
    "investigate the part, its installation or its overhaul, since the interval is not the trouble",
    Blocks.ANY_CHANGE,
)
HARMS_ANOTHER_PART = Topic(
    "harms_another_part",
    "a hard time of {interval} would add failures of {part}, which does not wear out",
    "split the task, and shorten it only for the parts that wear out",
    Blocks.ANY_CHANGE,
)
COSTS_MORE = Topic(
    "costs_more",
    "{change} would raise the cost of {part}",
    "check the parts' costs, or split the task by part",
    Blocks.ANY_CHANGE,
)
OTHER_LIMIT = Topic("other_limit", "the task's {limit} {state}", "settle that limit before this one", Blocks.EXTENSION)
INSTALLED_AGES_UNKNOWN = Topic(
    "installed_ages_unknown",
    "{what} cannot be shown for {units} of unknown age",
    "list the installed units with their installed_date",
    Blocks.EXTENSION,
)
UNPROVEN_WITHOUT_MODEL = Topic(
    "unproven_without_model",
    "the failures alone do not show that {interval} meets the target, and {misfit}",
    "look for a second failure mode or a weak batch",
    Blocks.EXTENSION,
)
STUDY_REDESIGN = Topic(
    "study_redesign",
    "{study} finds that no check interval of {component} meets its limit: redesign",
    "change the design of the system",
    Blocks.EXTENSION,
)
STUDY_UNSURE = Topic(
    "study_unsure",
    "{study} asks for a shorter interval, but it {why}",
    "mend the records behind its rates",
    Blocks.ANY_CHANGE,
)

# To `locked`.
LOCKED = Topic(
    "locked",
    "the task cannot be {how} here because {why}",
    "ask whoever requires the task, or correct a source that is misstated",
    Blocks.EXTENSION,
)

# To `sample`.
EXPERIENCE_NEEDED = Topic(
    "experience_needed",
    "too few units have run past the limit: {units} must first reach {age}",
    "agree a sampling programme for them",
    Blocks.EXTENSION,
)
STEP_NOT_EARNED = Topic(
    "step_not_earned",
    "{began}, and the next step must be earned: so far there are {flying}",
    "wait for that flying, or if the interval is older, state its in_force_since in the MPD or date it in the AMP",
    Blocks.EXTENSION,
)
WEAR_OUT_MAY_BE_HIDDEN = Topic(
    "wear_out_may_be_hidden",
    "the hard time of {limit} may be hiding it: {units} must reach {age} before the task can change",
    "agree a sampling programme for them",
    Blocks.ANY_CHANGE,
)
