"""Simulated parts whose faults wait for a task that was begun on some day, with no check on record."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import polars as pl

from onwing.demo.flying import Aircraft, AircraftType, daily_log, fleet_table, fly
from onwing.demo.showcases import hidden
from onwing.demo.simulator import Part, simulate
from tests.in_memory import analysed
from transforms.intervals.methods.failure_finding import availability

FIRST, LAST, INTERVAL, DAYS = date(2016, 1, 1), date(2025, 12, 31), 3000, 310


def _intervals_ago(count):
    return LAST - timedelta(days=round(count * DAYS))


@dataclass(frozen=True)
class Case:
    task_type: str
    shape: float
    #: The true optimum, in intervals.
    optimum: float
    #: How many intervals before the last day the task was begun.
    begun: float
    at_once: bool = False
    unscheduled: bool = False
    #: How many intervals before the last day the MPD says that it came into force.
    stated: float | None = None

    @property
    def scale(self):
        return self.optimum * INTERVAL / (-np.log(0.8)) ** (1 / self.shape)

    @property
    def required_availability(self):
        if self.task_type == "OPC":  # four times as long a life, so that faults are few
            return availability(*np.array([[self.optimum * INTERVAL], [self.shape], [4 * self.scale]])).item()
        return None


@dataclass(frozen=True)
class _CheckedLate(Aircraft):
    case: Case

    def check_days(self, interval, clock):
        counter, begun, due = (
            self.counters[clock],
            (_intervals_ago(self.case.begun) - self.eve).days,
            super().check_days(interval, clock),
        )
        if self.case.at_once and due.size and due[0] < begun <= self.last_day:
            return np.append(begun, counter.searchsorted(np.arange(counter[begun], counter[-1], interval)[1:]))
        return due[due >= begun]


def judged(cases, seed, delivery_years, records_start=FIRST, up_to="verdicts"):
    """Return the analysis of 30 aircraft with a part and a task for each case, both named by its index."""
    random = np.random.default_rng(seed)
    fleet = fly([AircraftType("T", 30, 10, 2, delivery_years)], FIRST, LAST, random)
    removals, tasks = [], []
    for name, case in zip(map(str, range(len(cases))), cases, strict=True):
        part = hidden(
            Part(name, "", ("T",), 2, case.shape, case.scale * (4 if case.task_type == "OPC" else 1)), INTERVAL
        )
        rows = simulate(part, [_CheckedLate(**vars(one), case=case) for one in fleet], random)[:, :8]
        removals.append(rows.with_columns(pl.col("removal_type").str.replace("^", "un" * case.unscheduled)))
        tasks.append(
            {"task": name, "part_number": name, "task_type": case.task_type, "interval": f"{INTERVAL} FH"}
            | {"fec": 6, "source": "MRB", "required_availability": case.required_availability}
            | {"in_force_since": case.stated and _intervals_ago(case.stated)}
        )
    mpd = pl.DataFrame(tasks, infer_schema_length=None)
    campaigns = {str(_intervals_ago(case.begun)) for case in cases if case.at_once}
    return analysed(
        up_to,
        fleet=fleet_table(fleet).drop("base"),
        utilisation=daily_log(fleet),
        removals=pl.concat(removals).filter((pl.col("removed_date") >= records_start).fill_null(True)),
        parts=mpd.select("part_number", quantity_per_aircraft=2),
        mpd=mpd,
        settings={"records_start": records_start, "reading": {"shared_days": dict.fromkeys(campaigns, "removed")}},
    )
