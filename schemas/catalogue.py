"""Every input column, declared once. Contracts, templates and the data dictionary come from here."""

from dataclasses import replace

import polars as pl

from schemas import codes
from schemas.columns import Column, Kind, Type, spellings

TAIL = Column(
    "tail",
    Type.TEXT,
    "The aircraft's registration or fleet number",
    required=True,
    aliases=("registration",),
    fallbacks=spellings(
        "A/C Reg, aircraft registration, A/C registration, aircraft reg, ac_registr, REG, reg no, registration number,"
        "tail number, tail no, tailnum, aircraft tail, A/C tail, A/C, aircraft, ACFT, aircraft id, AIN"
    ),
)
PART_NUMBER = Column(
    "part_number",
    Type.TEXT,
    "The part number",
    required=True,
    aliases=("P/N", "part no"),
    fallbacks=spellings("part nr, part num, MPN, PNR, component P/N, component part number, part"),
)
SERIAL_NUMBER = Column(
    "serial_number",
    Type.TEXT,
    "The unit's serial number",
    aliases=("S/N", "serial no"),
    fallbacks=spellings("serial nr, serial, SER, part serial number, component S/N"),
)
POSITION = Column(
    "position",
    Type.TEXT,
    "Where on the aircraft, if it carries several",
    fallbacks=spellings("pos, posn, CPI, position code, FIN"),
)
TASK = Column(
    "task",
    Type.TEXT,
    "The task number",
    required=True,
    aliases=("task number", "task no"),
    fallbacks=spellings(
        "MPD task number, MPD task no, MPD task, MPD item number, MPD item, MPD number, MPD no, MPD ref,"
        "task reference, task ref, task id"
    ),
)
_TYPES = spellings("A/C type, ACFT type, aircraft model, A/C model, AMC, fleet type")
_COUNTER_HOURS = spellings("TAH, CTH, total aircraft hours, total airframe hours, aircraft total hours, A/C TSN, TTAF")
_COUNTER_CYCLES = spellings("TAC, CTY, total aircraft cycles, total airframe cycles, aircraft total cycles, A/C CSN")

FLEET = Kind(
    "fleet",
    "an aircraft",
    (
        TAIL,
        Column(
            "aircraft_type",
            Type.TEXT,
            "The type; each type is fitted apart",
            required=True,
            fallbacks=(*_TYPES, "model", "type", "fleet"),
        ),
        Column(
            "in_service_date",
            Type.DATE,
            "Its first day in this fleet",
            required=True,
            fallbacks=spellings(
                "entry into service, entry into service date, EIS, EIS date, in service, date in service,"
                "service entry date, delivery date, date of delivery, delivered, delivery"
            ),
        ),
        Column(
            "retired_date",
            Type.DATE,
            "Its last day in the fleet; blank while in service",
            fallbacks=spellings("retirement date, date retired, out of service date, phase out date, exit date"),
            vague=spellings("retired, out of service, phase out"),
        ),
        Column("operator", Type.TEXT, "Who operates it", fallbacks=spellings("OPR, airline, carrier")),
        Column("base", Type.TEXT, "Where it is based", fallbacks=spellings("home base, station")),
        Column(
            "modification",
            Type.TEXT,
            "Its modification state, by any name",
            fallbacks=spellings("modification state, modification status, mod state, mod status"),
        ),
    ),
    key=("tail",),
    derived=(Column("year_only", Type.FLAG, "Only the year of in_service_date was given"),),
)

