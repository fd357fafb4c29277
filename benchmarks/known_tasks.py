"""A synthetic site of tasks whose true optimum is known, with cards, a part, or both."""

from dataclasses import dataclass
from datetime import date
from math import log
from pathlib import Path

import numpy as np
import polars as pl

from onwing.demo.flying import Aircraft, AircraftType, daily_log, fleet_table, fly
from onwing.demo.simulator import Part, simulate

FIRST_DAY, LAST_DAY = date(2016, 1, 1), date(2025, 12, 31)
#: The cumulative hazard that FEC 6 allows.
HAZARD = -log(0.8)
#: Where findings rise, they are in proportion to the aircraft's age, and the stated optimum is true at this age in FH.
RIGHT_AT = 12_000
LOST_SHARE = 0.1
PLAIN, LOST, RISING = "plain", "10% lost", "rising with age"
CARDS, PART, BOTH = "cards", "part", "both"


@dataclass(frozen=True)
class Cell:
    """A kind of task. The chance that a trial, or a new unit, lasts for `optimum` FH is 80%."""

    evidence: str
    shape: float
    interval: int
    optimum: int
    mean_yield: float = 0.9
    records: str = PLAIN


def fleet_of(aircraft: int, random: np.random.Generator) -> list[Aircraft]:
    """Return a fleet that is delivered over two years, and flies nine hours a day."""
    return fly([AircraftType("T", aircraft, 9, 2, 2)], FIRST_DAY, LAST_DAY, random)


def _cards(cell: Cell, names: pl.Series, one: Aircraft, random: np.random.Generator) -> pl.DataFrame:
    """Return one aircraft's cards of some tasks. Each comes at the cell's yield, give or take 5% of the interval."""
    hours = one.counters["FH"]
    count = int(hours[-1] / (cell.interval * (cell.mean_yield - 0.05))) + 1
    gaps = cell.interval * np.minimum(cell.mean_yield + random.uniform(-0.05, 0.05, (len(names), count)), 1)
    day = hours.searchsorted(gaps.cumsum(axis=1), "right") - 1
    age = hours[day]
    hazard = HAZARD * (np.diff(age, prepend=0) / cell.optimum) ** cell.shape
    failed = random.exponential(size=day.shape) < hazard * (age / RIGHT_AT if cell.records == RISING else 1)
    kept = (day < one.last_day) & (random.random(day.shape) >= LOST_SHARE * (cell.records == LOST))
    return pl.select(
        task=names[np.nonzero(kept)[0]],
        tail=pl.lit(one.tail),
        date=pl.Series(np.datetime64(one.eve) + day[kept].astype("timedelta64[D]")),
        result=pl.when(pl.Series(failed[kept])).then(pl.lit("failed")).otherwise(pl.lit("passed")),
    )


def write_site(
    root: Path, fleet: list[Aircraft], cells: list[Cell], each: int, random: np.random.Generator
) -> pl.DataFrame:
    """Write a site with `each` tasks of every cell, and return each task with its cell."""
    tasks, cards, findings, parts = [], [], [], []
    for number, cell in enumerate(cells):
        names = pl.Series([f"{number}-{nth}" for nth in range(each)])
        tasks.append(pl.DataFrame({"task": names, **vars(cell)}))
        if cell.evidence != PART:
            own = pl.concat(_cards(cell, names, one, random) for one in fleet)
            # A failed card with no removal after it would block its part, so those of both are findings alone.
            findings.append(own.filter(cell.evidence == BOTH, result="failed").drop("result"))
            cards.append(own.with_columns(result=pl.lit("passed")) if cell.evidence == BOTH else own)
        if cell.evidence != CARDS:
            scale = cell.optimum / HAZARD ** (1 / cell.shape)
            parts += (Part(name, "", ("T",), 2, cell.shape, scale, false_alarms=0, robberies=0) for name in names)
    truth, log_by_day = pl.concat(tasks, how="vertical_relaxed"), daily_log(fleet)
    removals = pl.concat(simulate(part, fleet, random) for part in parts).drop_nulls("removed_date")
    files = {
        "fleet": fleet_table(fleet).drop("base"),
        "utilisation": log_by_day.select("tail", "date", "hours"),
        "removals": removals.drop("on", "off", "^carried_.*$"),
        "parts": pl.DataFrame({"part_number": [part.number for part in parts], "quantity_per_aircraft": 2}),
        "inspections": pl.concat(cards),
        "findings": pl.concat(findings),
        "mpd": truth.select(
            "task",
            task_type=pl.lit("DET"),
            interval=pl.format("{} FH", "interval"),
            fec=6,
            source=pl.lit("MRB"),
            part_number=pl.when(pl.col("evidence") != CARDS).then("task"),
        ),
    }
    (root / "inbox").mkdir(parents=True)
    settings = (
        f"synthetic = true\nrecords_start = {FIRST_DAY}\nlives.removals_complete = true\ninbox.settle_seconds = 0\n"
    )
    (root / "onwing.toml").write_text(settings, encoding="utf-8")
    for kind, frame in files.items():
        frame.write_parquet(root / "inbox" / f"{kind}.parquet")
    return truth
