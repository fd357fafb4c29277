"""What the studies take from a run's warehouse."""

from collections import Counter
from collections.abc import Collection
from functools import cache, partial

import polars as pl

from flows.steps.life_data import listed_tasks, stored_lives
from schemas.settings import Settings
from transforms.intervals.evidence import Evidence, gather
from transforms.intervals.limits import schedule_in
from transforms.intervals.task_frequency import daily_rates
from transforms.models.fits import usable_models
from transforms.studies.site_facts import SiteFacts
from warehouse.store import Store

_PART_TYPES = """
    select distinct called as name, family, aircraft_type, in_service
    from (select unnest([part_number, family]) as called, family, aircraft_type from store.members)
    join store.part_types using (family, aircraft_type)
    where called in (select unnest(?::varchar[]))
    order by all
"""


def _evidence(store: Store, run_id: int, parts: Collection[str], settings: Settings) -> dict[str, list[Evidence]]:
    """A type that has left service counts only for a part that is on no other."""
    places = store.ask(_PART_TYPES, [sorted(parts)])
    places = places.filter(pl.col("in_service") | ~pl.col("in_service").any().over("name"))
    if places.is_empty():
        return {}
    fits, part_types, series, ranks, notices = store.of_families(places["family"], run_id)
    lives = stored_lives(store, series.filter(clock="FH"))
    questions = [(name, (family, kind, "FH", ())) for name, family, kind, _ in places.iter_rows()]
    models = usable_models(fits, part_types, settings.policy)
    known = gather((question for _, question in questions), models, lives, ranks, notices, settings.policy)
    return {name: [known[question] for own, question in questions if own == name] for name in set(places["name"])}


def facts_of(store: Store, run_id: int, parts: Collection[str], settings: Settings) -> SiteFacts:
    mpd = listed_tasks(store)[0].drop_nulls("task")
    limits = cache(partial(schedule_in, letter_checks=settings.letter_checks))
    return SiteFacts(
        settings,
        _evidence(store, run_id, parts, settings),
        daily_rates(store.table("daily_use"), "recent"),
        dict(sorted(Counter(store.table("flying")["aircraft_type"]).items())),
        {task: limits(*texts) for task, *texts in mpd.select("task", "interval", "threshold").iter_rows()},
    )
