"""A synthetic site whose true optima are known, for replaying nights."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from math import log
from pathlib import Path

import numpy as np
import polars as pl

from onwing.demo.flying import Aircraft, AircraftType, daily_log, fleet_table, fly
from onwing.demo.simulator import Part, simulate
from schemas.settings import PolicySettings

FIRST_DAY, FIRST_NIGHT, LAST_NIGHT = date(2016, 1, 1), date(2024, 12, 31), date(2025, 12, 31)
TYPE = AircraftType("T", aircraft=40, hours_a_day=9, hours_a_cycle=2, delivery_years=6)
#: The demo's share of parts that hardly ever fail, and the longest interval of its ordinary tasks.
RARELY_FAILS, HEAVY_CHECK = 0.76, 30_000
_RELIABILITY = PolicySettings().required_reliability


@dataclass(frozen=True)
class Subject:
    group: str
    part: Part
    fec: int
    optimum: float
    mpd: float


def _subjects(group: str, count: int, random: np.random.Generator) -> Iterator[Subject]:
    for number in range(count):
        shape, fec = random.uniform(1.1, 3), int(random.choice([5, 6, 7, 8, 9], p=[0.1, 0.4, 0.2, 0.1, 0.2]))
        scale = 30_000 * np.exp(random.uniform(log(0.15), log(1.5)))
        if group == "typical" and random.random() < RARELY_FAILS:
            scale = 30_000 * random.uniform(150, 900) ** (1 / shape)
        optimum = scale * (-log(_RELIABILITY[fec])) ** (1 / shape)
        mpd = min(optimum * random.lognormal(0, 0.12), HEAVY_CHECK) if group == "typical" else optimum
        part = Part(f"{group}-{number:04}", group, (TYPE.name,), int(random.integers(1, 4)), shape, scale)
        yield Subject(group, part, fec, optimum, int(mpd))


def _ageing_twice_as_fast(aircraft: Aircraft) -> Aircraft:
    """From the first night on, each hour flown wears a unit as two did before."""
    hours = aircraft.counters["FH"]
    since = (hours - hours[min((FIRST_NIGHT - aircraft.eve).days, aircraft.last_day)]).clip(0)
    return replace(aircraft, counters=aircraft.counters | {"FH": hours + since})


def write_site(root: Path, counts: dict[str, int], seed: int) -> pl.DataFrame:
    """`counts` has the tasks of each group: typical, exact and halved. Gives each task's truth."""
    random = np.random.default_rng(seed)
    fleet = fly([TYPE], FIRST_DAY, LAST_NIGHT, random)
    harsher = [_ageing_twice_as_fast(aircraft) for aircraft in fleet]
    subjects = [subject for group, count in counts.items() for subject in _subjects(group, count, random)]
    installations = pl.concat(
        simulate(each.part, harsher if each.group == "halved" else fleet, random) for each in subjects
    )
    truth = pl.DataFrame(
        [(each.part.number, each.group, each.part.quantity, each.fec, each.optimum, each.mpd) for each in subjects],
        ["task", "group", "quantity", "fec", "optimum", "mpd"],
        orient="row",
    )
    files = {
        "fleet": fleet_table(fleet).drop("base"),
        "utilisation": daily_log(fleet).drop("cycles"),
        "removals": installations.filter(pl.col("removed_date").is_not_null() | (pl.col("carried_DY") > 0)).drop(
            "on", "off", "^carried_.*$"
        ),
        "parts": truth.select(part_number="task", quantity_per_aircraft="quantity"),
        "mpd": truth.select(
            "task",
            "fec",
            part_number="task",
            task_type=pl.lit("DET"),
            interval=pl.format("{} FH", "mpd"),
            source=pl.lit("MRB"),
        ),
    }
    (root / "inbox").mkdir(parents=True)
    (root / "onwing.toml").write_text(f"synthetic = true\nrecords_start = {FIRST_DAY}\n", encoding="utf-8")
    for kind, frame in files.items():
        frame.write_csv(root / "inbox" / f"{kind}.csv")
    return truth
