"""The rules for lives, on a fleet of two aircraft that fly 10 hours and 4 cycles a day from 1 January to 9 April."""

import pytest

from tests.support import blocks, daily, lives_of

HEAD = "part_number,tail,position,serial_number,installed_date,removed_date,removal_type,finding"
TWO_EACH = "part_number,quantity_per_aircraft\nP,2"
OLD_FLEET = "tail,aircraft_type,in_service_date\nA,T,2023-12-22\nB,T,2023-12-22"


def removals(*rows, more=""):
    return "\n".join([HEAD + more, *rows])


def test_a_change_happens_after_its_days_flying_and_survivors_are_inferred(site):
    results = site.run()
    assert lives_of(results, "FH") == [(0, 100, True), (0, 900, False), (0, 1000, False)]
    assert lives_of(results, "FC") == [(0, 40, True), (0, 360, False), (0, 400, False)]
    assert lives_of(results, "DY") == [(0, 10, True), (0, 90, False), (0, 100, False)]
    assert set(results.lives["origin"]) == {"record", "inferred_replacement", "inferred_original"}
    assert results.notices["topic"].to_list() == ["no_mpd"]


@pytest.mark.parametrize("installed", ["", "2024-01-01", "2023-11-30"])
def test_listed_survivors_are_not_counted_twice_and_an_original_fit_starts_at_zero(site, installed):
    rows = removals(f"P,A,,1,{installed},2024-01-10,unscheduled,", "P,A,,2,2024-01-10,,,", f"P,B,,3,{installed},,,")
    results = site.run(removals=rows)
    assert lives_of(results) == [(0, 100, True), (0, 900, False), (0, 1000, False)]
    assert set(results.lives["origin"]) == {"record"}


def test_what_counts_as_a_failure(site):
    failures = {("unscheduled", ""), ("unscheduled", "confirmed"), ("scheduled", "confirmed")}
    cases = [
        (kind, finding)
        for kind in ("unscheduled", "scheduled", "robbery", "modification")
        for finding in ("", "confirmed", "no_fault_found", "induced")
    ]
    rows = [f"P,A,,{day},,2024-01-{day:02},{kind},{finding}" for day, (kind, finding) in enumerate(cases, start=1)]
    failed = site.run(removals=removals(*rows)).lives.filter(clock="FH", failed=True)["serial_number"]
    assert {cases[int(serial) - 1] for serial in failed} == failures


def test_a_robbed_unit_carries_its_age_along_a_chain_and_a_repaired_one_does_not(site):
    results = site.run(
        removals=removals(
            "P,A,,X,,2024-01-10,robbery,",
            "P,B,,1,,2024-01-10,unscheduled,",
            "P,B,,X,,2024-01-30,robbery,",
            "P,A,,2,,2024-01-30,unscheduled,",
            "P,A,,X,,2024-02-09,unscheduled,",
            "P,A,,X,2024-02-09,,,",
        )
    )
    unit = results.lives.filter(clock="FH", serial_number="X").select("entry_age", "exit_age", "failed")
    assert sorted(unit.rows()) == [(0, 100, False), (0, 600, False), (100, 300, False), (300, 400, True)]


def test_a_unit_robbed_from_a_retired_aircraft_keeps_the_age_it_had_reached(site):
    fleet = "tail,aircraft_type,in_service_date,retired_date\nA,T,2024-01-01,2024-01-20\nB,T,2024-01-01,"
    log = daily("B") + daily("A", last="2024-01-20").partition("\n")[2]
    rows = removals("P,A,,X,,2024-03-30,robbery,", "P,B,,1,,2024-03-30,unscheduled,", "P,B,,X,2024-03-30,,,")
    results = site.run(fleet=fleet, utilisation=log, removals=rows)
    assert lives_of(results) == [(0, 200, False), (0, 900, True), (200, 300, False)]


