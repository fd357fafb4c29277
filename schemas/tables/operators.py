"""The frames of the lives that were on none of the own aircraft. docs/reference/other-operators.md describes them."""

from schemas.tables.table import Table, counts, dates, flags, numbers, text

_WHOSE = text("family aircraft_type clock side operator")

OUTSIDE_LIVES = Table(
    "outside_lives",
    "the life on one clock of a unit that was on none of the own aircraft; its `side` is own or others, and it is "
    "`accounted` if its operator's installed units are listed",
    _WHOSE
    | counts("installation line")
    | numbers("entry_age exit_age")
    | flags("failed continued accounted type_assumed")
    | text("part_number tail serial_number removal_type finding ata file")
    | dates("removed_date"),
)
OPERATOR_FITS = Table(
    "operator_fits",
    "the Weibull of the own fleet, of the others together or of one `operator` among them, tested against the rest",
    _WHOSE
    | text("status")
    | counts("failures suspensions")
    | numbers("exposure shape scale shape_lower shape_upper expected_failures p_value")
    | flags("differs"),
)
