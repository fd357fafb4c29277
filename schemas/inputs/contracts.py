"""The rules that one row must keep, as pandera contracts built from its kind's declaration."""

from collections.abc import Iterator
from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrorReason, SchemaErrors

from schemas.inputs.columns import Column, Kind, Type

LARGEST_NUMBER = 1e12
LARGEST_COUNT = 10_000


def _column_rules(column: Column) -> Iterator[tuple[pl.Expr, str]]:
    """Yield what must hold of a column of its type, and the message if it does not."""
    name, value = column.name, pl.col(column.name)
    match column.type:
        case Type.NUMBER:
            yield value >= 0, f"{name} is negative; give zero or more"
        case Type.POSITIVE:
            yield value > 0, f"{name} must be above zero; leave it blank if it is not known"
        case Type.COUNT:
            whole = (value == value.floor()) & value.is_between(1, LARGEST_COUNT)
            yield whole, f"{name} must be a whole number from 1 to {LARGEST_COUNT:,}"
        case Type.PROBABILITY:
            yield value.is_between(0, 1, closed="none"), f"{name} must lie between 0 and 1, such as 0.9"
    if column.type in (Type.NUMBER, Type.POSITIVE):
        yield value <= LARGEST_NUMBER, f"{name} is impossibly large; check the value"


def _check(holds: pl.Expr, message: str) -> pa.Check:
    return pa.Check(lambda data: data.lazyframe.select(holds.fill_null(True)), error=message)


@cache
def _contract(kind: Kind) -> pa.DataFrameSchema:
    columns = {
        column.name: pa.Column(
            column.dtype, [_check(*rule) for rule in _column_rules(column)], nullable=not column.required
        )
        for column in kind.columns + kind.derived
    }
    return pa.DataFrameSchema(
        columns, checks=[_check(holds, message) for message, holds in kind.rules.items()], name=kind.name
    )


def breaches(kind: Kind, rows: pl.DataFrame) -> pl.Series:
    """Return for each row the messages of the rules that it breaks, or null."""
    try:
        _contract(kind).validate(rows.select(list(kind.schema)), lazy=True)
    except SchemaErrors as errors:
        messages: list[pl.Expr] = []
        for error in errors.schema_errors:
            if error.reason_code == SchemaErrorReason.SERIES_CONTAINS_NULLS:
                message = f"{error.schema.name} is blank; fill it in"
            elif error.reason_code == SchemaErrorReason.DATAFRAME_CHECK:
                message = error.check.error
            else:
                raise
            messages.append(pl.when(~pl.lit(error.check_output.to_series())).then(pl.lit(message)))
        return pl.select(joined(messages)).to_series()
    return pl.repeat(None, rows.height, dtype=pl.String, eager=True)


def joined(messages: list[pl.Expr]) -> pl.Expr:
    """Return the messages that are not null as one text, or null."""
    return pl.concat_str(messages, separator=". Also, ", ignore_nulls=True).replace("", None)
