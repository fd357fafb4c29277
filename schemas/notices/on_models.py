"""Notices about a model that its failures contradict. Each topic begins with `model_`."""

from schemas.codes import Blocks
from schemas.notices.topic import Topic

TREND = Topic(
    "model_lewis_robinson",
    "failures come {way} as the aircraft age, which renewal cannot explain",
    "look for a change in the part, or set its repair to minimal",
    Blocks.EXTENSION,
)
REPAIR = Topic(
    "model_repair",
    "the failures fit repair = {other} far better than {own}",
    "check that in the parts file",
    Blocks.EXTENSION,
)
#: It blocks only those extensions that the failures alone do not bear out.
MISFIT = Topic(
    "model_goodness_of_fit",
    "one model does not fit: the shape is {young} up to {age} and {old} beyond",
    "look for a second failure mode or a weak batch",
)
CLOCK = Topic("model_clock", "{best} explain the failures better than {own} do", "consider a limit in {clock}")

_DIFFERS = (
    "{factor} {level} has another life than the rest, with {failures} where {expected} were expected{own_shape}, "
    "and pooling can hide wear-out"
)
_OWN_TYPE = "give those aircraft an aircraft_type of their own to fit them apart"
PART_NUMBER = Topic("model_part_number", _DIFFERS, "give it a family of its own in the parts file", Blocks.EXTENSION)
BASE = Topic("model_base", _DIFFERS, _OWN_TYPE, Blocks.EXTENSION)
OPERATOR = Topic("model_operator", _DIFFERS, _OWN_TYPE, Blocks.EXTENSION)
MODIFICATION = Topic("model_modification", _DIFFERS, _OWN_TYPE, Blocks.EXTENSION)
NOT_TESTED = Topic(
    "model_not_tested",
    "the test of whether any {factor} differs did not converge",
    "check the ages of its units",
    Blocks.EXTENSION,
)

_OWN_RECORDS = "so forecasts and What if rest on each part's own records"
TOO_FEW_TO_POOL = Topic(
    "model_pooling",
    "borrowing strength takes {needed} parts on one clock, {failing} of them with failures, and there are {parts} and "
    "{failed}, " + _OWN_RECORDS,
)
POOLING_NOT_CONVERGED = Topic(
    "model_pooling", "the search for the model that the parts share in {unit} did not converge, " + _OWN_RECORDS
)
