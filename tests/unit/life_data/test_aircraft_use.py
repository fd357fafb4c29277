"""Each aircraft's own age and flying."""

from tests.in_memory import analysed

FLEET = """
    tail,aircraft_type,in_service_date,retired_date
    A,T,2022-01-01,
    B,T,2023-01-01,
    GONE,T,2022-01-01,2023-06-01
"""
#: A flew 2 hours a day in 2022 and 10 in 2023.
LOG = """
    tail,date,total_hours
    A,2022-12-31,730
    A,2023-12-31,4380
    B,2023-01-01,4
    B,2023-12-31,1460
    GONE,2023-06-01,900
"""


def test_each_aircraft_in_service_has_its_age_and_its_last_years_flying():
    frames = analysed("lives", settings={"records_start": "2022-01-01"}, fleet=FLEET, utilisation=LOG, removals=None)
    assert frames.aircraft_use.select("tail", "clock", "age", "recent").rows() == [
        ("A", "DY", 730, 1),
        ("A", "FH", 4380, 10),
        ("B", "DY", 365, 1),
        ("B", "FH", 1460, 4),
    ]
