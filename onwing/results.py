"""What `onwing.run`, `onwing.analyse` and `onwing.backtest` give."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import polars as pl

from schemas.errors import OnwingError
from schemas.site import Site
from warehouse.queries import Published, published

#: With more units than this on all clocks together, these views would fill memory.
_MOST_UNITS, _LONGEST_VIEWS = 5_000_000, ("lives", "removal_rates", "ranks")
_RANKED_VIEWS = ("awaited_evidence",)


@dataclass(frozen=True, repr=False)
class Results:
    """The views of one run, as polars frames. docs/reference/views.md describes their columns."""

    recommendations: pl.DataFrame
    fits: pl.DataFrame
    lives: pl.DataFrame
    exposure: pl.DataFrame
    notices: pl.DataFrame
    loads: pl.DataFrame
    rejected_rows: pl.DataFrame
    checks: pl.DataFrame = field(default_factory=pl.DataFrame)
    thresholds: pl.DataFrame = field(default_factory=pl.DataFrame)
    interval_methods: pl.DataFrame = field(default_factory=pl.DataFrame)
    task_effects: pl.DataFrame = field(default_factory=pl.DataFrame)
    reliability_curves: pl.DataFrame = field(default_factory=pl.DataFrame)
    cost_curves: pl.DataFrame = field(default_factory=pl.DataFrame)
    programme_review: pl.DataFrame = field(default_factory=pl.DataFrame)
    programme_totals: pl.DataFrame = field(default_factory=pl.DataFrame)
    programme_findings: pl.DataFrame = field(default_factory=pl.DataFrame)
    model_checks: pl.DataFrame = field(default_factory=pl.DataFrame)
    group_fits: pl.DataFrame = field(default_factory=pl.DataFrame)
    ranks: pl.DataFrame = field(default_factory=pl.DataFrame)
    removal_rates: pl.DataFrame = field(default_factory=pl.DataFrame)
    alert_levels: pl.DataFrame = field(default_factory=pl.DataFrame)
    short_life_units: pl.DataFrame = field(default_factory=pl.DataFrame)
    forecasts: pl.DataFrame = field(default_factory=pl.DataFrame)
    task_packages: pl.DataFrame = field(default_factory=pl.DataFrame)
    check_packages: pl.DataFrame = field(default_factory=pl.DataFrame)
    studies: pl.DataFrame = field(default_factory=pl.DataFrame)
    task_notices: pl.DataFrame = field(default_factory=pl.DataFrame)
    task_verdicts: pl.DataFrame = field(default_factory=pl.DataFrame)
    task_evidence: pl.DataFrame = field(default_factory=pl.DataFrame)
    awaited_evidence: pl.DataFrame = field(default_factory=pl.DataFrame)
    pooled_fits: pl.DataFrame = field(default_factory=pl.DataFrame)
    pooled_forecasts: pl.DataFrame = field(default_factory=pl.DataFrame)
    operator_fits: pl.DataFrame = field(default_factory=pl.DataFrame)
    fleet_reliability: pl.DataFrame = field(default_factory=pl.DataFrame)
    chapter_reliability: pl.DataFrame = field(default_factory=pl.DataFrame)
    repeat_defects: pl.DataFrame = field(default_factory=pl.DataFrame)

    def __repr__(self) -> str:
        read = (f"{name}: {rows.height} rows" for name, rows in vars(self).items() if isinstance(rows, pl.DataFrame))
        return f"Results({', '.join(read)})"


class _LargeResults(Results):
    """Leaves the longest views in the warehouse until they are asked for."""

    def __init__(self, site: Site, run_id: int, views: Mapping[str, pl.DataFrame]) -> None:
        vars(self).update(views, _site=site, _run_id=run_id)

    def __getattr__(self, view: str) -> pl.DataFrame:
        if view not in _LONGEST_VIEWS:
            raise AttributeError(view)
        with published(vars(self)["_site"]) as warehouse:
            if warehouse.run()["run_id"] != vars(self)["_run_id"]:
                raise OnwingError(f"A later run has been published, so this one's {view} are gone. Use onwing.query.")
            vars(self)[view] = rows = _view(warehouse, view)
        return rows


@dataclass(frozen=True)
class Backtest:
    """The results of a backtest. Each field is the view of that name after `backtest_`."""

    summary: pl.DataFrame
    reversals: pl.DataFrame
    forecasts: pl.DataFrame
    verdicts: pl.DataFrame
    pooling: pl.DataFrame = field(default_factory=pl.DataFrame)


def _view(warehouse: Published, name: str) -> pl.DataFrame:
    return warehouse.ask(f"from {name}" if name in _RANKED_VIEWS else f"from {name} order by all")


def results_of(site: Site, lasting: bool) -> Results:
    """Return the views of a site's latest run. A large site that is `lasting` reads its longest ones when asked."""
    with published(site) as warehouse:
        units = warehouse.ask("select sum(failures + suspensions) from fits where chosen").item() or 0
        unread = _LONGEST_VIEWS if lasting and units > _MOST_UNITS else ()
        views = {view.name: _view(warehouse, view.name) for view in fields(Results) if view.name not in unread}
        run_id = warehouse.run()["run_id"]
    return _LargeResults(Site(site.root.resolve()), run_id, views) if unread else Results(**views)
