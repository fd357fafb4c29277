"""Answers a user's query over frames, in a database that has nothing else and can reach nothing."""

import json
from collections.abc import Collection, Generator, Iterator, Mapping
from threading import Timer
from typing import Any

import duckdb
import polars as pl

from schemas.errors import SourceError
from schemas.wording import listed
from warehouse.connections import Connection, sealed

#: The table functions that make rows from their arguments alone.
_ROW_MAKERS = ("range", "generate_series", "unnest")
_ABOUT_THE_DATABASE = ("current_setting", "getenv", "getvariable")
_NUMBERS = ("tinyint", "smallint", "integer", "bigint", "float", "double")
_ROWS_AT_ONCE = 100_000


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict):
        yield tree
    for branch in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from _nodes(branch)


def _parsed(connection: Connection, query: str) -> list[dict[str, Any]]:
    """Return every node of a query's syntax tree. Refuse anything but one SELECT."""
    [(text,)] = connection.execute("select json_serialize_sql(?)", [query]).fetchall()
    tree = json.loads(text)
    if tree.get("error_type") == "parser":
        raise SourceError(f"its query has a mistake ({tree['error_message']}); correct it")
    if len(tree.get("statements", ())) != 1:
        raise SourceError("its query is not one SELECT statement; write it as one")
    return list(_nodes(tree))


def _check_reach(nodes: list[dict[str, Any]], tables: Collection[str]) -> None:
    steps = [step["key"] for node in nodes for step in node.get("cte_map", {}).get("map", ())]
    known = {name.lower() for name in (*tables, *steps)}
    for node in nodes:
        sort, beyond = node.get("type"), None
        if sort == "BASE_TABLE" and (node.get("schema_name") or node["table_name"].lower() not in known):
            beyond = ".".join(filter(None, (node.get("schema_name"), node["table_name"])))
        elif sort == "TABLE_FUNCTION" and node["function"].get("function_name", "").lower() not in _ROW_MAKERS:
            beyond = f"{node['function'].get('function_name')}()"
        elif sort == "FUNCTION" and node["function_name"].lower() in _ABOUT_THE_DATABASE:
            beyond = f"{node['function_name']}()"
        elif sort == "SHOW_REF":
            beyond = "the catalogue"
        if beyond:
            raise SourceError(f"its query reads {beyond}; make it read only its own tables: {listed(tables, 20)}")


def columns_named_in(query: str, tables: Collection[str]) -> set[str]:
    """Return in lower case the names that a query uses as columns. Refuse one that reaches beyond its tables."""
    with sealed() as connection:
        _check_reach(nodes := _parsed(connection, query), tables)
    names = [node["column_names"][-1] for node in nodes if node.get("type") == "COLUMN_REF"]
    return {name.lower() for name in (*names, *(name for node in nodes for name in node.get("using_columns", ())))}


def _as_number_or_text(place: int, sort: str) -> str:
    if sort in _NUMBERS:
        return f"#{place}"
    if sort == "timestamp with time zone":
        return f"#{place}::timestamp::varchar"
    return f"#{place}::double" if sort == "decimal" else f"#{place}::varchar"


def _cause(error: Exception, tables: Mapping[str, pl.DataFrame]) -> str:
    first = str(error).partition("\n")[0].rstrip(".!")
    if "column" not in first.lower() or not isinstance(error, duckdb.BinderException):
        return f"its query failed ({first}); correct it, bearing in mind that each column of a table is text"
    columns = "; ".join(f"{name} has {listed(table.columns, 30)}" for name, table in tables.items())
    return f'its query failed ({first}); {columns}; write a name that has spaces or signs in "double quotes"'


def answer(
    query: str, tables: Mapping[str, pl.DataFrame], timezone: str, seconds: float
) -> Generator[tuple[list[str], pl.DataFrame], None, None]:
    """Yield a query's result in pieces, at least one, each after the names of its columns. They are numbers or text."""
    with sealed(tables, timezone) as connection:
        _check_reach(_parsed(connection, query), tables)
        timer = Timer(seconds, connection.interrupt)
        timer.start()
        try:
            result = connection.sql(query)
            names = result.columns
            plain = (f'{_as_number_or_text(n, sort.id)} as "{n}"' for n, sort in enumerate(result.types, start=1))
            pieces = result.project(", ".join(plain)).to_arrow_reader(_ROWS_AT_ONCE)
            yield names, pl.DataFrame(pieces.schema.empty_table())
            yield from ((names, pl.DataFrame(piece)) for piece in pieces)
        except (duckdb.Error, OSError) as error:
            if timer.finished.is_set() or "interrupt" in str(error).lower():
                raise SourceError(f"its query took over {seconds:g} s; simplify it, or raise timeout_seconds") from None
            raise SourceError(_cause(error, tables)) from None
        finally:
            timer.cancel()
