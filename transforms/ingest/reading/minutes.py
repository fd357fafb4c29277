"""Hours and minutes that stand in two columns."""

from dataclasses import replace

import polars as pl

from schemas.inputs.columns import Kind
from schemas.settings.reading import FileSettings
from transforms.ingest.reading.questions import Answer, Question, ignoring
from transforms.ingest.reading.table import Table
from transforms.ingest.reading.typed import unread

col = pl.col
#: The same time in both units differs by the rounding of the hours, which may be to tenths.
_ROUNDING_IN_MINUTES = 6


def _question(row: dict[str, float], table: Table, hours: str, minutes: str, rules: FileSettings) -> Question:
    own, other = table.headings[minutes].label, table.headings[hours].label
    cause = (
        f"the column '{own}' has {row[minutes]:g} beside {row[hours]:g} in '{other}', "
        "which is neither the rest of whole hours nor the same time"
    )
    whole = Answer("take the whole time from it", {"columns": {hours: own}, "units": {own: "minutes"}})
    added = Answer("add it to the hours", {"columns": {minutes: own}})
    return Question(own, int(row["line"]), cause, (whole, added, ignoring(own, rules)))


def with_minutes(
    rows: pl.DataFrame, table: Table, kind: Kind, rules: FileSettings
) -> tuple[pl.DataFrame, Table, list[Question]]:
    """Return the rows with their minutes in their hours, the table with remarks, and questions on minutes in doubt."""
    questions, remarks = [], []
    for name, column in kind.readable.items():
        if column.minutes_of not in table.headings or name not in table.headings:
            continue
        hours, minutes, label = col(column.minutes_of), col(name), table.headings[name].label
        is_rest = (minutes == 0) | ((hours % 1 == 0).fill_null(True) & minutes.is_between(0, 60, closed="left"))
        is_same = (60 * hours - minutes).abs() <= _ROUNDING_IN_MINUTES
        # A few rows that fit neither are mistakes, and are rejected.
        rest, same = rows.select(
            rest=is_rest.filter(minutes != 0).mean().fill_null(1), same=is_same.filter(minutes != 0).mean().fill_null(0)
        ).row(0)
        if name not in rules.columns and same > max(rest, 0.5):
            remarks.append(f"has the same time in '{label}' as in its hours, so it was not added")
            rows = rows.with_columns(hours.fill_null(minutes / 60), pl.lit(None, pl.String).alias(unread(name)))
        elif name not in rules.columns and rest <= 0.5 and (odd := rows.filter(~is_rest, hours.is_not_null())).height:
            questions.append(_question(odd.row(0, named=True), table, column.minutes_of, name, rules))
        else:
            wrong = (~is_rest).fill_null(False) & (name not in rules.columns or minutes < 0)
            why = f"{name} must be under 60, beside whole {column.minutes_of}; correct one of them"
            # Some logs leave the hours of a short flight blank, and then they never write 0.
            blank_is_zero = pl.lit(table.cells[column.minutes_of]).is_null() & ~(hours == 0).any() & (name == "minutes")
            whole = hours.fill_null(pl.when(blank_is_zero).then(0))
            wrong |= (
                hours.is_null()
                & (minutes > 0).fill_null(False)
                & ~blank_is_zero
                & col(unread(column.minutes_of)).is_null()
            )
            rows = rows.with_columns(
                pl.when(wrong | minutes.is_null()).then(hours).otherwise(whole + minutes / 60),
                col(unread(name)).fill_null(pl.when(wrong).then(table.cells[name])),
                col("reason").fill_null(pl.when(wrong).then(pl.lit(why))),
            )
    return rows, replace(table, remarks=(*table.remarks, *remarks)), questions
