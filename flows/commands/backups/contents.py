"""What a backup holds, in the terms in which its owner would check it."""

from dataclasses import dataclass
from datetime import datetime

from flows.commands.backups.archive import Manifest
from schemas.site import Site
from schemas.wording import Row
from warehouse import journal
from warehouse.decisions import entries_in
from warehouse.queries import published


@dataclass(frozen=True)
class Contents:
    """When a backup was made, and how much is in it."""

    made_at: datetime
    files: int
    runs: int
    decisions: int
    #: Its row of `runs`, or None if the site had not been run.
    last_run: Row | None


def contents_of(site: Site, manifest: Manifest) -> Contents:
    """Count the runs and decisions of an archive's files. Refuse a warehouse that this release cannot open."""
    decisions, runs, last_run = journal.read(site).decisions, 0, None
    if site.warehouse.exists():
        with published(site) as warehouse:
            decisions = [*decisions, *entries_in(warehouse)[0]]
            runs, last_run = warehouse.ask("select count(*) from runs").item(), warehouse.run()
    return Contents(manifest.made_at, len(manifest.files), runs, len({each.key for each in decisions}), last_run)
