"""The outside lives: those of other operators, and any other that was on none of the own aircraft.

They are kept apart from the own fleet's records, so that they can never enter its fits, rates or experience.
"""

import polars as pl

from schemas.inputs import ON_OWN_AIRCRAFT
from schemas.settings import Settings
from transforms.ingest.records.operators import on_own_aircraft, own_aircraft
from transforms.life_data.scope import Records


def own_and_outside(records: Records, settings: Settings) -> tuple[Records, pl.DataFrame]:
    """Return the records of the own aircraft, and the installations that were on none of them."""
    fleet, log = own_aircraft(records.fleet, settings), records.utilisation
    if fleet.height < records.fleet.height:
        log = log.filter(pl.col("tail").is_in(fleet["tail"].implode()))
    own = Records(fleet, log, on_own_aircraft(records.removals), records.parts)
    return own, records.removals.filter(~ON_OWN_AIRCRAFT)