UTILISATION = Kind(
    "utilisation",
    "a leg, day or month flown, or a counter reading",
    (
        TAIL,
        Column(
            "date",
            Type.DATE,
            "The day, or a month as `2024-03`",
            required=True,
            fallbacks=spellings(
                "flight date, date of flight, log date, departure date, dep date, reading date, as of date, as of, RDT"
            ),
        ),
        Column(
            "hours",
            Type.NUMBER,
            "Flown on that leg, day or month",
            "FH",
            aliases=("flight hours", "FH"),
            fallbacks=spellings(
                "flight hrs, flt hrs, flt hours, flying hours, hours flown, FHR, flight time, flt time, air time,"
                "airborne time, flight minutes, daily hours, monthly hours, aircraft hours, airframe hours, hrs"
            ),
        ),
        Column(
            "cycles",
            Type.NUMBER,
            "Flown on that leg, day or month",
            "FC",
            aliases=("flight cycles", "FC"),
            fallbacks=spellings(
                "flt cycles, flt cyc, cycles flown, FCY, daily cycles, monthly cycles, aircraft cycles,"
                "airframe cycles, cyc, landings, ldgs, ldg"
            ),
        ),
        Column(
            "total_hours",
            Type.NUMBER,
            "The airframe counter at the end of that day",
            "FH",
            fallbacks=_COUNTER_HOURS
            + spellings(
                "TSN, TTSN, time since new, hours since new, FH since new, cumulative hours, cumulative FH,"
                "total flight hours, total FH, total hrs"
            ),
        ),
        Column(
            "total_cycles",
            Type.NUMBER,
            "The airframe counter at the end of that day",
            "FC",
            fallbacks=_COUNTER_CYCLES
            + spellings(
                "CSN, TCSN, cycles since new, FC since new, cumulative cycles, cumulative FC, total flight cycles,"
                "total FC, total landings"
            ),
        ),
    ),
    key=("tail", "date", "monthly"),
    one_of=("hours", "cycles", "total_hours", "total_cycles"),
    derived=(Column("monthly", Type.FLAG, "The row totals the month that ends on its date"),),
    other_names=("utilization",),
    layout=(
        Column("year", Type.TEXT, "With month, and day if there is one, in place of date"),
        Column("month", Type.TEXT, "By number or name; alone, such as `Mar-2024`", fallbacks=("period", "year month")),
        Column("day", Type.TEXT, "The day of the month", fallbacks=("day of month",)),
        Column("origin", Type.TEXT, "With destination, shows that rows are legs", fallbacks=("from", "dep", "ADEP")),
        Column("destination", Type.TEXT, "See origin", fallbacks=spellings("dest, to, arr, ADES")),
    ),
    stand_ins=(("date", ("month", "day")),),
)

#: Words that make a part or serial header that of the unit taken off, or of the unit put on.
SIDES = {"": spellings("off, removed"), "_on": spellings("on, installed, fitted")}
#: The same, but only as a pair: alone, an old part number is just one that was superseded.
PAIRED_SIDES = (("old", "new"), ("out", "in"))
_TYPE_ASSUMED = Column("type_assumed", Type.FLAG, "The source had no removal_type, so it was read as unscheduled")
_UNIT_ON = (
    Column("part_number_on", Type.TEXT, "The part put on in its place; blank is the same part"),
    Column("serial_number_on", Type.TEXT, "The unit put on in its place"),
)

REMOVALS = Kind(
    "removals",
    "a unit's stay on an aircraft",
    (
        PART_NUMBER,
        TAIL,
        SERIAL_NUMBER,
        POSITION,
        Column(
            "installed_date",
            Type.DATE,
            "Blank: the position's previous removal",
            aliases=("install date",),
            fallbacks=spellings(
                "installation date, date installed, date of installation, DOI, inst date, installed on, date on,"
                "on date, fitted date, date fitted, fit date"
            ),
            vague=spellings("installed, fitted, installation"),
        ),
        Column(
            "removed_date",
            Type.DATE,
            "Blank: still installed",
            aliases=("removal date",),
            fallbacks=spellings(
                "date removed, date of removal, RED, remove date, rem date, removed on, date off,off date"
            ),
            vague=("removed", "removal"),
        ),
        Column("removed", Type.FLAG, "`no` overrides a placeholder in removed_date", fallbacks=("is removed",)),
        Column(
            "removal_type",
            Type.CODE,
            "Why it came off",
            fallbacks=spellings("type of removal, TTY, rem type, removal category, schedule category, sched/unsched"),
            vague=spellings(
                "removal code, removal reason, reason for removal, reason code, reason, unscheduled, scheduled, S/U,"
                "U/S, category, type"
            ),
            codes=codes.REMOVAL_TYPES,
        ),
        Column(
            "finding",
            Type.CODE,
            "What the shop found",
            aliases=("findings",),
            fallbacks=spellings("FFC, finding code, shop finding code"),
            vague=spellings("shop finding, shop findings, shop result, NFF, fault confirmed, confirmed, result"),
            codes=codes.FINDINGS,
        ),
        Column(
            "hours_since_install",
            Type.NUMBER,
            "Flown during this stay",
            "FH",
            fallbacks=spellings(
                "TSI, time since install, time since installation, hours since installation, FH since install,"
                "FH since installation, hours on wing"
            ),
        ),
        Column(
            "cycles_since_install",
            Type.NUMBER,
            "Flown during this stay",
            "FC",
            fallbacks=spellings(
                "CSI, cycles since installation, FC since install, FC since installation, cycles on wing"
            ),
        ),
        Column(
            "aircraft_hours",
            Type.NUMBER,
            "The airframe counter at removal",
            "FH",
            fallbacks=("aircraft hours at removal", "A/C hours at removal", *_COUNTER_HOURS, "A/C hours", "A/C FH"),
        ),
        Column(
            "aircraft_cycles",
            Type.NUMBER,
            "The airframe counter at removal",
            "FC",
            fallbacks=("aircraft cycles at removal", "A/C cycles at removal", *_COUNTER_CYCLES, "A/C cycles", "A/C FC"),
        ),
    ),
    key=("part_number", "tail", "position", "serial_number", "installed_date"),
    one_of=("removed_date", "removed", "removal_type", "event_date"),
    derived=(
        _TYPE_ASSUMED,
        Column("from_event", Type.FLAG, "The row is one event, and its stay may have its other end in another row"),
        *_UNIT_ON,
    ),
    layout=(
        Column(
            "event",
            Type.CODE,
            "What happened, in an event log",
            fallbacks=spellings("transaction type, event type, on/off, R/I, I/R"),
            vague=spellings("transaction, action, movement, status, type"),
            codes=codes.EVENTS,
        ),
        Column(
            "event_date",
            Type.DATE,
            "The day of the event or change",
            fallbacks=spellings("transaction date, change date, date of change, replacement date"),
            vague=("date",),
        ),
        *_UNIT_ON,
        _TYPE_ASSUMED,
    ),
)

