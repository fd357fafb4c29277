"""The download of a report that is named after its run."""

from functools import partial

from onwing.dashboard.drawing import offer
from onwing.pages.snapshot import Snapshot
from onwing.reports.writing import Maker, made_afresh


def _of_the_run(snapshot: Snapshot, make: Maker, run_id: int) -> bytes:
    """Make a report, unless a run has been published since the download was named after `run_id`."""
    if snapshot.run["run_id"] != run_id:
        return b"<p>A new run was published just now. Delete this file, and download it again.</p>"
    return make(snapshot)


def offer_report(snapshot: Snapshot, label: str, name: str, make: Maker) -> None:
    """Draw the button that downloads an HTML report on the run that the page shows."""
    of_the_run = partial(_of_the_run, make=make, run_id=snapshot.run["run_id"])
    offer(label, name, partial(made_afresh, snapshot.site, of_the_run))
