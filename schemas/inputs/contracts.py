"""The rules that one row must keep, as pandera contracts built from the catalogue."""

from collections.abc import Iterator
from functools import cache

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrorReason, SchemaErrors

from schemas.codes import STATED_SHAPES
from schemas.inputs import DAYS_COVERED, KINDS, LOG_COLUMNS, MOST_PER_DAY, STATED_COLUMNS
from schemas.inputs.columns import Column, Kind, Type

#: What must hold (null passes), and what to tell the user when it does not.
Rule = tuple[pl.Expr, str]

LARGEST_NUMBER = 1e12
LARGEST_COUNT = 10_000
FEC_LIST = r"^0?[5-9](\.0+)?([\s,;/&+|]+0?[5-9])*$"


def _column_rules(column: Column) -> Iterator[Rule]:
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


def _utilisation_rules() -> Iterator[Rule]:
    figures = KINDS["utilisation"].one_of
    yield (
        pl.any_horizontal(pl.col(figures).is_not_null()),
        "the row has no hours, cycles or counter; give one, or 0 for a day without flying",
    )
    for clock, (flown, _) in LOG_COLUMNS.items():
        yield (
            pl.col(flown) <= MOST_PER_DAY[clock] * DAYS_COVERED,
            f"{flown} is over {MOST_PER_DAY[clock]} a day; check the value and its unit, "
            "and write the date of a monthly total as 2024-03",
        )


def _removal_rules() -> Iterator[Rule]:
    removed, removed_date, installed_date = (pl.col("removed"), pl.col("removed_date"), pl.col("installed_date"))
    yield removed_date >= installed_date, "removed_date is before installed_date; correct one of them"
    yield (
        ~removed | pl.col("removal_type").is_not_null(),
        "the unit was removed but removal_type is blank; say why it came off",
    )
    # Ages can stand in for dates only in a file without dates: among dated rows, an undated one has no place.
    stated = pl.any_horizontal(pl.col(age).is_not_null() for age, _ in STATED_COLUMNS.values())
    yield (
        ~removed | removed_date.is_not_null() | (stated & removed_date.is_null().all()),
        "the unit is marked as removed but removed_date is blank; "
        "give the date, or leave removal_type and removed blank if it is still installed",
    )
    days = (removed_date - installed_date).dt.total_days() + 1
    for clock, (age, _) in STATED_COLUMNS.items():
        yield (
            (pl.col(age) <= MOST_PER_DAY[clock] * days) | (days < 1),
            f"{age} is over {MOST_PER_DAY[clock]} for each day of the stay; check it and the two dates",
        )


def _life_rules() -> Iterator[Rule]:
    entry, lower, upper, count = map(pl.col, ("entry", "lower", "upper", "count"))
    yield entry <= lower, "entry is above lower; a unit cannot leave before it enters"
    yield upper >= lower, "upper is below lower; correct one of them"
    yield (count == count.floor()) & (count >= 1), "count must be a whole number, 1 or more"


def _row_rules(kind: Kind) -> Iterator[Rule]:
    match kind.name:
        case "fleet":
            yield (
                pl.col("retired_date") >= pl.col("in_service_date"),
                "retired_date is before in_service_date; correct one of them",
            )
        case "utilisation":
            yield from _utilisation_rules()
        case "removals":
            yield from _removal_rules()
        case "parts":
            least, most = STATED_SHAPES
            yield pl.col("shape").is_between(least, most), f"shape must lie between {least} and {most}; check the value"
        case "life":
            yield from _life_rules()
        case "mpd":
            yield (pl.col("fec").str.contains(FEC_LIST), "fec must be 5, 6, 7, 8 or 9, several as 6/8, or blank")


def _check(rule: Rule) -> pa.Check:
    holds, message = rule
    return pa.Check(lambda data: data.lazyframe.select(holds.fill_null(True)), error=message)


@cache
def contract(kind: Kind) -> pa.DataFrameSchema:
    columns = {
        column.name: pa.Column(
            column.dtype, [_check(rule) for rule in _column_rules(column)], nullable=not column.required
        )
        for column in kind.columns + kind.derived
    }
    return pa.DataFrameSchema(columns, checks=[_check(rule) for rule in _row_rules(kind)], name=kind.name)


def breaches(kind: Kind, rows: pl.DataFrame) -> pl.Series:
    """For each row, the rules that it breaks in words, or null."""
    try:
        contract(kind).validate(rows.select(list(kind.schema)), lazy=True)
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
    """The messages that are not null as one text, or null."""
    return pl.concat_str(messages, separator=". Also, ", ignore_nulls=True).replace("", None)
