"""Every input column, declared once. Contracts, templates and the data dictionary come from here."""

from dataclasses import replace

import polars as pl

from schemas import codes
from schemas.columns import Column, Kind, Type

TAIL = Column(
    "tail", Type.TEXT, "The aircraft's registration or fleet number", required=True, aliases=("registration",)
)
PART_NUMBER = Column("part_number", Type.TEXT, "The part number", required=True, aliases=("P/N", "part no"))
TASK = Column("task", Type.TEXT, "The task number", required=True, aliases=("task number", "task no"))

FLEET = Kind(
    "fleet",
    "an aircraft",
    (
        TAIL,
        Column("aircraft_type", Type.TEXT, "The type; each type is fitted apart", required=True),
        Column("in_service_date", Type.DATE, "Its first day in this fleet", required=True),
        Column("retired_date", Type.DATE, "Its last day in the fleet; blank while in service"),
        Column("operator", Type.TEXT, "Who operates it"),
        Column("base", Type.TEXT, "Where it is based"),
    ),
    key=("tail",),
)

UTILISATION = Kind(
    "utilisation",
    "a leg, day or month flown, or a counter reading",
    (
        TAIL,
        Column("date", Type.DATE, "The day, or a month as `2024-03`", required=True),
        Column("hours", Type.NUMBER, "Flown on that leg, day or month", "FH", aliases=("flight hours", "FH")),
        Column("cycles", Type.NUMBER, "Flown on that leg, day or month", "FC", aliases=("flight cycles", "FC")),
        Column("total_hours", Type.NUMBER, "The airframe counter at the end of that day", "FH"),
        Column("total_cycles", Type.NUMBER, "The airframe counter at the end of that day", "FC"),
    ),
    key=("tail", "date", "monthly"),
    one_of=("hours", "cycles", "total_hours", "total_cycles"),
    derived=(Column("monthly", Type.FLAG, "The row totals the month that ends on its date"),),
    other_names=("utilization",),
)

REMOVALS = Kind(
    "removals",
    "a unit's stay on an aircraft",
    (
        PART_NUMBER,
        TAIL,
        Column("serial_number", Type.TEXT, "The unit's serial number", aliases=("S/N", "serial no")),
        Column("position", Type.TEXT, "Where on the aircraft, if it carries several"),
        Column("installed_date", Type.DATE, "Blank: the position's previous removal", aliases=("install date",)),
        Column("removed_date", Type.DATE, "Blank: still installed", aliases=("removal date",)),
        Column("removed", Type.FLAG, "`no` overrides a placeholder in removed_date"),
        Column("removal_type", Type.CODE, "Why it came off", codes=codes.REMOVAL_TYPES),
        Column("finding", Type.CODE, "What the shop found", aliases=("findings",), codes=codes.FINDINGS),
        Column("hours_since_install", Type.NUMBER, "Flown during this stay", "FH"),
        Column("cycles_since_install", Type.NUMBER, "Flown during this stay", "FC"),
        Column("aircraft_hours", Type.NUMBER, "The airframe counter at removal", "FH"),
        Column("aircraft_cycles", Type.NUMBER, "The airframe counter at removal", "FC"),
    ),
    key=("part_number", "tail", "position", "serial_number", "installed_date"),
    one_of=("removed_date", "removed", "removal_type"),
    derived=(Column("type_assumed", Type.FLAG, "The file has no removal_type, so it is read as unscheduled"),),
)

PARTS = Kind(
    "parts",
    "a part on an aircraft type",
    (
        PART_NUMBER,
        Column("aircraft_type", Type.TEXT, "Blank: every type in the fleet"),
        Column("quantity_per_aircraft", Type.COUNT, "Positions on one aircraft", aliases=("QPA", "quantity")),
        Column("name", Type.TEXT, "What the part is called"),
        Column("ata", Type.TEXT, "Its ATA chapter"),
        Column("family", Type.TEXT, "Pools interchangeable part numbers, which share their positions"),
        Column("repair", Type.CODE, "As good as new (the default), or as bad as old", codes=codes.REPAIRS),
        Column("mtbf", Type.POSITIVE, "A stated mean life, used with shape", "FH"),
        Column("shape", Type.POSITIVE, "A stated shape, used while failures are too few to fit"),
        Column("scale", Type.POSITIVE, "A stated characteristic life, used with shape", "FH"),
        Column("planned_cost", Type.NUMBER, "Cost of a planned replacement; stored only", "money"),
        Column("failure_cost", Type.NUMBER, "Cost of a failure; stored only", "money"),
    ),
    key=("part_number", "aircraft_type"),
)

