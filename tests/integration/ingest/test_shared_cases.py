"""The files in ../shared/cases/reading, against the values in their README."""

from datetime import date

import pytest

import onwing
from flows.commands.preview import preview
from tests.support import SHARED, needs_shared
from transforms.ingest.reading.names import kind_of
from transforms.intervals.limits import read_limits

pytestmark = needs_shared
CASES = SHARED / "cases" / "reading"
U, S, R = "unscheduled", "scheduled", "robbery"
JANUARY, JUNE = date(2023, 1, 10), date(2023, 6, 1)
VALUES = {
    "fleet-1904.xlsx": {"in_service_date": [date(2019, 3, 14), date(2021, 11, 30)]},
    "parts-no-cell-references.xlsx": {"part_number": ["00417", "05120"]},
    "mpd-small-probability.xlsx": {"allowed_probability": [5e-10, 1.4e-9]},
    "utilisation-hours-and-minutes.csv": {"hours": pytest.approx([1.75, 5 / 6, 2.5])},
    "removals-control-character.csv": {"part_number": ["00417"] * 2},
    "removals-flag-columns.csv": {"removal_type": [U, U, S, R, U, R, U]},
    "parts-spill-error.xlsx": {"part_number": ["P-1", "P-2"]},
    "utilisation-year-month-and-date.csv": {
        "date": [date(2024, 5, day) for day in (1, 1, 2)],
        "hours": pytest.approx([95 / 60, 85 / 60, 2]),
    },
    "utilisation-logbook.csv": {"hours": [1.4, 1.3, 2.1], "cycles": [1, 1, 1]},
    "removals-same-day-refit.csv": {
        "installed_date": [JANUARY, JUNE, JUNE],
        "removed_date": [JUNE, JUNE, date(2024, 2, 1)],
    },
    "removals-hours-and-minutes-installed.csv": {
        "installed_date": [JANUARY, JUNE],
        "hours_since_install": [1204.5, None],
        "cycles_since_install": [611, None],
    },
}
FITS = {
    "lives-quantity.csv": (2.03115, 5494.49),
    "lives-time-event.csv": (1.88947, 1122.40),
    "lives-f-s.csv": (2.72396, 801.289),
    "lives-open-ends.csv": (2.20342, 2509.17),
    "repairs-ending-at-a-failure.csv": (0.469171, 33.1866),
}


def records(name):
    seen = preview(CASES / name, kind_of(name), None)
    assert seen.rejected.is_empty()
    return seen.records


@pytest.mark.parametrize("name", VALUES)
def test_records(name):
    assert records(name).select(list(VALUES[name])).to_dict(as_series=False) == VALUES[name]


def test_single_letters_and_a_workbook_that_was_not_calculated():
    limits = [
        read_limits(text, {"C": "6000 FH", "D": "6 YR"}) for text in records("mpd-single-letter-units.csv")["interval"]
    ]
    assert [each.by_clock for each in limits] == [{"FC": 800}, {"DY": 180}, {"FH": 3000}, {"FH": 12_000}]
    with pytest.raises(onwing.OnwingError, match="Open the workbook in Excel and save it"):
        records("utilisation-not-calculated.xlsx")


@pytest.mark.parametrize("name", FITS)
def test_fits(name, caplog):
    fit = onwing.fit(CASES / name)
    assert (fit.shape, fit.scale) == pytest.approx(FITS[name], rel=1e-5)
    assert caplog.messages == [f"{name} {remark}." for remark in fit.remarks]
