"""The utilisation by days, since a large fleet has too many legs to hold in memory."""

import polars as pl

from schemas.catalogue import UTILISATION
from warehouse.store import Store, counting, record_columns

#: One row stands for all the `rows` of a day that are alike in what they state.
BY_DAY = """
    select
        tail, date, monthly, sum(hours) as hours, sum(cycles) as cycles,
        max(total_hours) as total_hours, max(total_cycles) as total_cycles, count(*) as rows
    from {}
    group by tail, date, monthly, hours is null, cycles is null, greatest(hours, cycles, 0) > 0
"""
_STORED_DAYS = """
    select
        file_id, min(line) as line, min(since_run) as since_run, null::varchar as reason, tail, date,
        sum(hours) as hours, sum(cycles) as cycles, max(total_hours) as total_hours, max(total_cycles) as total_cycles,
        false as monthly, count(*)::integer as legs, count_if(hours > 0 or cycles > 0)::integer as flights,
        coalesce(count_if(hours > 0), 0)::integer as timed, max(hours) as longest, max(line) as last_line,
        not bool_or(reason is not null or monthly is not false) and min(since_run) = max(since_run)
            and count(hours) in (0, count(*)) and count(cycles) in (0, count(*)) as alike
    from store.utilisation_rows
    group by file_id, tail, date
"""
_STORED_LEGS = f"select file_id, line, since_run, reason, {record_columns(UTILISATION)} from store.utilisation_rows"


def counting_days(store: Store) -> pl.DataFrame:
    return store.ask(BY_DAY.format(counting(UTILISATION)))


def stored_days(store: Store) -> pl.DataFrame:
    """Each file's rows of each tail and day, whatever became of them, as `transforms.records.days` takes them."""
    return store.ask(_STORED_DAYS)


def stored_legs(store: Store, like: pl.DataFrame) -> pl.DataFrame:
    return store.among(_STORED_LEGS, like)
