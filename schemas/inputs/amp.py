"""The operator's approved maintenance programme."""

from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import TASK

AMP = Kind(
    "amp",
    "the operator's approved interval for a task, from a day on",
    (
        TASK,
        Column(
            "interval",
            Type.TEXT,
            "The whole interval, written as in the MPD",
            required=True,
            aliases=spellings("AMP interval, approved interval"),
            fallbacks=spellings("operator interval, new interval, repeat interval, task interval, repeat, frequency"),
        ),
        Column(
            "effective_date",
            Type.DATE,
            "The day it comes into force, which may be in the future",
            required=True,
            fallbacks=spellings("effective from, effective, date effective, in force from, in force since, valid from"),
        ),
        Column(
            "threshold",
            Type.TEXT,
            "When the task is first due; blank is the MPD's",
            aliases=spellings("AMP threshold, approved threshold"),
            fallbacks=spellings("new threshold, thresh, initial interval"),
        ),
        Column(
            "applicability",
            Type.TEXT,
            "Blank for all the task's aircraft, or types and tails as `A;B`",
            fallbacks=spellings("effectivity, aircraft applicability"),
        ),
        Column(
            "reference",
            Type.TEXT,
            "The revision or approval",
            fallbacks=spellings("approval reference, approval, AMP revision, revision, rev"),
        ),
    ),
    key=("task", "effective_date", "applicability"),
    # A row with a mistyped date must not stay in force once the date is corrected.
    whole=True,
)
