"""The warehouse holds each declared frame as it is declared."""

import duckdb
import pytest

from schemas.tables import TABLES
from schemas.tables.life_data import LISTED_INSTALLATIONS
from warehouse.migrate import migrate


@pytest.fixture(scope="module")
def empty():
    with duckdb.connect() as connection:
        migrate(connection, "empty")
        yield connection


def kinds(schema):
    return {name: "integer" if dtype.is_integer() else dtype for name, dtype in schema.items()}


# warehouse/life_tables.py stores the listed installations with coded text, and with their usual ages.
@pytest.mark.parametrize("table", [each for each in TABLES if each != LISTED_INSTALLATIONS], ids=lambda each: each.name)
def test_a_table_has_the_declared_columns(empty, table):
    stored = kinds(empty.sql(f"from store.{table.name}").pl().schema)
    assert stored.pop("run_id", None) or not table.every_run
    assert stored == kinds(table.schema), "a migration must make the table as schemas/tables/ declares it"
