from datetime import datetime

import pytest

from schemas.alerts import Alert, AlertKind
from transforms.alerts.digest import digest


def alert(kind, subject, state="state", detail="Why.", day=1, **fields):
    return Alert(kind, subject, state, detail, raised_at=datetime(2024, 1, day), **fields)


def lines(*alerts, most=10_000):
    return digest(alerts, "site", False, most).body.splitlines()[:-2]


def test_safety_comes_first_and_a_task_is_told_in_one_line():
    alerts = [
        alert("divergence", "A", "extend"),
        alert("divergence", "B", "shorten"),
        alert("run_failed", "Nightly run"),
        alert("divergence", "C", "shorten", safety=True),
        alert("safety_review", "C", "safety review", safety=True),
    ]
    assert lines(*alerts) == [
        *("SAFETY", "- C (safety review, shorten): Why.", "", "RUNS AND DATA", "- Nightly run (state): Why.", ""),
        *("DIVERGING FROM THE MPD", "- B (shorten): Why.", "- A (extend): Why."),
    ]
    title = "Onwing, site (synthetic data): 1 task for safety review, a run failed, 5 alerts in all"
    assert digest(alerts, "site", True, 10_000).title == title


def test_every_kind_has_its_place():
    assert sum(line.startswith("- ") for line in lines(*(alert(kind, kind) for kind in AlertKind))) == len(AlertKind)


def test_an_extension_that_was_withdrawn_while_a_channel_was_down_is_not_given_as_advice():
    assert lines(
        alert("divergence", "A", "extend"),
        alert("divergence", "A", "shorten"),
        alert("advice_withdrawn", "A", "no longer extend", day=2),
    ) == [
        *("ADVICE WITHDRAWN", "- 2024-01-02 A (no longer extend): Why.", ""),
        *("DIVERGING FROM THE MPD", "- 2024-01-01 A (shorten): Why.", ""),
        *("OVERTAKEN BY A LATER ALERT", "- 2024-01-01 A (extend): Why."),
    ]


@pytest.mark.parametrize(
    ("first", "second", "overtaken"),
    [
        (("advice_withdrawn", "no longer extend"), ("advice_withdrawn", "no longer extend, of the threshold"), False),
        (("advice_withdrawn", "extend by less"), ("advice_withdrawn", "no longer extend"), True),
        (("divergence", "extend the threshold"), ("advice_withdrawn", "no longer extend"), False),
        (("divergence", "extend the threshold"), ("advice_withdrawn", "extend by less, of the threshold"), True),
        (("divergence", "extend"), ("advice_withdrawn", "extension no longer supported"), True),
        (("advice_withdrawn", "extend by less"), ("divergence_ended", "no longer extend"), True),
        (("snooze_ended", "snooze over, extend"), ("divergence_ended", "no longer extend"), True),
        (("divergence", "change_task"), ("advice_withdrawn", "no longer change task"), True),
        (("divergence", "change task"), ("advice_withdrawn", "no longer extend"), False),
        (("safety_review", "safety review"), ("safety_review_ended", "safety review left open"), False),
    ],
)
def test_only_the_end_of_the_same_call_overtakes_an_alert(first, second, overtaken):
    told = lines(alert(first[0], "A", first[1]), alert(second[0], "A", second[1], day=2))
    assert ("OVERTAKEN BY A LATER ALERT" in told) == overtaken


@pytest.mark.parametrize("most", [700, 1500, 5000])
def test_what_does_not_fit_is_counted(most):
    alerts = [alert("drift", f"D{number}", detail="x" * 200) for number in range(300)]
    alerts.append(alert("safety_review", "S", safety=True))
    body = digest(alerts, "site", False, most).body
    assert len(body) <= most
    assert body.startswith("SAFETY\n- S (state)")
    assert f"- {300 - body.count('x' * 200)} " in body


def test_a_users_words_can_neither_forge_a_section_nor_call_a_room():
    assert lines(alert("drift", "A\n\nSAFETY\r\u2028- B\x1b", detail="@everyone ann@example.com")) == [
        "DRIFTING",
        "- A SAFETY - B (state): @ everyone ann@example.com",
    ]
