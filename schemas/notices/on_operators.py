"""Notices about the removals of a pool, a shop or another operator."""

from schemas.codes import Blocks
from schemas.notices.topic import Topic

_APART = "kept apart from the own fleet's, and can support a shorter interval or a forecast but no extension"
_NAME_IT = "set own_operators in onwing.toml to your own name in the column operator"

KEPT_APART = Topic(
    "other_operators", "{rows} of {others} are " + _APART + "; the own fleet is {own}", "if not, " + _NAME_IT
)
OWN_UNKNOWN = Topic(
    "own_operator_unknown", "nothing shows whose {rows} of {others} are, so they are " + _APART, _NAME_IT
)
NO_TAIL = Topic(
    "removals_without_tail",
    "{rows} of {whose} have no tail, so they can support a shorter interval but no extension, and count in no rate",
    "give the tail of each own removal",
)
TYPE_NOT_FLOWN = Topic(
    "other_operators_types",
    "other operators' lives on {types} bear on no task, since the fleet has no such type",
    "if it has, spell each type as the fleet file does",
)
OWN_FAILURES_LEFT_OUT = Topic(
    "failures_on_no_aircraft",
    "{failures} that may be the own fleet's (see {file} line {line}) could be put on none of its aircraft",
    "give each its tail or its operator, and check own_operators in onwing.toml",
    Blocks.EXTENSION,
)
FITTED_TO_OUTSIDE_LIVES = Topic(
    "fitted_to_pool", "the site has no aircraft of its own, so the fits are those of {whose}, each observed from new"
)
NO_OWN_LIVES = Topic(
    "no_own_lives",
    "no own aircraft has a record of part {part}, and other lives can only support a shorter interval",
    "add the own fleet, and its removals with their tails",
    Blocks.ANY_CHANGE,
)
NO_CHANGE = Topic("other_operators_evidence", "by {whose} of {part}, {found}, but {why}")
NO_SURVIVORS = Topic(
    "other_operators_survivors",
    "{failures} of {part} at {operators} count for nothing, since the units that have not failed are not listed",
    "add the installed units with their ages",
)
