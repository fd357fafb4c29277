"""The shapes of file that `onwing fit` takes. They are not inbox files."""

import polars as pl

from schemas.inputs.columns import Column, Kind, Type, spellings

_ENTRY = Column(
    "entry",
    Type.NUMBER,
    "The age at which observation began; blank is 0",
    "age",
    fallbacks=spellings("entry age, entry time, age at entry, left truncation, truncation"),
)
_COUNT = Column(
    "count",
    Type.NUMBER,
    "How many such rows it stands for; blank is 1",
    fallbacks=spellings("quantity, qty, number in state, number in group, number of units, frequency, freq"),
)
_WHOLE = {"count must be a whole number": pl.col("count") % 1 == 0}
_EVENTS = spellings("failed, failure, event observed, state F or S, F or S, F/S, status, state")
_AGES = spellings("time to F or S, state end time, duration, life, lifetime, hours, cycles, days, FH, FC, TSI")

LIFE_TABLE = Kind(
    "life",
    "units with the same life",
    (
        _ENTRY,
        Column("lower", Type.NUMBER, "The age at failure, or the last age seen sound", "age", required=True),
        Column("upper", Type.NUMBER, "The age by which it had failed; blank for a survivor", "age"),
        _COUNT,
    ),
    one_of=("upper",),
    rules={
        "entry is above lower; a unit cannot leave before it enters": pl.col("entry") <= pl.col("lower"),
        "upper is below lower; correct one of them": pl.col("upper") >= pl.col("lower"),
        **_WHOLE,
    },
)

EVENT_TABLE = Kind(
    "recurrent",
    "a failure of a repaired system, or the end of its observation",
    (
        Column("system", Type.TEXT, "Which system", required=True, fallbacks=("system id",)),
        Column("age", Type.NUMBER, "Its age at the event", "age", required=True, fallbacks=("time", *_AGES)),
        Column(
            "event",
            Type.TEXT,
            "1 for a failure; 0 for the system's one end of observation",
            required=True,
            fallbacks=_EVENTS,
        ),
        _COUNT,
    ),
    rules=_WHOLE,
)

TIME_TABLE = Kind(
    "time",
    "units that failed at the same age, or were last seen sound at it",
    (
        _ENTRY,
        Column("time", Type.NUMBER, "The age", "age", required=True, fallbacks=("age", *_AGES)),
        Column(
            "event",
            Type.TEXT,
            "1 or F for a failure; 0 or S for a survivor",
            fallbacks=_EVENTS,
        ),
        Column(
            "censored",
            Type.TEXT,
            "1 for a survivor; 0 for a failure",
            fallbacks=spellings("suspended, suspension, right censored, censor, cens, censoring"),
        ),
        _COUNT,
    ),
    one_of=("event", "censored"),
    rules={"entry is above time; a unit cannot leave before it enters": pl.col("entry") <= pl.col("time"), **_WHOLE},
)

SAMPLE_KINDS = (LIFE_TABLE, EVENT_TABLE, TIME_TABLE)
