"""The rules for lives, on a fleet of two aircraft that fly 10 hours and 4 cycles a day from 1 January to 9 April.

Most cases are the parts of one site.
"""

from itertools import product
from types import SimpleNamespace

import polars as pl
import pytest

from tests.in_memory import analysed
from tests.support import blocks, daily, lives_of

HEAD = "part_number,tail,position,serial_number,installed_date,removed_date,removal_type,finding"
TWO_EACH = "part_number,quantity_per_aircraft\nP,2"
USUAL_LIVES = [(0, 100, True), (0, 900, False), (0, 1000, False)]
ENDINGS = list(
    product(("unscheduled", "scheduled", "robbery", "modification"), ("", "confirmed", "no_fault_found", "induced"))
)
LISTED = {"LISTED BLANK": "", "LISTED AT DELIVERY": "2024-01-01", "LISTED EARLIER": "2023-11-30"}
#: Each part's removals: the cells of HEAD after the first, then hours_since_install and aircraft_hours.
CASES = {
    **{
        part: [f"A,,1,{installed},2024-01-10,unscheduled", "A,,2,2024-01-10", f"B,,3,{installed}"]
        for part, installed in LISTED.items()
    },
    "ENDINGS": [f"A,,{day},,2024-01-{day:02},{kind},{found}" for day, (kind, found) in enumerate(ENDINGS, start=1)],
    "ROBBED": [
        "A,,X,,2024-01-10,robbery",
        "B,,1,,2024-01-10,unscheduled",
        "B,,X,,2024-01-30,robbery",
        "A,,2,,2024-01-30,unscheduled",
        "A,,X,,2024-02-09,unscheduled",
        "A,,X,2024-02-09",
    ],
    "AT ZERO": ["A,,1,,2024-01-10,unscheduled", "A,,2,2024-01-10,2024-01-10,unscheduled"],
    "NEAR": ["A,,1,,2024-01-10,unscheduled,,96.5"],
    "FAR": ["A,,1,,2024-01-10,unscheduled,,230"],
    "COUNTER": ["A,,1,,2024-01-10,unscheduled,,,94"],
    "SIX": ["A,,1,,2024-01-10,unscheduled"],
    "F-1": ["A,,1,,2024-01-10,modification"],
    "F-2": ["A,,2,,2024-01-30,unscheduled"],
    "TWIN": ["A,,,,2024-01-10,unscheduled"] * 2,
    "AGES": ["A,,1,,2024-01-10,unscheduled,,100", "A,,2,,2024-01-30,unscheduled,,200"],
    "GUESSED": ["A,,1,,2024-01-10,unscheduled", "A,,2,,2024-01-30,unscheduled"],
    "BOTH": ["A,,,,2024-01-10,scheduled"] * 3 + ["A,,,,2024-01-30,scheduled"] * 2,
    "GAP": ["A,,1,,2024-01-10,unscheduled", "A,,2,2024-02-09"],
    "OVERLAP": ["A,,1,,2024-01-10,unscheduled", "A,,2,2024-01-05"],
    "TAKEN": ["A,,1,2024-01-01", "A,,2,2024-02-09"],
    "SIDES": ["A,LH,1,,2024-01-10,unscheduled", "A,RH,2,,2024-01-20,unscheduled"],
    "417": ["A,,1,,2024-01-10,unscheduled"],
}
#: Each part's quantity and family.
PARTS = {part: "1," for part in CASES if part != "417"} | {
    **dict.fromkeys(("AGES", "GUESSED", "BOTH"), "2,"),
    **{"SIX": "6,", "F-1": "1,F", "F-2": "1,F", "TWIN": ",PAIR", "OTHER TWIN": "2,PAIR", "00417": "1,"},
}
#: The same, for aircraft that flew for ten days before the records start.
OLD_CASES = {
    "KNOWN": ["A,,1,2023-12-26,2024-01-10,unscheduled", "B,,2,2023-12-22"],
    "HALF KNOWN": ["A,,1,2023-12-26,2024-01-10,unscheduled"],
    "EARLY": ["A,,0,,2023-12-26,unscheduled", "A,,1,,2024-01-10,unscheduled"],
    "TWENTY": [
        "A,1,,,2024-01-10,unscheduled",
        *[f"{tail},{position},,2023-12-22" for tail, position in product("AB", range(1, 21))][1:],
    ],
}


def removals(*rows, more=""):
    return "\n".join([HEAD + more, *rows])


def rows_of(cases):
    rows = [f"{part},{row}" for part, own in cases.items() for row in own]
    return [row + "," * (9 - row.count(",")) for row in rows]


