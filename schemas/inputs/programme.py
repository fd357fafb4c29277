"""The columns of the MPD that the interval methods and the programme review read."""

from schemas.inputs.columns import Column, Type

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