def test_a_failure_at_age_zero_is_counted_apart(site):
    results = site.run(
        removals=removals("P,A,,1,,2024-01-10,unscheduled,", "P,A,,2,2024-01-10,2024-01-10,unscheduled,")
    )
    assert lives_of(results, tail="A") == [(0, 100, True), (0, 900, False)]
    assert results.fits.filter("chosen", clock="FH").select("failures", "zero_age_failures").row(0) == (1, 1)
    assert site.ask("select why, line from left_out_lives where clock = 'FH'") == [("failed_at_age_zero", 3)]


def test_a_stated_age_wins_and_a_large_disagreement_is_reported(site):
    near = site.run(removals=removals("P,A,,1,,2024-01-10,unscheduled,,96.5", more=",hours_since_install"))
    assert lives_of(near, tail="A") == [(0, 96.5, True), (0, 900, False)]
    assert "age_disagrees_with_log" not in blocks(near)

    far = site.run(removals=removals("P,A,,1,,2024-01-10,unscheduled,,230", more=",hours_since_install"))
    assert (0, 230, True) in lives_of(far)
    assert "removals.csv line 2" in far.notices.filter(topic="age_disagrees_with_log")["message"].item()
    assert blocks(far)["exposure_disagrees"] == "extension"
    assert far.exposure.filter(clock="FH").select("stated_difference", "unexplained").row(0) == (130, 0)


def test_a_stated_counter_ends_one_life_and_starts_the_next(site):
    results = site.run(removals=removals("P,A,,1,,2024-01-10,unscheduled,,94", more=",aircraft_hours"))
    assert lives_of(results, tail="A") == [(0, 94, True), (0, 906, False)]


def test_first_occupants_enter_at_the_age_they_had(site):
    rows = removals("P,A,,1,2023-12-26,2024-01-10,unscheduled,", "P,B,,2,2023-12-22,,,")
    results = site.run(fleet=OLD_FLEET, utilisation=daily(first="2023-12-22"), removals=rows)
    assert lives_of(results) == [(0, 900, False), (50, 150, True), (100, 1100, False)]


def test_first_occupants_are_all_left_out_when_too_many_have_no_known_age(site):
    rows = removals("P,A,,1,2023-12-26,2024-01-10,unscheduled,")
    results = site.run(fleet=OLD_FLEET, utilisation=daily(first="2023-12-22"), removals=rows)
    assert lives_of(results) == [(0, 900, False)]
    assert "1 of the 2 units" in results.notices.filter(topic="first_occupants_left_out", clock="FH")["message"].item()
    assert results.exposure.filter(clock="FH").select("fleet_exposure", "in_lives", "left_out").row(0) == (
        2000,
        900,
        1100,
    )

    site.settings("records_start = 2024-01-01\n[lives]\nunknown_age_share = 0.5")
    assert lives_of(site.run()) == [(0, 900, False), (50, 150, True)]


def test_a_removal_before_the_records_are_complete_dates_no_installation(site):
    rows = removals("P,A,,0,,2023-12-26,unscheduled,", "P,A,,1,,2024-01-10,unscheduled,")
    results = site.run(fleet=OLD_FLEET, utilisation=daily(first="2023-12-22"), removals=rows)
    assert lives_of(results) == [(0, 900, False)]
    assert "before_records_start" in blocks(results)


def test_records_start_defaults_to_the_earliest_removal_and_the_run_says_so(site):
    site.settings("")
    results = site.run()
    assert lives_of(results) == [(0, 900, False)]
    assert "2024-01-10" in results.notices.filter(topic="records_start_assumed")["message"].item()


def test_as_of_uses_nothing_later(site):
    rows = removals(
        "P,A,,1,,2024-01-10,unscheduled,,100",
        "P,A,,2,2024-01-10,2024-03-01,unscheduled,,510",
        more=",hours_since_install",
    )
    assert lives_of(site.run(removals=rows, as_of="2024-01-30")) == [(0, 100, True), (0, 200, False), (0, 300, False)]


def test_untouched_positions_are_one_counted_row(site):
    results = site.run(parts="part_number,quantity_per_aircraft\nP,6")
    assert results.lives.filter(clock="FH", origin="inferred_original").select("tail", "count").rows() == [
        ("A", 5),
        ("B", 6),
    ]


