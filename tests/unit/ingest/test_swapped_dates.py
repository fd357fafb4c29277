"""Dates whose day and month Excel has swapped wherever it could."""

from datetime import date, timedelta
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.errors import OnwingError
from tests.support import read, workbook
from transforms.ingest.reading.cells.dates import read_dates

DAYS = [date(2024, 1, 2) + timedelta(days=3 * n) for n in range(30)]
SHUFFLED = Random(1).sample(DAYS, len(DAYS))


def excel(days, text="%d/%m/%Y", converted=None):
    """The days as a workbook, or as the CSV in which the true dates are written in the form `converted`."""
    cells = [date(day.year, day.day, day.month) if day.day <= 12 else day.strftime(text) for day in days]
    if converted is None:
        return workbook(Data=[["P/N", "A/C", "Date off"], *(["P", "A", cell] for cell in cells)])
    cells = [cell.strftime(converted) if isinstance(cell, date) else cell for cell in cells]
    return "P/N,A/C,Date off\n" + "".join(f"P,A,{cell}\n" for cell in cells)


def dates(data, **reading):
    return read(data, reading=reading).rows["removed_date"].to_list()


@pytest.mark.parametrize(
    ("days", "text", "converted"),
    [
        (DAYS[:5], "%d/%m/%Y", None),
        (SHUFFLED, "%m/%d/%Y", None),
        (DAYS[3:5], "%d.%m.%Y", "%Y-%m-%d"),
        (SHUFFLED, "%d/%m/%Y", "%d-%b-%y"),
        (DAYS, "%d/%m/%Y", "%d/%m/%Y"),
        (SHUFFLED, "%m/%d/%Y", "%m/%d/%Y"),
        (DAYS[::-1], "%Y-%m-%d", "%Y-%m-%d"),
    ],
)
def test_swapped_dates_are_noticed_and_swapped_back(days, text, converted):
    data = excel(days, text, converted)
    order = "month_first" if text.startswith("%m") else "day_first"
    with pytest.raises(
        OnwingError, match=r"line \d+: removed_date .* Excel has probably swapped .*swapped_dates = true"
    ):
        dates(data, date_order=order)
    assert dates(data, swapped_dates=True) == days
    assert dates(data, swapped_dates=False) != days


def test_the_setting_holds_for_a_night_with_no_day_after_the_12th_and_spoils_no_sound_export():
    assert dates(excel(DAYS[:3]), swapped_dates=True) == DAYS[:3]
    # Saved by the Excel that swapped them, the dates read as they did before.
    saved_back = excel(DAYS, converted="%m/%d/%Y")
    assert dates(saved_back) == DAYS
    for sound in (saved_back, "P/N,A/C,Date off\nP,A,2024-03-04\nP,A,2024-03-20"):
        with pytest.raises(OnwingError, match="Set swapped_dates = false"):
            dates(sound, swapped_dates=True)


def test_a_sound_column_beside_a_swapped_one_is_left_alone():
    text = "P/N,A/C,Date on,Date off\nP,A,2023-03-04,2024-04-03\nP,A,2023-03-20,20/03/2024"
    rows = read(text, reading={"swapped_dates": True}).rows.select("installed_date", "removed_date")
    assert rows.row(0) == (date(2023, 3, 4), date(2024, 3, 4))


@given(st.randoms(use_true_random=True), st.integers(5, 60), st.sampled_from([20, 100, 400, 3000]), st.integers(0, 2))
def test_sound_dates_are_not_taken_for_swapped(random, count, span, order):
    days = [date(2020, 1, 1) + timedelta(days=random.randrange(span)) for _ in range(count)] + [date(2020, 1, 20)]
    days = [days, sorted(days), sorted(days, key=lambda day: (day.day, day.month))][order]
    texts = list(dict.fromkeys(day.strftime("%d/%m/%Y") for day in days))
    assert {day.date for day in read_dates(texts, "auto", None)[0].values()} == set(days)
