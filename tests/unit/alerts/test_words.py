"""No sentence holds a raw code."""

from collections import defaultdict
from dataclasses import replace
from datetime import timedelta
from itertools import product

import pytest

from onwing.phrases import what_changed
from schemas.alerts import Choice
from schemas.codes import CALENDAR_UNITS, Verdict
from schemas.errors import OnwingError
from schemas.notices import on_files
from tests.unit.alerts.nights import DAY, UNREAD, Nights, limit
from transforms.alerts.causes import in_blocking_notices
from transforms.alerts.choices import caution, chosen_limits


def test_every_change_of_verdict_is_told_in_words():
    said = []
    for old, new in product(Verdict, repeat=2):
        night = Nights()
        for verdict in (old, new):
            night(limit(1300, verdict.value))
            said += [alert.message for alert in night.alerts]
        night.decide("snooze", until=DAY + timedelta(3))
        said += night(limit(1300, new.value)) + night()
        said.append(what_changed(defaultdict(lambda: None, old_verdict=old.value, verdict=new.value)))
    assert {"no longer change task", "snooze over, insufficient data", "keep to not analysed"} <= set(said)
    assert not [text for text in said if "_" in text]


def test_a_refused_decision_names_the_verdict_in_words():
    night = Nights()
    night(UNREAD)
    with pytest.raises(OnwingError, match="its verdict is 'not analysed'"):
        night.decide("accept")


def test_a_blocking_notice_is_told_in_its_own_words():
    notices = on_files.FILE_INCOMPLETE.about_site(file="a.csv")
    [cause] = in_blocking_notices(notices.clear(), notices)
    assert cause.phrase.startswith("a new blocking notice (a.csv is incomplete and may still be being copied")


MONTH = CALENDAR_UNITS["MO"]
CALENDAR = limit(110 * MONTH, advised=86 * MONTH, mpd_interval=72 * MONTH, clock="DY", unit="MO")


@pytest.mark.parametrize("later", [[], [replace(CALENDAR, verdict="watch")]])
def test_an_alert_speaks_in_the_tasks_own_unit(later):
    night = Nights()
    night(CALENDAR)
    night(*later)
    assert night.alerts[0].detail.startswith("The advice to extend to 86 MO no longer holds.")


def test_a_decision_speaks_in_the_tasks_own_unit():
    assert chosen_limits([CALENDAR], Choice.ACCEPT, None, None, {})[1]["interval"] == "86 MO"
    assert caution(CALENDAR, 96 * MONTH) == "96 MO is longer than the 86 MO that the evidence supports."
    with pytest.raises(OnwingError, match="is in MO, and '9 FH' is in FH"):
        chosen_limits([CALENDAR], Choice.ACCEPT, "9 FH", None, {})


@pytest.mark.parametrize(
    ("unit", "old", "new", "said"),
    [
        ("MO", 72, 86, "72 to 86 MO"),
        ("YR", 72, 86, "6 YR to 86 MO"),
        ("MO", None, 86, "none to 86 MO"),
        ("MO", 72, None, "72 MO to none"),
    ],
)
def test_a_change_is_told_in_the_tasks_own_unit(unit, old, new, said):
    change = defaultdict(lambda: None, old_verdict="extend", verdict="extend", unit=unit)
    change |= {"old_recommended_interval": old and old * MONTH, "recommended_interval": new and new * MONTH}
    assert what_changed(change) == f"still extend, advised {said}"
