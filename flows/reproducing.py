"""Works a past run's verdicts out again, from its records and settings, and sets them beside those on record."""

import json
from dataclasses import dataclass

import polars as pl

from flows.lives import lives_and_upkeep
from schemas.alerts import INTERVAL, THRESHOLD, Limit
from schemas.catalogue import FLEET, INSPECTIONS, MPD, PARTS, REMOVALS, TASK_PARTS, UTILISATION
from schemas.errors import OnwingError
from schemas.settings_file import parse_settings
from schemas.site import Site
from transforms.diagnostics.model_checks import in_use
from transforms.drift.changes import same_figure
from transforms.fitting.models import fit_all, usable_models
from transforms.fitting.ranks import rank_tables
from transforms.intervals.caps import Cap, caps_by_task
from transforms.intervals.cases import cases_of
from transforms.intervals.recommend import recommend
from transforms.intervals.tasks import read_tasks
from transforms.intervals.upkeep import daily_rates
from transforms.intervals.verdicts import judge
from transforms.lives.coverage import period_of
from transforms.lives.scope import Records, Rejected
from warehouse.limits import WITH_JOURNAL, limits_in
from warehouse.queries import published
from warehouse.record_history import records_in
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
    records = Records(*(records_in(store, kind, run_id) for kind in (FLEET, UTILISATION, REMOVALS, PARTS)))
    unread = store.table("rejected_tasks", run_id)
    mpd = pl.concat([records_in(store, MPD, run_id).join(unread, on="task", how="anti"), unread], how="diagonal")
    programme, inspections = (mpd, records_in(store, TASK_PARTS, run_id)), records_in(store, INSPECTIONS, run_id)
    none = Rejected(store.rejected(REMOVALS).clear(), store.rejected(PARTS).clear())
    period = period_of(records, none.removals, run["as_of"], run["started_at"].date(), settings)
    built, upkeep = lives_and_upkeep(records, none, programme, inspections, period, settings)

    doubts = dict(store.table("task_doubts", run_id).group_by("task").agg("doubt").iter_rows())
    tasks = list(read_tasks(*programme, built.members, built.fitments, records.fleet, settings, doubts, caps))
    models = usable_models(fit_all(built.lives, built.fitments, settings.policy), built.fitments, settings.policy)
    ranks, _ = rank_tables(in_use(models, upkeep), built.lives, settings.models.ranks == "median")
    usual, recent = daily_rates(built.daily_use), daily_rates(built.daily_use, "recent")
    cases = cases_of(tasks, models, built.lives, ranks, store.table("notices", run_id), usual, settings, recent)
    advice = recommend(tasks, cases, {key: judge(own) for key, own in cases.items()}, usual, settings)
    return [
        Limit(applies_to=of, **{name: value for name, value in row.items() if name in Limit.__dataclass_fields__})
        for of, rows in zip((INTERVAL, THRESHOLD), advice, strict=True)
        for row in rows.iter_rows(named=True)
    ]


def reproduce(site: Site, run_id: int) -> Reproduction:
    with published(site) as warehouse:
        run = warehouse.run(run_id)
        if (
            warehouse.format < WITH_JOURNAL
            or warehouse.ask("from store.runs where run_id = ?", [run_id])["attempt"][0] is None
        ):
            raise OnwingError(
                f"Onwing {run['version']} made run {run_id}, and kept its results but not its records. "
                f"To reproduce it, run that version on the files and settings in `onwing history --run {run_id}`."
            )
        store = Store(warehouse.connection)
        caps = caps_by_task(store.table("task_caps", run_id)) if warehouse.has("task_caps") else {}
        both = limits_in(store, run_id), _judged_again(store, run_id, caps)
        then, now = ({limit.name: limit for limit in each} for each in both)
    return Reproduction(run["version"], [(then.get(name), now.get(name)) for name in then | now])
