"""Which record counts, run after run."""

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import onwing
from tests.support import FLEET, REMOVALS, TestSite, blocks, lives_of

HEAD = "part_number,tail,serial_number,installed_date,removed_date,removal_type\n"
FAILED, SCHEDULED = REMOVALS, REMOVALS.replace("unscheduled", "scheduled")


def failures(results):
    return sum(failed for _, _, failed in lives_of(results))


def counts(results):
    loads = results.loads.filter(kind="removals")
    return {row[0]: row[1:] for row in loads.select("file", "rows_loaded", "rows_duplicate", "rows_rejected").rows()}


def test_a_rerun_changes_no_result(site):
    first = site.run(removals=REMOVALS + "    P,A,2,2024-13-01,scheduled\n    P,A,1,2024-01-10,unscheduled")
    again = site.run()
    assert counts(again) == {"removals.csv": (1, 1, 1)}
    assert all(getattr(first, view).equals(getattr(again, view)) for view in vars(first))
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
    site.run(removals=REMOVALS.replace("serial_number", "SER"))
    site.settings('records_start = 2024-01-01\n[columns.removals]\nserial_number = "SER"')
    site.run()
    assert site.ask("select serial_number from removals") == [("1",)]


def test_a_file_that_cannot_be_understood_leaves_the_warehouse_as_it_was(site):
    site.run()
    before = (site.root / "warehouse.duckdb").read_bytes()
    site.write("fleet-new.csv", FLEET + "    C,T,2024-01-01")
    with pytest.raises(onwing.OnwingError, match=r"removals.csv, line 1"):
        site.run(removals="what,is,this\n1,2,3")
    assert (site.root / "warehouse.duckdb").read_bytes() == before


ROW = st.tuples(
    st.sampled_from(["P", "P", "Q", ""]),
    st.sampled_from(["A", "A", "B", "C"]),
    st.sampled_from(["", "1", "2"]),
    st.sampled_from(["", "", "2024-01-01", "2024-01-10", "2024-02-20"]),
    st.sampled_from(
        [",", "2024-01-10,unscheduled", "2024-01-10,robbery", "2024-02-01,scheduled", "2024-03-01,unscheduled", "x"]
    ),
).map(",".join)


@settings(max_examples=15)
@given(st.lists(st.lists(ROW, max_size=4), min_size=3, max_size=3), st.integers(1, 2))
def test_every_row_and_every_hour_is_accounted_for(tmp_path_factory, files, quantity):
    site = TestSite(tmp_path_factory.mktemp("site"))
    for number, rows in enumerate(files):
        site.write(f"removals-{number}.csv", HEAD + "\n".join(rows))
    results = site.run(parts=f"part_number,quantity_per_aircraft\nP,{quantity}")
    loads = results.loads
    assert loads.filter(pl.col("file").str.starts_with("removals-"))["rows_read"].to_list() == [
        len(rows) for rows in files
    ]
    assert (loads["rows_read"] == loads["rows_loaded"] + loads["rows_duplicate"] + loads["rows_rejected"]).all()
    assert loads["rows_rejected"].sum() == results.rejected_rows.height
    assert results.exposure["unexplained"].abs().max() == 0
    assert results.lives.select((pl.col("entry_age") <= pl.col("exit_age")).all()).item()
