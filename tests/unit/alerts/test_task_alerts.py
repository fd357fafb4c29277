from dataclasses import replace
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.unit.alerts.nights import NO_ESTIMATE, UNREAD, Nights, limit, safety, told


def test_a_divergence_is_told_when_it_starts_and_when_it_stops():
    assert told(limit(1000), limit(850), limit(840), limit(1000), limit(1000), limit(850)) == [
        *("", "shorten", "", "no longer shorten", "", "shorten")
    ]


@given(st.lists(st.floats(860, 990), min_size=2, max_size=30))
def test_a_wobble_across_the_line_is_told_once(optima):
    assert told(limit(880), *map(limit, optima)) == ["shorten", *[""] * len(optima)]


def test_without_hysteresis_the_same_wobble_is_told_every_time():
    assert told(limit(880), limit(910), limit(880), hysteresis=0) == ["shorten", "no longer shorten", "shorten"]


def test_a_wobble_of_the_upper_bound_is_told_once():
    nights = [limit(800, width=width) for width in (1.24, 1.26, 1.24, 1.37, 1.38)]
    assert told(*nights) == ["shorten", "", "", "", "no longer shorten"]


@pytest.mark.parametrize("between", [[limit(700, "watch")], [UNREAD, NO_ESTIMATE]])
def test_a_shorten_is_not_ended_by_a_blocking_notice_or_a_loss_of_evidence(between):
    assert told(limit(700), *between, limit(700)) == ["shorten", *[""] * len(between), ""]


def test_a_safety_review_is_told_at_once_and_ends_only_well_clear_of_the_mpd():
    assert told(*map(safety, (1010, 999, 1090, 990, 1100, 999))) == [
        *("", "safety review", "", "", "safety review over", "safety review")
    ]


def test_a_safety_review_is_not_ended_by_a_loss_of_evidence():
    assert told(safety(950), UNREAD, replace(NO_ESTIMATE, fec="5"), safety(950)) == ["safety review", "", "", ""]


def test_an_extension_is_withdrawn_the_night_it_fails_and_then_rests():
    night = Nights()
    assert night(limit(1300)) == ["extend"]
    assert night(limit(1300, "watch")) == ["no longer extend"]
    assert night.alerts[0].message.startswith("T (no longer extend): The advice to extend to 1,200 FH no longer holds.")
    assert night(limit(1300), days=179) == []
    assert night(limit(1300, "watch"), days=0) == []
    assert night(limit(1300)) == ["extend"]


def test_any_fall_in_an_advised_extension_is_told_and_no_rise_is():
    nights = [limit(1300, advised=advised) for advised in (1150, 1200, 1150, 1100, 1150, 1100)]
    assert told(*nights) == ["extend", "", "", "extend by less", "", ""]


@pytest.mark.parametrize("later", [[], [UNREAD], [NO_ESTIMATE], [limit(1000, clock="FC")]])
def test_an_extension_is_withdrawn_when_its_limit_can_no_longer_be_judged(later):
    assert told(limit(1300), later, later) == ["extend", "no longer extend", ""]


def test_from_extend_to_shorten_both_are_told():
    assert told(limit(1300), limit(700)) == ["extend", "no longer extend, shorten"]


def test_a_revised_mpd_ends_a_divergence_without_hysteresis():
    night = Nights()
    night(safety(880))
    assert night(safety(880, mpd_interval=870)) == ["safety review over", "no longer shorten"]
    assert told(limit(1150), limit(1150, mpd_interval=1100)) == ["extend", "no longer extend"]


def test_a_revision_that_leaves_a_task_flagged_is_told():
    revised = safety(880, mpd_interval=10_000)
    assert told(safety(880), revised, revised) == ["safety review, shorten", "safety review, shorten", ""]


@pytest.mark.parametrize("choice", [None, "accept"])
def test_an_extension_that_the_mpd_has_taken_up_is_still_tracked(choice):
    night = Nights()
    night(limit(1300))
    if choice:
        night.decide(choice)
    # 1,200 FH less the hysteresis is 1,080 FH.
    said = [night(limit(1300, mpd_interval=1200, optimal_lower=lower)) for lower in (1238, 1081, 1079, 1200, 1000)]
    assert said[1:] == [[], ["extension no longer supported"], [], []]
    assert not night.decisions


def extended(mpd=1200, lower=1238):
    return limit(1300, "keep", mpd_interval=mpd, optimal_lower=lower)


@pytest.mark.parametrize(
    ("nights", "said"),
    [
        ([extended(1190), extended(1190, 1048)], True),
        ([extended(1000), extended(1000, 800)], False),
        ([replace(NO_ESTIMATE, mpd_interval=1200, optimal_lower=None)], True),
        ([[], extended(), extended(lower=1048)], True),
        ([UNREAD, extended(lower=1048)], True),
    ],
)
def test_an_extension_is_tracked_as_long_as_the_mpd_has_some_of_it(nights, said):
    first = (limit(1300, advised=1100), extended())
    assert told(*first, *nights)[2:] == [*[""] * (len(nights) - 1), "extension no longer supported" * said]


