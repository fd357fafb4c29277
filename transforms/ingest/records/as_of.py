"""Leaves out the rows that a run with --as-of could not have seen on that day."""

from datetime import date

import polars as pl

from schemas.inputs import BEGINS

col = pl.col
#: A row that was rejected for its date may belong to any day.
_REJECTED_FOR_ITS_DATE = col("reason").str.contains(r"(^|; )date |_date\b").fill_null(False)


def up_to(rows: pl.DataFrame, as_of: date | None) -> pl.DataFrame:
    """Return the rows of any kind up to a day, and those rejected for their date. A removal counts when it came off."""
    if as_of is None or not {"date", "removed_date"} & set(rows.columns):
        return rows
    day = BEGINS if "monthly" in rows.columns else col("date")
    if "removed_date" in rows.columns:
        day = pl.coalesce("removed_date", "installed_date")
    later = (day > as_of).fill_null(False)
    return rows.filter(~later | _REJECTED_FOR_ITS_DATE if "reason" in rows.columns else ~later)
