"""Which record counts, run after run."""

from dataclasses import fields

import pytest

import onwing
from tests.support import FLEET, REMOVALS, blocks, counts, csv, failures, lives_of, workbook

HEAD = "part_number,tail,serial_number,installed_date,removed_date,removal_type\n"
FAILED, SCHEDULED = REMOVALS, REMOVALS.replace("unscheduled", "scheduled")


def test_a_rerun_changes_no_result(site):
    first = site.run(removals=REMOVALS + "    P,A,2,2024-13-01,scheduled\n    P,A,1,2024-01-10,unscheduled")
    again = site.run()
    assert counts(again) == {"removals.csv": (1, 1, 1)}
    assert all(getattr(first, view.name).equals(getattr(again, view.name)) for view in fields(onwing.Results))
    assert site.ask("select count(distinct input_digests), count(*) from runs") == [(1, 2)]


def test_a_later_runs_record_replaces_an_earlier_runs(site):
    site.run()
    site.write("removals-fix.csv", SCHEDULED)
    assert failures(site.run()) == 0


def test_neither_a_copy_nor_a_resaving_of_an_old_file_undoes_a_correction(site):
    site.run()
    site.write("removals-fix.csv", SCHEDULED)
    site.run()
    site.write("removals-copy.csv", FAILED)
    assert failures(site.run()) == 0
    results = site.run(removals=FAILED + "    P,B,7,2024-01-10,scheduled")
    assert (failures(results), len(lives_of(results))) == (0, 4)


def test_an_edit_can_be_undone(site):
    assert [failures(site.run(removals=text)) for text in (FAILED, SCHEDULED, FAILED)] == [1, 0, 1]


def test_within_a_run_dates_in_names_rank_files(site):
    site.put(removals=None)
    site.write("removals-b-2024-04-01.csv", FAILED)
    site.write("removals-a-2024-04-02.csv", SCHEDULED)
    assert failures(site.run()) == 0
    site.write("removals-a-2024-04-02.csv", None)
    assert failures(site.run()) == 0


def test_records_that_cannot_be_ranked_are_rejected_together_until_one_goes(site):
    site.put(removals=FAILED + "    P,B,7,2024-01-10,scheduled")
    site.write("removals-other.csv", SCHEDULED)
    results = site.run()
    assert counts(results) == {"removals.csv": (1, 0, 1), "removals-other.csv": (0, 0, 1)}
    assert "removals-other.csv line 2 and removals.csv line 2" in results.rejected_rows["reason"][0]
    site.write("removals-other.csv", None)
    results = site.run()
    assert (failures(results), results.rejected_rows.height) == (1, 0)


def test_records_outlast_their_file_until_a_reload(site):
    site.run()
    results = site.run(removals=HEAD + "P,B,7,,2024-02-01,unscheduled")
    assert failures(results) == 2
    assert "earlier_records_kept" in blocks(results)
    assert failures(site.run(fleet=None)) == 2
    assert failures(site.run(reload=True, fleet=FLEET)) == 1
    assert site.ask("select count(distinct run_id) from fit_history") == [(4,)]


@pytest.mark.parametrize("unit", ["1,2024-01-01", "1,", ",2024-01-01"])
def test_an_installed_unit_gives_way_to_its_removal(site, unit):
    site.run(removals=f"{HEAD}P,A,{unit},,")
    site.write("removals-new.csv", f"{HEAD}P,A,{unit},2024-01-10,unscheduled")
    results = site.run()
    assert lives_of(results, tail="A") == [(0, 100, True), (0, 900, False)]
    assert site.ask("select count(*) from removals") == [(1,)]


def test_a_serial_that_returns_to_its_position_has_two_records(site):
    assert failures(site.run(removals=REMOVALS + "    P,A,1,2024-02-10,unscheduled")) == 2


