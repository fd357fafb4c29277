"""Flaws in the records that would flatter a part, or condemn it, must block the change they could cause."""

from datetime import date, timedelta

import pytest

from tests.support import REMOVALS, blocks, daily, lives_of

HEAD = "part_number,tail,position,installed_date,removed_date,removal_type\n"
THREE_YEARS = daily(first="2022-01-01", last="2024-12-31")


def weekly(tail="A", skip=()):
    days = [date(2022, 1, 1) + timedelta(7 * week) for week in range(1, 156) if week not in skip]
    return "".join(f"P,{tail},,,{day},unscheduled\n" for day in days)


@pytest.fixture
def busy(site):
    """Three years in which A and B, of two types, each lose a unit every week."""
    site.settings("records_start = 2022-01-01")
    site.put(
        fleet="tail,aircraft_type,in_service_date\nA,T,2022-01-01\nB,U,2022-01-01",
        parts="part_number,quantity_per_aircraft\nP,1",
        utilisation=THREE_YEARS,
        removals=HEAD + weekly("A") + weekly("B"),
    )
    return site


def without(log, tail, year):
    return "\n".join(line for line in log.splitlines() if not line.startswith(f"{tail},{year}"))


def test_sound_records_raise_no_doubt(busy):
    # A unit that fails every week on the dot is no Weibull's, which is said and blocks nothing by itself.
    assert blocks(busy.run()) == {"no_mpd": None, "model_goodness_of_fit": None}


@pytest.mark.parametrize("weeks", [range(70), range(80, 110), range(140, 160)], ids=["start", "middle", "end"])
def test_one_types_removals_stop_while_it_flies(busy, weeks):
    found = busy.run(removals=HEAD + weekly("A", weeks) + weekly("B")).notices.filter(topic="removals_missing")
    assert found.select("aircraft_type", "clock", "blocks").rows() == [
        ("T", clock, "extension") for clock in ("DY", "FC", "FH")
    ]


def test_a_grounded_fleets_silence_is_no_doubt_on_its_hours(busy):
    parked = without(THREE_YEARS, "A", 2023) + "".join(f"\nA,2023-{month:02},0,0" for month in range(1, 13))
    results = busy.run(utilisation=parked, removals=HEAD + weekly("A", range(52, 105)) + weekly("B"))
    assert results.notices.drop_nulls("blocks")["clock"].to_list() == ["DY"]


def test_a_hole_in_the_log_while_units_go_on_failing(busy):
    assert blocks(busy.run(utilisation=without(THREE_YEARS, "A", 2023)))["log_has_holes"] == "any_change"


def test_years_with_neither_log_nor_removals(busy):
    log = "tail,date,total_hours\nA,2023-06-30,5000\nA,2024-12-31,10000"
    assert "early_years_missing" not in blocks(busy.run(utilisation=log))
    results = busy.run(removals=HEAD + weekly("A", range(80)), reload=True)
    assert blocks(results)["early_years_missing"] == "extension"


def test_a_log_pasted_in_twice_is_not_taken_for_legs(site):
    header, *rows = daily().splitlines()
    assert blocks(site.run(utilisation="\n".join([header, *rows, *rows])))["repeated_flying"] == "extension"
    assert "repeated_flying" not in blocks(site.run(utilisation="\n".join([header, *sorted(rows * 2)])))


def test_rejected_or_blank_flying(site):
    assert blocks(site.run(utilisation=daily().replace("5,10,4", "5,ten,4")))["rejected_utilisation"] == "any_change"
    blank = site.run(utilisation=daily().replace("5,10,4", "5,10,")).notices.filter(topic="blank_flying")
    assert blank.select("clock", "blocks").rows() == [("FC", "any_change")]


def test_the_few_first_occupants_of_unknown_age_are_the_ones_that_failed(site):
    listed = "".join(f"P,{tail},{position},2023-12-22,,\n" for tail in "AB" for position in range(1, 21))
    results = site.run(
        fleet="tail,aircraft_type,in_service_date\nA,T,2023-12-22\nB,T,2023-12-22",
        utilisation=daily(first="2023-12-22"),
        parts="part_number,quantity_per_aircraft\nP,20",
        removals=HEAD + listed.replace("P,A,1,2023-12-22,,", "P,A,1,,2024-01-10,unscheduled"),
    )
    assert "first_occupants_left_out" not in blocks(results)
    assert blocks(results)["failures_of_unknown_age"] == "extension"


def test_a_power_law_without_the_old_aircraft(site):
    fleet = "tail,aircraft_type,in_service_date\nA,T,2024-01-01\nB,T,2010-01-01"
    results = site.run(fleet=fleet, parts="part_number,quantity_per_aircraft,repair\nP,1,minimal")
    assert blocks(results)["aircraft_age_unknown"] == "any_change"


def test_an_aircraft_that_is_second_hand_in_hours_is_so_in_cycles(site):
    readings = "".join(f"{tail},2024-01-05,9050,820\n{tail},2024-04-09,10000,1200\n" for tail in "AB")
    assert lives_of(site.run(utilisation="tail,date,total_hours,total_cycles\n" + readings), "FC") == [(0, 360, False)]


def test_a_family_with_a_rejected_member(site):
    results = site.run(parts="part_number,quantity_per_aircraft,family,mtbf\nP,1,F,0\nQ,1,F,")
    assert results.notices.filter(topic="rejected_parts").select("part_number", "blocks").rows() == [("F", "extension")]


def test_a_rejected_removal_is_mended_by_correcting_its_file_and_not_by_rolling_it_over(site):
    bad, good = (f"    P,{tail},2,2024-02-01,unscheduled" for tail in "XB")
    site.run(removals=REMOVALS + bad)
    assert "rejected_removals" not in blocks(site.run(removals=REMOVALS + good))

    site.run(removals=REMOVALS + bad, reload=True)
    rolled = site.run(removals=HEAD + "P,A,,,2024-04-01,scheduled")
    assert "(as read in run 3) line 3" in rolled.notices.filter(topic="rejected_removals")["message"].item()
    assert site.ask("select run_id, line, latest from rejected_row_history") == [(3, 3, False)]


def test_an_old_list_of_installed_units_that_arrives_late(site):
    site.run(removals=HEAD + "P,A,1,2024-01-01,2024-01-10,unscheduled")
    site.write("removals-installed.csv", HEAD + "P,A,1,2024-01-01,,")
    assert blocks(site.run())["removals_undone"] == "extension"


def test_twin_removals_count_up_to_their_familys_quantity(site):
    parts = "part_number,quantity_per_aircraft,family\nP,,F\nQ,2,F"
    results = site.run(parts=parts, removals=HEAD + "P,A,,,2024-01-10,unscheduled\n" * 2)
    assert lives_of(results).count((0, 100, True)) == 2


def test_a_link_to_a_task_spelt_another_way(site):
    mpd = "task,task_type,interval\nT1,DET,100 FH"
    results = site.run(mpd=mpd, task_parts="task,part_number\nT1,P\nt1,Q")
    assert "unknown_task" in blocks(results)
    assert "'t1', which is no task" in results.recommendations["notes"].item()
