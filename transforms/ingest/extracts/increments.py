"""Which rows an incremental read fetches again, and how they join those that were kept."""

from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from schemas.errors import SourceError
from schemas.settings.sources import SourceSettings
from schemas.wording import listed
from transforms.ingest.extracts.values import together
from transforms.ingest.reading.formats.sheets import as_text

_EARLIEST = date(1900, 1, 1)


@dataclass(frozen=True)
class Window:
    """The rows to fetch again: those whose `column` is blank, or is `start` or later."""

    column: str
    start: date | int
    key: str | None
    #: The rows of the last extract that lie before it.
    before: pl.DataFrame

    def with_fetched(self, fetched: pl.DataFrame, total: int) -> pl.DataFrame | None:
        """Return the new extract, or None if it would not have the source's columns, or its `total` of rows."""
        before = self.before
        if fetched.columns != before.columns:
            return None
        if self.key:
            changed = as_text(before[self.key]).is_in(as_text(fetched[self.key]).implode())
            before = before.filter(~changed.fill_null(False))
        rows = together(fetched.columns, [before.get_columns(), fetched.get_columns()])
        return rows if rows.height == total else None


def _column(rows: pl.DataFrame, name: str, setting: str) -> str:
    for column in sorted(rows.columns, key=lambda column: column != name):
        if column.casefold() == name.casefold():
            return column
    raise SourceError(f"its query gives no column '{name}'; set {setting} to one of {listed(rows.columns, 30)}")


def window_after(rows: pl.DataFrame, source: SourceSettings, today: date) -> Window | None:
    """Return what the read after this extract must fetch, or None if that is everything."""
    if not source.incremental:
        return None
    column, key = _column(rows, source.incremental, "incremental"), source.key and _column(rows, source.key, "key")
    values = rows[column]
    if not values.dtype.is_float():
        values = values.str.head(10).str.to_date("%Y-%m-%d", strict=False)
        if (odd := rows[column].filter(values.is_null() & (rows[column] != ""))).len():
            remedy = "make it a date in the query, or choose another column"
            raise SourceError(f"incremental needs dates or numbers, and {column} has '{odd[0][:40]}'; {remedy}")
    # A placeholder such as 9999-12-31 would leave nothing in the window.
    latest = values.filter(values.is_finite() if values.dtype.is_float() else values <= today).max()
    start: date | int
    if isinstance(latest, date):
        start = latest - timedelta(days=min(source.look_back, max((latest - _EARLIEST).days, 0)))
    elif isinstance(latest, float):
        start = int(latest) - source.look_back
    else:
        return None
    return Window(column, start, key, rows.filter(values < start))