#: Inputs of interval methods that Onwing does not compute. One of them could set a shorter limit than
#: the reliability target, so a task that states any is never extended.
OTHER_METHOD_INPUTS = (
    Column("allowed_failures", Type.NUMBER, "Failures allowed before the task is due"),
    Column("allowed_probability", Type.PROBABILITY, "The allowed probability of failure"),
    Column("test_accuracy", Type.PROBABILITY, "The chance that one test finds a fault"),
    Column("pf_interval", Type.TEXT, "From detectable fault to failure"),
    Column("onset_age", Type.TEXT, "The age at which faults begin"),
    Column("required_availability", Type.PROBABILITY, "The availability needed of a hidden function"),
    Column("protected_part", Type.TEXT, "The part that a hidden function protects"),
)

MPD = Kind(
    "mpd",
    "a task",
    (
        TASK,
        Column("task_type", Type.TEXT, "The MSG-3 code, such as DET or DIS", required=True),
        Column("interval", Type.TEXT, "Such as `25000 FH` or `72 MO OR 8000 FC`", required=True),
        Column("fec", Type.TEXT, "Failure effect category 5 to 9, or several as `6/8`"),
        Column("threshold", Type.TEXT, "When the task is first due; shown, not judged"),
        replace(PART_NUMBER, required=False, meaning="The part or family it looks after; several as `A;B`"),
        Column("description", Type.TEXT, "What is done"),
        Column("man_hours", Type.NUMBER, "Labour each time it is done", "hours"),
        Column("source", Type.TEXT, "Who requires it, such as MRB or AD"),
        Column("applicability", Type.TEXT, "`ALL` or blank, or aircraft types as `A;B`"),
        Column("required_reliability", Type.PROBABILITY, "Replaces the target of the task's FEC"),
        *OTHER_METHOD_INPUTS,
    ),
    key=("task",),
)

TASK_PARTS = Kind("task_parts", "a link from a task to a part", (TASK, PART_NUMBER), key=("task", "part_number"))

KINDS = {kind.name: kind for kind in (FLEET, UTILISATION, REMOVALS, PARTS, MPD, TASK_PARTS)}

#: For each logged clock, the utilisation columns (flown, counter) and the removals columns (age, counter).
LOG_COLUMNS = {"FH": ("hours", "total_hours"), "FC": ("cycles", "total_cycles")}
STATED_COLUMNS = {"FH": ("hours_since_install", "aircraft_hours"), "FC": ("cycles_since_install", "aircraft_cycles")}
STATED_FIGURES = [name for names in STATED_COLUMNS.values() for name in names]
MOST_PER_DAY = {"FH": codes.HOURS_PER_DAY, "FC": codes.MOST_CYCLES_PER_DAY}

#: A utilisation row that is more than a counter reading, and one on which the aircraft did fly.
STATES_FLYING = pl.any_horizontal(pl.col("hours", "cycles").is_not_null())
FLEW = pl.any_horizontal(pl.col("hours", "cycles") > 0)
#: A part in no family is a family of its own.
FAMILY = pl.coalesce("family", "part_number")

# The two shapes of file that `onwing fit` takes. They are not inbox files.
LIFE_TABLE = Kind(
    "life",
    "units with the same life",
    (
        Column("entry", Type.NUMBER, "The age at which watching began; blank is 0", "age"),
        Column("lower", Type.NUMBER, "The age at failure, or the last age seen", "age", required=True),
        Column("upper", Type.NUMBER, "The same as lower for a failure; blank for a survivor", "age"),
        Column("count", Type.NUMBER, "How many such units; blank is 1"),
    ),
    one_of=("upper",),
)

EVENT_TABLE = Kind(
    "recurrent",
    "a failure of a repaired system, or the end of its observation",
    (
        Column("system", Type.TEXT, "Which system", required=True),
        Column("age", Type.NUMBER, "Its age at the event", "age", required=True),
        Column("event", Type.FLAG, "1 for a failure; 0 for the system's one end of observation", required=True),
    ),
)
