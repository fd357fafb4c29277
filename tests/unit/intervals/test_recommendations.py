"""From the records to the recommendations."""

import math

import pytest

from tests.in_memory import analysed

HEAD = "task,task_type,interval,fec,source,part_number,man_hours\n"
VALVE = "part_number,quantity_per_aircraft,shape,scale\nP,1,1.71,68881.6"


def test_the_check_valve_by_its_stated_parameters():
    advice = analysed("verdicts", parts=VALVE, mpd=HEAD + "36-10,DET,25000 FH,6,MRB,P,2").recommendations.row(
        0, named=True
    )
    assert advice["optimal_interval"] == pytest.approx(28_652.2, abs=0.05)
    assert (advice["verdict"], advice["optimal_lower"], advice["method"]) == ("watch", None, "reliability_target")
    assert advice["cost_at_mpd"] == pytest.approx(0.0044)


def test_a_stated_mtbf_or_shape_alone():
    parts = "part_number,quantity_per_aircraft,shape,mtbf\nP,1,2,\nQ,1,1.5,288143\nR,1,2,\nS,1,,5000"
    fits = analysed("models", parts=parts).fits.filter("chosen", clock="FH")
    assert fits["status"].to_list() == ["weibayes", "stated", "weibayes", "no_failures"]
    assert fits["scale"].drop_nulls().to_list() == pytest.approx(
        [math.hypot(100, 900, 1000), 319_185, math.hypot(1000, 1000)], rel=2e-6
    )


def test_the_power_law_interval_counts_from_the_fleets_present_ages():
    parts = "part_number,quantity_per_aircraft,shape,scale,repair\nP,1,2,2000,minimal"
    optimum = (
        analysed("verdicts", parts=parts, mpd=HEAD + "1,DET,400 FH,6,MRB,P,").recommendations["optimal_interval"].item()
    )
    assert ((1000 + optimum) ** 2 - 1000**2) / 2000**2 == pytest.approx(-math.log(0.8))


def test_each_limit_has_a_row_and_the_first_to_come_governs():
    rows = analysed("verdicts", parts=VALVE, mpd=HEAD + "1,DET,72 MO OR 4000 FC OR 12000 FH,6,MRB,P,").recommendations
    assert rows.select("clock", "mpd_interval", "governs").rows() == [
        ("DY", 2191.5, False),
        ("FC", 4000, True),
        ("FH", 12000, False),
    ]
    assert "the FC limit comes first" in rows["reason"][0]


def test_every_task_has_a_row_that_says_why_it_cannot_be_judged():
    cases = {
        "LUB,500 FH,6,MRB,P": ("not_analysed", "lubrication"),
        "zonal,24 MO,,MRB,": ("not_analysed", "zonal"),
        "XYZ,500 FH,6,MRB,P": ("not_analysed", "'XYZ'"),
        "DET,500 FH,6,MRB,": ("not_analysed", "no part is linked"),
        "DET,VEN REC,6,MRB,P": ("not_analysed", "'VEN REC'"),
        "DET,500 FH WHICHEVER OCCURS LATER,6,MRB,P": ("not_analysed", "later"),
        "DET,500 FH,6,MRB,Z": ("insufficient_data", "Z is in neither"),
        "DET,500 FH,5,MRB,P": ("insufficient_data", "1 usable failure in 2,000 FH"),
    }
    rows = analysed(
        "verdicts", mpd=HEAD + "".join(f"{number},{cells},\n" for number, cells in enumerate(cases))
    ).recommendations
    for row, (verdict, words) in zip(rows.iter_rows(named=True), cases.values(), strict=True):
        assert (row["verdict"], row["safety_review"]) == (verdict, False)
        assert words in row["reason"]


def test_task_parts_links_and_applicability_narrows():
    parts = "part_number,aircraft_type,quantity_per_aircraft,shape,scale\nP,T,1,1,1000\nP,U,1,1,2000"
    rows = analysed(
        "verdicts",
        fleet="tail,aircraft_type,in_service_date\nA,T,2024-01-01\nB,U,2024-01-01",
        task_parts="task,part_number\n1,P\n2,P",
        parts=parts,
        mpd="task,task_type,interval,fec,applicability\n1,DET,450 FH,6,U\n2,DET,450 FH,6,ALL",
    ).recommendations
    assert rows.select("aircraft_type", "verdict").rows() == [("U", "keep"), ("T", "watch")]


def test_a_task_for_some_tails_is_judged_at_their_ages():
    results = analysed(
        "verdicts",
        fleet="tail,aircraft_type,in_service_date\nA,T,2024-01-01\nB,T,2024-01-01\nC,U,2024-01-01",
        utilisation="tail,date,total_hours\nA,2024-04-09,2000\nB,2024-04-09,500\nC,2024-04-09,500",
        parts="part_number,quantity_per_aircraft,repair,shape,scale\nP,1,minimal,2,3000",
        mpd="task,task_type,interval,fec,part_number,applicability\n"
        + "".join(f"{task},DET,500 FH,6,P,{aircraft}\n" for task, aircraft in enumerate("ABT")),
    )
    old, young, both = results.recommendations["optimal_interval"]
    for optimum, age in ((old, 2000), (young, 500)):
        assert optimum == pytest.approx(math.sqrt(age**2 - 3000**2 * math.log(0.8)) - age)
    assert old < both < young
    assert "the task is for A; the model pools every T" in results.recommendations["notes"][0]
