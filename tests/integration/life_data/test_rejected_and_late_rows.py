"""A row that is rejected, or that comes on a later night, blocks the change that it could cause."""

from tests.support import REMOVALS, UP_TO_LIVES, blocks, daily

HEAD = "part_number,tail,position,installed_date,removed_date,removal_type\n"


def test_rejected_flying_blocks_any_change(site):
    assert (
        blocks(site.run(steps=UP_TO_LIVES, utilisation=daily().replace("5,10,4", "5,ten,4")))["rejected_utilisation"]
        == "any_change"
    )


def test_a_family_with_a_rejected_member(site):
    results = site.run(steps=UP_TO_LIVES, parts="part_number,quantity_per_aircraft,family,mtbf\nP,1,F,0\nQ,1,F,")
    assert results.notices.filter(topic="rejected_parts").select("part_number", "blocks").rows() == [("F", "extension")]


def test_a_rejected_removal_is_mended_by_correcting_its_file_and_not_by_rolling_it_over(site):
    bad, good = (f"    P,{tail},2,2024-02-01,unscheduled" for tail in "XB")
    site.run(steps=UP_TO_LIVES, removals=REMOVALS + bad)
    assert "rejected_removals" not in blocks(site.run(steps=UP_TO_LIVES, removals=REMOVALS + good))

    site.run(steps=UP_TO_LIVES, removals=REMOVALS + bad, reload=True)
    rolled = site.run(steps=UP_TO_LIVES, removals=HEAD + "P,A,,,2024-04-01,scheduled")
    assert "(as read in run 3) line 3" in rolled.notices.filter(topic="rejected_removals")["message"].item()
    assert site.ask("select run_id, line, latest from rejected_row_history") == [(3, 3, False)]


def test_an_old_list_of_installed_units_that_arrives_late(site):
    site.run(steps=UP_TO_LIVES, removals=HEAD + "P,A,1,2024-01-01,2024-01-10,unscheduled")
    site.write("removals-installed.csv", HEAD + "P,A,1,2024-01-01,,")
    assert (
        blocks(
            site.run(
                steps=UP_TO_LIVES,
            )
        )["removals_undone"]
        == "extension"
    )
