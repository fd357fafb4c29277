"""How the records that count have changed from run to run, and so what they were in any run."""

from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from schemas.catalogue import KINDS
from schemas.columns import Kind
from warehouse.store import Store, counting, record_columns

_PLACE = "arg_max(file_id, copies) as file_id, arg_max(line, copies) as line"


@contextmanager
def noting_changes(store: Store, run_id: int) -> Iterator[None]:
    """Keeps the difference that the block makes to the records."""
    kinds = list(KINDS.values()) if run_id > 1 else []
    now = {kind.name: f"select {record_columns(kind)}, file_id, line from {counting(kind)}" for kind in kinds}
    for kind in kinds:
        store.connection.execute(f"create temporary table earlier_{kind.name} as {now[kind.name]}")
    yield
    for kind in kinds:
        store.connection.execute(
            f"""
            insert into store.{kind.name}_changes by name
            select {run_id} as run_id, {record_columns(kind)}, sum(copies) as copies, {_PLACE}
            from (select *, 1 as copies from ({now[kind.name]}) union all select *, -1 from earlier_{kind.name})
            group by all having sum(copies) <> 0;
            drop table earlier_{kind.name}
            """
        )


def changes_since(store: Store, run_id: int) -> dict[str, pl.DataFrame]:
    """For each kind that has changed since that run, the records that have come (`copies` above 0) or gone."""
    each = (f"select '{name}' as name where exists (from store.{name}_changes where run_id > $1)" for name in KINDS)
    return {
        name: store.ask(
            f"""
            select changed.* exclude (file_id), files.label as file
            from (
                select {record_columns(KINDS[name])}, sum(copies)::bigint as copies, {_PLACE}
                from store.{name}_changes where run_id > ? group by all having sum(copies) <> 0
            ) as changed
            join store.sources as files using (file_id)
            order by file, line
            """,
            [run_id],
        )
        for name in sorted(store.ask(" union all ".join(each), [run_id])["name"])
    }


def records_in(store: Store, kind: Kind, run_id: int) -> pl.DataFrame:
    """The records as that run had them. `file` and `line` are where each was last seen."""
    columns = record_columns(kind)
    return store.ask(
        f"""
        with terms as (
            select {columns}, file_id, line, 1 as copies from {counting(kind)}
            union all
            select {columns}, file_id, line, -copies from store.{kind.name}_changes where run_id > ?
        ),
        records as (
            select {columns}, sum(copies)::bigint as total, {_PLACE} from terms group by all having sum(copies) > 0
        )
        select records.* exclude (total), files.label as file
        from records join store.sources as files using (file_id), range(total)
        order by file, line
        """,
        [run_id],
    )
