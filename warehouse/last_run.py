"""The journal's note of the last published run, by which a warehouse that has been lost or put back is noticed."""

from contextlib import suppress

from pydantic import ValidationError

from schemas.journal import LastRun
from schemas.site import Site
from warehouse.advice import WITH_JOURNAL
from warehouse.durable import write_whole
from warehouse.queries import Published
from warehouse.store import Store

_FILE = "last-run.json"


def note_last_run(site: Site, attempt: str) -> None:
    """Note that the run of this attempt is published."""
    site.journal.mkdir(exist_ok=True)
    write_whole(site.journal / _FILE, LastRun(key=attempt).model_dump_json(indent=1).encode())


def noted_last_run(site: Site) -> LastRun | None:
    """Return the note, or None if there is none that can be read. Read it before the warehouse is opened."""
    with suppress(OSError, ValidationError):
        return LastRun.model_validate_json((site.journal / _FILE).read_bytes())
    return None


def has_run(warehouse: Store | Published, noted: LastRun) -> bool:
    """Return whether a warehouse of any format has the noted run."""
    if isinstance(warehouse, Published) and warehouse.format < WITH_JOURNAL:
        return False
    return not warehouse.ask("select 1 from store.runs where attempt = ?", [noted.key]).is_empty()
