"""The two shapes of file that `onwing fit` takes. They are not inbox files."""

import polars as pl

from schemas.inputs.columns import Column, Kind, Type

_COUNT = pl.col("count")

LIFE_TABLE = Kind(
    "life",
    "units with the same life",
    (
        Column("entry", Type.NUMBER, "The age at which observation began; blank is 0", "age"),
        Column("lower", Type.NUMBER, "The age at failure, or the last age seen sound", "age", required=True),
        Column("upper", Type.NUMBER, "The age by which it had failed; blank for a survivor", "age"),
        Column("count", Type.NUMBER, "How many such units; blank is 1"),
    ),
    one_of=("upper",),
    rules={
        "entry is above lower; a unit cannot leave before it enters": pl.col("entry") <= pl.col("lower"),
        "upper is below lower; correct one of them": pl.col("upper") >= pl.col("lower"),
        "count must be a whole number, 1 or more": (_COUNT.floor() == _COUNT) & (_COUNT >= 1),
    },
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
