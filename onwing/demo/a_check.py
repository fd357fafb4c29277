"""The demo's tasks that are written as multiples of the A check, and the truth about each.

Most could be done much less often, so there is a case for a longer check. One is mandatory, one has few cards on file,
one's findings rise with age, and one has already been extended through the AMP.
"""

from collections.abc import Iterator
from datetime import date

from onwing.demo.partless import Truth
from onwing.demo.showcases import Task

#: The hours of an A check.
A_CHECK = 750
_ON_FILE = {"on_file_since": date(2023, 1, 1)}
_LONG = Truth(4.0, 2.0, _ON_FILE)
#: The task that the AMP took from 1,500 to 1,800 FH, and the day.
EXTENDED, EXTENDED_ON = "25-50-00-01-01", date(2024, 3, 1)
_LOOKED_AT = (
    ("21-20", "1A", "cabin air recirculation ducts", 2.0),
    ("25-10", "1A", "flight deck seats and harnesses", 1.5),
    ("32-10", "1A", "main landing gear and its doors", 4.0),
    ("32-20", "1A", "nose landing gear and its doors", 2.5),
    ("52-10", "1A", "passenger door seals", 3.0),
    ("71-10", "1A", "engine cowls and latches", 3.0),
    ("27-80", "2A", "slat tracks", 5.0),
)


def _visual(ata: str, interval: str, item: str, man_hours: float) -> Task:
    return Task(f"{ata}-00-01-01", "GVI", interval, 6, f"General visual inspection of the {item}", None, man_hours)


def a_check_tasks() -> Iterator[tuple[Task, Truth]]:
    """Yield each task with its truth."""
    yield from ((_visual(*cells), _LONG) for cells in _LOOKED_AT)
    yield _visual("44-20", "1A", "cabin screens", 2.0), Truth(8.0, 2.0, {"on_file_since": date(2025, 9, 1)})
    doors = _visual("78-30", "2A", "thrust reverser blocker doors", 1.0)
    yield doors, Truth(10.0, 2.0, _ON_FILE | {"doubling_years": 1.5})
    lining = _visual("25-50", "1500 FH", "cargo compartment lining", 3.0)
    yield lining, Truth(4.0, 2.0, {"on_file_since": date(2022, 1, 1), "extended": (EXTENDED_ON, 1.2)})
    yield Task("27-20-00-01-01", "OPC", "1A", 8, "Operational check of the rudder limiter", None, 0.5, "CMR"), _LONG
