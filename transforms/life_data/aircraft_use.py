"""Each aircraft's own age and flying, where a fleet's mean will not do."""

import polars as pl

from schemas.tables.life_data import AIRCRAFT_USE
from transforms.life_data.observation import Observation

col = pl.col


def aircraft_use(observation: Observation) -> pl.DataFrame:
    """Return the rows of `AIRCRAFT_USE`. The last year is that of the type's mean in `DAILY_USE`."""
    found = [AIRCRAFT_USE.empty()]
    for clock, windows in observation.windows.items():
        own = windows.filter("active").join(observation.aircraft.select("aircraft", "tail"), on="aircraft")
        own = own.with_columns(year_ago=pl.max_horizontal(col("logged_to") - 365, "opens"))
        flown = col("closing") - observation.counters[clock].at(own["aircraft"], own["year_ago"])
        days = col("logged_to") - col("year_ago")
        rows = own.with_columns(
            clock=pl.lit(clock),
            age=pl.when("true_counter").then("closing"),
            recent=pl.when(days > 0).then(flown / days).round(6),
        )
        found.append(AIRCRAFT_USE.conform(rows))
    return pl.concat(found).sort("tail", "clock")
