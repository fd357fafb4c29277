"""The aircraft."""

import polars as pl

from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import (
    TAIL,
    TYPES,
)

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
    rules={
        "retired_date is before in_service_date; correct one of them": pl.col("retired_date")
        >= pl.col("in_service_date")
    },
    view_order=spellings(
        "tail, aircraft_type, in_service_date, retired_date, operator, base, file, line, sheet, year_only"
    ),
)
