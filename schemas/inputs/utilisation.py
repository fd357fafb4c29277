"""What each aircraft has flown."""

import polars as pl

from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import (
    COUNTER_CYCLES,
    COUNTER_HOURS,
    MOST_PER_DAY,
    TAIL,
    minutes_of,
)

#: For each logged clock, the columns of what was flown and of the counter.
LOG_COLUMNS = {"FH": ("hours", "total_hours"), "FC": ("cycles", "total_cycles")}
#: The number of days in a row's period.
DAYS_COVERED = pl.when("monthly").then(pl.col("date").dt.day().cast(pl.Int32)).otherwise(1)
_FIGURES = ("hours", "cycles", "total_hours", "total_cycles")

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
                "flight date, date of flight, log date, departure date, dep date, reading date, as of date, as of, RDT,"
                "FL date, flt date, date flown, leg date"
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
            vague=("total time",),
        ),
        Column(
            "cycles",
            Type.NUMBER,
            "Flown on that leg, day or month",
            "FC",
            aliases=("flight cycles", "FC"),
            fallbacks=spellings(
                "flt cycles, flt cyc, cycles flown, FCY, daily cycles, monthly cycles, aircraft cycles,"
                "airframe cycles, cyc, landings, ldgs, ldg, all landings"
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
    one_of=_FIGURES,
    derived=(Column("monthly", Type.FLAG, "The row totals the month that ends on its date"),),
    other_names=("utilization",),
    layout=(
        Column("year", Type.TEXT, "With month, and day if there is one, in place of date"),
        Column("month", Type.TEXT, "By number or name; alone, such as `Mar-2024`", fallbacks=("period", "year month")),
        Column("day", Type.TEXT, "The day of the month", fallbacks=("day of month",)),
        minutes_of("hours", "minutes", "mins", "min"),
        minutes_of("total_hours", "total_minutes"),
        Column("origin", Type.TEXT, "With destination, shows that rows are legs", fallbacks=("from", "dep", "ADEP")),
        Column("destination", Type.TEXT, "See origin", fallbacks=spellings("dest, to, arr, ADES")),
    ),
    stand_ins=(("date", ("month", "day")),),
    rules={
        "the row has no hours, cycles or counter; give one, or 0 for a day without flying": pl.any_horizontal(
            pl.col(_FIGURES).is_not_null()
        ),
        **{
            f"{flown} is over {MOST_PER_DAY[clock]} a day; check the value and its unit, "
            "and write the date of a monthly total as 2024-03": pl.col(flown) <= MOST_PER_DAY[clock] * DAYS_COVERED
            for clock, (flown, _) in LOG_COLUMNS.items()
        },
    },
    view_order=("tail", "date", "monthly"),
)
