"""Dates in any usual spelling. Whether the day or the month comes first is decided for a column as a whole."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import median

from schemas.inputs.columns import plain
from transforms.ingest.reading.cells.swapped import put_right
from transforms.ingest.reading.cells.unclear import UnclearError

#: A time of day after a date. It is dropped, and the day stands as it was written.
TIME_OF_DAY = (
    r"(?i)(?:[T:_]|,?\s+)\d{1,2}(?::\d\d(?::\d\d(?:[.,:]\d+)?)?|\.\d\d\.\d\d(?:\.\d+)?)"
    r"\s*(?:[AP]\.?M\.?)?\s*(?:[A-Z]{1,4})?(?:[+-]\d\d(?::?\d\d)?)?$"
)
#: A removal date from this year on stands for "not yet".
PLACEHOLDER_YEAR = 2099
EXCEL_ORIGIN = date(1899, 12, 30)
#: Excel's number for 1 January 1980. Other systems count from 1960, 1970 or 1971, and will not reach it until 2040.
_EARLIEST_EXCEL_DAY = 29_221
_MONTH_NAMES = (
    "january janvier januar janner enero gennaio janeiro januari",
    "february fevrier februar febrero febbraio fevereiro februari",
    "march mars marz maerz mrz marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_PIECE = re.compile(r"(\d+)(?:st|nd|rd|th)?|([^\W\d_]+)")
#: Where each order has the year, the month and the day.
_ORDERS = {"day_first": (2, 1, 0), "month_first": (2, 0, 1), "year_first": (0, 1, 2)}


@dataclass(frozen=True)
class Day:
    """A date as it was read, and whether its text named a day, a month or a year."""

    #: The first day, for a month or a year.
    date: date
    precision: str = "day"


def month_number(word: str) -> int | None:
    """Return the month, 1 to 12, that a name or abbreviation means in any known language, or None."""
    word = plain(word)
    months = [
        month
        for month, names in enumerate(_MONTH_NAMES, start=1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else None


def _day(year: str, month: str | int, day: str | None) -> Day | None:
    if len(year) not in (2, 4) or len(str(month)) > 2 or len(day or "") > 2:
        return None
    full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 69 else 1900)
    with suppress(ValueError):
        found = date(full_year, int(month), int(day or 1))
        if 1753 <= full_year < 3000 or full_year >= 9900 or found == date.min:
            return Day(found, "day" if day else "month")
    return None


def _by_order(numbers: list[str]) -> dict[str, Day]:
    found = {order: _day(*(numbers[place] for place in places)) for order, places in _ORDERS.items()}
    return {order: day for order, day in found.items() if day}


def _unseparated(digits: str) -> Day | dict[str, Day] | None:
    if len(digits) == 4 and "1930" <= digits <= "2100":
        return Day(date(int(digits), 1, 1), "year")
    if len(digits) == 6 and digits[:2] in ("19", "20"):
        return _day(digits[:4], digits[4:], None)
    if (
        len(digits) in (8, 12, 14)
        and digits[:2] in ("19", "20", "99")
        and (day := _day(digits[:4], digits[4:6], digits[6:8]))
    ):
        return day
    return _by_order([digits[:2], digits[2:4], digits[4:]]) or None if len(digits) == 8 else None


def _spelled(text: str) -> Day | dict[str, Day] | None:
    """Return a text's day or, where that depends on the order of its numbers, the day in each possible order."""
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text).casefold())
    if re.fullmatch(r"[0-9]+(\.0+)?", text):
        return _unseparated(text.partition(".")[0])
    text = re.sub(r"[年月日년월일]|\b(?:of|de)\b|(?<=^[0-9]{4})m(?=[0-9]{2}$)", " ", text)
    if re.search(r"[^\w\s./,'-]|^-|[^\D0-9]", text):
        return None
    pieces = _PIECE.findall(text)
    numbers, words = [number for number, _ in pieces if number], [word for _, word in pieces if word]
    if len(words) == 1 and (month := month_number(words[0])):
        if len(numbers) == 1 and (pieces[0][1] or len(numbers[0]) == 4):
            return _day(numbers[0], month, None)
        if len(numbers) == 2:
            year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
            return _day(year, month, day)
    if words:
        return None
    if len(numbers) == 2 and 4 in map(len, numbers):
        year, month_text = numbers if len(numbers[0]) == 4 else reversed(numbers)
        return _day(year, month_text, None)
    if len(numbers) == 3:
        return _day(numbers[0], numbers[1], numbers[2]) if len(numbers[0]) == 4 else _by_order(numbers) or None
    return None


