"""Gaps in the removals or the log must block the change that they could cause. The batch checks find some of them."""

from datetime import date, timedelta

import pytest

from tests.in_memory import analysed
from tests.support import blocks, daily

HEAD = "part_number,tail,position,installed_date,removed_date,removal_type\n"
THREE_YEARS = daily(first="2022-01-01", last="2024-12-31")


def weekly(tail="A", skip=()):
    days = [date(2022, 1, 1) + timedelta(7 * week) for week in range(1, 156) if week not in skip]
    return "".join(f"P,{tail},,,{day},unscheduled\n" for day in days)


def without(log, tail, year):
    return "\n".join(line for line in log.splitlines() if not line.startswith(f"{tail},{year}"))


def busy(**files):
    """Three years in which A and B, of two types, each lose a unit every week."""
    usual = {
        "fleet": "tail,aircraft_type,in_service_date\nA,T,2022-01-01\nB,U,2022-01-01",
        "parts": "part_number,quantity_per_aircraft\nP,1",
        "utilisation": THREE_YEARS,
        "removals": HEAD + weekly("A") + weekly("B"),
    }
    return analysed("models", settings={"records_start": "2022-01-01"}, batch_checks=True, **usual | files)


def test_sound_records_raise_no_blocking_notice():
    # A unit that fails every week on the dot is no Weibull's, which is said and blocks nothing by itself.
    assert blocks(busy()) == {"no_mpd": None, "model_goodness_of_fit": None}


@pytest.mark.parametrize("weeks", [range(70), range(80, 110), range(140, 160)], ids=["start", "middle", "end"])
def test_one_types_removals_stop_while_it_flies(weeks):
    found = busy(removals=HEAD + weekly("A", weeks) + weekly("B")).notices.filter(topic="removals_missing")
    assert found.select("aircraft_type", "clock", "blocks").rows() == [
        ("T", clock, "extension") for clock in ("DY", "FC", "FH")
    ]


def test_a_grounded_fleets_silence_blocks_nothing_on_its_hours():
    parked = without(THREE_YEARS, "A", 2023) + "".join(f"\nA,2023-{month:02},0,0" for month in range(1, 13))
    results = busy(utilisation=parked, removals=HEAD + weekly("A", range(52, 105)) + weekly("B"))
    assert results.notices.drop_nulls("blocks")["clock"].to_list() == ["DY"]


def test_a_hole_in_the_log_while_units_go_on_failing():
    assert blocks(busy(utilisation=without(THREE_YEARS, "A", 2023)))["log_has_holes"] == "any_change"


def test_years_with_neither_log_nor_removals():
    log = "tail,date,total_hours\nA,2023-06-30,5000\nA,2024-12-31,10000"
    assert "early_years_missing" not in blocks(busy(utilisation=log))
    results = busy(removals=HEAD + weekly("A", range(80)), utilisation=log)
    assert blocks(results)["early_years_missing"] == "extension"
