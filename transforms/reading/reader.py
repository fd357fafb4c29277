"""Reads one inbox file: each row comes out typed, or with the reason why it cannot be loaded."""

import json
from dataclasses import dataclass

import polars as pl

from schemas.catalogue import REMOVALS, STATES_FLYING, UTILISATION
from schemas.codes import HOURS_PER_DAY
from schemas.columns import Kind
from schemas.contracts import breaches, joined
from schemas.errors import refusal
from schemas.settings import Settings
from transforms.reading.table import Table, read_table
from transforms.reading.values import MONTH, complaint, parsed

#: Raise this when the same bytes would be read differently, so that files in the inbox are read again.
READER_VERSION = 1
#: If this many rows all fail and none passes, the fault is in the file and not in its rows.
ROWS_THAT_CONDEMN_A_FILE = 5


@dataclass(frozen=True)
class Reading:
    #: line, raw, reason (null for a sound row) and the kind's columns.
    rows: pl.DataFrame
    header: str
    remarks: tuple[str, ...]


def reading_rules(kind: Kind, settings: Settings) -> str:
    """Everything besides its bytes that decides how a file is read."""
    period = settings.utilisation.period if kind is UTILISATION else None
    rules = {"reader": READER_VERSION, "columns": settings.columns.get(kind.name, {}), "period": period}
    return json.dumps(rules, sort_keys=True)


def _holds_monthly_totals(rows: pl.DataFrame) -> bool:
    """Monthly totals dated by a day: one row a month, with a month's hours or always on a month's edge."""
    day = pl.col("date")
    flown = rows.filter(STATES_FLYING, ~pl.col("monthly"), day.is_not_null())
    months = flown.select(pl.struct("tail", day.dt.month_start()).n_unique()).item()
    if flown.is_empty() or months < 0.9 * flown.select(pl.struct("tail", day).n_unique()).item():
        return False
    too_long_for_days = (pl.col("hours") > HOURS_PER_DAY).mean().fill_null(0) > 0.5
    on_the_edge = (day == day.dt.month_start()).all() | (day == day.dt.month_end()).all()
    several_months = day.dt.month_start().n_unique() > 2
    return bool(flown.select(pl.sum_horizontal(too_long_for_days, on_the_edge, several_months) >= 2).item())


def _date_months(rows: pl.DataFrame, all_monthly: bool) -> pl.DataFrame:
    """Marks the monthly totals, and dates each by its month's last day."""
    monthly = pl.col("monthly") | (STATES_FLYING & all_monthly)
    return rows.with_columns(
        date=pl.when(monthly).then(pl.col("date").dt.month_end()).otherwise("date"), monthly=monthly & STATES_FLYING
    )


def _settle_removed(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Makes `removed` say whether the unit came off, whichever columns the file says it with."""
    removed = pl.col("removed").fill_null(pl.any_horizontal(pl.col("removed_date", "removal_type").is_not_null()))
    assumed = removed & ("removal_type" not in table.present)
    return rows.with_columns(
        removed=removed,
        removal_type=pl.when(assumed).then(pl.lit("unscheduled")).when(removed).then("removal_type"),
        finding=pl.when(removed).then("finding"),
        type_assumed=assumed,
    )


def _tidied(cells: pl.DataFrame, kind: Kind, separator: str) -> pl.DataFrame:
    """Rewrites the cells whose meaning depends on their row, so that they parse like any other."""
    if kind is UTILISATION:
        month = pl.col("date").str.contains(MONTH).fill_null(False)
        return cells.with_columns(monthly=month, date=pl.when(month).then(pl.col("date") + "-01").otherwise("date"))
    if kind is REMOVALS:
        flag = next(parsed(column, separator) for column in kind.columns if column.name == "removed")
        return cells.with_columns(removed_date=pl.when(flag.fill_null(True)).then("removed_date"))
    return cells


def typed_rows(table: Table, kind: Kind, file: str) -> pl.DataFrame:
    """Parses every cell. Refuses the file if a column cannot be read in any row."""
    cells = _tidied(table.cells, kind, table.separator)
    values = cells.select(parsed(column, table.separator).alias(column.name) for column in kind.columns)
    complaints = cells.select(
        complaint(column, table.separator, pl.lit(values[column.name])).alias(column.name)
        for column in kind.columns
        if column.name in table.present
    )
    for column in complaints:
        if column.count() >= ROWS_THAT_CONDEMN_A_FILE and values[column.name].count() == 0:
            first = column.is_not_null().arg_true()[0]
            remedy = f"No row has a readable {column.name}: correct the column and save the file again"
            raise refusal(file, column[first], remedy, cells["line"][first])
    unread = complaints.select(joined([pl.col(name) for name in complaints.columns])).to_series()
    return cells.with_columns(*values, pl.col("reason").fill_null(unread))


def read_file(data: bytes, file: str, kind: Kind, settings: Settings) -> Reading:
    table = read_table(data, file, kind, settings.columns.get(kind.name, {}))
    rows = typed_rows(table, kind, file)
    remarks = table.remarks
    if kind is UTILISATION:
        inferred = settings.utilisation.period == "auto" and _holds_monthly_totals(rows)
        rows = _date_months(rows, inferred or settings.utilisation.period == "month")
        if inferred:
            remarks += ('was read as monthly totals; if its rows are days, set period = "day" under [utilisation]',)
    elif kind is REMOVALS:
        rows = _settle_removed(rows, table)
    rows = rows.with_columns(pl.col("reason").fill_null(breaches(kind, rows)))
    if rows.height >= ROWS_THAT_CONDEMN_A_FILE and rows["reason"].null_count() == 0:
        remedy = f"None of its {rows.height:,} rows can be loaded: correct the file, or take it out of the inbox"
        raise refusal(file, rows["reason"][0], remedy, rows["line"][0])
    return Reading(rows.select("line", "raw", "reason", *kind.schema), table.header, remarks)
