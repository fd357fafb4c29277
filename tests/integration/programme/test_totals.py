"""The totals of the review, and its savings. Two aircraft fly 7,305 hours a year between them."""

import pytest

from onwing.pages import programme, task
from onwing.pages.snapshot import snapshot_of
from onwing.phrases import saving_in_words
from schemas.site import Site
from tests import support

MPD = """
    task,task_type,interval,fec,source,part_number,man_hours,consequence,pf_interval,test_accuracy,allowed_probability
    spare,FNC,200 FH,7,MRB,P,2,Non-significant,900 FH,0.9,0.001
    longer,FNC,200 FH,7,MRB,P,2,,900 FH,0.9,0.001
    shorter,FNC,1000 FH,7,MRB,P,2,,1500 FH,0.9,0.001
    not costed,FNC,1000 FH,7,MRB,P,,,1500 FH,0.9,0.001
    hourly,FNC,1000 FH,7,MRB,P,2,,12 FH,0.9,0.001
    unknown,GVI,1000 FH,7,MRB,P,2,,,,
"""
HOURS = 2 * 7305
EXTENDING, SHORTENING, CANCELLING = HOURS / 200 - HOURS / 240, HOURS / 500 - HOURS / 1000, HOURS / 200


@pytest.fixture(scope="module")
def snapshot(tmp_path_factory):
    site = support.TestSite(tmp_path_factory.mktemp("totals"))
    site.run(mpd=MPD, parts="part_number,quantity_per_aircraft\nP,3")
    with snapshot_of(Site(site.root)) as snapshot:
        yield snapshot


def test_the_totals_add_up(snapshot):
    totals = {row["outcome"]: row for row in snapshot.ask("from programme_totals").iter_rows(named=True)}
    tasks = [(outcome, row["tasks"]) for outcome, row in totals.items()]
    assert tasks == [("cancel", 1), ("adjust", 3), ("redesign", 1), ("not_assessed", 1), ("total", 6)]
    assert totals["total"]["yearly_saving"] == pytest.approx(55 * (EXTENDING + CANCELLING - SHORTENING))
    assert [totals[outcome]["tasks_not_costed"] for outcome in ("adjust", "redesign", "total")] == [1, 1, 2]
    adjusting = totals["adjust"]["labour_saved"], totals["adjust"]["labour_added"]
    assert adjusting == pytest.approx((55 * EXTENDING, 55 * SHORTENING))


def test_cancelling_and_the_advised_interval_are_alternatives(snapshot):
    facts = dict(task.review(snapshot, task.limits_of(snapshot, "spare"))[0].rows)
    assert facts["As advised"].startswith("Saves 12.2 man-hours a year (670 USD of labour).")
    assert facts["If cancelled"].endswith("(4,018 USD of labour).")
    totals = snapshot.ask("from savings_totals")
    assert totals["change", "tasks", "tasks_not_costed"].rows() == [
        ("extend", 1, 0),
        ("shorten", 3, 1),
        ("cancel", 1, 0),
    ]
    assert totals["man_hours_saved"].to_list() == pytest.approx([EXTENDING, 0, CANCELLING])


def test_the_tile_nets_nothing_and_the_list_has_only_tasks_to_act_on(snapshot):
    tile, added = programme.saving_tile(snapshot), snapshot.ask("select sum(labour_added) from task_savings").item()
    assert (tile.value, tile.note) == (f"{added:,.0f} added", "and 4,687 saved; 1 task not costed")
    assert "unknown" not in programme.to_change(snapshot).rows["task"]


def test_labour_and_replacements_are_told_apart():
    row = {"man_hours_saved": 0, "man_hours_added": 10, "labour_saved": 0, "labour_added": 550}
    assert saving_in_words(row | {"replacements_saved": 9000, "replacements_added": 700}, "USD") == (
        "Adds 10 man-hours a year (550 USD of labour). "
        "In replacements and failures, with their labour included, it saves 9,000 USD and adds 700 USD a year."
    )
