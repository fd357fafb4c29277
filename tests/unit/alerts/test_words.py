"""No sentence holds a raw code."""

from collections import defaultdict
from datetime import timedelta
from itertools import product

import pytest

from onwing.phrases import what_changed
from schemas.codes import Verdict
from schemas.errors import OnwingError
from schemas.notices import on_files
from tests.unit.alerts.nights import DAY, UNREAD, Nights, limit
from transforms.alerts.causes import in_blocking_notices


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
