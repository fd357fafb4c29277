"""Data quality shows the files of a held run as that run found them, and never passes one run's off as another's."""

from io import BytesIO

import openpyxl
import pytest

import onwing
from flows.commands.standing import held_last
from onwing.pages import batch, quality
from onwing.pages.snapshot import snapshot_of
from onwing.reports.corrections import correction_workbooks
from schemas.site import Site
from tests.support import REMOVALS, call

ONE_BAD = REMOVALS + "    P,OLD,2,2024-02-01,scheduled\n"
STRANGERS = REMOVALS + "".join(f"    P,NEW{number},1,2024-02-01,scheduled\n" for number in range(5))


def tails_in(workbook):
    header, *rows = openpyxl.load_workbook(BytesIO(workbook)).active.values
    return sorted(row[header.index("tail")][:3] for row in rows)


def tiles(shown):
    return {tile.label: tile.value for tile in batch.totals(shown).tiles}


def test_each_run_has_its_own_counts_rows_and_workbook(site):
    paths = Site(site.root)
    site.run(removals=ONE_BAD)
    assert held_last(paths) is None
    with pytest.raises(onwing.OnwingError, match="held"):
        site.run(removals_new=STRANGERS)
    held = held_last(paths)
    with snapshot_of(paths) as snapshot:
        assert "because it rejected 5 of the 6 rows of removals_new.csv" in batch.held_answer(held, snapshot).text
        assert quality.answer(snapshot).text.startswith(
            "Run 1 rejected 1 row, and 2 batch checks failed (rejected share"
        )
        assert "held and published nothing, because it rejected 5 of the 6 rows" in snapshot.warnings()[0].text
        assert (tiles(held)["Rejected"], tiles(snapshot)["Rejected"]) == ("6", "1")
        ((name, make),) = correction_workbooks(snapshot).items()
    assert batch.batch_checks(held).rows.select("check_name", "result").row(0) == ("mostly_rejected", "FAILED")
    assert [(table.rows.height, table.view, table.download) for table in batch.rejected(held)] == [(6, None, None)]
    assert [tails_in(data) for data in held.workbooks.values()] == [["NEW"] * 5 + ["OLD"]]
    assert (tails_in(make()), name in held.workbooks) == (["OLD"], False)
    assert "drop back in (of the held run, and not of the run above)" in call("show", site.root).stdout

    site.settings("no_such_setting = 1")
    with pytest.raises(onwing.OnwingError, match="unknown setting"):
        site.run()
    assert held_last(paths) is None
    site.settings("records_start = 2024-01-01")
    site.load(removals_new=None)
    assert not (paths.work / "held").exists()


def test_the_workbook_of_a_held_first_run_lifts_the_hold(site):
    with pytest.raises(onwing.OnwingError, match="held"):
        site.check(removals=STRANGERS)
    ((name, data),) = held_last(Site(site.root)).workbooks.items()
    book = openpyxl.load_workbook(BytesIO(data))
    column = [cell.value for cell in book.active[1]].index("decision")
    for row in book.active.iter_rows(min_row=2):
        row[column].value = "discard"
    book.save(corrected := BytesIO())
    site.write(name, corrected.getvalue())
    assert site.check().rejected_rows.is_empty()
    assert held_last(Site(site.root)) is None
