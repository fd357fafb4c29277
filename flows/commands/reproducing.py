"""Works a past run's verdicts out again, from its records and settings, and sets them beside those on record."""

import json
from dataclasses import dataclass

import polars as pl

from flows.executors import on_threads
from schemas.alerts import INTERVAL, THRESHOLD, Limit
from schemas.errors import OnwingError
from schemas.inputs import KINDS, MPD, UTILISATION
from schemas.settings.file import parse_settings
from schemas.site import Site
from schemas.tables.life_data import PAST_LIMITS
from schemas.tables.programme import APPROVED_CHANGES, PAST_CHECKS
from schemas.tables.results import LOST_TASK_ROWS, NOTICES, RECOMMENDATIONS, THRESHOLDS
from schemas.tables.studies import TASK_CAPS
from transforms.alerts.changes import same_figure
from transforms.pipeline import Analysis, analyse
from transforms.tables import InMemory
from warehouse.advice import limits_in
from warehouse.current import with_current_views
from warehouse.past_limits import past_checks, past_limits
from warehouse.record_history import log_in, records_in
from warehouse.store import Store

_FIGURES = ("failures", "optimal_interval", "optimal_lower", "optimal_upper", "recommended_interval")


@dataclass(frozen=True)
class Reproduction:
    """A past run's limits, beside what its records give now."""

    #: The version that made the run.
    version: str
    #: Each limit as it is on record, and as it comes out now. None where one side lacks it.
    pairs: list[tuple[Limit | None, Limit | None]]

    @property
    def differences(self) -> list[tuple[Limit | None, Limit | None]]:
        """Return the pairs that do not agree."""
        return [(then, now) for then, now in self.pairs if not (then and now and _agree(then, now))]


def _agree(then: Limit, now: Limit) -> bool:
    return (then.verdict, then.safety_review) == (now.verdict, now.safety_review) and all(
        same_figure(getattr(then, name), getattr(now, name)) for name in _FIGURES
    )


def _records(store: Store, run_id: int) -> dict[str, pl.DataFrame]:
    """Return the records of every kind as one run had them."""
    records = {name: records_in(store, kind, run_id) for name, kind in KINDS.items() if kind is not UTILISATION}
    unread = store.table("rejected_tasks", run_id)
    mpd = pl.concat([records[MPD.name].join(unread, on="task", how="anti"), unread], how="diagonal")
    return records | {MPD.name: mpd, UTILISATION.name: log_in(store, run_id)}


def _judged_again(store: Store, run_id: int) -> list[Limit]:
    """Judge a run's records again. What its rejected rows, batch checks and studies ruled out is taken as recorded."""
    run = store.table("runs", run_id).row(0, named=True)
    settings = parse_settings(json.loads(run["settings"]), f"the settings of run {run_id}")
    recorded = {
        table: store.table(table.name, run_id) for table in (NOTICES, LOST_TASK_ROWS, TASK_CAPS, APPROVED_CHANGES)
    }
    recorded |= {PAST_LIMITS: past_limits(store, run_id), PAST_CHECKS: past_checks(store, run_id)}
    none_rejected = {name: store.rejected(kind).clear() for name, kind in KINDS.items()}
    tables = InMemory(_records(store, run_id), none_rejected, recorded)
    analyse(Analysis(tables, settings, run["started_at"].date(), run["as_of"], on_threads), batch_checks=False)
    return [
        Limit(applies_to=of, **{name: value for name, value in row.items() if name in Limit.__dataclass_fields__})
        for of, table in ((INTERVAL, RECOMMENDATIONS), (THRESHOLD, THRESHOLDS))
        for row in tables.read(table).iter_rows(named=True)
    ]


def reproduce(site: Site, run_id: int, version: str) -> Reproduction:
    """Work a past run out again with this `version`, and return both results."""
    with with_current_views(site, version) as warehouse:
        run = warehouse.run(run_id)
        if warehouse.ask("from store.runs where run_id = ?", [run_id])["attempt"][0] is None:
            raise OnwingError(
                f"Onwing {run['version']} made run {run_id}, and kept its results but not its records. "
                f"To reproduce it, run that version on the files and settings in `onwing history --run {run_id}`."
            )
        store = Store(warehouse.connection)
        both = limits_in(store, run_id), _judged_again(store, run_id)
        then, now = ({limit.name: limit for limit in each} for each in both)
    return Reproduction(run["version"], [(then.get(name), now.get(name)) for name in then | now])
