"""The demo's parts with their true parameters, and its maintenance programme.

The bleed-air equipment and its quantities are those of Sun and Li's Table 1, and the check valve has
their parameters and interval. Every other figure is invented.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import log

import numpy as np

from onwing.demo.flying import AircraftType
from onwing.demo.simulator import Part
from schemas.settings import PolicySettings
from transforms.intervals.arithmetic import round_down

TYPES = [AircraftType("JET-180", 40, 10.2, 2.2, 3.0), AircraftType("JET-90", 20, 7.4, 1.3, 4.0)]
LARGE, SMALL = (TYPES[0].name,), (TYPES[1].name,)
PART_COUNT, TASK_COUNT = 150, 200
_POLICY = PolicySettings()


@dataclass(frozen=True)
class Task:
    task: str
    task_type: str
    interval: str
    fec: int | None
    description: str
    part_number: str | None = None
    man_hours: float = 1.0
    source: str = "MRB"
    required_reliability: float | None = None


_VERBS = {
    "DET": "Detailed inspection of",
    "GVI": "General visual inspection of",
    "FNC": "Functional check of",
    "OPC": "Operational check of",
    "RST": "Restore",
    "DIS": "Discard",
}

CHECK_VALVE = Part("3610-01", "intermediate pressure check valve", LARGE, 2, 1.71, 68_881.6)
_BLEED_AIR = (
    ("high-pressure valve", 2, 2.2, 21_000),
    ("bleed monitoring pressure sensor", 2, 1.1, 60_000),
    ("pressure regulating and shut-off valve", 2, 1.9, 14_000),
    ("fan air valve", 2, 2.0, 26_000),
    ("pre-cooler", 2, 2.8, 52_000),
    ("APU check valve", 1, 1.6, 400_000),
    ("cross bleed valve", 1, 1.8, 300_000),
    ("high-pressure ground connection", 1, 1.2, 2_000_000),
    ("bleed temperature sensor", 2, 1.3, 33_000),
    ("bleed pressure sensor", 2, 1.2, 45_000),
    ("high-pressure conduit system", 1, 2.5, 250_000),
    ("pre-cooler cold side header", 2, 3.0, 220_000),
)

#: Parts chosen so that every verdict appears: the part, then its task's type, interval, FEC and source.
_SHOWCASES = (
    (Part("2150-01", "air cycle machine", LARGE, 2, 3.0, 16_000), "DET", "6000 FH", 6, "MRB"),
    (Part("2420-01", "integrated drive generator", LARGE, 2, 2.4, 11_000), "FNC", "9000 FH", 6, "MRB"),
    (Part("2620-01", "fire bottle pressure switch", SMALL, 4, 2.2, 15_000), "FNC", "8000 FH", 8, "MRB"),
    (Part("2910-01", "engine-driven pump", LARGE, 2, 2.6, 24_000, hard_time=9000), "RST", "9000 FH", 7, "MPD"),
    (Part("3340-01", "landing light", SMALL, 4, 0.9, 9000), "DIS", "4000 FH", 7, "OPERATOR"),
    (Part("2820-01", "fuel boost pump", LARGE, 4, 2.8, 30_000), "DET", "8000 FH", 6, "AD"),
    (Part("3240-01", "brake unit", SMALL, 4, 3.4, 3400, clock="FC"), "GVI", "1500 FC", 7, "MRB"),
    (Part("2560-01", "emergency light battery", LARGE, 4, 3.0, 1700, clock="DY"),
     "FNC", "72 MO OR 8000 FC OR 12000 FH", 9, "MRB"),
    (Part("4910-01", "auxiliary power unit", LARGE, 1, 1.5, 5200, repair="minimal"), "DET", "1000 FH", 7, "MRB"),
    (Part("2730-01", "elevator actuator", LARGE, 4, 3.2, 30_000), "FNC", "7000 FH", 5, "MRB"),
)  # fmt: skip

_SYSTEMS = {
    21: "air conditioning", 22: "autoflight", 24: "electrical", 26: "fire protection", 27: "flight control",
    28: "fuel", 29: "hydraulic", 30: "anti-ice", 32: "landing gear", 35: "oxygen", 38: "potable water",
    52: "cargo door", 73: "engine fuel", 79: "engine oil", 80: "engine start",
}  # fmt: skip
_DEVICES = (
    "controller",
    "actuator",
    "pressure switch",
    "relay",
    "temperature sensor",
    "shut-off valve",
    "position sensor",
    "filter",
    "wiring harness",
)


def _task(part: Part, task_type: str, interval: str, fec: int, source: str = "MRB", nth: int = 1) -> Task:
    name = f"{part.number[:2]}-{part.number[2:4]}-00-{part.number[-2:]}-{nth:02}"
    hours = {"RST": 6.0, "DIS": 1.5, "DET": 2.0}.get(task_type, 0.5)
    return Task(name, task_type, interval, fec, f"{_VERBS[task_type]} the {part.name}", part.number, hours, source)


def _plausible_task(part: Part, random: np.random.Generator, nth: int = 1) -> Task:
    """A task whose interval the manufacturer got about right, though never longer than a heavy check."""
    safety_related = int(part.number[:2]) in (26, 27, 28, 32, 35)
    fec = int(random.choice([5, 6, 8, 9] if safety_related else [6, 6, 7, 9]))
    optimum = part.scale * (-log(_POLICY.required_reliability[fec])) ** (1 / part.shape)
    interval = min(optimum * random.lognormal(0, 0.12), random.choice([12_000, 18_000, 24_000, 30_000]))
    task_type = str(random.choice(["FNC", "OPC"] if fec > 7 else ["DET", "GVI", "FNC"]))
    return _task(part, task_type, f"{round_down(interval, _POLICY.rounding):.0f} {part.clock}", fec, nth=nth)


def _ordinary_parts(random: np.random.Generator) -> Iterator[Part]:
    """Most parts on an aircraft hardly ever fail."""
    for number, device in enumerate(_DEVICES, start=1):
        for chapter, system in _SYSTEMS.items():
            shape = round(random.uniform(1.1, 3.0), 2)
            rarely = random.random() < 0.76
            scale = 30_000 * (random.uniform(150, 900) if rarely else random.uniform(0.2, 0.9)) ** (1 / shape)
            types = (LARGE, SMALL, LARGE + SMALL)[random.choice(3, p=[0.55, 0.3, 0.15])]
            clock = "FC" if chapter in (32, 52, 80) else "FH"
            scale = round(scale * (0.6 if clock == "FC" else 1), -2)
            yield Part(
                f"{chapter}90-{number:02}", f"{system} {device}", types, int(random.integers(1, 4)), shape, scale, clock
            )


def _unlinked_tasks() -> Iterator[Task]:
    for chapter, system in _SYSTEMS.items():
        kind, verb = ("LUB", "Lubricate") if chapter in (27, 32, 52) else ("SVC", "Service")
        yield Task(f"{chapter}-00-00-01-01", kind, "750 FH", 7, f"{verb} the {system} system")
    for zone in range(100, 900, 100):
        yield Task(f"ZL-{zone}-01", "ZON", "24 MO", None, f"Zonal inspection of zone {zone}", man_hours=4.0)
    for frame in (12, 24, 47):
        yield Task(f"53-10-00-{frame}-01", "STR", "12000 FC", None, f"Inspect fuselage frame {frame}", None, 8.0, "ALI")
    yield Task("72-00-00-01-01", "SDI", "ENG CNG", 6, "Borescope the engine", man_hours=5.0)
    yield Task("25-20-00-01-01", "GVI", "6000 FH", 7, "General visual inspection of the passenger seats")


def programme(random: np.random.Generator) -> tuple[list[Part], list[Task]]:
    parts = [CHECK_VALVE, *(showcase[0] for showcase in _SHOWCASES)]
    tasks = [
        _task(CHECK_VALVE, "DET", "25000 FH", 6),
        *(_task(*showcase) for showcase in _SHOWCASES),
        *_unlinked_tasks(),
    ]
    # With its reliability stated, a safety task can be judged for extension too.
    tasks = [replace(task, required_reliability=0.95) if task.part_number == "2730-01" else task for task in tasks]
    others = [
        Part(f"3610-{number:02}", name, LARGE, quantity, shape, scale)
        for number, (name, quantity, shape, scale) in enumerate(_BLEED_AIR, start=2)
    ]
    others += list(_ordinary_parts(random))[: PART_COUNT - len(parts) - len(others)]
    tasks += [_plausible_task(part, random) for part in others]
    tasks += [_plausible_task(part, random, nth=2) for part in others[len(tasks) - TASK_COUNT :]]
    return parts + others, sorted(tasks, key=lambda task: task.task)
