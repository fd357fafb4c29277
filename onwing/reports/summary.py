"""The dashboard's first page, as a file."""

from onwing.pages.blocks import Heading
from onwing.pages.snapshot import Snapshot
from onwing.pages.today import today
from onwing.reports.document import document

_MOST_ROWS = 200


def summary(snapshot: Snapshot) -> bytes:
    heading = Heading(f"Intervals as of {snapshot.run['as_of']}", level=1)
    return document(snapshot, "Summary", "Summary", [heading, *today(snapshot, _MOST_ROWS)])
