"""A page makes the workbook of a table only when it is asked for, and by then it has closed the warehouse."""

from dataclasses import replace
from io import BytesIO

import openpyxl

from onwing.pages import after_changes, alerts, board, chapter, fleet, packages, parts, programme, task_list
from onwing.pages.blocks import Table
from onwing.pages.entries import entries_of
from onwing.pages.log_entries import Selection
from onwing.pages.snapshot import snapshot_of
from onwing.reports.workbook import HEADER_LINE, workbook
from schemas.site import Site


def test_each_list_makes_its_workbook_once_the_warehouse_is_closed(demo):
    with snapshot_of(Site(demo)) as snapshot:
        month, tasks = fleet.months_of(snapshot)["JET-180"][0], task_list.every_task(snapshot)
        blocks = [
            *(task_list.table(tasks, ""), task_list.needing_attention(tasks, 8)),
            *(alerts.listing(snapshot)[1], alerts.actions(snapshot)),
            board.table(board.every_change(snapshot, entries_of(snapshot))),
            *programme.review(snapshot),
            *(packages.checks(snapshot), packages.tasks(packages.every_task(snapshot), "")),
            after_changes.listing(after_changes.every_change(snapshot)),
            parts.listing(parts.every_part(snapshot)),
        ]
        for _, tabs in (
            fleet.of_a_type(snapshot, "JET-180", month),
            chapter.of_a_chapter(snapshot, Selection("JET-180", month, "36")),
        ):
            blocks += [block for tab in tabs.values() for block in tab()]
        banners = snapshot.warnings()
    offered = [each for each in blocks if isinstance(each, Table) and each.download and each.rows.height]
    assert len(offered) >= 15
    for table in offered:
        few = replace(table, rows=table.rows.head(3))
        data = workbook(snapshot, {table.download.capitalize(): few}, banners=banners)
        assert openpyxl.load_workbook(BytesIO(data)).active.max_row == HEADER_LINE + 1 + few.rows.height, table.download
