"""The registry of input kinds. Reading, storage, views, templates and the manual's tables all follow from `KINDS`."""

import polars as pl

from schemas.inputs.amp import AMP as AMP
from schemas.inputs.defects import DEFECTS as DEFECTS
from schemas.inputs.findings import FINDINGS as FINDINGS
from schemas.inputs.fleet import FLEET as FLEET
from schemas.inputs.inspections import INSPECTIONS as INSPECTIONS
from schemas.inputs.interruptions import INTERRUPTIONS as INTERRUPTIONS
from schemas.inputs.mpd import MPD as MPD
from schemas.inputs.parts import PARTS as PARTS
from schemas.inputs.removals import REMOVALS as REMOVALS
from schemas.inputs.removals import STATED_COLUMNS as STATED_COLUMNS
from schemas.inputs.shared import MOST_PER_DAY as MOST_PER_DAY
from schemas.inputs.task_parts import TASK_PARTS as TASK_PARTS
from schemas.inputs.utilisation import LOG_COLUMNS as LOG_COLUMNS
from schemas.inputs.utilisation import UTILISATION as UTILISATION

_KINDS = (FLEET, UTILISATION, REMOVALS, PARTS, MPD, TASK_PARTS, INSPECTIONS, FINDINGS, AMP, DEFECTS, INTERRUPTIONS)
KINDS = {kind.name: kind for kind in _KINDS}

#: The columns of an installation, once events are paired. `own` is whether the own fleet flew it, or null if unknown.
INSTALLATION_COLUMNS = [*(column.name for column in REMOVALS.columns), "type_assumed", "own"]
#: Those of them that say nothing new of a unit on one of the own aircraft.
DESCRIPTIONS = ("operator", "aircraft_type", "ata")
#: Whether an installation was on one of the own aircraft. Any other is an outside life, and carries no extension.
ON_OWN_AIRCRAFT = pl.col("own").fill_null(False) & pl.col("tail").is_not_null()
#: The columns that a rejected-rows file has beside those of its kind.
ROW_ID, DECISION = "onwing_row", "decision"
STATED_FIGURES = [name for names in STATED_COLUMNS.values() for name in names]

#: A utilisation row that is more than a counter reading, and one on which the aircraft did fly.
STATES_FLYING = pl.any_horizontal(pl.col("hours", "cycles").is_not_null())
FLEW = pl.any_horizontal(pl.col("hours", "cycles") > 0)
#: The first day of a utilisation row's period.
BEGINS = pl.when("monthly").then("date").dt.month_start().fill_null(pl.col("date"))
#: A part in no family is a family of its own.
FAMILY = pl.coalesce("family", "part_number")
