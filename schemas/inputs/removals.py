"""The installations of units on aircraft, and their removals."""

from dataclasses import replace

import polars as pl

from schemas.inputs.code_spellings import NO, NO_FAULT_FOUND, YES, by_spelling
from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import (
    COUNTER_CYCLES,
    COUNTER_HOURS,
    MOST_PER_DAY,
    PART_NUMBER,
    POSITION,
    SERIAL_NUMBER,
    TAIL,
    TYPES,
    minutes_of,
)

#: For each logged clock, the columns of the unit's age and of the airframe counter.
STATED_COLUMNS = {"FH": ("hours_since_install", "aircraft_hours"), "FC": ("cycles_since_install", "aircraft_cycles")}
#: Words that make a part or serial header that of the unit taken off, or of the unit put on.
SIDES = {"": spellings("off, removed"), "_on": spellings("on, installed, fitted")}
#: The same, but only as a pair: alone, an old part number is just one that was superseded.
PAIRED_SIDES = (("old", "new"), ("out", "in"))
_TYPE_ASSUMED = Column("type_assumed", Type.FLAG, "The source had no removal_type, so it was read as unscheduled")
_UNIT_ON = (
    Column("part_number_on", Type.TEXT, "The part put on in its place; blank is the same part"),
    Column("serial_number_on", Type.TEXT, "The unit put on in its place"),
)

_REMOVED, _OFF, _ON = pl.col("removed"), pl.col("removed_date"), pl.col("installed_date")
_DAYS = (_OFF - _ON).dt.total_days() + 1
_AGES = tuple(age for age, _ in STATED_COLUMNS.values())
_HAS_AGE = pl.any_horizontal(pl.col(_AGES).is_not_null())
#: Among an aircraft's dated rows an undated one has no place, so there ages cannot stand in for dates.
_BY_AGE = _HAS_AGE & (_OFF.is_null().all() | pl.col("tail").is_null())

REMOVALS = Kind(
    "removals",
    "one installation of a unit on an aircraft",
    (
        PART_NUMBER,
        replace(TAIL, required=False, meaning=f"{TAIL.meaning}; needed unless the row states its age"),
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
            code_spellings=by_spelling(
                unscheduled="U, UN, UNS, UNSCH, UNSCHED, UNSCHD, UNSKED, un/schedule, unscheduled removal,"
                "non-scheduled, unplanned, premature, failure, failed, fault, defect, defective, unserviceable, NFF,"
                "no fault found",
                scheduled="S, SCH, SCHED, SCHD, SKED, schedule, scheduled removal, planned, time expired,"
                "life expired, hard time",
                robbery="ROB, robbed, CANN, cannibalised, cannibalized, cannibalisation, cannibalization",
                modification="MOD, modified, upgrade, retrofit",
            ),
            spellings_by_header={
                "tty": {"o": "scheduled"},  # Spec 2000's O (other) is neither a failure nor a robbery
                "unscheduled": by_spelling(unscheduled=YES, scheduled=NO),
                "scheduled": by_spelling(scheduled=YES, unscheduled=NO),
            },
        ),
        Column(
            "finding",
            Type.CODE,
            "What the shop found",
            aliases=("findings",),
            fallbacks=spellings("FFC, finding code, shop finding code"),
            vague=spellings("shop finding, shop findings, shop result, NFF, fault confirmed, confirmed, result"),
            code_spellings=by_spelling(
                confirmed="CONF, FT, failed test, fault confirmed, confirmed fault, failure confirmed,"
                "confirmed failure, fault found, defect confirmed",
                no_fault_found=NO_FAULT_FOUND,
                induced="IND, CID, customer induced damage, induced damage, maintenance induced, FOD",
                blank="NA, not applicable, not confirmed, unconfirmed, pending, awaiting report, TBD",
            ),
            spellings_by_header={
                "nff": by_spelling(no_fault_found=YES, blank=NO),
                # "Not confirmed" is also what a unit is while it waits for the shop, so it takes no failure away.
                **dict.fromkeys(("confirmed", "faultconfirmed"), by_spelling(confirmed=YES, blank=NO)),
            },
        ),
        Column(
            "hours_since_install",
            Type.NUMBER,
            "Flown during this installation",
            "FH",
            fallbacks=spellings(
                "TSI, time since install, time since installation, hours since installation, FH since install,"
                "FH since installation, hours on wing"
            ),
            vague=("hours installed", "installed hours"),
        ),
        Column(
            "cycles_since_install",
            Type.NUMBER,
            "Flown during this installation",
            "FC",
            fallbacks=spellings(
                "CSI, cycles since installation, FC since install, FC since installation, cycles on wing"
            ),
            vague=("cycles installed", "installed cycles"),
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
        Column(
            "operator",
            Type.TEXT,
            "Who flew the unit, in a file of several operators",
            fallbacks=spellings("OPR, operator code, operator name, airline, airline code, carrier, customer"),
        ),
        Column("aircraft_type", Type.TEXT, "The type, where the tail is not in the fleet", fallbacks=TYPES),
        Column("ata", Type.TEXT, "The part's ATA chapter", fallbacks=spellings("ATA chapter, ATA code, chapter")),
    ),
    key=("part_number", "tail", "position", "serial_number", "installed_date"),
    one_of=("removed_date", "removed", "removal_type", "event_date"),
    stand_ins=(("tail", _AGES),),
    derived=(
        _TYPE_ASSUMED,
        Column("from_event", Type.FLAG, "The row is one event, and another row may have the installation's other end"),
        *_UNIT_ON,
        Column("nth_that_day", Type.COUNT, "From 2, where the unit came off or went on more than once that day"),
    ),
    layout=(
        Column(
            "event",
            Type.CODE,
            "What happened, in an event log",
            fallbacks=spellings("transaction type, event type, on/off, R/I, I/R"),
            vague=spellings("transaction, action, movement, status, type"),
            code_spellings=by_spelling(
                install="I, INS, INST, INSTL, INT/INST, initial install, installed, installation, on, fit, fitted",
                remove="R, REM, RMV, removed, removal, off",
            ),
        ),
        Column(
            "event_date",
            Type.DATE,
            "The day of the event or change",
            fallbacks=spellings("transaction date, change date, date of change, replacement date"),
            vague=("date",),
        ),
        minutes_of("hours_since_install", "minutes_since_install"),
        minutes_of("aircraft_hours", "aircraft_minutes"),
        *_UNIT_ON,
        _TYPE_ASSUMED,
    ),
    rules={
        "tail is blank and no age is stated; give the tail, or hours_since_install or cycles_since_install": _HAS_AGE
        | pl.col("tail").is_not_null(),
        "removed_date is before installed_date; correct one of them": _OFF >= _ON,
        "the unit was removed but removal_type is blank; say why it came off": ~_REMOVED
        | pl.col("removal_type").is_not_null(),
        "the unit is marked as removed but removed_date is blank; give the date, "
        "or leave removal_type and removed blank if it is still installed": ~_REMOVED | _OFF.is_not_null() | _BY_AGE,
        **{
            f"{age} is over {MOST_PER_DAY[clock]} for each day of the installation; check it and the two dates": (
                pl.col(age) <= MOST_PER_DAY[clock] * _DAYS
            )
            | (_DAYS < 1)
            for clock, (age, _) in STATED_COLUMNS.items()
        },
    },
)
