"""The days that a backtest replays."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from schemas.errors import OnwingError

#: A forecast is for this long, and no day is replayed with less on record.
MONTHS_AHEAD = 12


def shifted(day: date, months: int) -> date:
    """Return the day so many months later, or the last day of that month if it is shorter."""
    found: date = pl.Series([day]).dt.offset_by(f"{months}mo").item()
    return found


def days_to_replay(start: date | None, latest: date, stated: Sequence[date], count: int, every: int) -> list[date]:
    """Return the days stated, or else up to `count` days `every` so many months, ending a year before `latest`."""
    if start is None:
        raise OnwingError("No removal has a date, so no past day can be replayed. Add removed_date to the removals.")
    first, last = shifted(start, MONTHS_AHEAD), shifted(latest, -MONTHS_AHEAD)
    first = date.fromordinal(first.toordinal() - 1)  # the first year is whole at the end of that day
    if last < first:
        raise OnwingError(
            f"The records run from {start} to {latest}, and a backtest takes two years: one to fit on, and one to "
            "compare with. Load earlier records, or set an earlier records_start if they are complete from then."
        )
    if strays := [day for day in stated if not first <= day <= last]:
        raise OnwingError(
            f"{strays[0]} cannot be replayed, since that takes a year of records on each side. "
            f"Give a day from {first} to {last}."
        )
    months = 12 * (latest.year - start.year + 1)
    spaced = (shifted(latest, -back) for back in range(MONTHS_AHEAD, months, every)[:count])
    return sorted(set(stated) or {day for day in spaced if day >= first})