PARTS = Kind(
    "parts",
    "a part on an aircraft type",
    (
        PART_NUMBER,
        Column("aircraft_type", Type.TEXT, "Blank: every type in the fleet", fallbacks=_TYPES),
        Column(
            "quantity_per_aircraft",
            Type.COUNT,
            "Positions on one aircraft",
            aliases=("QPA", "quantity"),
            fallbacks=spellings("qty per aircraft, qty per A/C, qty/A/C, quantity per A/C, units per aircraft, qty"),
        ),
        Column(
            "name",
            Type.TEXT,
            "What the part is called",
            fallbacks=spellings("part name, nomenclature, part description, description, PDT"),
        ),
        Column("ata", Type.TEXT, "Its ATA chapter", fallbacks=spellings("ATA chapter, ATA code, chapter")),
        Column(
            "family",
            Type.TEXT,
            "Pools interchangeable part numbers, which share their positions",
            fallbacks=("part family",),
        ),
        Column("repair", Type.CODE, "As good as new (the default), or as bad as old", codes=codes.REPAIRS),
        Column("mtbf", Type.POSITIVE, "A stated mean life, used with shape", "FH"),
        Column("shape", Type.POSITIVE, "A stated shape, used while failures are too few to fit", fallbacks=("beta",)),
        Column("scale", Type.POSITIVE, "A stated characteristic life, used with shape", "FH", fallbacks=("eta",)),
        Column("planned_cost", Type.NUMBER, "Whole cost of a planned replacement, labour included", "money"),
        Column("failure_cost", Type.NUMBER, "Whole cost of a failure, with its replacement or repair", "money"),
    ),
    key=("part_number", "aircraft_type"),
)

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

KINDS = {kind.name: kind for kind in (FLEET, UTILISATION, REMOVALS, PARTS, MPD, TASK_PARTS, INSPECTIONS)}

#: A stay, once events are paired.
STAY_COLUMNS = [*(column.name for column in REMOVALS.columns), "type_assumed"]
#: The columns that a rejected-rows file has beside those of its kind.
ROW_ID, DECISION = "onwing_row", "decision"

#: For each logged clock, the utilisation columns (flown, counter) and the removals columns (age, counter).
LOG_COLUMNS = {"FH": ("hours", "total_hours"), "FC": ("cycles", "total_cycles")}
STATED_COLUMNS = {"FH": ("hours_since_install", "aircraft_hours"), "FC": ("cycles_since_install", "aircraft_cycles")}
STATED_FIGURES = [name for names in STATED_COLUMNS.values() for name in names]
MOST_PER_DAY = {"FH": codes.HOURS_PER_DAY, "FC": codes.MOST_CYCLES_PER_DAY}

#: A utilisation row that is more than a counter reading, and one on which the aircraft did fly.
STATES_FLYING = pl.any_horizontal(pl.col("hours", "cycles").is_not_null())
FLEW = pl.any_horizontal(pl.col("hours", "cycles") > 0)
#: The first day of a utilisation row's period, and the days in it.
BEGINS = pl.when("monthly").then("date").dt.month_start().fill_null(pl.col("date"))
DAYS_COVERED = pl.when("monthly").then(pl.col("date").dt.day().cast(pl.Int32)).otherwise(1)
#: A part in no family is a family of its own.
FAMILY = pl.coalesce("family", "part_number")

# The two shapes of file that `onwing fit` takes. They are not inbox files.
LIFE_TABLE = Kind(
    "life",
    "units with the same life",
    (
        Column("entry", Type.NUMBER, "The age at which watching began; blank is 0", "age"),
        Column("lower", Type.NUMBER, "The age at failure, or the last age seen sound", "age", required=True),
        Column("upper", Type.NUMBER, "The age by which it had failed; blank for a survivor", "age"),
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
