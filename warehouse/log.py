"""The utilisation by days, since a large fleet has too many legs to hold in memory."""

import polars as pl

from schemas.inputs import UTILISATION
from warehouse.store import Store, counting, record_columns

#: One row stands for all the `rows` of a day that are alike in what they state.
BY_DAY = """
    select
        tail, date, monthly, sum(hours) as hours, sum(cycles) as cycles,
        max(total_hours) as total_hours, max(total_cycles) as total_cycles, count(*) as rows
    from {}
    group by tail, date, monthly, hours is null, cycles is null, greatest(hours, cycles, 0) > 0
"""
_SUM_UP = """
    insert into store.utilisation_days by name
    select
        file_id, min(line) as line, min(since_run) as since_run, tail, date,
        sum(hours) as hours, sum(cycles) as cycles, max(total_hours) as total_hours, max(total_cycles) as total_cycles,
        count(*) as legs, count_if(hours > 0 or cycles > 0) as flights,
        coalesce(count_if(hours > 0), 0) as timed, max(hours) as longest, max(line) as last_line,
        not bool_or(reason is not null or monthly is not false) and min(since_run) = max(since_run)
            and count(hours) in (0, count(*)) and count(cycles) in (0, count(*)) as alike
    from store.utilisation_rows
    where file_id between $1 and $2 and file_id in $3
    group by file_id, tail, date
    order by file_id, tail, line
"""
#: A file's rows are stored all at once, and afterwards only deleted. So their number shows any change.
_OUT_OF_DATE = """
    select file_id
    from (select file_id, count(*) as rows from store.utilisation_rows group by file_id)
    full join (select file_id, sum(legs) as legs from store.utilisation_days group by file_id) using (file_id)
    where rows is distinct from legs
"""
_PLAIN = "alike and coalesce(flights, 0) in (0, legs)"
#: A warehouse that is only read may have been migrated since its last run, and have no days.
_COUNTING_DAYS = f"""
    with stale as materialized ({_OUT_OF_DATE}),
    mixed as materialized (
        select file_id, tail, date from store.utilisation_days where not ({_PLAIN})
        union
        select file_id, tail, date from store.utilisation_rows semi join store.set_aside using (file_id, line)
        union
        select file_id, tail, date from store.utilisation_rows semi join stale using (file_id)
    )
    select tail, date, false as monthly, hours, cycles, total_hours, total_cycles, legs::bigint as rows
    from store.utilisation_days anti join stale using (file_id) anti join mixed using (file_id, tail, date)
    where {_PLAIN}
    union all
    {BY_DAY.format(f"{counting(UTILISATION)} semi join mixed using (file_id, tail, date)")}
"""
_STORED_LEGS = f"select file_id, line, since_run, reason, {record_columns(UTILISATION)} from store.utilisation_rows"


def _sum_up_days(store: Store) -> None:
    """Sum the legs by day again, for the files that have changed."""
    if files := store.ask(_OUT_OF_DATE)["file_id"].to_list():
        store.connection.execute("delete from store.utilisation_days where file_id in ?", [files])
        store.connection.execute(_SUM_UP, [min(files), max(files), files])


def counting_days(store: Store) -> pl.DataFrame:
    """Return the flying that counts by day, as `BY_DAY` does, though each file may have a row of its own."""
    return store.ask(_COUNTING_DAYS)


def stored_days(store: Store) -> pl.DataFrame:
    """Return each file's rows summed by tail and day, whatever became of them, for `ingest.records.days`."""
    _sum_up_days(store)
    return store.table("utilisation_days").with_columns(reason=pl.lit(None, pl.String), monthly=False)


def stored_legs(store: Store, like: pl.DataFrame) -> pl.DataFrame:
    """Return the stored utilisation rows that match a row of `like`, in its columns."""
    return store.among(_STORED_LEGS, like)
