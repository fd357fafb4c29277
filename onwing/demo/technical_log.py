"""Simulates the technical log and the interruptions, at steady rates but for one chapter that goes bad."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from onwing.demo.flying import Aircraft, daily_log

col = pl.col
#: The log is on file from this day, which keeps the demo small.
FIRST_DAY = date(2021, 1, 1)
#: From this day, this chapter of this type has this many times its pilot reports and interruptions.
BAD_FROM, BAD_CHAPTER, BAD_TYPE, BAD_FACTOR = date(2025, 9, 1), "36", "JET-180", 2.5
#: For each chapter, its pilot reports for 1,000 FH, and what is reported on each of its sections.
_CHAPTERS = {
    "21": (1.6, {"30": "Cabin pressure fluctuates", "50": "Pack fault", "60": "Cabin too warm"}),
    "23": (0.7, {"10": "VHF reception weak", "50": "Headset unserviceable"}),
    "24": (0.6, {"20": "Generator tripped", "30": "Battery charge low"}),
    "25": (2.2, {"10": "Flight deck seat will not lock", "20": "Seat will not recline", "30": "Oven inoperative"}),
    "27": (0.8, {"10": "Aileron servo fault", "50": "Flaps slow to extend"}),
    "28": (0.4, {"20": "Boost pump low pressure", "40": "Fuel quantity indication erratic"}),
    "29": (0.5, {"10": "Hydraulic quantity low", "30": "Hydraulic pressure indication erratic"}),
    "32": (1.4, {"30": "Gear slow to retract", "40": "Brake temperature high", "50": "Steering pulls to one side"}),
    "33": (1.2, {"20": "Reading light inoperative", "40": "Landing light inoperative"}),
    "34": (1.0, {"10": "Airspeed disagrees", "40": "Weather radar fault"}),
    "36": (1.2, {"10": "Engine bleed fault", "20": "Bleed leak warning"}),
    "49": (0.6, {"40": "APU fails to start", "50": "APU bleed pressure low"}),
}
#: For each pilot report: the maintenance reports, and the interruptions.
_MAINTENANCE, _INTERRUPTIONS = 0.5, 0.25
#: The share of reports whose fault comes back twice within a few days, and the share that is deferred.
_REPEATED, _DEFERRED = 0.01, 0.12
#: Each MEL category, with its share and the mean days that an item stays open.
_CATEGORIES = {"B": (0.1, 1.0), "C": (0.7, 3.0), "D": (0.2, 25.0)}
_KINDS = {"delay": 0.9, "cancellation": 0.07, "diversion": 0.01, "turnback": 0.02}


class TechnicalLog(NamedTuple):
    """The rows of the two files, and the true rates for 1,000 FH, before any report is repeated."""

    defects: pl.DataFrame
    interruptions: pl.DataFrame
    truth: pl.DataFrame


def _truth(types: list[str]) -> pl.DataFrame:
    steady = [(name, ata, FIRST_DAY, rate, rate) for name in types for ata, (rate, _) in _CHAPTERS.items()]
    usual = _CHAPTERS[BAD_CHAPTER][0]
    rows = [*steady, (BAD_TYPE, BAD_CHAPTER, BAD_FROM, BAD_FACTOR * usual, usual)]
    return pl.DataFrame(rows, ["aircraft_type", "ata", "since", "pilot", "usual"], orient="row").select(
        pl.exclude("usual"),
        maintenance=(_MAINTENANCE * col("usual")).round(6),
        interruptions=(_INTERRUPTIONS * col("pilot")).round(6),
    )


def _events(log: pl.DataFrame, truth: pl.DataFrame, rate: str, random: np.random.Generator) -> Iterator[pl.DataFrame]:
    """Yield the events of each row of the truth, on days that are drawn in proportion to their flying."""
    until = col("since").shift(-1).over("aircraft_type", "ata").fill_null(date.max)
    for name, ata, since, end, per_1000 in truth.select(
        "aircraft_type", "ata", "since", until.alias("end"), rate
    ).rows():
        days = log.filter(col("aircraft_type") == name, col("date").is_between(since, end, closed="left"))
        flown, sections = days["hours"].cum_sum().to_numpy(), _CHAPTERS[ata][1]
        count = random.poisson(per_1000 * flown[-1] / 1000)
        section = pl.Series(random.choice(list(sections), count), dtype=pl.String)
        yield days[flown.searchsorted(random.uniform(0, flown[-1], count))].select(
            "tail", "date", ata=f"{ata}-" + section, description=section.replace(sections)
        )


def _with_outcomes(reports: pl.DataFrame, last_day: date, random: np.random.Generator) -> pl.DataFrame:
    """Return the reports with their repeats, and with the category and closing of those that are deferred."""
    again = reports.filter(random.random(reports.height) < _REPEATED)
    later = (again.with_columns(col("date") + pl.duration(days=days)) for days in (2, 6))
    reports = pl.concat([reports, *later]).filter(col("date") <= last_day)
    shares, mean_days = np.array(list(_CATEGORIES.values())).T
    which, deferred = random.choice(shares.size, reports.height, p=shares), random.random(reports.height) < _DEFERRED
    closed = col("date") + pl.duration(
        days=pl.lit(pl.Series(deferred * np.ceil(random.exponential(mean_days[which])))).cast(int)
    )
    return reports.with_columns(
        mel_category=pl.when(pl.Series(deferred)).then(pl.Series(list(_CATEGORIES)).gather(which)),
        closed_date=pl.when(closed <= last_day).then(closed),
    )


def _numbered(rows: pl.DataFrame, prefix: str) -> pl.DataFrame:
    return rows.sort("date", maintain_order=True).with_columns(
        reference=prefix + pl.int_range(1, pl.len() + 1).cast(pl.String).str.zfill(5)
    )


def technical_log(fleet: list[Aircraft], findings: pl.DataFrame, seed: int) -> TechnicalLog:
    """Return the log and the interruptions, from a random stream of their own.

    A few of the significant `findings` are in the log too, under their task, as they would be at an airline.
    """
    random, types = np.random.default_rng([seed, *b"technical log"]), {one.tail: one.aircraft_type for one in fleet}
    log = daily_log(fleet).filter(col("date") >= FIRST_DAY).with_columns(aircraft_type=col("tail").replace(types))
    truth = _truth(sorted(set(types.values())))
    reports = pl.concat(
        rows.with_columns(reported_by=pl.lit(who))
        for who in ("pilot", "maintenance")
        for rows in _events(log, truth, who, random)
    )
    found = findings.filter(
        col("date") >= FIRST_DAY, col("task").str.head(2).is_in(list(_CHAPTERS)), significance="significant"
    )
    found = found.gather_every(20).select(
        "tail",
        "date",
        "description",
        "task",
        ata=col("task").str.head(2),
        reported_by=pl.lit("maintenance"),
        closed_date="date",
    )
    defects = pl.concat([_with_outcomes(reports, log.select(col("date").max()).item(), random), found], how="diagonal")
    late = pl.concat(_events(log, truth, "interruptions", random))
    kind = pl.Series(random.choice(list(_KINDS), late.height, p=list(_KINDS.values())))
    minutes = pl.Series(np.ceil(random.lognormal(3.6, 0.8, late.height))).cast(int)
    late = late.with_columns(kind=kind, minutes=pl.when(kind == "delay").then(minutes))
    return TechnicalLog(_numbered(defects, "TL-"), _numbered(late, "OI-"), truth)
