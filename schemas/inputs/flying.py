"""The fleet, and what it has flown."""

from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import COUNTER_CYCLES, COUNTER_HOURS, TAIL, TYPES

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
            fallbacks=(*TYPES, "model", "type", "fleet"),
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
            fallbacks=COUNTER_HOURS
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
            fallbacks=COUNTER_CYCLES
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
