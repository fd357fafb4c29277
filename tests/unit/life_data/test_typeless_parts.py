"""A parts row that names no aircraft type. A is of type T, B of type U, and C of the retired type V."""

import polars as pl
import pytest

from tests.in_memory import analysed
from tests.support import daily

FILES = {
    "fleet": "tail,aircraft_type,in_service_date,retired_date\nA,T,2024-01-01,\nB,U,2024-01-01,\n"
    "C,V,2024-01-01,2024-03-31",
    "utilisation": daily() + daily("C", last="2024-03-31").split("\n", 1)[1],
    "task_parts": "task,part_number\nLINKED,KIN",
    "mpd": """
        task,task_type,interval,fec,source,part_number,applicability,man_hours
        ALL,DET,50 FH,6,MRB,REMOVED,ALL,1
        NAMED,DET,50 FH,6,MRB,"NAMED,1",U,1
        LINKED,DET,50 FH,6,MRB,,B,1
        UNREAD,DET,50 FH,6,MRB,NOWHERE,some,1
    """,
    "removals": """
        part_number,tail,installed_date,removed_date,removal_type
        REMOVED,A,,2024-01-10,unscheduled
        REMOVED,A,,2024-01-25,unscheduled
        REMOVED,A,,2024-02-20,unscheduled
        REMOVED,A,,2024-03-20,unscheduled
        INSTALLED,B,2024-01-01,,
        OLD,A,,2024-01-10,unscheduled
        MIXED,A,,2024-01-10,unscheduled
        LATER,A,,2024-01-10,unscheduled
        LATER,B,,2024-04-05,unscheduled
        RETIRED,C,,2024-01-10,unscheduled
    """,
}
PARTS = """
    part_number,aircraft_type,quantity_per_aircraft,family
    REMOVED,{},1,
    INSTALLED,,1,
    OLD,T,1,PAIR
    NEW,,1,PAIR
    MIXED,,1,
    MIXED,U,2,
    "NAMED,1",,1,
    MEMBER,,1,KIN
    LATER,,1,
    RETIRED,,1,
    NOWHERE,,1,
    NOWHERE,T,1,
"""


@pytest.fixture(scope="module")
def results():
    return analysed(parts=PARTS.format(""), **FILES)


def types_of(results):
    return dict(results.members.group_by("part_number").agg(pl.col("aircraft_type").sort().str.join()).rows())


def test_it_is_on_the_types_that_a_record_of_its_family_or_a_task_shows(results):
    assert types_of(results) == {
        **dict.fromkeys(("REMOVED", "OLD", "NEW"), "T"),
        **dict.fromkeys(("INSTALLED", "NAMED,1", "MEMBER"), "U"),
        **dict.fromkeys(("MIXED", "LATER"), "TU"),
        "RETIRED": "V",
        "NOWHERE": "TUV",
    }


def test_every_result_is_as_if_the_row_had_named_that_type(results):
    stated = analysed(parts=PARTS.format("T"), **FILES)
    for name in ("lives", "exposure", "fits", "forecasts", "alert_levels", "programme_review", "measurements"):
        assert getattr(results, name).equals(getattr(stated, name)), name
    assert results.recommendations.drop("notes").equals(stated.recommendations.drop("notes"))


def test_notices_name_the_types_left_out_and_block_where_the_units_may_not_exist(results):
    notices = results.notices.filter(pl.col("topic").str.starts_with("types_"))
    assert "counts on T and not on U, V" in notices.filter(part_number="REMOVED")["message"].item()
    assert notices.filter(blocks="extension").select("topic", "part_number", "aircraft_type").rows() == [
        ("types_assumed", "NOWHERE", "U"),
        ("types_assumed", "NOWHERE", "V"),
        ("types_left_out", "RETIRED", None),
    ]


def test_a_record_after_the_as_of_day_shows_no_type():
    assert types_of(analysed("lives", as_of="2024-04-01", parts=PARTS.format(""), **FILES))["LATER"] == "T"
