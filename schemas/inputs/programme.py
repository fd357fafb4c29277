"""The tasks, the parts that they are for, and the times that they were done."""

from dataclasses import replace

from schemas import codes
from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import PART_NUMBER, POSITION, TAIL, TASK

#: What the interval methods other than the reliability target need.
METHOD_INPUTS = (
    Column("allowed_failures", Type.NUMBER, "Failures allowed in a position before the task is due; blank is 0"),
    Column("allowed_probability", Type.PROBABILITY, "Of more failures, a missed fault or a multiple failure"),
    Column("test_accuracy", Type.PROBABILITY, "The chance that one test finds a fault"),
    Column("pf_interval", Type.TEXT, "From detectable fault to failure, such as `1500 FH`"),
    Column("onset_age", Type.TEXT, "The age at which faults begin, such as `6000 FH`"),
    Column("required_availability", Type.PROBABILITY, "The share of time that a hidden function must work"),
    Column("protected_part", Type.TEXT, "The part that a hidden function protects; several as `A;B`"),
)

#: These are text, so that an MPD that has the same header for something else still loads.
REVIEW_INPUTS = (
    Column("consequence", Type.TEXT, "`safety`, `operational`, `economic`, `hidden` or `non_significant`"),
    Column("level", Type.TEXT, "Who does it, such as line, base or shop", fallbacks=("maintenance level",)),
    Column("on_aircraft", Type.TEXT, "`yes` if it is done with the unit installed", fallbacks=("on wing",)),
)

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
    ),
    key=("task",),
    layout=(
        *(
            Column(name, Type.TEXT, f"One limit, in {unit or 'its own unit'}", fallbacks=spellings(headers))
            for name, (unit, headers) in INTERVAL_COLUMNS.items()
        ),
        Column("interval_unit", Type.TEXT, "The unit of a bare number in interval", fallbacks=("unit", "UOM")),
    ),
    stand_ins=(("interval", tuple(INTERVAL_COLUMNS)),),
)

TASK_PARTS = Kind("task_parts", "a link from a task to a part", (TASK, PART_NUMBER), key=("task", "part_number"))

INSPECTIONS = Kind(
    "inspections",
    "a task done once",
    (
        TASK,
        TAIL,
        Column(
            "date",
            Type.DATE,
            "The day it was done",
            required=True,
            fallbacks=spellings(
                "inspection date, date done, done date, date performed, performed date, accomplishment date,"
                "date accomplished, completion date, date completed, compliance date, check date, last done"
            ),
        ),
        replace(POSITION, meaning="As in the removals; blank is every position"),
        Column(
            "result",
            Type.CODE,
            "Blank: not known",
            fallbacks=spellings("inspection result, check result, outcome, pass/fail"),
            vague=spellings("finding, findings, status"),
            codes=codes.RESULTS,
        ),
    ),
    # A check that fails and its retest that passes are often on one day.
    key=("task", "tail", "date", "position", "result"),
)
