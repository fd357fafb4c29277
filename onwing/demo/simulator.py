"""Simulates the units of one part on a fleet, and keeps the truth about each stay."""

import heapq
from dataclasses import dataclass, field
from itertools import count
from math import inf
from typing import Any

import numpy as np
import polars as pl

from onwing.demo.flying import Aircraft
from schemas.codes import CLOCKS

_STAY_SCHEMA = pl.Schema(
    dict.fromkeys(("part_number", "tail", "position", "serial_number"), pl.String())
    | dict.fromkeys(("installed_date", "removed_date"), pl.Date())
    | dict.fromkeys(("removal_type", "finding"), pl.String())
    | dict.fromkeys(("on", "off"), pl.Int64())
    | dict.fromkeys((f"carried_{clock}" for clock in CLOCKS), pl.Float64())
)


@dataclass(frozen=True)
class Part:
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
    #: The pending removal: its day, type and finding.
    due: tuple[float, str, str | None] = (inf, "", None)


class _Simulation:
    def __init__(self, part: Part, random: np.random.Generator) -> None:
        self.part, self.random = part, random
        self.serials = count(1)
        self.stays: list[tuple[Any, ...]] = []
        self.positions: list[_Position] = []
        self.queue: list[tuple[float, int]] = []

    def new_unit(self, aged: float = 0) -> _Unit:
        """A unit that fails at age `life`, given that it is sound at age `aged`."""
        hazard = (aged / self.part.scale) ** self.part.shape + self.random.exponential()
        return _Unit(f"{next(self.serials):05}", self.part.scale * hazard ** (1 / self.part.shape))

    def install(self, index: int, unit: _Unit, day: int) -> None:
        part, position = self.part, self.positions[index]
        counter = position.aircraft.counters[part.clock]
        # A patched system ages with its aircraft; any other unit from its own zero.
        zero = 0 if part.repair == "minimal" else counter[day] - unit.ages[part.clock]
        events = [(max(day, int(counter.searchsorted(zero + unit.life))), "unscheduled", "confirmed")]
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
        self.stays.append((*where, installed, removed, why, finding or None, position.on, day, *unit.ages.values()))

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
        if self.part.repair == "minimal":
            return self.new_unit(position.unit.life) if failed else position.unit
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
    """Every stay, the installed ones too: the columns of a removals file, its days, and the ages brought to it."""
    simulation = _Simulation(part, random)
    simulation.run([aircraft for aircraft in fleet if aircraft.aircraft_type in part.types])
    return pl.DataFrame(simulation.stays, _STAY_SCHEMA, orient="row")
