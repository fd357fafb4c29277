"""Which record counts, run after run, where a case needs a site to itself. test_removal_histories.py has the rest."""

from dataclasses import fields
from functools import partial

import pytest

import onwing
from tests.support import FLEET, REMOVALS, UP_TO_LIVES, blocks, counts, csv, failures, lives_of, workbook

HEAD = "part_number,tail,serial_number,installed_date,removed_date,removal_type\n"
FAILED, SCHEDULED = REMOVALS, REMOVALS.replace("unscheduled", "scheduled")


def test_a_rerun_changes_no_result(site):
    first = site.run(removals=REMOVALS + "    P,A,2,2024-13-01,scheduled\n    P,A,1,2024-01-10,unscheduled")
    again = site.run()
    assert counts(again) == {"removals.csv": (1, 1, 1)}
    assert all(getattr(first, view.name).equals(getattr(again, view.name)) for view in fields(onwing.Results))
    assert site.ask("select count(distinct input_digests), count(*) from runs") == [(1, 2)]


def test_records_outlast_their_file_until_a_reload(site):
    fit = partial(site.run, steps=(*UP_TO_LIVES, "fit_models"))
    fit()
    results = fit(removals=HEAD + "P,B,7,,2024-02-01,unscheduled", fleet=None)
    assert (failures(results), results.fleet.height) == (2, 2)
    assert "earlier_records_kept" in blocks(results)
    assert failures(fit(reload=True, fleet=FLEET)) == 1
    assert site.ask("select count(distinct run_id) from fit_history") == [(3,)]


def test_a_row_rejected_for_its_tail_counts_once_the_fleet_has_it(site):
    results = site.load(removals=REMOVALS + "    P,C,2,2024-01-10,unscheduled")
    assert results.rejected_rows.select("file", "line", "raw").rows() == [
        ("removals.csv", 3, "P,C,2,2024-01-10,unscheduled")
    ]
    assert site.load(fleet=FLEET + "    C,T,2024-01-01").rejected_rows.is_empty()


def test_dates_must_fit_the_aircraft_and_the_calendar(site):
    fleet = "tail,aircraft_type,in_service_date,retired_date\nA,T,2024-01-01,\nB,T,2024-01-01,2024-04-09"
    rows = ["P,A,2,2023-01-01,scheduled", "P,B,3,2024-05-01,scheduled", "P,A,4,2099-12-31,scheduled"]
    site.write("utilisation-more.csv", "tail,date,hours\nA,2024-04-10,13\nA,2024-04-10,13")
    results = site.load(fleet=fleet, removals=REMOVALS + "".join(f"    {row}\n" for row in rows))
    for reason, words in zip(
        results.rejected_rows["reason"], ["before A", "after B", "future", "over 24", "over 24"], strict=True
    ):
        assert words in reason
    assert str(site.ask("select as_of from runs")[0][0]) == "2024-04-09"


def test_a_new_column_mapping_reads_the_file_again_without_doubling_it(site):
    site.load(removals=REMOVALS.replace("serial_number", "Unit"))
    site.settings('records_start = 2024-01-01\n[columns.removals]\nserial_number = "Unit"')
    site.load()
    assert site.ask("select serial_number from removals") == [("1",)]


def test_a_file_that_cannot_be_understood_leaves_the_warehouse_as_it_was(site):
    site.load()
    before = (site.root / "warehouse.duckdb").read_bytes()
    site.write("fleet-new.csv", FLEET + "    C,T,2024-01-01")
    with pytest.raises(onwing.OnwingError, match=r"removals.csv, line 1"):
        site.load(removals="what,is,this\n1,2,3")
    assert (site.root / "warehouse.duckdb").read_bytes() == before


def test_a_workbooks_sheets_are_one_file_and_a_repeated_sheet_counts_once(site):
    head, row = (line.split(",") for line in csv(REMOVALS).splitlines())
    site.put(removals=None)
    site.write("removals.xlsx", workbook(All=[head, row], January=[head, row, ["P", "B", "2", "soon", "U"]]))
    results = site.load()
    assert counts(results) == {"removals.xlsx": (1, 1, 1)}
    assert results.rejected_rows.select("file", "sheet", "line").rows() == [("removals.xlsx", "January", 3)]
    site.write("removals.xlsx", workbook(Export=[head, row, ["P", "B", "2", "2024-02-01", "U"]]))
    results = site.check()
    assert (counts(results), failures(results), blocks(results).get("rejected_removals")) == (
        {"removals.xlsx": (2, 0, 0)},
        2,
        None,
    )


