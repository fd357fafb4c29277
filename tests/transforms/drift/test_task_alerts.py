"""Nights of one task, whose MPD interval is 1,000 FH."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.alerts import Choice, Limit
from schemas.journal import Decision
from schemas.settings_file import parse_settings
from transforms.drift.choices import chosen_limits
from transforms.drift.task_alerts import Night, task_alerts

DAY = date(2024, 1, 1)


def limit(optimum, verdict=None, width=1.05, advised=None, **fields):
    """With the verdict that its figures give, unless one is stated."""
    mpd, lower, upper = fields.setdefault("mpd_interval", 1000), optimum / width, optimum * width
    usual = (
        "keep" if 0.9 <= optimum / mpd <= 1.1 else "shorten" if upper < mpd else "extend" if lower > mpd else "watch"
    )
    verdict = verdict or usual
    advised = advised or {"extend": min(lower, 1.2 * mpd), "shorten": optimum, "keep": mpd}.get(verdict)
    found = Limit(
        "T", "interval", "FH", verdict, "Why.", False, "6", "P", "A", 50, None, optimum, lower, upper, advised
    )
    found = replace(found, **fields)
    return replace(found, safety_review=found.fec == "5" and optimum < mpd)


def safety(optimum, **fields):
    return limit(optimum, fec="5", **fields)


UNREAD = Limit("T", "interval", None, "not_analysed", "Not analysed: its row is rejected.")
NO_ESTIMATE = replace(limit(1000), verdict="insufficient_data", optimal_interval=None, optimal_upper=None)


class Nights:
    def __init__(self, **alerts):
        self.settings, self.reported, self.decisions, self.day = parse_settings({"alerts": alerts}), [], {}, DAY
        self.lapsed = {}

    def __call__(self, *limits, days=1):
        self.day, self.limits = self.day + timedelta(days), limits
        outcome = task_alerts(
            limits, self.reported, Night(self.day, self.day, self.settings, self.decisions, self.lapsed)
        )
        self.reported, self.alerts, self.ended = (
            outcome.reported,
            outcome.alerts,
            list(outcome.ended_decisions.values()),
        )
        self.decisions = {
            task: each for task, each in self.decisions.items() if each.key not in outcome.ended_decisions
        }
        return [alert.state for alert in outcome.alerts]

    def decide(self, choice, interval=None, until=None):
        chosen, _ = chosen_limits(self.limits, Choice(choice), interval, None, {})
        about = {"by": "Ann", "why": "Board.", "at": datetime(2024, 1, 2)}
        about |= {"run_id": 1, "run_started_at": about["at"], "as_of": self.day}
        self.decisions = {"T": Decision(task="T", choice=choice, limits=chosen, until=until, **about)}


def told(*nights, **alerts):
    """What is said on each night, as one text each."""
    night = Nights(**alerts)
    return [", ".join(night(*(each if isinstance(each, list) else [each]))) for each in nights]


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


def test_a_doubt_about_the_data_does_not_end_a_shorten():
    assert told(limit(700), limit(700, "watch"), limit(700)) == ["shorten", "", ""]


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
def test_an_extension_that_the_mpd_has_taken_up_is_still_watched(choice):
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
def test_the_watch_on_an_extension_lasts_as_long_as_the_mpd_has_some_of_it(nights, said):
    first = (limit(1300, advised=1100), extended())
    assert told(*first, *nights)[2:] == [*[""] * (len(nights) - 1), "extension no longer supported" * said]


def test_an_extension_that_another_alert_gives_is_followed_up():
    resting = [limit(1300), limit(1300, "watch")]
    assert told(*resting, limit(2000), limit(2000, "watch"))[2:] == ["optimum up 54%", "no longer extend"]
    nights = [limit(1300, advised=1100), limit(2000), limit(2000, advised=1100)]
    assert told(*nights) == ["extend", "optimum up 54%", "extend by less"]


def test_an_accepted_extension_is_watched_after_its_decision_has_lapsed():
    night = Nights()
    night(limit(1300))
    night.decide("accept")
    night.reported, night.decisions, night.lapsed = [], {}, night.decisions
    assert [night(limit(1300, "watch")) for _ in range(2)] == [["no longer extend"], []]


def test_a_decision_made_during_a_run_does_not_erase_that_runs_extension():
    night = Nights()
    night(limit(800))
    night.decide("reject")
    late, night.decisions = night.decisions, {}
    night(limit(1300))
    night.decisions = late
    assert night(limit(1300, "watch")) == ["no longer extend"]


def test_a_shorten_is_not_ended_by_a_loss_of_evidence():
    assert told(limit(700), UNREAD, NO_ESTIMATE, limit(700)) == ["shorten", "", "", ""]


def test_a_task_that_leaves_the_mpd_under_a_safety_review_is_told_first_even_if_decided():
    night = Nights()
    night(safety(800))
    night.decide("reject")
    assert night() == ["safety review left open", "no longer shorten"]
    assert night.alerts[0].safety
    assert night() == []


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
        (limit(2000), "accept", limit(2000, mpd_interval=1200), "extend"),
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