def test_a_days_legs_are_replaced_together(site):
    site.run(utilisation="tail,date,hours\nA,2024-01-01,3\nA,2024-01-01,3\nA,2024-01-01,1\nA,2024-01-10,2")
    site.write("utilisation-fix.csv", "tail,date,hours\nA,2024-01-01,3\nA,2024-01-01,3\nA,2024-01-10,2")
    assert lives_of(site.run()) == [(0, 8, True)]


def test_a_row_rejected_for_its_tail_counts_once_the_fleet_has_it(site):
    results = site.run(removals=REMOVALS + "    P,C,2,2024-01-10,unscheduled")
    assert results.rejected_rows.select("file", "line", "raw").rows() == [
        ("removals.csv", 3, "P,C,2,2024-01-10,unscheduled")
    ]
    assert site.run(fleet=FLEET + "    C,T,2024-01-01").rejected_rows.is_empty()


def test_dates_must_fit_the_aircraft_and_the_calendar(site):
    fleet = "tail,aircraft_type,in_service_date,retired_date\nA,T,2024-01-01,\nB,T,2024-01-01,2024-04-09"
    rows = ["P,A,2,2023-01-01,scheduled", "P,B,3,2024-05-01,scheduled", "P,A,4,2099-12-31,scheduled"]
    site.write("utilisation-more.csv", "tail,date,hours\nA,2024-04-10,13\nA,2024-04-10,13")
    results = site.run(fleet=fleet, removals=REMOVALS + "".join(f"    {row}\n" for row in rows))
    for reason, words in zip(
        results.rejected_rows["reason"], ["before A", "after B", "future", "over 24", "over 24"], strict=True
    ):
        assert words in reason
    assert str(site.ask("select as_of from runs")[0][0]) == "2024-04-09"


def test_a_new_column_mapping_reads_the_file_again_without_doubling_it(site):
    site.run(removals=REMOVALS.replace("serial_number", "Unit"))
    site.settings('records_start = 2024-01-01\n[columns.removals]\nserial_number = "Unit"')
    site.run()
    assert site.ask("select serial_number from removals") == [("1",)]


def test_a_file_that_cannot_be_understood_leaves_the_warehouse_as_it_was(site):
    site.run()
    before = (site.root / "warehouse.duckdb").read_bytes()
    site.write("fleet-new.csv", FLEET + "    C,T,2024-01-01")
    with pytest.raises(onwing.OnwingError, match=r"removals.csv, line 1"):
        site.run(removals="what,is,this\n1,2,3")
    assert (site.root / "warehouse.duckdb").read_bytes() == before


def corrections(site):
    return site.ask("select file, line, raw, new_file, new_line, new_raw, run_id, new_run_id from corrections")


def test_a_correction_can_be_traced(site):
    site.run()
    site.write("removals-fix.csv", SCHEDULED)
    site.run()
    old, new = "P,A,1,2024-01-10,unscheduled", "P,A,1,2024-01-10,scheduled"
    assert corrections(site) == [("removals.csv", 2, old, "removals-fix.csv", 2, new, 1, 2)]
    assert site.ask("select file, outcome from file_rows where kind = 'removals' order by run_id") == [
        ("removals.csv", "replaced"),
        ("removals-fix.csv", "loaded"),
    ]


@pytest.mark.parametrize("name", ["removals.csv", "removals-2.csv"])
@pytest.mark.parametrize(
    ("before", "after", "life"),
    [
        ("2024-01-05,2024-02-10", "2024-01-06,2024-02-10", 350),
        (",2024-02-10", "2024-01-06,2024-02-10", 350),
        (",2024-02-10", ",2024-02-11", 420),
    ],
)
def test_a_corrected_date_does_not_make_a_second_removal(site, name, before, after, life):
    others = HEAD + "P,B,7,,2024-01-20,scheduled\nP,B,8,,2024-03-01,scheduled\n"
    site.run(removals=f"{others}P,A,1,{before},unscheduled")
    site.write(name, f"{others}P,A,1,{after},unscheduled")
    assert [exit for _, exit, failed in lives_of(site.run()) if failed] == [life]
    assert [(row[2], row[5]) for row in corrections(site)] == [
        (f"P,A,1,{before},unscheduled", f"P,A,1,{after},unscheduled")
    ]


