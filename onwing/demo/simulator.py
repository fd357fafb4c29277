"""Simulates the units of one part on a fleet, and keeps the truth about each installation."""

import heapq
from dataclasses import dataclass, field
from itertools import count
from math import inf
from typing import Any

import numpy as np
import polars as pl

from onwing.demo.flying import COAST, Aircraft
from schemas.codes import CLOCKS

_ROGUE = "R0001"
_INSTALLATION_SCHEMA = pl.Schema(
    dict.fromkeys(("part_number", "tail", "position", "serial_number"), pl.String())
    | dict.fromkeys(("installed_date", "removed_date"), pl.Date())
    | dict.fromkeys(("removal_type", "finding"), pl.String())
    | dict.fromkeys(("on", "off"), pl.Int64())
    | dict.fromkeys((f"carried_{clock}" for clock in CLOCKS), pl.Float64())
)


@dataclass(frozen=True)
class Part:
    """A part with its true Weibull life, and the ways in which it is maintained."""

    number: str
    name: str
    types: tuple[str, ...]
    quantity: int
    shape: float
    scale: float
    #: The clock on which it truly ages. Shape, scale and hard_time are on this clock.
    clock: str = "FH"
    repair: str = "renewal"
    hard_time: float | None = None
    #: Removals with no fault found, in each `scale` of service.
    false_alarms: float = 0.15
    #: The share of failures made good by robbing another aircraft.
    robberies: float = 0.04
    #: A hidden function: its failure waits for the next check, and checks come this far apart.
    checked_every: float | None = None
    #: What is left of a unit's life on an aircraft based at the coast.
    at_the_coast: float = 1
    #: How often one rogue unit goes back on, to come off again soon with no fault found.
    rogue_installations: int = 0
    planned_cost: float | None = None
    failure_cost: float | None = None


@dataclass
class _Unit:
    serial: str
    life: float
    ages: dict[str, float] = field(default_factory=lambda: dict.fromkeys(CLOCKS, 0.0))


@dataclass
class _Position:
    aircraft: Aircraft
    number: int
    unit: _Unit
    on: int
    #: The counter at the last restoration of a system that is repaired in place.
    restored_at: float = 0
    #: The pending removal: its day, type and finding.
    due: tuple[float, str, str | None] = (inf, "", None)