def by_part(up_to, cases, parts, **more):
    """Analyse one site, and return a function that gives what was found of one part."""
    results = analysed(
        up_to,
        removals=removals(*rows_of(cases), more=",hours_since_install,aircraft_hours"),
        parts="part_number,quantity_per_aircraft,family\n"
        + "".join(f"{part},{cells}\n" for part, cells in parts.items()),
        **more,
    )

    def found(part):
        return SimpleNamespace(
            notices=results.notices.filter(pl.col("part_number").fill_null(part) == part),
            **{name: getattr(results, name).filter(family=part) for name in ("lives", "exposure", "fits")},
        )

    return found


def old_fleet(**settings):
    return by_part(
        "lives",
        OLD_CASES,
        dict.fromkeys(OLD_CASES, "1,") | {"TWENTY": "20,"},
        fleet="tail,aircraft_type,in_service_date\nA,T,2023-12-22\nB,T,2023-12-22",
        utilisation=daily(first="2023-12-22"),
        settings=settings,
    )


@pytest.fixture(scope="module")
def case():
    return by_part("models", CASES, PARTS)


@pytest.fixture(scope="module")
def old_case():
    return old_fleet()


def test_a_change_happens_after_its_days_flying_and_survivors_are_inferred():
    results = analysed()
    assert lives_of(results, "FH") == USUAL_LIVES
    assert lives_of(results, "FC") == [(0, 40, True), (0, 360, False), (0, 400, False)]
    assert lives_of(results, "DY") == [(0, 10, True), (0, 90, False), (0, 100, False)]
    assert set(results.lives["origin"]) == {"record", "inferred_replacement", "inferred_original"}
    assert results.notices["topic"].to_list() == ["no_mpd"]


@pytest.mark.parametrize("part", LISTED)
def test_listed_survivors_are_not_counted_twice_and_an_original_fit_starts_at_zero(case, part):
    assert lives_of(case(part)) == USUAL_LIVES
    assert set(case(part).lives["origin"]) == {"record"}


def test_what_counts_as_a_failure(case):
    failures = {("unscheduled", ""), ("unscheduled", "confirmed"), ("scheduled", "confirmed")}
    failed = case("ENDINGS").lives.filter(clock="FH", failed=True)["serial_number"]
    assert {ENDINGS[int(serial) - 1] for serial in failed} == failures


def test_a_robbed_unit_carries_its_age_along_a_chain_and_a_repaired_one_does_not(case):
    unit = case("ROBBED").lives.filter(clock="FH", serial_number="X").select("entry_age", "exit_age", "failed")
    assert sorted(unit.rows()) == [(0, 100, False), (0, 600, False), (100, 300, False), (300, 400, True)]


def test_a_unit_robbed_from_a_retired_aircraft_keeps_the_age_it_had_reached():
    fleet = "tail,aircraft_type,in_service_date,retired_date\nA,T,2024-01-01,2024-01-20\nB,T,2024-01-01,"
    log = daily("B") + daily("A", last="2024-01-20").partition("\n")[2]
    rows = removals("P,A,,X,,2024-03-30,robbery,", "P,B,,1,,2024-03-30,unscheduled,", "P,B,,X,2024-03-30,,,")
    results = analysed("lives", fleet=fleet, utilisation=log, removals=rows)
    assert lives_of(results) == [(0, 200, False), (0, 900, True), (200, 300, False)]


def test_a_failure_at_age_zero_is_counted_apart(case):
    results = case("AT ZERO")
    assert lives_of(results, tail="A") == [(0, 100, True), (0, 900, False)]
    assert results.fits.filter("chosen", clock="FH").select("failures", "zero_age_failures").row(0) == (1, 1)


def test_a_stated_age_wins_and_a_large_disagreement_is_reported(case):
    near, far = case("NEAR"), case("FAR")
    assert lives_of(near, tail="A") == [(0, 96.5, True), (0, 900, False)]
    assert "age_disagrees_with_log" not in blocks(near)

    line = 2 + [row.partition(",")[0] for row in rows_of(CASES)].index("FAR")
    assert (0, 230, True) in lives_of(far)
    assert f"removals.csv line {line}" in far.notices.filter(topic="age_disagrees_with_log")["message"].item()
    assert blocks(far)["exposure_disagrees"] == "extension"
    assert far.exposure.filter(clock="FH").select("stated_difference", "unexplained").row(0) == (130, 0)


def test_a_stated_counter_ends_one_life_and_starts_the_next(case):
    assert lives_of(case("COUNTER"), tail="A") == [(0, 94, True), (0, 906, False)]


def test_units_installed_at_the_start_of_records_enter_at_the_age_they_had(old_case):
    assert lives_of(old_case("KNOWN")) == [(0, 900, False), (50, 150, True), (100, 1100, False)]


