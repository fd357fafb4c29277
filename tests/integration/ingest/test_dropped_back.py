"""The rejected-rows workbook, corrected as an engineer would and dropped in the inbox."""

from io import BytesIO

import openpyxl

from tests.support import REMOVALS, blocks, counts, failures, lives_of, workbook


def books(site, kind="removals"):
    return sorted((site.root / "reports" / "rejected").glob(f"{kind}-*"))


def drop_back(site, *edits, kind="removals", name=None):
    """Each edit is for the next row. Gives the rows as they were."""
    (path,) = books(site, kind)
    book = openpyxl.load_workbook(path)
    head, *rows = book.active.iter_rows()
    names = [cell.value for cell in head]
    before = [{name: cell.value for name, cell in zip(names, row, strict=True)} for row in rows]
    for row, edit in zip(rows, edits, strict=False):
        for column, value in edit.items():
            row[names.index(column)].value = value
    book.save(output := BytesIO())
    site.write(name or path.name, output.getvalue())
    return before


BAD = REMOVALS + "    P,B,00902,2024-02-30,unscheduled\n    P,BB,=1+1,2024-03-01,scheduled\n"


def test_corrected_rows_count_and_hold_in_later_exports(site):
    assert blocks(site.check(removals=BAD))["rejected_removals"] == "extension"
    cells = [cell for row in openpyxl.load_workbook(books(site)[0]).active.iter_rows() for cell in row if cell.value]
    assert {cell.data_type for cell in cells} == {"s"}, "a cell is a formula or a number"
    first, second = drop_back(site, {"removed_date": "2024-02-03"}, {"tail": "B"})
    assert (first["serial_number"], first["removed_date"], first["found_in"]) == (
        "00902",
        "2024-02-30",
        "removals.csv line 3",
    )
    assert (second["serial_number"], second["problem"][:9]) == ("=1+1", "tail 'BB'")
    for night in range(3):
        results = site.check(reload=night == 2)
        assert lives_of(results, tail="B") == [(0, 270, False), (0, 340, True), (0, 390, False)]
        assert (results.rejected_rows.height, any(blocks(results).values()), books(site)) == (0, False, [])
        site.write("removals-2024-04-10.csv", BAD)
    assert site.ask("select count(*) from corrections where new_file like 'removals-rejected-%'") == [(4,)]
    assert all(sum(each) in (2, 3) for each in counts(results).values())
    # The original does not come back beside its correction once the fleet has its tail.
    site.load(fleet="tail,aircraft_type,in_service_date\nBB,T,2024-01-01")
    assert site.ask("select count(*) from removals") == [(3,)]


def test_rows_left_as_they_are_stay_rejected(site):
    head = "part_number,tail,serial_number,removed_date,removal_type,hours_since_install\n"
    rows = ["P,B,2,2024-02-01,unscheduled,1,234", "P,B,3,,unscheduled,310", "P,B,4,2024-03-01,odd,"]
    before = site.check(removals=f"{head}P,A,1,2024-01-10,unscheduled,\n" + "\n".join(rows)).rejected_rows
    assert before["raw"].to_list() == rows
    drop_back(site)
    assert site.load().rejected_rows.equals(before)


def test_a_correction_that_is_wrong_too_is_tried_again_and_a_row_can_be_discarded(site):
    site.check(removals=BAD)
    drop_back(site, {"removed_date": "2024-02-31"}, {"decision": "discard"}, name="removals-first.xlsx")
    rejected = site.check().rejected_rows
    assert rejected.select("file", "line").rows() == [("removals.csv", 3)]
    assert rejected["reason"][0].startswith("as corrected in removals-first.xlsx line 2, removed_date '2024-02-31'")
    drop_back(site, {"removed_date": "3 Feb 2024"}, name="removals-again.xlsx")
    results = site.load()
    assert (failures(results), results.rejected_rows.height, len(lives_of(results))) == (2, 0, 4)


def test_a_removal_with_nothing_readable_is_a_removal_once_corrected(site):
    site.check(removals=REMOVALS + "    P,B,2,soon,odd")
    drop_back(site, {"removed_date": "2024-02-03", "removal_type": "U"})
    assert failures(site.load()) == 2


def test_a_row_that_is_right_as_it_stands_is_accepted(site):
    site.check(removals="P/N,A/C,removed_date,TTY,remark\nP,A,2024-01-10,U,worn\nP,B,2024-01-10,U,leaks, and is worn")
    drop_back(site, {"decision": "ok"})
    assert "decision must be accept, discard or blank" in site.check().rejected_rows["reason"].item()
    drop_back(site, {"decision": "accept"})
    assert failures(site.load()) == 2


def test_a_corrected_leg_joins_the_other_legs_of_its_day_whatever_the_exports_units(site):
    site.settings(
        'records_start = 2024-01-01\nreading.units.air_time = "minutes"\ncolumns.utilisation.hours = "air_time"'
    )
    legs = "tail,date,air_time\nA,2024-01-01,180\nA,2024-01-01,l20\nA,2024-01-01,l20\nA,2024-01-32,60\nA,2024-01-10,60"
    assert lives_of(site.check(utilisation=legs)) == [(0, 4, True)]
    drop_back(site, {"hours": "2:00"}, {"hours": 2}, {"date": "2024-01-01"}, kind="utilisation")
    assert lives_of(site.load()) == [(0, 9, True)]


def test_of_two_conflicting_rows_one_is_discarded(site):
    site.write("removals-other.csv", REMOVALS.replace("unscheduled", "scheduled") + "    P,B,7,2024-01-10,scheduled")
    site.check()
    rows = drop_back(site, {"decision": "Discard"})
    assert [row["removal_type"] for row in rows] == ["scheduled", "unscheduled"]
    results = site.load()
    assert (failures(results), results.rejected_rows.height) == (1, 0)


def test_events_stay_events_and_an_assumed_type_stays_assumed(site):
    log = "P/N,A/C,S/N,event,event_date\nP,A,1,REMOVE,2024-01-10\nP,A,2,INSTALL,2024-13-10\nP,a,2,REMOVE,2024-01-25"
    site.check(removals=log)
    drop_back(site, {"installed_date": "2024-01-10"}, {"tail": "A"})
    assert lives_of(site.load(), tail="A") == [(0, 100, True), (0, 150, True), (0, 750, False)]
    assert site.ask("select installed_line, type_assumed from removals where serial_number = '2'") == [(2, True)]


def test_a_workbook_that_is_being_edited_is_never_replaced_or_deleted(site):
    site.check(removals=BAD)
    (path,) = books(site)
    path.write_bytes(edited := path.read_bytes() + b" ")
    site.check()
    site.check(removals=REMOVALS, reload=True)
    assert (books(site), path.read_bytes()) == ([path], edited)


def test_rows_that_differ_only_in_a_merged_cell_are_told_apart(site):
    def merge(book):
        book.worksheets()[0].merge_range(1, 0, 2, 0, "A")
        book.worksheets()[0].merge_range(3, 0, 4, 0, "Z")

    rows = [["tail", "P/N", "removed_date"], *[[None, "P", "2024-01-10"], [None, "P", "2024-02-10"]] * 2]
    site.check(removals=workbook(finish=merge, Data=rows))
    drop_back(site, {"decision": "discard"}, {"decision": "discard"})
    results = site.load()
    assert (failures(results), results.rejected_rows.height) == (2, 0)
