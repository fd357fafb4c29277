"""Notices about a task's cards, and about service with too few failures for a fit."""

from schemas.codes import Blocks
from schemas.notices.topic import Topic

# Trials that add no exposure. Each blocks a change only where such trials are most of the task's.
CARDS_LOST = Topic(
    "cards_lost",
    "cards are missing in {count} of its {trials}, to judge by their length",
    "load every accomplishment, with a finding or without",
    Blocks.ANY_CHANGE,
)
RESULTS_BLANK = Topic(
    "results_blank",
    "{count} of its {trials} lie outside the log, or have a blank result on days that no findings file covers",
    "state each card's result, or load the findings and the log of those days",
    Blocks.ANY_CHANGE,
)
NO_FLYING = Topic(
    "no_ages",
    "the log gives no {clock} for any of its {trials}",
    "load the utilisation of those days",
    Blocks.ANY_CHANGE,
)

# The guards on the sample.
TOO_FEW_AIRCRAFT = Topic(
    "too_few_aircraft",
    "a sample needs clean trials on {needed} aircraft, and has them on {sampled}",
    "load the cards of more aircraft",
    Blocks.EXTENSION,
)
TYPE_NOT_SAMPLED = Topic(
    "type_not_sampled",
    "no aircraft of type {types} has had a clean trial",
    "load its cards, or state the task's applicability in the MPD",
    Blocks.EXTENSION,
)
OLDEST_NOT_SAMPLED = Topic(
    "oldest_not_sampled",
    "no aircraft in the oldest quarter of the fleet has had a clean trial",
    "load the cards of the oldest aircraft",
    Blocks.EXTENSION,
)
FINDINGS_RISE = Topic(
    "findings_rise",
    "the task's findings rise with {what}, so its past trials flatter it",
    "look for the cause of the rise",
    Blocks.EXTENSION,
)

# Cards beside parts.
CARDS_DISAGREE = Topic(
    "cards_disagree",
    "the findings on its cards put the optimum at {optimum}",
    "find out why the cards and the removals differ",
    Blocks.EXTENSION,
)
PART_DISAGREES = Topic(
    "part_disagrees",
    "the failures of {part} support no more than {optimum}",
    "check that each such failure is charged to the task as a finding",
    Blocks.EXTENSION,
)
PARTS_MUST_AGREE = Topic(
    "parts_must_agree",
    "{why}, so its parts must show a longer interval too, and {state}",
    "link the parts that it looks after, and load their removals",
    Blocks.EXTENSION,
)
WEAR_OUT_NOT_ON_CARDS = Topic(
    "no_wear_out",
    "cards cannot show that the part wears out, so a shorter hard time may prevent no failure",
    "link the part and load its removals, and meanwhile investigate the findings",
    Blocks.ANY_CHANGE,
)
NO_REMOVAL_ON_RECORD = Topic(
    "no_removal_on_record",
    "no removal of {part} is on record, so its records may be missing",
    "set removals_complete under [lives] if it has had none, or load task cards that bear that out",
    Blocks.EXTENSION,
)

# To `insufficient_data`.
NO_TRIAL = Topic(
    "no_trial",
    "no aircraft has two cards of this task, so its {cards} make no trial yet",
    "load its earlier cards, or wait for the next",
    Blocks.ANY_CHANGE,
)
NOT_DEMONSTRATED = Topic("not_demonstrated", "{found}", "wait for more service", Blocks.ANY_CHANGE)
