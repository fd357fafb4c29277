"""The demo's parts and tasks that were chosen so that every verdict, method and outcome appears."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from onwing.demo.flying import AircraftType
from onwing.demo.simulator import Part

TYPES = [AircraftType("JET-180", 40, 10.2, 2.2, 3.0), AircraftType("JET-90", 20, 7.4, 1.3, 4.0)]
LARGE, SMALL = (TYPES[0].name,), (TYPES[1].name,)
_VERBS = {
    "DET": "Detailed inspection of",
    "GVI": "General visual inspection of",
    "FNC": "Functional check of",
    "OPC": "Operational check of",
    "RST": "Restore",
    "DIS": "Discard",
}


@dataclass(frozen=True)
class Task:
    """One row of the MPD file."""

    task: str
    task_type: str
    interval: str
    fec: int | None
    description: str
    part_number: str | None = None
    man_hours: float = 1.0
    source: str = "MRB"
    threshold: str | None = None
    required_reliability: float | None = None
    allowed_failures: int | None = None
    allowed_probability: float | None = None
    test_accuracy: float | None = None
    pf_interval: str | None = None
    onset_age: str | None = None
    required_availability: float | None = None
    protected_part: str | None = None
    consequence: str | None = None
    level: str | None = None
    on_aircraft: str | None = None


Showcase = tuple[Part, list[Task]]


def task_for(part: Part, task_type: str, interval: str, fec: int, nth: int = 1, **cells: Any) -> Task:
    """Return the nth task on a part, numbered and described after it. `cells` are its other columns."""
    name = f"{part.number[:2]}-{part.number[2:4]}-00-{part.number[-2:]}-{nth:02}"
    cells = {"man_hours": {"RST": 6.0, "DIS": 1.5, "DET": 2.0}.get(task_type, 0.5)} | cells
    return Task(name, task_type, interval, fec, f"{_VERBS[task_type]} the {part.name}", part.number, **cells)


def hidden(part: Part, interval: float) -> Part:
    """Return the part as a hidden function, checked at this interval and never taken off in between."""
    return replace(part, checked_every=interval, false_alarms=0, robberies=0)


def _one(part: Part, task_type: str, interval: str, fec: int, **cells: Any) -> Showcase:
    return part, [task_for(part, task_type, interval, fec, **cells)]


def _verdicts() -> Iterator[Showcase]:
    valve = Part("3610-01", "intermediate pressure check valve", LARGE, 2, 1.71, 68_881.6)
    yield _one(valve, "DET", "25000 FH", 6)
    yield _one(Part("2150-01", "air cycle machine", LARGE, 2, 3.0, 16_000), "DET", "6000 FH", 6, threshold="12000 FH")
    yield _one(
        Part("2420-01", "integrated drive generator", LARGE, 2, 2.4, 11_000, rogue_installations=4), "FNC", "9000 FH", 6
    )
    yield _one(Part("2620-01", "fire bottle pressure switch", SMALL, 4, 2.2, 15_000), "FNC", "8000 FH", 8)
    pump = Part("2910-01", "engine-driven pump", LARGE, 2, 2.6, 24_000, hard_time=9000)
    yield _one(pump, "RST", "9000 FH", 7, source="MPD")
    light = Part("3340-01", "landing light", SMALL, 4, 0.9, 9000, planned_cost=150, failure_cost=400)
    yield _one(light, "DIS", "4000 FH", 7, source="OPERATOR")
    yield _one(Part("2820-01", "fuel boost pump", LARGE, 4, 2.8, 30_000), "DET", "8000 FH", 6, source="AD")
    yield _one(Part("3240-01", "brake unit", SMALL, 4, 3.4, 3400, clock="FC"), "GVI", "1500 FC", 7)
    battery = Part("2560-01", "emergency light battery", LARGE, 4, 3.0, 1700, clock="DY")
    yield _one(battery, "FNC", "72 MO OR 8000 FC OR 12000 FH", 9)
    yield _one(Part("4910-01", "auxiliary power unit", LARGE, 1, 1.5, 5200, repair="minimal"), "DET", "1000 FH", 7)
    actuator = Part("2730-01", "elevator actuator", LARGE, 4, 3.2, 30_000)
    yield _one(actuator, "FNC", "7000 FH", 5, required_reliability=0.95)


def _methods() -> Iterator[Showcase]:
    pack = Part("2160-01", "pack flow control system", LARGE, 2, 2.2, 7000, repair="minimal", hard_time=5000)
    pack = replace(pack, false_alarms=0, planned_cost=9000, failure_cost=6000)
    yield _one(pack, "RST", "5000 FH", 7, allowed_failures=2, allowed_probability=0.001)
    tested: dict[str, Any] = {"test_accuracy": 0.9, "allowed_probability": 0.001}
    screw = Part("2740-01", "stabiliser trim screw", LARGE, 1, 3.0, 90_000)
    yield _one(screw, "FNC", "1500 FH", 6, threshold="6000 FH", pf_interval="6000 FH", onset_age="6000 FH", **tested)
    gearbox = Part("2750-01", "flap gearbox", LARGE, 4, 3.0, 26_000)
    yield _one(gearbox, "FNC", "3000 FH", 6, test_accuracy=0.8, allowed_probability=0.05, onset_age="4000 FH")
    standby = hidden(Part("2930-01", "standby hydraulic pump", LARGE, 2, 1.6, 20_000), 1200)
    yield _one(standby, "OPC", "1200 FH", 9, required_availability=0.95)
    relief = hidden(Part("3620-01", "overpressure valve", LARGE, 2, 1.3, 45_000), 6000)
    yield _one(relief, "OPC", "6000 FH", 8, protected_part="3610-04", allowed_probability=0.005)
    starter = Part("8010-01", "engine starter", LARGE, 2, 3.0, 14_000, hard_time=9000)
    yield _one(replace(starter, planned_cost=4000, failure_cost=40_000), "RST", "9000 FH", 7)


def _review() -> Iterator[Showcase]:
    blind = Part("2521-01", "window blind motor", LARGE, 2, 1.2, 300_000)
    yield _one(blind, "FNC", "3000 FH", 7, consequence="non_significant")
    bottle = Part("3520-01", "portable oxygen bottle", LARGE, 2, 1.5, 400_000)
    line = task_for(bottle, "DET", "4000 FH", 9, man_hours=0.5, level="line", on_aircraft="yes")
    yield bottle, [line, task_for(bottle, "DET", "8000 FH", 9, nth=2, man_hours=5.0, level="shop", on_aircraft="no")]
    igniter = Part("2610-01", "fire extinguisher cartridge", SMALL, 4, 0.7, 12_000, hard_time=3000)
    yield _one(igniter, "DIS", "3000 FH", 8)
    yield Part("2530-01", "galley oven", LARGE, 2, 2.5, 12_000), []
    salted = Part("3030-01", "pitot heater", LARGE, 3, 2.5, 30_000, robberies=0, at_the_coast=0.4)
    yield _one(salted, "DET", "6000 FH", 6)


def showcases() -> tuple[list[Part], list[Task]]:
    """Return the chosen parts and their tasks."""
    chosen = [*_verdicts(), *_methods(), *_review()]
    return [part for part, _ in chosen], [task for _, tasks in chosen for task in tasks]
