"""What a person types into What if, or a link holds."""

import pytest

from onwing.pages.what_if_inputs import read_interval, read_reliability, usual_interval, usual_reliability
from schemas.codes import CALENDAR_UNITS
from schemas.errors import OnwingError

HOURS = {"applies_to": "interval", "clock": "FH", "unit": "FH", "current_interval": 25_000.0}
HOURS |= {"recommended_interval": None, "required_reliability": 0.8}
MONTHS = HOURS | {"clock": "DY", "unit": "MO", "current_interval": 72 * CALENDAR_UNITS["MO"]}
CHECKS = {"C": "6000 FH OR 24 MO"}


@pytest.mark.parametrize(
    ("limit", "text", "value"),
    [
        (HOURS, "28000", 28_000),
        (HOURS, "28,000 fh", 28_000),
        (HOURS, "7.5", 7.5),
        (HOURS, "2C", 12_000),
        (MONTHS, "30", 30 * CALENDAR_UNITS["MO"]),
        (MONTHS, "3 YR", 3 * CALENDAR_UNITS["YR"]),
        (MONTHS, "2C", 48 * CALENDAR_UNITS["MO"]),
    ],
)
def test_an_interval_is_read_as_the_mpd_would_be(limit, text, value):
    assert read_interval(text, limit, CHECKS) == pytest.approx(value)


@pytest.mark.parametrize("text", ["0", "-5", "soon", "nan", "inf", "1e400", "28.000", "7,5", "9" * 400, "9000 FC"])
def test_an_interval_that_could_be_misread_is_refused_with_the_remedy(text):
    with pytest.raises(OnwingError, match=r"^The interval '.{1,43}' .*\. Enter a number above 0, such as 25,000 FH\.$"):
        read_interval(text, HOURS, CHECKS)


@pytest.mark.parametrize(("text", "value"), [("0.9", 0.9), (".95", 0.95), ("99.9 %", 0.999), ("80%", 0.8)])
def test_a_reliability_is_a_share_or_a_percentage(text, value):
    assert read_reliability(text, HOURS) == value


@pytest.mark.parametrize("text", ["90", "1", "100%", "0", "-0.5", "0,9", "nan", "high"])
def test_any_other_reliability_is_refused_with_the_remedy(text):
    with pytest.raises(OnwingError, match=r"such as 0\.9 or 90%\.$"):
        read_reliability(text, HOURS)


def test_the_rounded_figures_that_it_begins_with_stand_for_the_tasks_own():
    limit = HOURS | {"recommended_interval": 1234.56, "required_reliability": 1 - 1e-8}
    assert read_interval(usual_interval(limit), limit, {}) == 1234.56
    assert read_reliability(usual_reliability(limit), limit) == 1 - 1e-8