def test_units_installed_at_the_start_are_all_left_out_when_too_many_have_no_known_age(old_case):
    results = old_case("HALF KNOWN")
    assert lives_of(results) == [(0, 900, False)]
    assert "1 of the 2 units" in results.notices.filter(topic="first_occupants_left_out", clock="FH")["message"].item()
    in_hours = results.exposure.filter(clock="FH")
    assert in_hours.select("fleet_exposure", "in_lives", "left_out").row(0) == (2000, 900, 1100)
    assert lives_of(old_fleet(lives={"unknown_age_share": 0.5})("HALF KNOWN")) == [(0, 900, False), (50, 150, True)]


def test_extension_is_blocked_if_the_few_units_of_unknown_age_are_the_ones_that_failed(old_case):
    assert "first_occupants_left_out" not in blocks(old_case("TWENTY"))
    assert blocks(old_case("TWENTY"))["failures_of_unknown_age"] == "extension"


def test_a_removal_before_the_records_are_complete_dates_no_installation(old_case):
    assert lives_of(old_case("EARLY")) == [(0, 900, False)]
    assert "before_records_start" in blocks(old_case("EARLY"))


def test_records_start_defaults_to_the_earliest_removal_and_the_run_says_so():
    results = analysed("lives", settings={"records_start": None})
    assert lives_of(results) == [(0, 900, False)]
    assert "2024-01-10" in results.notices.filter(topic="records_start_assumed")["message"].item()


def test_as_of_uses_nothing_later():
    rows = removals(
        "P,A,,1,,2024-01-10,unscheduled,,100",
        "P,A,,2,2024-01-10,2024-03-01,unscheduled,,510",
        more=",hours_since_install",
    )
    assert lives_of(analysed("lives", removals=rows, as_of="2024-01-30")) == [
        (0, 100, True),
        (0, 200, False),
        (0, 300, False),
    ]


def test_untouched_positions_are_one_counted_row(case):
    counted = case("SIX").lives.filter(clock="FH", origin="inferred_original")
    assert counted.select("tail", "count").rows() == [("A", 5), ("B", 6)]


def test_a_family_shares_its_positions_and_its_model(case):
    assert lives_of(case("F")) == [(0, 100, False), (0, 200, True), (0, 700, False), (0, 1000, False)]
    assert [case(name).fits.height > 0 for name in ("F", "F-1", "F-2")] == [True, False, False]


def test_twin_removals_count_up_to_their_familys_quantity(case):
    assert lives_of(case("PAIR")).count((0, 100, True)) == 2


def test_each_type_is_fitted_apart():
    fleet = "tail,aircraft_type,in_service_date\nA,T,2024-01-01\nB,U,2024-01-01"
    results = analysed("models", fleet=fleet, parts="part_number,aircraft_type,quantity_per_aircraft\nP,T,2\nP,U,2")
    fits = results.fits.filter("chosen", clock="FH").select("aircraft_type", "failures", "exposure")
    assert fits.rows() == [("T", 1, 2000), ("U", 0, 2000)]


def test_unnamed_positions_are_told_apart_by_stated_ages(case):
    assert lives_of(case("AGES"), tail="A") == [(0, 100, True), (0, 200, True), (0, 700, False), (0, 1000, False)]
    assert "positions_guessed" not in blocks(case("AGES"))


def test_guessed_positions_keep_the_exposure_and_block_any_change(case):
    assert sum(exit for _, exit, _ in lives_of(case("GUESSED"))) == 4000
    assert blocks(case("GUESSED"))["positions_guessed"] == "any_change"


def test_both_units_changed_on_one_day_are_two_removals_and_no_guess(case):
    assert [exit for _, exit, _ in lives_of(case("BOTH"), tail="A")] == [100, 100, 200, 200, 700, 700]
    assert "positions_guessed" not in blocks(case("BOTH"))


@pytest.mark.parametrize(("part", "term", "amount"), [("GAP", "vacant", 300), ("OVERLAP", "overlapping", 50)])
def test_gaps_and_overlaps_are_reconciled_and_block_extension(case, part, term, amount):
    assert case(part).exposure.filter(clock="FH").select(term, "unexplained").row(0) == (amount, 0)
    assert blocks(case(part))["broken_sequence"] == "extension"


def test_a_unit_listed_as_installed_in_a_position_that_another_took_is_not_a_survivor(case):
    assert lives_of(case("TAKEN"), tail="A") == [(0, 600, False)]
    assert blocks(case("TAKEN"))["broken_sequence"] == "extension"


def test_more_positions_than_the_quantity_do_not_reconcile(case):
    assert case("SIDES").exposure.filter(clock="FH")["unexplained"].item() == -1000
    assert blocks(case("SIDES"))["too_many_positions"] == "any_change"


def test_a_part_number_spelt_another_way_blocks_the_extension_of_its_twin(case):
    noticed = case("00417").notices.filter(topic="look_alike_part")
    assert noticed.select("part_number", "blocks").rows() == [("00417", "extension")]
    assert "look_alike_part" not in blocks(case("417"))
