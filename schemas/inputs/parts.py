"""The parts, and what the operator states about each."""

import polars as pl

from schemas.codes import STATED_SHAPES
from schemas.inputs.code_spellings import by_spelling
from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import (
    PART_NUMBER,
    TYPES,
)

_LEAST, _MOST = STATED_SHAPES
_REPAIRS = by_spelling(renewal="renew, as good as new", minimal="minimal repair, as bad as old")

PARTS = Kind(
    "parts",
    "a part on an aircraft type",
    (
        PART_NUMBER,
        Column(
            "aircraft_type",
            Type.TEXT,
            "Blank: the types on which its family has a record, or that its tasks name; with none, every type",
            fallbacks=TYPES,
        ),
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
        Column("repair", Type.CODE, "As good as new (the default), or as bad as old", code_spellings=_REPAIRS),
        Column(
            "mtbf",
            Type.POSITIVE,
            "A stated mean life: a model with shape, and a guide to the pooled model with or without",
            "FH",
        ),
        Column("shape", Type.POSITIVE, "A stated shape, used while failures are too few to fit", fallbacks=("beta",)),
        Column("scale", Type.POSITIVE, "A stated characteristic life, used with shape", "FH", fallbacks=("eta",)),
        Column("planned_cost", Type.NUMBER, "Whole cost of a planned replacement, labour included", "money"),
        Column("failure_cost", Type.NUMBER, "Whole cost of a failure, with its replacement or repair", "money"),
    ),
    key=("part_number", "aircraft_type"),
    rules={f"shape must lie between {_LEAST} and {_MOST}; check the value": pl.col("shape").is_between(_LEAST, _MOST)},
)
