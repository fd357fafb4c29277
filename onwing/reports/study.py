"""One study, with all its rows."""

from dataclasses import replace

from onwing.pages import studies
from onwing.pages.blocks import Facts, Table
from onwing.pages.snapshot import Snapshot
from onwing.reports.document import document
from schemas.errors import OnwingError
from schemas.studies.results import Solved
from schemas.wording import listed
from warehouse.studies import studies_in


def study_named(snapshot: Snapshot, name: str) -> Solved:
    """Return the latest run's study of this name, or raise an error that lists its studies."""
    for solved in studies_in(snapshot.warehouse, name):
        return solved
    known = snapshot.ask("select study from studies")["study"]
    hint = f"Its studies are {listed(known, 12)}." if known.len() else "Put its file in studies/, and run again."
    raise OnwingError(f"There is no study '{name}' in the latest run. {hint}")


def study_report(snapshot: Snapshot, name: str) -> bytes:
    """Return the HTML report on one study, with every row of its tables."""
    solved = study_named(snapshot, name)
    blocks = [
        replace(block, most=max(block.rows.height, 1)) if isinstance(block, Table) else block
        for block in studies.whole(solved, snapshot.currency, snapshot)
    ]
    identity = Facts([("SHA-256 of its files", solved.about["digest"])])
    return document(snapshot, "Study", f"Study {name}", [*blocks, identity], linked=False)
