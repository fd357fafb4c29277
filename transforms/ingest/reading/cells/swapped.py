"""Dates whose day and month Excel has swapped.

Under a regional setting with the other order, Excel makes 03/04/2024 the wrong date, and leaves 13/04/2024 as text.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise

from transforms.ingest.reading.cells.unclear import UnclearError

#: The remedy for a column that is plainly sound, though the settings say that it is swapped.
NOT_SWAPPED = "swapped_dates = false"
SWAPPED_OR_NOT = "swapped_dates = true to swap them back, or swapped_dates = false if they are right,"
#: Fewer different dates than these show nothing by their order or their range.
_FEWEST_IN_ALL, _FEWEST_AFTER_THE_12TH, _FEWEST_ASTRAY = 10, 3, 3
_MARGIN = timedelta(days=31)


def _swapped(day: date) -> date:
    return date(day.year, day.day, day.month) if day.day <= 12 else day


def _out_of_order(days: Sequence[date]) -> int:
    falls = sum(later < earlier for earlier, later in pairwise(days))
    return min(falls, len(days) - 1 - falls)


def _shown(days: Sequence[date]) -> bool | None:
    """Return whether different dates, in the order of their rows, show that they are swapped. None if they do not say.

    Those after the 12th cannot have been. The others should keep their order, or else lie in their range.
    """
    fixed, others = [day for day in days if day.day > 12], [_swapped(day) for day in days]
    if len(days) < _FEWEST_IN_ALL or len(fixed) < _FEWEST_AFTER_THE_12TH:
        return None
    as_read, if_swapped = _out_of_order(days), _out_of_order(others)
    if 4 * as_read < if_swapped:
        return False
    if 4 * if_swapped < as_read and as_read >= _FEWEST_ASTRAY:
        return True
    first, last = min(fixed) - _MARGIN, max(fixed) + _MARGIN
    astray, astray_if_swapped = (sum(not first <= day <= last for day in each) for each in (days, others))
    if (
        min(astray, astray_if_swapped) == 0
        and max(astray, astray_if_swapped) >= _FEWEST_ASTRAY
        and len(fixed) > len(days) / 3
    ):
        return astray > 0
    return None


def put_right(days: Mapping[str, date], as_text: Collection[str], stated: bool | None) -> dict[str, date]:
    """Return the right date of each text that was swapped. Raise UnclearError if some seem to be, and none is `stated`.

    `days` are in the order of their rows. Those `as_text` are written in a way that depends on `date_order`.
    """
    doubtful = {text: day for text, day in days.items() if _swapped(day) != day}
    if stated is False or not doubtful:
        return {}
    late = [text for text, day in days.items() if day.day > 12]
    half_converted = bool(late) and set(late) <= set(as_text) and not doubtful.keys() & as_text
    shown = _shown(list(dict.fromkeys(days.values())))
    text, day = next(iter(doubtful.items()))
    other = f"may be {_swapped(day)} with its day and month swapped"
    if stated is None and (shown or (half_converted and shown is None)):
        why = "the dates up to the 12th keep to the order and range of the others only when they are swapped"
        why = (
            f"it is a true date, and all dates after the 12th, such as '{late[0]}', are text" if half_converted else why
        )
        raise UnclearError(text, f"{other}: {why}. Excel has probably swapped them wherever it could", SWAPPED_OR_NOT)
    if stated is None:
        return {}
    # The setting outlives the fault, and must not spoil an export that is sound.
    if shown is False or (not shown and not set(late) <= set(as_text)):
        why = "its column is in order as it stands" if shown is False else "its column has true dates after the 12th"
        raise UnclearError(text, f"is to have its day and month swapped, but {why}", NOT_SWAPPED)
    converted = doubtful.keys() - as_text or doubtful.keys()
    return {text: _swapped(days[text]) for text in converted}