def looks_like_a_date(text: str) -> bool:
    """Return whether a text can be read as a date in some order, or as a count of days."""
    return _spelled(re.sub(TIME_OF_DAY, "", text)) is not None or (_day_count(text) or 0) > 10_000


def _day_count(text: str) -> int | None:
    match = re.fullmatch(r"(-?[0-9]{1,5})(?:[.,][0-9]+)?", text)
    return int(match[1]) if match else None


def _span(days: Iterable[Day]) -> timedelta:
    dates = sorted(day.date for day in days)
    return dates[-1] - dates[0]


def _order_of(candidates: dict[str, dict[str, Day]]) -> str:
    """Return the one order of day, month and year that fits the whole column, or raise UnclearError."""
    setting = 'date_order = "day_first" (or "month_first")'
    proofs = {
        order: next((text for text, days in candidates.items() if order in days and other not in days), None)
        for order, other in (("day_first", "month_first"), ("month_first", "day_first"))
    }
    proven = [order for order, text in proofs.items() if text]
    if len(proven) == 2:
        cause = f"has the month first, and '{proofs['day_first']}' in the same column has the day first"
        raise UnclearError(proofs["month_first"] or "", cause, setting)
    order = proven[0] if proven else "day_first"
    read = {text: days[order] for text, days in candidates.items() if order in days}
    # 24/03/20 is also a day in 2024. Years are rarely written first, so that counts only if it fits better.
    if all("year_first" in days for days in candidates.values()):
        by_year = [days["year_first"] for days in candidates.values()]
        if len(read) < len(candidates) or _span(by_year) < _span(read.values()):
            cause = "may have the year first or last"
            raise UnclearError(
                next(iter(candidates)), cause, 'date_order = "year_first" (or "day_first", "month_first")'
            )
    for text, days in candidates.items():
        if not proven and days.get("day_first") != days.get("month_first"):
            raise UnclearError(
                text, "may have the day or the month first, and no date in its column shows which", setting
            )
    return order


def _counted_days(counts: dict[str, int], others: int, origin: date | None, excel_origin: date) -> dict[str, Day]:
    """Return the dates that are written as numbers of days. Zero is how systems write no date."""
    if origin is None:
        real = {text: count for text, count in counts.items() if count}
        if not real or median(real.values()) >= _EARLIEST_EXCEL_DAY:
            counts = {text: count for text, count in counts.items() if not count or count > 20_000}
        elif len(real) >= others:
            setting = "date_origin to the day that is 0, as in date_origin = 1971-12-31 for AMOS,"
            raise UnclearError(next(iter(real)), "is a number of days, and too small to be one of Excel's", setting)
        else:
            counts = {text: 0 for text in counts if text not in real}
    start = origin or excel_origin
    return {text: Day(start + timedelta(days=count) if count else date.min) for text, count in counts.items()}


def read_dates(
    texts: Collection[str],
    order: str,
    origin: date | None,
    excel_origin: date = EXCEL_ORIGIN,
    swapped: bool | None = None,
) -> tuple[dict[str, Day], list[str]]:
    """Return the day of each text that is a date, and remarks. Raise UnclearError if there are two readings."""
    spelled = {text: _spelled(text) for text in texts}
    counts = {text: count for text, day in spelled.items() if day is None and (count := _day_count(text)) is not None}
    days = {text: day for text, day in spelled.items() if isinstance(day, Day)}
    candidates = {text: day for text, day in spelled.items() if isinstance(day, dict)}
    counted = _counted_days(counts, len(days) + len(candidates), origin, excel_origin)
    days |= counted
    remarks = []
    if origin is None and any(counts[text] for text in counted):
        remarks.append("as Excel's numbers for days")
    if candidates:
        if order == "auto":
            order = _order_of(candidates)
            remarks.append(f"with the {order.replace('_', ' ')}")
        days |= {text: by_order[order] for text, by_order in candidates.items() if order in by_order}
    real = {
        text: day.date
        for text in texts
        if (day := days.get(text)) and day.precision == "day" and 1971 < day.date.year < PLACEHOLDER_YEAR
    }
    if mended := put_right(real, candidates.keys(), swapped):
        days |= {text: Day(day) for text, day in mended.items()}
        remarks.append("with the day and month swapped back, up to the 12th")
    return days, remarks
