"""A gap in a log passes for a heavy check only where the records show one."""

import pytest

from tests.in_memory import analysed
from tests.support import REMOVALS, daily

TASKS = range(6)


def cards(day, tail="A", tasks=TASKS):
    return "".join(f"{task},{tail},{day}\n" for task in tasks)


def longest_gap(done="", interval="24 MO", back="2024-03-12", **files):
    """Aircraft A has no log from 1 February until it is `back`."""
    results = analysed(
        "lives",
        utilisation=daily("B")
        + "".join(
            daily("A", *span).partition("\n")[2] for span in (("2024-01-01", "2024-01-31"), (back, "2024-04-09"))
        ),
        mpd="task,task_type,interval,fec,source\n" + "".join(f"{task},GVI,{interval},6,MRB\n" for task in range(12)),
        inspections=f"task,tail,date\n{done}" if done else None,
        **files,
    )
    days = results.measurements.filter(check_name="log_gaps", subject="A")["value"].item()
    assumed = results.notices.filter(topic="heavy_checks")
    assert ["A from 2024-02-01 to 2024-03-11" in each for each in assumed["message"]] == [True] * (days == 0)
    return days


@pytest.mark.parametrize(
    ("records", "days"),
    [
        ({"done": cards("2024-02-20")}, 0),
        ({"done": cards("2024-03-13")}, 0),
        ({"removals": REMOVALS + "".join(f"    R{part},A,1,2024-02-05,scheduled\n" for part in TASKS)}, 0),
        ({}, 40),
        ({"done": cards("2024-02-20", tail="B")}, 40),
        ({"done": cards("2024-02-20"), "interval": "24 MO OR 750 FH"}, 40),
        ({"done": cards("2024-02-20", tasks=range(4))}, 40),
        ({"done": cards("2024-02-20") + cards("2024-01-05", tasks=range(6, 12))}, 40),
        ({"done": cards("2024-02-20"), "back": "2024-04-02"}, 61),
    ],
    ids=[
        *("cards", "cards signed late", "scheduled removals", "no work", "another aircraft's work", "a light check"),
        *("too little work", "as much work on other days", "too long"),
    ],
)
def test_a_gap_counts_unless_it_is_full_of_base_maintenance(records, days):
    assert longest_gap(**records) == days