def test_a_unit_that_fails_again_after_the_export_has_rolled_on_fails_twice(site):
    site.run(removals=HEAD + "P,A,1,,2024-01-10,unscheduled\nP,B,7,,2024-01-12,scheduled")
    results = site.run(removals=HEAD + "P,B,7,,2024-01-12,scheduled\nP,A,1,,2024-01-15,unscheduled")
    assert failures(results) == 2
    assert "removed_twice" in blocks(results)


def test_a_workbooks_sheets_are_one_file_and_a_repeated_sheet_counts_once(site):
    head, row = (line.split(",") for line in csv(REMOVALS).splitlines())
    site.put(removals=None)
    site.write("removals.xlsx", workbook(All=[head, row], January=[head, row, ["P", "B", "2", "soon", "U"]]))
    results = site.run()
    assert counts(results) == {"removals.xlsx": (1, 1, 1)}
    assert results.rejected_rows.select("file", "sheet", "line").rows() == [("removals.xlsx", "January", 3)]
    site.write("removals.xlsx", workbook(Export=[head, row, ["P", "B", "2", "2024-02-01", "U"]]))
    results = site.run()
    assert (counts(results), failures(results), blocks(results).get("rejected_removals")) == (
        {"removals.xlsx": (2, 0, 0)},
        2,
        None,
    )


def test_a_withdrawn_file_is_as_if_it_had_never_come(site):
    before = site.run()
    site.write("removals-bad.csv", SCHEDULED + "    P,B,7,2024-01-10,unscheduled\n    P,B,8,soon,unscheduled")
    site.run()
    site.write("removals-bad.csv", "not even a table")
    site.settings('records_start = 2024-01-01\ninbox.withdrawn = ["removals-bad.csv"]')
    after = site.run()
    assert all(getattr(before, view).equals(getattr(after, view)) for view in ("lives", "loads", "rejected_rows"))
    assert site.ask("select distinct outcome from file_rows where file = 'removals-bad.csv'") == [("withdrawn",)]
    site.write("removals-bad.csv", None)
    site.settings("records_start = 2024-01-01")
    assert [failed for _, _, failed in lives_of(site.run(), tail="B")] == [True, False]


def test_one_nights_version_of_a_file_can_be_withdrawn(site):
    before = site.run()
    site.run(removals=FAILED + "    P,B,7,2024-01-10,unscheduled")
    [(digest,)] = site.ask("select digest from load_history where run_id = 2")
    site.settings(f'records_start = 2024-01-01\ninbox.withdrawn = ["{digest[:12]}"]')
    after = site.run()
    assert (lives_of(after), counts(after)) == (lives_of(before), counts(before))
    assert failures(site.run(removals=HEAD + "P,B,9,,2024-03-01,unscheduled")) == 2


def test_a_mistyped_withdrawal_does_not_pass_unseen(site):
    site.settings('inbox.withdrawn = ["removal.csv"]')
    assert blocks(site.run())["withdrawn"] == "extension"


@pytest.mark.parametrize(
    ("bad", "next_version", "blocked"),
    [
        ("P,A,2,,2024-01-05,DEF", "P,B,6,,2024-02-20,U", True),
        ("P,A,,,2024-01-05,DEF", "P,A,,,2024-02-20,U", True),
        ("P,A,2,,2024-01-05,DEF", "", True),
        ("P,A,2,,2024-01-05,DEF", "P,A,2,,2024-01-05,U", False),
        ("P,AA,2,,2024-01-05,U", "P,A,2,,2024-01-05,U", False),
        ("P,A,2,,soon,U", "P,A,2,,2024-01-05,U", False),
        ("P,A,2,,,2024-01-05,U", "P,A,2,,2024-01-05,U", False),
    ],
)
def test_a_rejected_removal_blocks_until_it_is_corrected_and_not_merely_gone(site, bad, next_version, blocked):
    kept = HEAD + "P,B,5,,2024-02-05,U\n"
    site.run(removals=kept + bad)
    assert ("rejected_removals" in blocks(site.run(removals=kept + next_version))) == blocked
    assert [row[2] for row in corrections(site)] == ([] if blocked else [bad])


