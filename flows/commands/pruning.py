"""Prunes a site's history by its settings, when a person asks."""

from dataclasses import dataclass

from schemas.errors import OnwingError
from schemas.settings.file import load_settings
from schemas.settings.unattended import NEW_SITE_KEEPS
from schemas.site import Site
from warehouse import journal, ledger, staging
from warehouse.decisions import add_decisions
from warehouse.migrate import FORMAT
from warehouse.pruning import prune_runs, runs_to_prune
from warehouse.queries import published
from warehouse.store import open_store


@dataclass(frozen=True)
class Pruned:
    """The runs that were pruned or would be, how many are kept, and the warehouse's bytes before and after."""

    runs: list[int]
    kept: int
    size_before: int
    size_after: int


def _runs_to_keep(site: Site) -> int:
    """Return `history.keep_runs`. Refuse a site that does not state it, or has no run of this format."""
    with published(site) as warehouse:
        if warehouse.format != FORMAT:
            raise OnwingError("An earlier Onwing wrote this warehouse. Use `onwing run` once, and then prune.")
    if (keep_runs := load_settings(site.settings).history.keep_runs) is None:
        raise OnwingError(
            f"Nothing was pruned, since this site keeps every run. To keep only the last {NEW_SITE_KEEPS}, the month "
            f"ends and those that decisions rest on, put the line `history.keep_runs = {NEW_SITE_KEEPS}` at the top of "
            f"{site.settings}. Pruning cannot be undone, so use `onwing backup` first."
        )
    return keep_runs


def prune(site: Site, dry_run: bool = False) -> Pruned:
    """Publish the last run again without the runs that need not be kept. A run that is at work is waited for."""
    keep_runs = _runs_to_keep(site)
    with staging.writing_alone(site):
        size = site.warehouse.stat().st_size
        staging.copy_published(site)
        with open_store(site) as store:
            add_decisions(store, journal.read(site))
            runs = runs_to_prune(store, keep_runs)
            kept = store.ask("select count(*) from runs").item() - len(runs)
            if acting := bool(runs) and not dry_run:
                prune_runs(store, runs)
        if acting:
            staging.compact(site)
            staging.publish(site)
        pruned = Pruned(runs, kept, size, site.warehouse.stat().st_size)
    ledger.amend(site)
    return pruned
