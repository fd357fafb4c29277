"""The demo's servicing, zonal and structural tasks, which are judged by their cards, and the truth about each."""

from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any, NamedTuple

from onwing.demo.showcases import Task


class Truth(NamedTuple):
    """A task's true optimum in intervals, the shape of its findings, and any other fields of its `Process`."""

    optimum: float
    shape: float
    more: dict[str, Any] = {}  # noqa: RUF012


#: Lubrication is extended only if a part that it looks after agrees.
_LUBRICATED = {27: "2790-01"}
_STRUCTURAL = {"yields": (0.92, 1.0)}
#: For each zone, its name and its truth.
_ZONES = {
    100: ("lower fuselage", Truth(0.5, 1.3)),  # too long
    200: ("upper fuselage", Truth(3.0, 2.0)),  # too short
    300: ("tail", Truth(1.0, 1.0)),  # right
    400: ("engine pylons", Truth(11.0, 1.5, {"doubling_years": 1.4})),  # its findings rise with age
    500: ("left wing", Truth(6.0, 2.0, {"on_file_for": (36, None)})),  # the oldest aircraft's cards are not on file
    600: ("right wing", Truth(4.0, 2.0, {"yields": (0.72, 0.83)})),  # flown at 20 MO until the AMP extended it
    # It waits for its 48th clean check.
    700: ("landing gear bays", Truth(12.0, 3.0, {"yields": (0.879, 0.879), "on_file_since": date(2023, 5, 15)})),
    800: ("doors", Truth(5.0, 2.0, {"on_file_for": (0, 4)})),  # too small a sample
}
_FRAMES = {12: Truth(4.0, 3.0, _STRUCTURAL), 24: Truth(2.5, 3.0, _STRUCTURAL), 47: Truth(0.45, 2.5, _STRUCTURAL)}


def _servicing(chapter: int, system: str) -> tuple[Task, Truth]:
    kind, verb = ("LUB", "Lubricate") if chapter in (27, 32, 52) else ("SVC", "Service")
    name, part = f"{chapter}-00-00-01-01", _LUBRICATED.get(chapter)
    task = Task(name, kind, "750 FH", 7, f"{verb} the {system} system", part, required_reliability=0.95)
    return task, Truth(3.0, 1.5) if kind == "LUB" else Truth(0.6 if chapter == 79 else 1.0, 1.0)


def partless(systems: Iterable[tuple[int, str]]) -> Iterator[tuple[Task, Truth | None]]:
    """Yield each task with its truth, which is None for one that has no interval. A system is a chapter and a name."""
    yield from (_servicing(*system) for system in systems)
    for zone, (name, truth) in _ZONES.items():
        description = f"Zonal inspection of the {name}"
        yield Task(f"ZL-{zone}-01", "ZON", "24 MO", None, description, None, 4.0, required_reliability=0.8), truth
    for frame, truth in _FRAMES.items():
        description = f"Inspect fuselage frame {frame}"
        yield Task(f"53-10-00-{frame}-01", "STR", "12000 FC", None, description, None, 8.0, "ALI"), truth
    yield Task("72-00-00-01-01", "SDI", "ENG CNG", 6, "Borescope the engine", man_hours=5.0), None
    seats = Task("25-20-00-01-01", "GVI", "6000 FH", 7, "General visual inspection of the passenger seats")
    yield seats, Truth(0.55, 1.2)