def test_a_family_shares_its_positions_and_its_model(site):
    parts = "part_number,quantity_per_aircraft,family\nP-1,1,P\nP-2,1,P"
    results = site.run(
        parts=parts, removals=removals("P-1,A,,1,,2024-01-10,modification,", "P-2,A,,2,,2024-01-30,unscheduled,")
    )
    assert lives_of(results) == [(0, 100, False), (0, 200, True), (0, 700, False), (0, 1000, False)]
    assert set(results.fits["part_number"]) == {"P"}


def test_each_type_is_fitted_apart(site):
    results = site.run(fleet="tail,aircraft_type,in_service_date\nA,T,2024-01-01\nB,U,2024-01-01", parts=TWO_EACH)
    fits = results.fits.filter("chosen", clock="FH").select("aircraft_type", "failures", "exposure")
    assert fits.rows() == [("T", 1, 2000), ("U", 0, 2000)]


def test_unnamed_positions_are_told_apart_by_stated_ages(site):
    rows = removals(
        "P,A,,1,,2024-01-10,unscheduled,,100", "P,A,,2,,2024-01-30,unscheduled,,200", more=",hours_since_install"
    )
    results = site.run(parts=TWO_EACH, removals=rows)
    assert lives_of(results, tail="A") == [(0, 100, True), (0, 200, True), (0, 700, False), (0, 1000, False)]
    assert "positions_guessed" not in blocks(results)


def test_guessed_positions_keep_the_exposure_and_block_any_change(site):
    results = site.run(
        parts=TWO_EACH, removals=removals("P,A,,1,,2024-01-10,unscheduled,", "P,A,,2,,2024-01-30,unscheduled,")
    )
    assert sum(exit for _, exit, _ in lives_of(results)) == 4000
    assert blocks(results)["positions_guessed"] == "any_change"


def test_both_units_changed_on_one_day_are_two_removals_and_no_guess(site):
    results = site.run(
        parts=TWO_EACH, removals=removals(*["P,A,,,,2024-01-10,scheduled,"] * 3, *["P,A,,,,2024-01-30,scheduled,"] * 2)
    )
    assert [exit for _, exit, _ in lives_of(results, tail="A")] == [100, 100, 200, 200, 700, 700]
    assert results.loads.filter(kind="removals")["rows_duplicate"].item() == 1
    assert "positions_guessed" not in blocks(results)


@pytest.mark.parametrize(
    ("second", "term", "amount"), [("2024-02-09", "vacant", 300), ("2024-01-05", "overlapping", 50)]
)
def test_gaps_and_overlaps_are_reconciled_and_block_extension(site, second, term, amount):
    results = site.run(removals=removals("P,A,,1,,2024-01-10,unscheduled,", f"P,A,,2,{second},,,"))
    assert results.exposure.filter(clock="FH").select(term, "unexplained").row(0) == (amount, 0)
    assert blocks(results)["broken_sequence"] == "extension"


def test_a_unit_listed_as_installed_in_a_position_that_another_took_is_not_a_survivor(site):
    results = site.run(removals=removals("P,A,,1,2024-01-01,,,", "P,A,,2,2024-02-09,,,"))
    assert lives_of(results, tail="A") == [(0, 600, False)]
    assert blocks(results)["broken_sequence"] == "extension"


def test_more_positions_than_the_quantity_do_not_reconcile(site):
    results = site.run(removals=removals("P,A,LH,1,,2024-01-10,unscheduled,", "P,A,RH,2,,2024-01-20,unscheduled,"))
    assert results.exposure.filter(clock="FH")["unexplained"].item() == -1000
    assert blocks(results)["too_many_positions"] == "any_change"


def test_a_part_number_spelt_another_way_blocks_the_extension_of_its_twin(site):
    results = site.run(
        parts="part_number,quantity_per_aircraft\n00417,1", removals=removals("417,A,,1,,2024-01-10,unscheduled,")
    )
    assert results.notices.filter(topic="look_alike_part").select("part_number", "blocks").rows() == [
        ("00417", "extension")
    ]
