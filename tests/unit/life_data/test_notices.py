"""Flaws in the records that would flatter a part, or condemn it, must block the change they could cause."""

from tests.in_memory import analysed
from tests.support import blocks, daily, lives_of


def test_a_log_pasted_in_twice_is_not_taken_for_legs():
    header, *rows = daily().splitlines()
    assert blocks(analysed("lives", utilisation="\n".join([header, *rows, *rows])))["repeated_flying"] == "extension"
    assert "repeated_flying" not in blocks(analysed("lives", utilisation="\n".join([header, *sorted(rows * 2)])))


def test_blank_flying_blocks_any_change_on_its_own_clock():
    blank = analysed("lives", utilisation=daily().replace("5,10,4", "5,10,")).notices.filter(topic="blank_flying")
    assert blank.select("clock", "blocks").rows() == [("FC", "any_change")]


def test_a_power_law_without_the_old_aircraft():
    fleet = "tail,aircraft_type,in_service_date\nA,T,2024-01-01\nB,T,2010-01-01"
    results = analysed("lives", fleet=fleet, parts="part_number,quantity_per_aircraft,repair\nP,1,minimal")
    assert blocks(results)["aircraft_age_unknown"] == "any_change"


def test_an_aircraft_that_is_second_hand_in_hours_is_so_in_cycles():
    readings = "".join(f"{tail},2024-01-05,9050,820\n{tail},2024-04-09,10000,1200\n" for tail in "AB")
    assert lives_of(analysed("lives", utilisation="tail,date,total_hours,total_cycles\n" + readings), "FC") == [
        (0, 360, False)
    ]


def test_a_link_to_a_task_spelt_another_way():
    mpd = "task,task_type,interval\nT1,DET,100 FH"
    results = analysed("verdicts", mpd=mpd, task_parts="task,part_number\nT1,P\nt1,Q")
    assert "unknown_task" in blocks(results)
    assert "'t1', which is no task" in results.recommendations["notes"].item()


def test_the_backlog_that_a_new_task_finds_blocks_its_extension():
    def found(part, days):
        return "".join(f"{part},A,{nth},2024-{day},scheduled,confirmed\n" for nth, day in enumerate(days))

    steady = [f"0{month}-{day:02}" for month in (2, 3) for day in range(1, 29, 4)]
    notices = analysed(
        "lives",
        removals="part_number,tail,position,removed_date,removal_type,finding\n"
        + found("NEW", ["02-20"] * 12 + ["03-01", "03-12"])
        + found("OLD", steady),
        parts="part_number,quantity_per_aircraft\nNEW,20\nOLD,20",
        mpd="task,task_type,interval,part_number\n1,DET,100 FH,NEW;OLD",
    ).notices
    assert notices.filter(topic="first_round_of_checks").select("part_number", "blocks").rows() == [
        ("NEW", "extension")
    ]
