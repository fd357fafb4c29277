"""The published run that a page is about, and what its reader must be warned of."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import polars as pl

from flows.commands.standing import held_last, last_failure
from onwing.pages.blocks import Note, Tone
from onwing.version import __version__
from schemas.alerts import AlertKind
from schemas.journal import LastRun, now
from schemas.links import Links
from schemas.notices import on_files
from schemas.settings import Settings
from schemas.settings.file import parse_settings
from schemas.site import Site
from schemas.wording import Row, counted, sentence
from warehouse.current import with_current_views
from warehouse.last_run import has_run, noted_last_run
from warehouse.queries import Published

ADVISES = "Onwing advises; people approve. It has no regulatory approval."


@dataclass(frozen=True)
class Snapshot:
    """One published run: its site, warehouse, row and settings."""

    site: Site
    warehouse: Published
    #: Its rows of `runs` and `run_status` in one.
    run: Row
    settings: Settings
    #: The last run that the journal knew of when the warehouse was opened.
    noted: LastRun | None = None

    def ask(self, sql: str, *parameters: Any) -> pl.DataFrame:
        """Return the rows of a query."""
        return self.warehouse.ask(sql, parameters)

    def first(self, sql: str, *parameters: Any) -> Row | None:
        """Return the first row of a query, or None."""
        return next(self.ask(sql, *parameters).iter_rows(named=True), None)

    @property
    def name(self) -> str:
        """The name of the site's folder."""
        return self.site.root.name

    @property
    def currency(self) -> str:
        """The currency of the run's costs."""
        return self.settings.costs.currency

    @property
    def synthetic(self) -> str | None:
        """The warning that the data are synthetic, or None if they are real."""
        return "Synthetic data: not a real fleet" if self.run["synthetic"] else None

    @property
    def links(self) -> Links:
        """The maker of links to the site's dashboard."""
        return self.settings.dashboard.links(self.name)

    @property
    def by_this_version(self) -> bool:
        """Whether this version of Onwing made the run."""
        return bool(self.run["version"] == __version__)

    @cached_property
    def has_amp(self) -> bool:
        """Whether any task's limit in force is the AMP's, or that of an approved change."""
        sql = "select 1 from limit_history where run_id = ? and amp_text is not null limit 1"
        return self.first(sql, self.run["run_id"]) is not None

    @property
    def in_force(self) -> str:
        """The words for what the verdicts count from."""
        return "the interval in force" if self.has_amp else "the MPD"

    @property
    def identity(self) -> str:
        """The site, run and as-of day in one line."""
        run = self.run
        return f"{self.name} · run {run['run_id']}, {run['started_at']:%Y-%m-%d %H:%M} UTC · as of {run['as_of']}"

    def files_not_read(self) -> list[str]:
        """Return the sentence that names the files in the inbox that no kind claims, if the latest run met any."""
        notices = self.ask("select message from notices where topic = ?", on_files.FILES_NOT_READ.name)
        return [sentence(message) for message in notices["message"]]

    def lost_history(self) -> list[str]:
        """Return a warning if the warehouse is older than the site's last run, or the latest run found it so."""
        if self.noted and not has_run(self.warehouse, self.noted):
            return [
                f"This is an older warehouse than the site had on {self.noted.at:%Y-%m-%d %H:%M} UTC. "
                "Put the newer one back, or use onwing run to go on from this one."
            ]
        sql = "select message from store.alerts where kind = ? and run_id = ?"
        return self.ask(sql, AlertKind.HISTORY_LOST.value, self.run["run_id"])["message"].to_list()

    def _failure(self) -> str | None:
        """Return the last run's failure in words. A hold is told in short, since the page Data quality has the rest."""
        if held := held_last(self.site):
            where = "The dashboard's page Data quality lists them."
            return f"The last run was held and published nothing, because {held.cause}. {where}"
        return last_failure(self.site)

    def warnings(self) -> list[Note]:
        """Return the banners for every page: a later run that failed, files not read, and those of `warnings_about`."""
        older = f"The results shown are still those of run {self.run['run_id']}."
        failures = [Note(f"{it} {older}", Tone.DANGER) for it in [self._failure()] if it]
        warnings = (*self.lost_history(), *self.files_not_read(), *warnings_about(self.run, self.settings, now()))
        return failures + [Note(warning, Tone.WARNING) for warning in warnings]


def warnings_about(run: Row, settings: Settings, moment: datetime) -> Iterator[str]:
    """Yield a warning if the run is old, looks back, has stale records, or is another version's.

    A run is old once the next on its schedule has had as long as a run may take.
    """
    due = settings.schedule.due_after_run(run["started_at"])
    if moment - due > timedelta(hours=settings.alerts.longest_run_hours):
        age = moment - run["started_at"]
        old = counted(age.days, "day") if age.days > 1 else counted(age // timedelta(hours=1), "hour")
        yield (
            f"This run is {old} old, and another was due at {due:%Y-%m-%d %H:%M} UTC. "
            "Check that onwing serve is at work, or use onwing run."
        )
    if run["looked_back"]:
        yield f"This run looks back to {run['as_of']}, and is not today's advice. Run again without --as-of."
    elif run["records_stale"]:
        yield (
            f"The records are stale: the results are as of {run['as_of']}, "
            f"{counted((moment.date() - run['as_of']).days, 'day')} before {moment.date()}, "
            "and know of no later failure."
        )
    if run["version"] != __version__:
        yield f"Onwing {run['version']} made this run. Some of what {__version__} shows comes only with its next one."


@contextmanager
def snapshot_of(site: Site, run_id: int | None = None) -> Iterator[Snapshot]:
    """Open the site's latest run, or run `run_id`. Of a past run, only the views of history can be asked."""
    noted = noted_last_run(site)
    with with_current_views(site, __version__) as warehouse:
        run = warehouse.ask("from run_status").row(0, named=True) | warehouse.run(run_id)
        settings = parse_settings(json.loads(run["settings"]), f"the settings of run {run['run_id']}")
        yield Snapshot(Site(site.root.resolve()), warehouse, run, settings, noted)
