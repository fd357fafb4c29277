"""The frames of fleet reliability, which come from the technical log and the interruptions."""

from typing import NamedTuple

from schemas.tables.table import Table, counts, dates, flags, numbers, text


class Measure(NamedTuple):
    """Something that is counted by month, and has a rate and an alert level."""

    #: The kind of input that it is counted from.
    kind: str
    #: What one of them is called.
    noun: str


#: By the name of each one's column in `RELIABILITY_MONTHS`.
MEASURES = {
    "pilot_reports": Measure("defects", "pilot report"),
    "maintenance_reports": Measure("defects", "maintenance report"),
    "interruptions": Measure("interruptions", "interruption"),
    "repeat_defects": Measure("defects", "repeat defect"),
    "deferred": Measure("defects", "MEL item"),
}
#: Those that raise alerts and are watched after a change. The others count some of the same reports again.
WATCHED = ("pilot_reports", "maintenance_reports", "interruptions")
#: What a rate is for, by what it is measured against: the amount, and its name.
RATE_UNITS = {"FH": (1000, "1,000 FH"), "FC": (100, "100 FC"), "departures": (100, "100 departures")}

DEFECT_FINDINGS = Table(
    "defect_findings", "a defect that names a task, and is not among the findings too", counts("file_id line")
)
RELIABILITY_MONTHS = Table(
    "reliability_months",
    "a calendar month of an aircraft type in one ATA chapter, or with no `ata` in all; a count is null where there "
    "are no records to count, and a kind is `covered` if it and the flight log span the whole month",
    text("aircraft_type ata chapter clock interruption_clock")
    | dates("month")
    | numbers("hours cycles departures delay_minutes")
    | counts("pilot_reports maintenance_reports repeat_defects deferred deferred_open deferred_overdue")
    | counts("interruptions delays cancellations diversions turnbacks defects_rejected interruptions_rejected")
    | flags("defects_covered interruptions_covered")
    | text("incomplete_because"),
)
RELIABILITY_LEVELS = Table(
    "reliability_levels",
    "one measure of a type and chapter in the three months up to `month`, against the level from the months before",
    text("aircraft_type ata measure clock")
    | dates("month")
    | counts("events baseline_months")
    | numbers("rate baseline_rate dispersion alert_level")
    | flags("exceeded"),
)
REPEAT_DEFECTS = Table(
    "repeat_defects",
    "a run of reports on one tail and four-digit ATA code, with the file and line of the one that made it a repeat",
    text("aircraft_type tail ata_code description")
    | dates("first_date repeat_date last_date")
    | counts("reports file_id line"),
)