def test_a_corrected_row_stays_corrected_as_its_file_grows(site):
    site.run(removals=HEAD + "P,B,5,,2024-02-05,U\nP,AA,2,,2024-01-05,U")
    for more in ("", "\nP,B,6,,2024-03-05,U"):
        results = site.run(removals=HEAD + "P,B,5,,2024-02-05,U\nP,A,2,,2024-01-05,U" + more)
        assert "rejected_removals" not in blocks(results)


def test_another_unnamed_units_removal_makes_no_rejected_one_good(site):
    site.run(removals=HEAD + "P,A,,2024-01-01,2024-01-20,odd", parts="part_number,quantity_per_aircraft\nP,2")
    site.write("removals-2.csv", HEAD + "P,A,,2024-01-01,2024-02-25,U")
    assert "rejected_removals" in blocks(site.run())


def test_withdrawing_a_version_brings_back_the_rejections_of_the_one_before(site):
    first = REMOVALS + "    P,B,2,soon,U\n"
    site.run(removals=first)
    site.run(removals=first + "    P,B,3,2024-03-01,U")
    [(digest,)] = site.ask("select digest from load_history where run_id = 2")
    site.settings(f'records_start = 2024-01-01\ninbox.withdrawn = ["{digest}"]')
    results = site.run()
    assert (counts(results), "rejected_removals" in blocks(results)) == ({"removals.csv": (1, 0, 1)}, True)


@pytest.mark.parametrize("older", ["2024-01-10", "2024-02-25"])
def test_older_history_loaded_later_erases_no_removal(site, older):
    site.run(removals=HEAD + "P,B,7,,2024-03-01,S\nP,A,1,,2024-03-20,U")
    site.write("removals-older.csv", f"{HEAD}P,A,1,,{older},U\nP,B,7,,2024-03-01,S")
    assert failures(site.run()) == 2


def test_a_corrected_date_stays_corrected_when_the_export_rolls_past_it(site):
    first, last = "P,B,7,,2024-01-05,S\n", "P,B,8,,2024-03-01,S\n"
    nights = [
        first + "P,A,1,,2024-01-10,U\n" + last,
        first + "P,A,1,,2024-01-22,U\n" + last,
        "P,A,1,,2024-01-22,U\n" + last,
    ]
    assert [failures(site.run(removals=HEAD + rows)) for rows in nights] == [1, 1, 1]


def test_an_export_that_begins_within_a_day_does_not_shorten_that_day(site):
    legs = [f"A,2024-01-{day:02},{hours}\n" for day in range(1, 11) for hours in (3, 3, 2)]
    for first, last in ((0, 18), (4, 24), (11, 30)):
        results = site.run(utilisation="tail,date,hours\n" + "".join(legs[first:last]))
    assert lives_of(results) == [(0, 80, True)]


def test_totals_that_do_not_fit_their_rows_are_noticed(site):
    legs = "".join(f"A,2024-01-0{day},{hours}\n" for day in (1, 2, 3) for hours in (3, 2.5, 5.5))
    assert blocks(site.run(utilisation="tail,date,hours\n" + legs))["repeated_flying"] == "extension"
    assert "monthly_total_low" in blocks(site.run(utilisation_months="tail,date,hours\nA,2024-01,5"))


def test_a_copy_of_a_parts_file_is_a_duplicate_and_undoes_no_correction(site):
    first = "part_number,name,quantity_per_aircraft\nP,Valve,1\nQ,,1"
    site.run(parts=first)
    site.run(parts_corrected="part_number,name,quantity_per_aircraft\nP,Valve,2")
    results = site.run(parts_copy=first)
    assert results.parts.select("part_number", "name", "quantity_per_aircraft").rows() == [
        ("P", "Valve", 2),
        ("Q", None, 1),
    ]
    assert results.rejected_rows.is_empty()
