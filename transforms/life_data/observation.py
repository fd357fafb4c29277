"""What the lives of all parts rest on: the aircraft, their counters, and the days in which each was observed."""

from dataclasses import dataclass

import polars as pl

from schemas.settings import Settings
from transforms.life_data.counters import Counter
from transforms.life_data.scope import Period

col = pl.col


@dataclass(frozen=True)
class Observation:
    """What is known of a site's aircraft and their flying, which every partition shares."""

    period: Period
    settings: Settings
    has_fleet: bool
    aircraft: pl.DataFrame
    counters: dict[str, Counter]
    #: For each clock on which anything is known, the window of each aircraft that has one.
    windows: dict[str, pl.DataFrame]
    #: The clock on which the most records state an age.
    best_stated: str


def windows(aircraft: pl.DataFrame, counter: Counter) -> pl.DataFrame:
    """Return each aircraft's observation window, in which its removals and counter are known, and the end counters.

    Outside it, flying and failures are left out together, which loses evidence but biases nothing.
    """
    spans = (
        aircraft.join(counter.spans, on="aircraft")
        .with_columns(opens=col("first_day").clip("known_from", "known_to"))
        .with_columns(closes=col("last_day").clip("opens", "known_to"))
    )
    return spans.select(
        "aircraft",
        "known_from",
        "known_to",
        "from_new",
        "true_counter",
        "opens",
        "closes",
        opening=counter.at(spans["aircraft"], spans["opens"]),
        closing=counter.at(spans["aircraft"], spans["closes"]),
    )
