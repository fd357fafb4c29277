"""The flights that were disrupted for a technical cause."""

import polars as pl

from schemas.inputs.code_spellings import by_spelling
from schemas.inputs.columns import Column, Kind, Type, spellings
from schemas.inputs.shared import ATA_HEADERS, TAIL

#: A delay counts if it is longer than this, or if its length is not stated.
DELAY_MINUTES = 15
_KINDS = by_spelling(
    delay="delayed, DLY, DEL, technical delay, tech delay",
    cancellation="cancelled, canceled, cancel, CNX, CNL, CANX, CXL, technical cancellation",
    diversion="diverted, divert, DIV",
    turnback="air turnback, ATB, in-flight turnback, IFTB, air return, return from flight",
)
_MINUTES = pl.col("minutes")

INTERRUPTIONS = Kind(
    "interruptions",
    "a flight disrupted for a technical cause",
    (
        TAIL,
        Column(
            "date",
            Type.DATE,
            "The day of the flight",
            required=True,
            fallbacks=spellings("flight date, event date, interruption date, delay date, departure date, dep date"),
        ),
        Column(
            "kind",
            Type.CODE,
            "What became of the flight",
            required=True,
            fallbacks=spellings("interruption type, interruption, event type, disruption type, disruption, OI type"),
            vague=spellings("type, event, effect, category"),
            code_spellings=_KINDS,
        ),
        Column("ata", Type.ATA, "The system at fault; blank counts for the type alone", fallbacks=ATA_HEADERS),
        Column(
            "minutes",
            Type.NUMBER,
            f"The length of a delay, which counts if it is over {DELAY_MINUTES} or blank",
            "minutes",
            fallbacks=spellings("delay minutes, minutes delayed, delay time, delay duration, delay, duration, mins"),
        ),
        Column("description", Type.TEXT, "What happened", fallbacks=spellings("defect description, defect, cause")),
        Column(
            "reference",
            Type.TEXT,
            "The flight number or log page",
            fallbacks=spellings("flight number, flight no, flight, log page, ref"),
        ),
    ),
    # An aircraft may be late twice in a day, in rows that differ in nothing but the minutes.
    key=("tail", "date", "kind", "ata", "minutes", "reference", "description"),
    rules={
        "minutes is a small fraction, which may be hours or days; write whole minutes, or set the column's units": (
            (_MINUTES % 1 == 0) | (_MINUTES > 10)
        )
    },
)