class _Simulation:
    def __init__(self, part: Part, random: np.random.Generator) -> None:
        self.part, self.random = part, random
        self.serials = count(1)
        self.installations: list[tuple[Any, ...]] = []
        self.positions: list[_Position] = []
        self.queue: list[tuple[float, int]] = []
        self.rogue_installations, self.rogue_free_on = part.rogue_installations, 1000

    def new_unit(self, aged: float = 0) -> _Unit:
        """Return a unit with a random life, given that it is sound at age `aged`."""
        hazard = (aged / self.part.scale) ** self.part.shape + self.random.exponential()
        return _Unit(f"{next(self.serials):05}", self.part.scale * hazard ** (1 / self.part.shape))

    def install(self, index: int, unit: _Unit, day: int) -> None:
        part, position = self.part, self.positions[index]
        counter = position.aircraft.counters[part.clock]
        # A patched system ages with its aircraft until it is restored; any other unit from its own zero.
        zero = position.restored_at if part.repair == "minimal" else counter[day] - unit.ages[part.clock]
        life = unit.life * (part.at_the_coast if position.aircraft.base == COAST else 1)
        fails = max(day, int(counter.searchsorted(zero + life)))
        events = [(fails, "unscheduled", "no_fault_found" if unit.serial == _ROGUE else "confirmed")]
        if part.checked_every:
            checks = position.aircraft.check_days(part.checked_every, part.clock)
            events = [
                (int(min(checks[(checks >= fails) & (checks > day)], default=counter.size)), "scheduled", "confirmed")
            ]
        if part.false_alarms:
            alarm = counter[day] + self.random.exponential(part.scale / part.false_alarms)
            events.append((int(counter.searchsorted(alarm)), "unscheduled", "no_fault_found"))
        if part.hard_time and counter[-1] > zero + part.hard_time:
            events.append((max(day, int(counter.searchsorted(zero + part.hard_time, "right")) - 1), "scheduled", ""))
        position.unit, position.on, position.due = unit, day, min(events)
        if position.due[0] <= position.aircraft.last_day:
            heapq.heappush(self.queue, (position.due[0], index))

    def record(self, position: _Position, day: int | None, why: str | None = None, finding: str | None = None) -> None:
        aircraft, unit = position.aircraft, position.unit
        installed = (
            aircraft.date_of(position.on) if position.on > aircraft.birth else aircraft.date_of(aircraft.birth + 1)
        )
        removed = None if day is None else aircraft.date_of(day)
        where = (self.part.number, aircraft.tail, str(position.number), unit.serial)
        self.installations.append(
            (*where, installed, removed, why, finding or None, position.on, day, *unit.ages.values())
        )

    def rob(self, needy: _Position, day: int) -> _Unit | None:
        index = int(self.random.integers(len(self.positions)))
        donor = self.positions[index]
        if donor.aircraft is needy.aircraft or not donor.on < day < min(donor.due[0], donor.aircraft.last_day):
            return None
        self.record(donor, day, "robbery")
        unit = donor.unit
        for clock, counter in donor.aircraft.counters.items():
            unit.ages[clock] += counter[day] - counter[donor.on]
        self.install(index, self.new_unit(), day)
        return unit

    def spare(self, position: _Position, day: int, failed: bool) -> _Unit:
        if self.part.repair == "minimal" and position.due[1] == "scheduled":
            position.restored_at = position.aircraft.counters[self.part.clock][day]
            return self.new_unit()
        if self.part.repair == "minimal":
            return self.new_unit(position.unit.life) if failed else position.unit
        if self.rogue_installations and day > self.rogue_free_on:
            self.rogue_installations, self.rogue_free_on = self.rogue_installations - 1, day + 200
            return _Unit(_ROGUE, self.part.scale * self.random.uniform(0.005, 0.03))
        robbed = self.rob(position, day) if failed and self.random.random() < self.part.robberies else None
        return robbed or self.new_unit()

    def run(self, fleet: list[Aircraft]) -> None:
        for aircraft in fleet:
            for number in range(1, self.part.quantity + 1):
                self.positions.append(_Position(aircraft, number, self.new_unit(), aircraft.birth))
                self.install(len(self.positions) - 1, self.positions[-1].unit, aircraft.birth)
        while self.queue:
            day, index = heapq.heappop(self.queue)
            position = self.positions[index]
            if position.due[0] == day:  # otherwise the unit has been robbed since
                _, why, finding = position.due
                self.record(position, int(day), why, finding)
                self.install(index, self.spare(position, int(day), finding == "confirmed"), int(day))
        for position in self.positions:
            self.record(position, None)


def simulate(part: Part, fleet: list[Aircraft], random: np.random.Generator) -> pl.DataFrame:
    """Return every installation, open ones too: the columns of a removals file, its days, and the ages carried in."""
    simulation = _Simulation(part, random)
    simulation.run([aircraft for aircraft in fleet if aircraft.aircraft_type in part.types])
    return pl.DataFrame(simulation.installations, _INSTALLATION_SCHEMA, orient="row")


def checks_of(
    task: str, part: Part, interval: float, fleet: list[Aircraft], installations: pl.DataFrame
) -> pl.DataFrame:
    """Return the rows of an inspections file for a task, given its part's installations."""
    done = [
        (task, aircraft.tail, aircraft.date_of(int(day)), str(position))
        for aircraft in fleet
        if aircraft.aircraft_type in part.types
        for day in aircraft.check_days(interval, part.clock)
        for position in range(1, part.quantity + 1)
    ]
    faults = installations.filter(part_number=part.number, removal_type="scheduled", finding="confirmed")
    return (
        pl.DataFrame(done, {"task": pl.String, "tail": pl.String, "date": pl.Date, "position": pl.String}, orient="row")
        .join(
            faults.select("tail", "position", date="removed_date", result=pl.lit("failed")),
            on=["tail", "date", "position"],
            how="left",
            maintain_order="left",
        )
        .with_columns(pl.col("result").fill_null("passed"))
    )
