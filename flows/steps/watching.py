"""Watches each change of an interval that has come into force. A run in which no task has changed asks one query."""

from itertools import groupby

import polars as pl

from flows.run_tables import RunTables
from schemas.codes import HARD_TIME_TASKS
from schemas.inputs.code_spellings import TASK_TYPES
from schemas.inputs.columns import plain
from schemas.notices import ON_RECORDS
from schemas.settings import Settings
from schemas.tables import Table, cards, life_data, programme, reliability
from schemas.tables.watch import BEFORE_AND_AFTER, WATCHED_CHANGES
from transforms.programme.before_and_after import Cards, Chapters, Parts
from transforms.programme.interval_changes import interval_changes
from transforms.programme.watching import watch
from transforms.reliability.levels import by_measure

col = pl.col
#: Tasks are taken this many at a time, so that the cards of a large fleet are never all in memory.
_BATCH = 2000
#: The limits of the tasks that have an AMP, or had another limit in an earlier run.
_LIMITS = """
    with now as (from store.recommendations where run_id = ?),
    changed as (
        select task from store.revisions
        union
        select task
        from store.past_limits as past
        left join now using (task, clock)
        where applies_to = 'interval' and past."interval" is distinct from mpd_interval and clock is not null
    )
    select task, clock, unit, mpd_interval, amp_interval, in_force_since, task_type, fec, required_reliability
    from now semi join changed using (task)
"""
_FAULTS = "select task, min(message) from store.task_notices where blocks is not null and topic in ? group by task"


def watch_changes(tables: RunTables, settings: Settings) -> None:
    """Store the findings, removals and reports before and after each change, and how it is going."""
    store, read = tables.store, tables.read
    if (limits := store.ask(_LIMITS, [tables.run_id])).is_empty():
        return
    as_of, revisions = read(life_data.PERIOD)["as_of"].item(), read(programme.REVISIONS)
    if not (changes := interval_changes(limits, revisions, read(life_data.PAST_LIMITS), settings.letter_checks, as_of)):
        return
    types = limits["task_type"].drop_nulls().unique()
    hard_times = [each for each in types if TASK_TYPES.get(plain(each), each.upper()) in HARD_TIME_TASKS]
    tasks = limits.group_by("task").agg(
        col("required_reliability").max(),
        hard_time=col("task_type").is_in(hard_times).any(),
        safety=col("fec").str.contains("[58]").any(),
    )
    links = store.ask("select distinct task, family, aircraft_type from store.task_frequencies")
    parts = Parts(links, *map(read, (life_data.PART_TYPES, life_data.MONTHLY_FLYING, life_data.MONTHLY_REMOVALS)))
    months = by_measure(read(reliability.RELIABILITY_MONTHS))
    chapters = Chapters(store.ask("from task_chapters" + " limit 0" * months.is_empty()), months)
    faults, use = dict(store.ask(_FAULTS, [sorted(ON_RECORDS)]).iter_rows()), read(life_data.AIRCRAFT_USE)
    places = {task: place for place, task in enumerate(dict.fromkeys(each.task for each in changes))}

    def of_tasks(table: Table, names: pl.DataFrame) -> pl.DataFrame:
        return table.conform(store.among(f"from store.{table.name}", names))

    for _, batch in groupby(changes, key=lambda each: places[each.task] // _BATCH):
        some = list(batch)
        names = pl.DataFrame({"task": [each.task for each in some]}).unique()
        on_cards = Cards(of_tasks(cards.ACCOMPLISHMENTS, names), of_tasks(cards.TASK_EVIDENCE, names), use)
        watched, compared = watch(some, tasks, on_cards, parts, faults, settings, as_of, chapters)
        tables.add(WATCHED_CHANGES, watched)
        tables.add(BEFORE_AND_AFTER, compared)