def test_an_extension_that_another_alert_gives_is_followed_up():
    resting = [limit(1300), limit(1300, "watch")]
    assert told(*resting, limit(2000), limit(2000, "watch"))[2:] == ["optimum up 54%", "no longer extend"]
    nights = [limit(1300, advised=1100), limit(2000), limit(2000, advised=1100)]
    assert told(*nights) == ["extend", "optimum up 54%", "extend by less"]


def test_a_date_mistyped_far_ahead_does_not_lengthen_a_rest():
    night = Nights()
    night(limit(1300))
    night(limit(1300, "watch"), days=1000)
    assert (night(limit(1300), days=-999), night(limit(1300), days=180)) == ([], ["extend"])


def test_a_slow_creep_is_caught_and_then_measured_from_its_report():
    optima = [5000 * 0.99**night for night in range(50)]
    said = told(*(limit(optimum, "locked") for optimum in optima))
    # 0.99 ** 23 is the first power below 0.8.
    assert {night: state for night, state in enumerate(said) if state} == dict.fromkeys((23, 46), "optimum down 21%")


@pytest.mark.parametrize(
    ("new", "width", "failures", "said"),
    [
        (3500, 1.4, 50, "optimum down 30%"),
        (3500, 1.5, 50, ""),  # the old optimum is within the bounds
        (3500, 1.3, 200, ""),  # on four times the failures, it may be twice as far: 1.3 ** 2 > 5000 / 3500
        (3500, 1.19, 5000, "optimum down 30%"),  # and never further
        (6100, 1.1, 50, "optimum up 22%"),
        (6100, 1.3, 50, ""),
        (float("inf"), 1, 50, "optimum up"),
    ],
)
def test_a_drift_must_be_more_than_the_estimates_own_noise(new, width, failures, said):
    assert told(limit(5000, "locked"), limit(new, "locked", width, failures=failures)) == ["", said]


def test_a_stated_model_drifts_by_the_threshold_alone():
    stated = [limit(optimum, "watch", optimal_lower=None, optimal_upper=None) for optimum in (5000, 4001, 3999)]
    assert told(*stated) == ["", "", "optimum down 20%"]


def test_a_drift_into_a_divergence_is_one_alert_that_gives_the_old_optimum():
    night = Nights()
    night(limit(1000))
    assert night(limit(500)) == ["shorten"]
    assert "The optimum was 1,000 FH as of 2024-01-02." in night.alerts[0].message


def test_a_task_with_two_clocks_starts_with_each_and_ends_with_the_last():
    nights = [[limit(hours), limit(cycles, clock="FC")] for hours, cycles in ((880, 1000), (880, 880), (1000, 880))]
    assert told(*nights, [limit(1000), limit(1000, clock="FC")]) == ["shorten", "shorten", "", "no longer shorten"]


def test_two_clocks_that_start_together_are_one_alert_with_both_reasons():
    night = Nights()
    assert night(limit(1300, reason="Hours."), limit(1300, clock="FC", reason="Cycles.")) == ["extend"]
    assert night.alerts[0].message == "T (extend): Hours. Cycles."


def test_a_threshold_is_told_apart_but_a_safety_review_once():
    assert told([safety(800), safety(800, applies_to="threshold")]) == ["safety review, shorten, shorten the threshold"]


ONE_CLOCK = st.tuples(st.sampled_from([700, 1000, 1150, 1300, 2000]), st.sampled_from([None, None, "watch"]))
ONE_NIGHT = st.tuples(ONE_CLOCK, ONE_CLOCK, st.sampled_from([1, 200]), st.booleans())


@given(st.lists(ONE_NIGHT, min_size=3, max_size=15))
def test_whatever_extension_was_read_is_taken_back_when_it_falls_and_a_night_repeated_is_quiet(nights):
    night, read = Nights(), {}
    for *clocks, days, snooze in nights:
        limits = [limit(*each, clock=clock) for clock, each in zip(("FH", "FC"), clocks, strict=True)]
        limits = [replace(each, reason=f"<{each.clock} {each.verdict}>") for each in limits]
        night(*limits, days=days)
        for each in limits:
            advised = each.recommended_interval if each.verdict == "extend" else 0
            own = [alert for alert in night.alerts if each.reason in alert.detail]
            if advised < read.get(each.clock, 0):
                assert "advice_withdrawn" in [alert.kind for alert in own]
            if own:
                read[each.clock] = advised
        assert night(*limits, days=0) == []
        if snooze:
            night.decide("snooze", until=night.day + timedelta(3))
