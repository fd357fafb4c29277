"""The dashboard's first page, with the studies and check packages, as a file."""

from onwing.pages import packages, studies
from onwing.pages.blocks import Heading
from onwing.pages.snapshot import Snapshot
from onwing.pages.today import today
from onwing.reports.document import document

_MOST_ROWS = 200


def summary(snapshot: Snapshot) -> bytes:
    """Return the HTML summary of the run."""
    heading = Heading(f"Intervals as of {snapshot.run['as_of']}", level=1)
    blocks = [heading, *today(snapshot, _MOST_ROWS), *studies.in_a_report(snapshot), *packages.in_a_report(snapshot)]
    return document(snapshot, "Summary", "Summary", blocks)
