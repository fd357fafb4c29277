"""What the registry of input kinds promises of every entry."""

import duckdb
import polars as pl
import pytest

import onwing
from schemas.inputs import INSTALLATION_COLUMNS, KINDS, REMOVALS
from transforms.ingest.reading.names import kind_of
from warehouse.migrate import FORMAT, MIGRATIONS, migrate

SQL_TYPES = {pl.String(): "varchar", pl.Date(): "date", pl.Boolean(): "boolean", pl.Float64(): "double"}
#: The columns that each of a kind's two tables has before the kind's own.
LEADING = {
    "rows": "file_id integer not null, line bigint not null, since_run integer not null, raw varchar, reason varchar",
    "changes": "run_id integer, copies integer, file_id integer, line bigint",
}
#: Names that loading gives to columns of its own.
RESERVED = """file_id line since_run raw reason run_id copies file sheet file_name name_date first_day latest in_inbox
    withdrawn outcome rule key content record order winning place precision unread corrects discarded decision"""
RELEASED_VIEWS = {
    "fleet": "tail aircraft_type in_service_date retired_date operator base file line sheet year_only modification",
    "utilisation": "tail date monthly hours cycles total_hours total_cycles file line sheet",
    "parts": "part_number aircraft_type quantity_per_aircraft name ata family repair mtbf shape scale planned_cost "
    "failure_cost file line sheet",
    "mpd": "task task_type interval fec threshold part_number description man_hours source applicability "
    "required_reliability allowed_failures allowed_probability test_accuracy pf_interval onset_age "
    "required_availability protected_part file line sheet consequence level on_aircraft",
    "task_parts": "task part_number file line sheet",
    "inspections": "task tail date position result file line sheet",
}


@pytest.fixture
def database():
    with duckdb.connect() as connection:
        yield connection


def needed_sql(database, kind, suffix):
    """Yield the statements that would bring one of a kind's tables in line with its declaration."""
    table, leading = f"{kind.name}_{suffix}", LEADING[suffix]
    names = INSTALLATION_COLUMNS if (kind, suffix) == (REMOVALS, "changes") else kind.schema
    declared = {name: SQL_TYPES[(kind.schema | {"own": pl.Boolean()})[name]] for name in names}
    asked = "select column_name, lower(data_type) from duckdb_columns() where schema_name = 'store' and table_name = ?"
    if not (stored := dict(database.execute(asked, [table]).fetchall())):
        own = ", ".join(f'"{name}" {type_}' for name, type_ in declared.items())
        yield f"create table store.{table} (\n    {leading},\n    {own}\n);"
        return
    declared = dict(column.split()[:2] for column in leading.split(", ")) | declared
    for name, type_ in declared.items():
        if name not in stored:
            yield f'alter table store.{table} add column "{name}" {type_};'
        elif stored[name] != type_:
            yield f'alter table store.{table} alter column "{name}" type {type_};'
    yield from (f'alter table store.{table} drop column "{name}";' for name in stored if name not in declared)


def test_each_kind_has_its_tables(database):
    for script in sorted(MIGRATIONS.glob("*.sql")):
        database.execute(script.read_text(encoding="utf-8"))
    if needed := [sql for kind in KINDS.values() for suffix in LEADING for sql in needed_sql(database, kind, suffix)]:
        pytest.fail("\n".join([f"Put this in warehouse/migrations/{FORMAT + 1:04}_NAME.sql:", *needed]), pytrace=False)


def test_released_views_keep_the_order_of_their_columns(database):
    migrate(database, "warehouse.duckdb")
    for view, columns in RELEASED_VIEWS.items():
        assert database.sql(f"from {view}").columns[: len(columns.split())] == columns.split(), view


@pytest.mark.parametrize("kind", KINDS.values(), ids=list(KINDS))
def test_a_declaration_is_sound(kind):
    assert kind_of(f"{kind.name}-2024.csv") is kind, "its name begins with another kind's"
    assert kind.key
    assert set(kind.key) <= kind.schema.keys()
    assert not kind.schema.keys() & set(RESERVED.split())


def test_analyse_refuses_an_unknown_kind():
    with pytest.raises(onwing.OnwingError, match=r"'flet' is no kind of input\. Give any of fleet, "):
        onwing.analyse(removals=REMOVALS.empty(), flet=pl.DataFrame())
