"""Alerts on limits that rest on task cards or a demonstration, and may have no optimum."""

from dataclasses import replace

from schemas.alerts import Alert, AlertKind, Limit
from tests.unit.alerts.nights import Nights, limit, told
from transforms.alerts.digest import digest


def shown(longest, mpd=1000, **fields):
    """Clean cards that demonstrate an interval."""
    verdict = "extend" if longest >= 1.1 * mpd else "keep" if longest >= mpd else "insufficient_data"
    advised = {"extend": min(longest, 1.2 * mpd), "keep": mpd}.get(verdict)
    found = Limit("T", "interval", "FH", verdict, "Why.", fec="6", failures=0, mpd_interval=mpd, method="task_findings")
    return replace(found, optimal_lower=longest, recommended_interval=advised, **fields)


def found(optimum, **fields):
    return limit(optimum, method="task_findings", part_number=None, **fields)


def test_an_extension_is_told_once_and_withdrawn_after_a_finding():
    nights = shown(900), shown(1250), shown(1300), shown(1150), shown(950)
    assert told(*nights) == ["", "extend", "", "extend by less", "no longer extend"]


def test_an_extension_in_the_mpd_is_followed_up():
    nights = shown(1250), shown(1250, mpd=1200), shown(1150, mpd=1200), shown(1000, mpd=1200)
    assert told(*nights) == ["extend", "no longer extend", "", "extension no longer supported"]


def test_a_demonstration_ends_a_safety_review_and_a_call_to_shorten():
    night = Nights()
    assert night(found(700, fec="5")) == ["safety review", "shorten"]
    assert night(shown(1250, fec="5")) == ["safety review over", "extend"]
    assert night.alerts[0].detail == "The evidence demonstrates 1,250 FH."


def test_the_optimum_of_cards_drifts_only_from_their_own():
    nights = limit(1000), found(5000, verdict="keep"), found(2500, verdict="keep"), limit(1000)
    assert told(*nights) == ["", "", "optimum down 50%", ""]


def test_a_rejected_extension_is_put_again_on_more_clean_trials_and_not_on_more_findings():
    night = Nights()
    night(shown(1400, failures=1, optimal_interval=9000))
    night.decide("reject")
    assert night(shown(1300, failures=2, optimal_interval=8000)) == []
    assert night(shown(1800, failures=2, optimal_interval=9000)) == ["extend"]


def test_a_hundred_extensions_leave_room_for_the_other_news():
    alerts = [Alert(AlertKind.DIVERGENCE, f"E{number}", "extend", "Why. " * 40) for number in range(100)]
    alerts += [
        Alert(AlertKind.REMOVAL_RATE, "P", "high", "Rate."),
        Alert(AlertKind.DIVERGENCE, "S", "shorten", "Long."),
    ]
    body = digest(alerts, "site", False, 4000).body
    assert body.index("Long.") < body.index("Rate.") < body.index("CAN BE EXTENDED") < body.index("- 90 more: E10,")
