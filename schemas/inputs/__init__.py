"""Every kind of input, and what its columns mean together. Contracts, templates and the data dictionary start here."""

import polars as pl

from schemas import codes
from schemas.inputs.flying import FLEET as FLEET
from schemas.inputs.flying import UTILISATION as UTILISATION
from schemas.inputs.programme import INSPECTIONS as INSPECTIONS
from schemas.inputs.programme import MPD as MPD
from schemas.inputs.programme import TASK_PARTS as TASK_PARTS
from schemas.inputs.units import PARTS as PARTS
from schemas.inputs.units import REMOVALS as REMOVALS

KINDS = {kind.name: kind for kind in (FLEET, UTILISATION, REMOVALS, PARTS, MPD, TASK_PARTS, INSPECTIONS)}

#: A stay, once events are paired.
INSTALLATION_COLUMNS = [*(column.name for column in REMOVALS.columns), "type_assumed"]
#: The columns that a rejected-rows file has beside those of its kind.
ROW_ID, DECISION = "onwing_row", "decision"

#: For each logged clock, the utilisation columns (flown, counter) and the removals columns (age, counter).
LOG_COLUMNS = {"FH": ("hours", "total_hours"), "FC": ("cycles", "total_cycles")}
STATED_COLUMNS = {"FH": ("hours_since_install", "aircraft_hours"), "FC": ("cycles_since_install", "aircraft_cycles")}
STATED_FIGURES = [name for names in STATED_COLUMNS.values() for name in names]
MOST_PER_DAY = {"FH": codes.HOURS_PER_DAY, "FC": codes.MOST_CYCLES_PER_DAY}

#: A utilisation row that is more than a counter reading, and one on which the aircraft did fly.
STATES_FLYING = pl.any_horizontal(pl.col("hours", "cycles").is_not_null())
FLEW = pl.any_horizontal(pl.col("hours", "cycles") > 0)
#: The first day of a utilisation row's period, and the days in it.
BEGINS = pl.when("monthly").then("date").dt.month_start().fill_null(pl.col("date"))
DAYS_COVERED = pl.when("monthly").then(pl.col("date").dt.day().cast(pl.Int32)).otherwise(1)
#: A part in no family is a family of its own.
FAMILY = pl.coalesce("family", "part_number")
