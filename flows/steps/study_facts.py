"""What the studies take from a run's warehouse."""

from collections import Counter
from collections.abc import Collection

import polars as pl

from flows.run_tables import RunTables
from schemas.settings import Settings
from schemas.tables.life_data import DAILY_USE, FLYING
from transforms.intervals.evidence import Evidence, gather_evidence
from transforms.intervals.task_frequency import daily_rates
from transforms.pipeline import part_models, tasks_to_judge
from transforms.studies.site_facts import SiteFacts

_PART_TYPES = """
    select distinct called as name, family, aircraft_type, in_service
    from (select unnest([part_number, family]) as called, family, aircraft_type from store.members)
    join store.part_types using (family, aircraft_type)
    where called in (select unnest(?::varchar[]))
    order by all
"""


def _evidence(tables: RunTables, parts: Collection[str], settings: Settings) -> dict[str, list[Evidence]]:
    """Return the evidence on each part, in FH. A type that has left service counts only for a part on no other."""
    places = tables.store.ask(_PART_TYPES, [sorted(parts)])
    places = places.filter(pl.col("in_service") | ~pl.col("in_service").any().over("name"))
    if places.is_empty():
        return {}
    keys = [(name, (family, kind, "FH", ())) for name, family, kind, _ in places.iter_rows()]
    models = part_models(tables, places.with_columns(clock=pl.lit("FH")))
    known = gather_evidence((key for _, key in keys), models, settings.policy)
    return {name: [known[key] for own, key in keys if own == name] for name in set(places["name"])}


def facts_of(tables: RunTables, parts: Collection[str], settings: Settings) -> SiteFacts:
    """Return what the studies need to know of a run, with the evidence on the parts that they name."""
    tasks = list(tasks_to_judge(tables, settings))
    return SiteFacts(
        settings,
        _evidence(tables, parts, settings),
        daily_rates(tables.read(DAILY_USE), "recent"),
        dict(sorted(Counter(tables.read(FLYING)["aircraft_type"]).items())),
        {task.name: (task.limits, task.threshold) for task in tasks},
        frozenset(task.name for task in tasks if task.amp_text(False) or task.amp_text(True)),
    )
