"""Works a past run's verdicts out again, from its records and settings, and sets them beside those on record."""

import json
from dataclasses import dataclass

import polars as pl

from flows.executors import on_threads
from schemas.alerts import INTERVAL, THRESHOLD, Limit
from schemas.errors import OnwingError
from schemas.inputs import FLEET, INSPECTIONS, MPD, PARTS, REMOVALS, TASK_PARTS
from schemas.settings.file import parse_settings
from schemas.site import Site
from transforms.alerts.changes import same_figure
from transforms.intervals.caps import Cap, caps_by_task
from transforms.life_data.scope import Records, Rejected
from transforms.replay import Inputs, Replay
from warehouse.advice import limits_in
from warehouse.current import with_current_views
from warehouse.record_history import log_in, records_in
from warehouse.store import Store

_FIGURES = ("failures", "optimal_interval", "optimal_lower", "optimal_upper", "recommended_interval")


@dataclass(frozen=True)
class Reproduction:
    #: The version that made the run.
    version: str
    #: Each limit as it is on record, and as it comes out now. None where one side lacks it.
    pairs: list[tuple[Limit | None, Limit | None]]

    @property
    def differences(self) -> list[tuple[Limit | None, Limit | None]]:
        return [(then, now) for then, now in self.pairs if not (then and now and _agree(then, now))]


def _agree(then: Limit, now: Limit) -> bool:
    return (then.verdict, then.safety_review) == (now.verdict, now.safety_review) and all(
        same_figure(getattr(then, name), getattr(now, name)) for name in _FIGURES
    )


def _judged_again(store: Store, run_id: int, caps: dict[str, tuple[Cap, ...]]) -> list[Limit]:
    """The doubts that rejected rows and checks cast, and the studies' caps, are taken as that run recorded them."""
    run = store.table("runs", run_id).row(0, named=True)
    settings = parse_settings(json.loads(run["settings"]), f"the settings of run {run_id}")
    fleet, removals, parts = (records_in(store, kind, run_id) for kind in (FLEET, REMOVALS, PARTS))
    records = Records(fleet, log_in(store, run_id), removals, parts)
    unread = store.table("rejected_tasks", run_id)
    mpd = pl.concat([records_in(store, MPD, run_id).join(unread, on="task", how="anti"), unread], how="diagonal")
    programme, inspections = (mpd, records_in(store, TASK_PARTS, run_id)), records_in(store, INSPECTIONS, run_id)
    none = Rejected(store.rejected(REMOVALS).clear(), store.rejected(PARTS).clear())
    replay = Replay(
        Inputs(records, none, programme, inspections, settings, run["started_at"].date()), run["as_of"], on_threads
    )
    advice = replay.advice(store.table("notices", run_id), store.lost_task_rows(run_id), caps)
    return [
        Limit(applies_to=of, **{name: value for name, value in row.items() if name in Limit.__dataclass_fields__})
        for of, rows in zip((INTERVAL, THRESHOLD), advice, strict=True)
        for row in rows.iter_rows(named=True)
    ]


def reproduce(site: Site, run_id: int, version: str) -> Reproduction:
    with with_current_views(site, version) as warehouse:
        run = warehouse.run(run_id)
        if warehouse.ask("from store.runs where run_id = ?", [run_id])["attempt"][0] is None:
            raise OnwingError(
                f"Onwing {run['version']} made run {run_id}, and kept its results but not its records. "
                f"To reproduce it, run that version on the files and settings in `onwing history --run {run_id}`."
            )
        store = Store(warehouse.connection)
        caps = caps_by_task(store.table("task_caps", run_id))
        both = limits_in(store, run_id), _judged_again(store, run_id, caps)
        then, now = ({limit.name: limit for limit in each} for each in both)
    return Reproduction(run["version"], [(then.get(name), now.get(name)) for name in then | now])
