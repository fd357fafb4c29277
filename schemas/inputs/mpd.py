"""The tasks of the maintenance planning document."""

from dataclasses import replace

import polars as pl

from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.programme import METHOD_INPUTS, REVIEW_INPUTS
from schemas.inputs.shared import (
    PART_NUMBER,
    TASK,
    minutes_of,
)

_FEC_LIST = r"^0?[5-9](\.0+)?([\s,;/&+|]+0?[5-9])*$"
#: For an MPD with a column for each clock: the column, its unit in an interval, and its other headers.
INTERVAL_COLUMNS = {
    "interval_fh": ("FH", "interval flight hours, FH interval, repeat FH, interval hours, interval hrs"),
    "interval_fc": ("FC", "interval cycles, interval flight cycles, interval landings, FC interval, repeat FC"),
    "interval_days": ("DY", "interval DY, repeat days"),
    "interval_weeks": ("WK", "interval WK, repeat weeks"),
    "interval_months": ("MO", "interval MO, repeat months"),
    "interval_years": ("YR", "interval YR, interval YE, repeat years"),
    "interval_apu": ("AH", "interval APU hours, interval AH, interval APU cycles"),
    "interval_engine": ("EH", "interval engine hours, interval EH, interval engine cycles"),
    "interval_calendar": ("", "interval cal, calendar interval"),
}

MPD = Kind(
    "mpd",
    "a task",
    (
        TASK,
        Column(
            "task_type",
            Type.TEXT,
            "The MSG-3 code, such as DET or DIS",
            required=True,
            fallbacks=spellings("task code, type of task, MSG-3 task type, type"),
            vague=("task",),
        ),
        Column(
            "interval",
            Type.TEXT,
            "Such as `25000 FH` or `72 MO OR 8000 FC`",
            required=True,
            fallbacks=spellings("repeat interval, MPD interval, task interval, 100% interval, repeat, frequency"),
        ),
        Column(
            "fec",
            Type.TEXT,
            "Failure effect category 5 to 9, or several as `6/8`",
            fallbacks=spellings("failure effect category, MSG-3 category, MRB category, MRB cat"),
            vague=("cat", "category"),
        ),
        Column(
            "threshold",
            Type.TEXT,
            "When the task is first due, written as an interval is",
            fallbacks=spellings("100% threshold, thresh, thres, initial interval"),
        ),
        replace(PART_NUMBER, required=False, meaning="The part or family it looks after; several as `A;B`"),
        Column("description", Type.TEXT, "What is done", fallbacks=spellings("task description, task title, title")),
        Column(
            "man_hours",
            Type.NUMBER,
            "Labour each time it is done",
            "hours",
            fallbacks=spellings("M/H, task M/H, man hrs, labour hours, labor hours"),
        ),
        Column("source", Type.TEXT, "Who requires it, such as MRB or AD", fallbacks=("task source",)),
        Column(
            "applicability",
            Type.TEXT,
            "`ALL` or blank, or aircraft types and tails as `A;B`",
            fallbacks=spellings("effectivity, aircraft applicability, airplane applicability, applicability APL"),
        ),
        Column("required_reliability", Type.PROBABILITY, "Replaces the target of the task's FEC"),
        *METHOD_INPUTS,
        *REVIEW_INPUTS,
        Column("in_force_since", Type.DATE, "The day from which the fleet has done the task at this interval"),
        Column(
            "revision",
            Type.TEXT,
            "The same on every row. A file that names one is the whole MPD at that revision",
            fallbacks=spellings("MPD revision, MPD rev, MPD issue, revision number, revision no, rev no, rev"),
        ),
    ),
    key=("task",),
    layout=(
        *(
            Column(name, Type.TEXT, f"One limit, in {unit or 'its own unit'}", fallbacks=spellings(headers))
            for name, (unit, headers) in INTERVAL_COLUMNS.items()
        ),
        minutes_of("man_hours", "man_minutes"),
        Column("interval_unit", Type.TEXT, "The unit of a bare number in interval", fallbacks=("unit", "UOM")),
    ),
    stand_ins=(("interval", tuple(INTERVAL_COLUMNS)),),
    rules={"fec must be 5, 6, 7, 8 or 9, several as 6/8, or blank": pl.col("fec").str.contains(_FEC_LIST)},
    view_order=spellings(
        "task, task_type, interval, fec, threshold, part_number, description, man_hours, source, applicability,"
        "required_reliability, allowed_failures, allowed_probability, test_accuracy, pf_interval, onset_age,"
        "required_availability, protected_part, file, line, sheet"
    ),
)