def test_a_withdrawn_file_is_as_if_it_had_never_come(site):
    before = site.load()
    site.write("removals-bad.csv", SCHEDULED + "    P,B,7,2024-01-10,unscheduled\n    P,B,8,soon,unscheduled")
    site.load()
    site.write("removals-bad.csv", "not even a table")
    site.settings('records_start = 2024-01-01\ninbox.withdrawn = ["removals-bad.csv"]')
    after = site.load()
    assert all(getattr(before, view).equals(getattr(after, view)) for view in ("lives", "loads", "rejected_rows"))
    assert site.ask("select distinct outcome from file_rows where file = 'removals-bad.csv'") == [("withdrawn",)]
    site.write("removals-bad.csv", None)
    site.settings("records_start = 2024-01-01")
    assert [failed for _, _, failed in lives_of(site.load(), tail="B")] == [True, False]


def test_one_nights_version_of_a_file_can_be_withdrawn(site):
    before = site.load()
    site.load(removals=FAILED + "    P,B,7,2024-01-10,unscheduled")
    [(digest,)] = site.ask("select digest from load_history where run_id = 2")
    site.settings(f'records_start = 2024-01-01\ninbox.withdrawn = ["{digest[:12]}"]')
    after = site.load()
    assert (lives_of(after), counts(after)) == (lives_of(before), counts(before))
    assert failures(site.load(removals=HEAD + "P,B,9,,2024-03-01,unscheduled")) == 2


def test_a_mistyped_withdrawal_does_not_pass_unseen(site):
    site.settings('inbox.withdrawn = ["removal.csv"]')
    assert blocks(site.load())["withdrawn"] == "extension"


def test_withdrawing_a_version_brings_back_the_rejections_of_the_one_before(site):
    first = REMOVALS + "    P,B,2,soon,U\n"
    site.load(removals=first)
    site.load(removals=first + "    P,B,3,2024-03-01,U")
    [(digest,)] = site.ask("select digest from load_history where run_id = 2")
    site.settings(f'records_start = 2024-01-01\ninbox.withdrawn = ["{digest}"]')
    results = site.check()
    assert (counts(results), "rejected_removals" in blocks(results)) == ({"removals.csv": (1, 0, 1)}, True)


def test_a_days_legs_are_replaced_together_unless_the_export_begins_within_that_day(site):
    """A's export rolls on. B's first day is corrected by another file."""
    head, legs = "tail,date,hours\n", [f"A,2024-01-{day:02},{hours}\n" for day in range(1, 11) for hours in (3, 3, 2)]
    fewer = head + "B,2024-01-01,3\nB,2024-01-01,3\nB,2024-01-10,2\n"
    site.put(removals=FAILED + "    P,B,2,2024-01-10,unscheduled")
    site.load(utilisation=head + "".join(legs[:18]), utilisation_b=fewer + "B,2024-01-01,1")
    site.load(utilisation=head + "".join(legs[4:24]), utilisation_fix=fewer)
    results = site.load(utilisation=head + "".join(legs[11:]))
    assert lives_of(results, tail="A") == [(0, 80, True)]
    assert lives_of(results, tail="B") == [(0, 8, True)]


def test_totals_that_do_not_fit_their_rows_are_noticed(site):
    legs = "".join(f"A,2024-01-0{day},{hours}\n" for day in (1, 2, 3) for hours in (3, 2.5, 5.5))
    assert blocks(site.load(utilisation="tail,date,hours\n" + legs))["repeated_flying"] == "extension"
    assert "monthly_total_low" in blocks(site.load(utilisation_months="tail,date,hours\nA,2024-01,5"))


def test_a_copy_of_a_parts_file_is_a_duplicate_and_undoes_no_correction(site):
    first = "part_number,name,quantity_per_aircraft\nP,Valve,1\nQ,,1"
    site.load(parts=first)
    site.load(parts_corrected="part_number,name,quantity_per_aircraft\nP,Valve,2")
    results = site.load(parts_copy=first)
    assert results.parts.select("part_number", "name", "quantity_per_aircraft").rows() == [
        ("P", "Valve", 2),
        ("Q", None, 1),
    ]
    assert results.rejected_rows.is_empty()
