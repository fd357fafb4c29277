"""How the records that count have changed from run to run, and so what they were in any run."""

from collections.abc import Sequence

import polars as pl

from schemas.inputs import KINDS, REMOVALS, UTILISATION
from schemas.inputs.columns import Kind
from warehouse.log import BY_DAY
from warehouse.store import Store, counting, record_columns

_PLACE = "arg_max(file_id, copies) as file_id, arg_max(line, copies) as line"
_INSTALLATION = f"{record_columns(REMOVALS)}, file_id, line, since_run, installed_file_id, installed_line"


class Changes:
    """Keeps the difference that one run makes to the records. It looks only at the rows that may have changed."""

    def __init__(self, store: Store, run_id: int) -> None:
        self._store, self._run_id = store, run_id
        self._first_new_file = store.next_id("files", "file_id")
        #: By kind, the files that have lost rows. Their records are in a temporary table. Removals go by installation.
        self._cut = {kind: set[int]() for kind in KINDS.values() if kind is not REMOVALS}
        for kind in self._cut:
            store.connection.execute(f"create temporary table earlier_{kind.name} as {_counted(kind, -1)} limit 0")

    def _note(self, kind: Kind, terms: Sequence[str]) -> None:
        """Record the net change of each record. Each term is a query for `_counted` rows."""
        if self._run_id > 1:
            self._store.connection.execute(
                f"insert into store.{kind.name}_changes by name "
                f"select {self._run_id} as run_id, {record_columns(kind)}, sum(copies) as copies, {_PLACE} "
                f"from ({' union all '.join(terms)}) group by all having sum(copies) <> 0"
            )

    def before_deleting(self, kind: Kind, file_ids: Sequence[int]) -> None:
        """Remember the records of some files. Call this before any of their rows are deleted."""
        if kind in self._cut and self._run_id > 1:
            sql = f"insert into earlier_{kind.name} {_counted(kind, -1)} where file_id in ?::integer[]"
            self._store.connection.execute(sql, [sorted(set(file_ids) - self._cut[kind])])
            self._cut[kind].update(file_ids)

    def set_aside(self, rows: pl.DataFrame) -> None:
        """Replace store.set_aside, and record how that changes the records of every kind but removals."""
        store = self._store
        store.connection.execute("create temporary table earlier_aside as select file_id, line from store.set_aside")
        store.replace("set_aside", rows)
        sides = ((1, "store.set_aside", "earlier_aside"), (-1, "earlier_aside", "store.set_aside"))
        for kind, cut in self._cut.items():
            whole = f"(file_id >= {self._first_new_file} or file_id in ({', '.join(map(str, cut or [0]))}))"
            terms = [f"{_counted(kind, 1)} where {whole}", f"from earlier_{kind.name}"]
            for copies, now, then in sides:
                turned = f"(select file_id, line from {then} anti join {now} using (file_id, line) where not {whole})"
                terms.append(_counted(kind, copies, f"store.{kind.name}_rows semi join {turned} using (file_id, line)"))
            self._note(kind, terms)
        for name in ("aside", *(kind.name for kind in self._cut)):
            store.connection.execute(f"drop table earlier_{name}")

    def installations(self, installations: pl.DataFrame) -> None:
        """Bring store.installations to these by changing only the rows that differ, and record the change."""
        store = self._store
        installations = installations.cast(store.ask("from store.installations limit 0").schema)
        if self._run_id == 1:
            store.replace("installations", installations)
            return
        marked = f"select file_id, line, hash({_INSTALLATION}) as mark"
        with store.incoming(installations.with_row_index("nth")):
            differing = store.ask(
                f"select old.row, new.nth from ({marked}, rowid as row from store.installations) as old "
                f"full join ({marked}, nth from incoming) as new using (file_id, line, mark) "
                "where old.row is null or new.nth is null"
            )
        gone, rows = "store.installations where rowid in (from incoming)", differing.select("row").drop_nulls()
        store.with_frame(f"create temporary table earlier_installations as from {gone}", rows)
        store.with_frame(f"delete from {gone}", rows)
        store.append("installations", new := installations[differing["nth"].drop_nulls().sort()])
        with store.incoming(new):
            self._note(REMOVALS, [_counted(REMOVALS, 1, "incoming"), _counted(REMOVALS, -1, "earlier_installations")])
        store.connection.execute("drop table earlier_installations")


def _counted(kind: Kind, copies: int, source: str = "") -> str:
    return f"select {record_columns(kind)}, file_id, line, {copies} as copies from {source or counting(kind)}"


def changes_since(store: Store, run_id: int) -> dict[str, pl.DataFrame]:
    """Return, for each kind that has changed since a run, the records that have come (`copies` above 0) or gone."""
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


def _as_they_were(kind: Kind) -> str:
    """Return the SQL for the records of the run that is its parameter. A record comes as often as it counted."""
    columns = record_columns(kind)
    return f"""
        with terms as (
            select {columns}, file_id, line, 1 as copies from {counting(kind)}
            union all
            select {columns}, file_id, line, -copies from store.{kind.name}_changes where run_id > ?
        ),
        records as (
            select {columns}, sum(copies)::bigint as total, {_PLACE} from terms group by all having sum(copies) > 0
        )
        select *, unnest(range(total)) as copy from records
    """


def records_in(store: Store, kind: Kind, run_id: int) -> pl.DataFrame:
    """Return the records as a run had them. `file` and `line` are where each was last seen."""
    return store.ask(
        f"select records.* exclude (total, copy), files.label as file from ({_as_they_were(kind)}) as records "
        "join store.sources as files using (file_id) order by file, line",
        [run_id],
    )


def log_in(store: Store, run_id: int) -> pl.DataFrame:
    """Return the utilisation as a run had it, by day."""
    return store.ask(BY_DAY.format(f"({_as_they_were(UTILISATION)})"), [run_id])
