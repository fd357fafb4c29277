"""The published run's rejected rows, as the workbooks in which they are corrected."""

from collections.abc import Callable
from functools import partial

from onwing.pages.snapshot import Snapshot
from onwing.reports.writing import made_afresh
from schemas.inputs import KINDS
from transforms.ingest.records.rejected_workbook import rejected_workbook, workbook_name
from warehouse.store import Store


def _workbook(snapshot: Snapshot, kind: str) -> bytes:
    return rejected_workbook(Store(snapshot.warehouse.connection).rejected(KINDS[kind]), KINDS[kind])


def correction_workbooks(snapshot: Snapshot) -> dict[str, Callable[[], bytes]]:
    """Return the maker of each kind's workbook, by file name.

    They are made from the warehouse, since those in reports/rejected/ may be of a later run that published nothing.
    """
    kinds = snapshot.ask("select distinct kind from loads where rows_rejected > 0 order by kind")["kind"]
    return {
        workbook_name(kind, snapshot.identity.encode()): partial(
            made_afresh, snapshot.site, partial(_workbook, kind=kind)
        )
        for kind in kinds
    }
