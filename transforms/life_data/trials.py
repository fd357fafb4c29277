"""The flying between one accomplishment of a task on an aircraft and the next."""

import polars as pl

from transforms.life_data.observation import Observation
from transforms.life_data.scope import days, of_aircraft, on_aircraft

col = pl.col


def trials_of(cards: pl.DataFrame, observation: Observation) -> pl.DataFrame:
    """Return each accomplishment after an aircraft's first, on each clock, with the `length` since the one before.

    The cards of one task, aircraft and day are one accomplishment.
    """
    done = on_aircraft(cards.filter(col("date") <= observation.period.as_of), observation.aircraft)
    done = done.select("task", "aircraft", "date").unique().sort(pl.all()).with_columns(day=days("date"))
    found = []
    for clock, counter in observation.counters.items():
        own = of_aircraft(done, counter.spans, "known_from", "known_to")
        own = own.filter(col("day").is_between("known_from", "known_to"))
        length = counter.at(own["aircraft"], own["day"]).diff()
        follows = (col("task") == col("task").shift()) & (col("aircraft") == col("aircraft").shift())
        found.append(own.with_columns(clock=pl.lit(clock), length=length).filter(follows))
    return pl.concat(found).select("task", "aircraft", "date", "clock", "length")
