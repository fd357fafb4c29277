"""Brings a warehouse of any earlier format up to this one.

Tables change only through the numbered files in migrations/, and a released one is never edited.
Views hold no data, so every run makes them anew: those of the input records from `KINDS`, the rest from views/.
"""

from collections.abc import Iterator
from pathlib import Path

from schemas.errors import refusal
from schemas.inputs import KINDS, REMOVALS
from warehouse.connections import Connection

MIGRATIONS = Path(__file__).parent / "migrations"
#: Some formats were first written without a few of their columns. These scripts add any that are missing.
FIRST_FORMS = MIGRATIONS / "first_forms"
VIEWS = Path(__file__).parent / "views"


def _scripts(folder: Path) -> list[tuple[int, Path]]:
    return sorted((int(script.name.partition("_")[0]), script) for script in folder.glob("*.sql"))


FORMAT = _scripts(MIGRATIONS)[-1][0]


def format_version(connection: Connection, file: str, migrations: Path = MIGRATIONS) -> int:
    """Return a warehouse's format, or 0 if it is empty. Refuse one that is not Onwing's, or that a newer one wrote."""
    tables = connection.execute(
        "select schema_name || '.' || table_name from duckdb_tables() where database_name = current_database()"
    ).fetchall()
    if not tables:
        return 0
    if ("store.migrations",) not in tables:
        raise refusal(file, "this database is not an Onwing warehouse", "Move it out of the site")
    [(version,)] = connection.execute("select max(version) from store.migrations").fetchall()
    if version > (newest := _scripts(migrations)[-1][0]):
        cause = f"a newer Onwing wrote it in format {version}, and this one knows up to format {newest}"
        raise refusal(file, cause, "Upgrade Onwing; the file has not been touched")
    return int(version)


def _views_of_kinds() -> Iterator[str]:
    """Yield the SQL of store.every_row, and of each kind's view of its records that count."""
    every_row = (f"select file_id, line, since_run, raw from store.{name}_rows" for name in KINDS)
    yield f"create or replace view store.every_row as {' union all '.join(every_row)}"
    for kind in KINDS.values():
        if kind is not REMOVALS:  # its records are installations: see views/3_records.sql
            values = {name: f'stored."{name}"' for name in (*kind.view_order, *kind.schema)}
            values |= {"file": "files.name as file", "line": "line", "sheet": "files.sheet"}
            yield (
                f"create or replace view {kind.name} as select {', '.join(values.values())} "
                f"from store.{kind.name}_rows as stored anti join store.set_aside using (file_id, line) "
                "join store.files as files using (file_id)"
            )


def migrate(connection: Connection, file: str, migrations: Path = MIGRATIONS) -> None:
    """Apply the migrations that a warehouse lacks, and make every view anew."""
    current = format_version(connection, file, migrations)
    for version, script in _scripts(FIRST_FORMS):
        if version == current:
            connection.execute(script.read_text(encoding="utf-8"))
    for version, script in _scripts(migrations):
        if version > current:
            connection.execute(script.read_text(encoding="utf-8"))
            connection.execute("insert into store.migrations values (?, ?)", [version, script.stem])
    connection.execute(";".join(_views_of_kinds()))
    for _, script in _scripts(VIEWS):
        connection.execute(script.read_text(encoding="utf-8"))
