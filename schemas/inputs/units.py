"""The parts, and the stays of their units on aircraft."""

from schemas import codes
from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import COUNTER_CYCLES, COUNTER_HOURS, PART_NUMBER, POSITION, SERIAL_NUMBER, TAIL, TYPES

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
            fallbacks=("aircraft hours at removal", "A/C hours at removal", *COUNTER_HOURS, "A/C hours", "A/C FH"),
        ),
        Column(
            "aircraft_cycles",
            Type.NUMBER,
            "The airframe counter at removal",
            "FC",
            fallbacks=("aircraft cycles at removal", "A/C cycles at removal", *COUNTER_CYCLES, "A/C cycles", "A/C FC"),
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
        Column("aircraft_type", Type.TEXT, "Blank: every type in the fleet", fallbacks=TYPES),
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
