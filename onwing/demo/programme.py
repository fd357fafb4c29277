"""The demo's parts with their true parameters, and its maintenance programme.

The bleed-air equipment and its quantities are those of Sun and Li's Table 1, and the check valve has
their parameters and interval. Every other figure is invented.
"""

from collections.abc import Iterator
from math import log

import numpy as np

from onwing.demo.a_check import a_check_tasks
from onwing.demo.partless import partless
from onwing.demo.showcases import LARGE, SMALL, Task, hidden, showcases, task_for
from onwing.demo.simulator import Part
from schemas.settings import PolicySettings
from transforms.intervals.arithmetic import round_down

PART_COUNT, TASK_COUNT = 150, 200
_POLICY = PolicySettings()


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

_SYSTEMS = {
    21: "air conditioning", 22: "autoflight", 24: "electrical", 26: "fire protection", 27: "flight control",
    28: "fuel", 29: "hydraulic", 30: "anti-ice", 32: "landing gear", 35: "oxygen", 38: "potable water",
    52: "cargo door", 73: "engine fuel", 79: "engine oil", 80: "engine start",
}  # fmt: skip
_IN_THE_A_CHECK = dict(a_check_tasks())
PARTLESS = dict(partless(_SYSTEMS.items())) | _IN_THE_A_CHECK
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


def _plausible_task(part: Part, random: np.random.Generator, nth: int = 1) -> Task:
    """Return a task whose interval the manufacturer got about right, though never longer than a heavy check."""
    safety_related = int(part.number[:2]) in (26, 27, 28, 32, 35)
    fec = int(random.choice([5, 6, 8, 9] if safety_related else [6, 6, 7, 9]))
    optimum = part.scale * (-log(_POLICY.required_reliability[fec])) ** (1 / part.shape)
    interval = min(optimum * random.lognormal(0, 0.12), random.choice([12_000, 18_000, 24_000, 30_000]))
    task_type = str(random.choice(["FNC", "OPC" if nth == 1 else "DET"] if fec > 7 else ["DET", "GVI", "FNC"]))
    return task_for(part, task_type, f"{round_down(interval, _POLICY.rounding):.0f} {part.clock}", fec, nth=nth)


def _ordinary_parts(random: np.random.Generator) -> Iterator[Part]:
    """Yield parts with random parameters. As on an aircraft, most hardly ever fail."""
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


def programme(random: np.random.Generator) -> tuple[list[Part], list[Task]]:
    """Return the demo's parts and tasks: the showcases, and ordinary ones up to PART_COUNT and TASK_COUNT."""
    parts, tasks = showcases()
    tasks += PARTLESS
    others = [
        Part(f"3610-{number:02}", name, LARGE, quantity, shape, scale)
        for number, (name, quantity, shape, scale) in enumerate(_BLEED_AIR, start=2)
    ]
    others += list(_ordinary_parts(random))[: PART_COUNT - len(parts) - len(others)]
    for part in others:
        tasks.append(task := _plausible_task(part, random))
        parts.append(hidden(part, float(task.interval.split()[0])) if task.task_type == "OPC" else part)
    room = TASK_COUNT - len(tasks)
    tasks += [_plausible_task(part, random, nth=2) for part in others[-room - len(_IN_THE_A_CHECK) :]][:room]
    return parts, sorted(tasks, key=lambda task: task.task)
