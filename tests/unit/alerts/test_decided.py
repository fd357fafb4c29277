from datetime import timedelta

import pytest

from tests.unit.alerts.nights import DAY, Nights, limit, safety


def test_an_accepted_extension_is_tracked_by_a_warehouse_that_has_only_its_decision():
    night = Nights()
    night(limit(1300))
    night.decide("accept")
    night.reported = []
    assert [night(limit(1300, "watch")) for _ in range(2)] == [["no longer extend"], []]


def test_a_decision_made_during_a_run_does_not_erase_that_runs_extension():
    night = Nights()
    night(limit(800))
    night.decide("reject")
    late, night.decisions = night.decisions, {}
    night(limit(1300))
    night.decisions = late
    assert night(limit(1300, "watch")) == ["no longer extend"]


def test_a_task_that_leaves_the_mpd_under_a_safety_review_is_told_first_even_if_decided():
    night = Nights()
    night(safety(800))
    night.decide("reject")
    assert night() == ["safety review left open", "no longer shorten"]
    assert night.alerts[0].safety
    assert night() == []


def decided(first, choice, *nights, **how):
    night = Nights()
    night(first)
    night.decide(choice, **how)
    return [(", ".join(night(each)), *night.ended) for each in nights]


def test_a_rejected_shorten_stays_quiet_as_it_comes_and_goes():
    assert decided(limit(880), "reject", limit(1000), limit(880), limit(750)) == [("",)] * 3


def test_an_accepted_change_stays_quiet_when_the_mpd_follows_it():
    assert decided(limit(800), "accept", limit(800, mpd_interval=800)) == [("",)]
    assert decided(safety(800), "accept", safety(800, mpd_interval=950), interval="950") == [("",)]
    assert decided(limit(1300), "accept", limit(1300, mpd_interval=1100, advised=1200), interval="1100") == [("",)]
    assert decided(limit(1300), "accept", limit(1300, mpd_interval=1200)) == [("",)]


@pytest.mark.parametrize(
    ("first", "choice", "later", "said"),
    [
        (limit(880), "reject", limit(690), "optimum down 22%"),
        (limit(880), "reject", limit(880, failures=100), "shorten"),
        (limit(1000), "reject", limit(880), "shorten"),
        (safety(1010), "reject", safety(990), "safety review"),
        (safety(950), "reject", safety(950, failures=100), "safety review"),
        (limit(1300), "accept", limit(1300, "watch"), "no longer extend"),
        (limit(1300), "accept", limit(1300, advised=1100), "extend by less"),
        (limit(1300), "accept", limit(1060, mpd_interval=1200), "no longer extend, shorten"),
        (limit(1300), "accept", limit(1300, "watch", fec="8"), "no longer extend"),
        (limit(1300), "accept", limit(1200, mpd_interval=1200), "no longer extend"),
        (limit(800), "accept", limit(800, mpd_interval=900), "shorten"),
        (safety(800), "accept", safety(800, mpd_interval=8000), "safety review, shorten"),
        (limit(1300), "snooze", limit(1300, "watch"), "no longer extend"),
        (safety(1010), "snooze", safety(990), "safety review"),
    ],
)
def test_a_material_change_reopens_a_decision_once(first, choice, later, said):
    assert decided(first, choice, later, later) == [(said, "reopened"), ("",)]


def test_an_accepted_extension_is_quiet_while_the_interval_chosen_is_supported():
    nights = [limit(1300, advised=advised) for advised in (1100, 1050)]
    assert decided(limit(1300), "accept", *nights, interval="1100") == [("",), ("extend by less", "reopened")]


def test_an_mpd_that_goes_back_on_an_accepted_shorten_reopens_it():
    assert decided(limit(800), "accept", limit(800, mpd_interval=800), limit(800)) == [("",), ("shorten", "reopened")]


def test_an_extension_that_a_snooze_hid_is_withdrawn_only_once_it_has_been_told():
    unsure, sure = limit(1300, "watch"), limit(1300)
    assert decided(unsure, "snooze", sure, unsure, sure, unsure, until=DAY + timedelta(4)) == [
        *(("",), ("",), ("snooze over, extend", "expired"), ("no longer extend",))
    ]


def test_the_second_step_of_an_accepted_extension_is_told_once_the_verdict_gives_it():
    nights = [limit(2000, verdict, mpd_interval=1200) for verdict in ("sample", "sample", None)]
    assert decided(limit(2000), "accept", *nights) == [("",), ("",), ("extend", "reopened")]


def test_an_accepted_extension_that_the_mpd_has_only_in_part_is_still_tracked():
    nights = [limit(2000, "sample", mpd_interval=1100, optimal_lower=lower) for lower in (1900, 900)]
    assert decided(limit(2000), "accept", *nights) == [("",), ("extension no longer supported", "reopened")]


def test_a_rejected_extension_needs_no_withdrawal():
    assert decided(limit(1300), "reject", limit(1300, "watch")) == [("",)]


def test_drift_after_a_decision_is_measured_from_what_the_decider_saw():
    night = Nights()
    night(limit(880))
    night(limit(750))
    night.decide("reject")
    assert (night(limit(650)), night(limit(590))) == ([], ["optimum down 21%"])
    assert night.alerts[0].message.endswith("This reopens the decision to reject (Ann, 2024-01-02).")


def test_a_snooze_ends_with_a_reminder_on_its_day():
    said = decided(limit(880), "snooze", *[limit(880)] * 4, until=DAY + timedelta(4))
    assert said == [("",), ("",), ("snooze over, shorten", "expired"), ("",)]
