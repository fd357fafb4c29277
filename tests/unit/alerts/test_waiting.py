"""A limit that wobbles over the line, on further service alone, is reported only once that lasts or is clear."""

from dataclasses import replace

import polars as pl
import pytest

from tests.unit.alerts.nights import NO_ESTIMATE, Nights, limit, safety
from transforms.alerts.changes import beyond_routine

SHORTEN, REVIEW, JUST_INSIDE = limit(890), safety(970), limit(910)


def told(*nights, days=1, **alerts):
    night = Nights(**alerts)
    return [", ".join(night(*(each if isinstance(each, list) else [each]), days=days, steady=True)) for each in nights]


@pytest.mark.parametrize(
    ("first", "then", "state"), [(JUST_INSIDE, SHORTEN, "shorten"), (safety(1010), REVIEW, "safety review")]
)
def test_a_marginal_case_is_told_once_it_has_stood(first, then, state):
    assert told(first, *[then] * 5, days=40) == ["", "", "", "", state, ""]
    assert told(first, then, wait_days=0) == ["", state]


def test_a_wobble_that_passes_is_never_told_nor_is_its_end():
    assert told(JUST_INSIDE, SHORTEN, SHORTEN, limit(1000), SHORTEN, SHORTEN, days=100) == [""] * 6


def test_the_days_over_the_line_add_up_until_the_optimum_is_back_at_the_mpd():
    night = Nights()
    said = [night(each, days=70, steady=True) for each in (JUST_INSIDE, SHORTEN, SHORTEN) * 2]
    assert said == [*[[]] * 5, ["shorten"]]
    assert "has stood for 140 days. Why." in night.alerts[0].message


@pytest.mark.parametrize(
    ("first", "then", "said"),
    [
        ([], SHORTEN, "shorten"),
        (NO_ESTIMATE, SHORTEN, "shorten"),
        (JUST_INSIDE, limit(850), "shorten"),
        (safety(1010), safety(940), "safety review"),
        (JUST_INSIDE, limit(910, mpd_interval=1020), "shorten"),
        (limit(970), REVIEW, "safety review"),
        (safety(1010), replace(REVIEW, optimal_upper=None), "safety review"),
        (safety(1010), replace(safety(1010), safety_review=True), "safety review"),
        (limit(1300), SHORTEN, "no longer extend, shorten"),
        ([JUST_INSIDE, limit(1000, clock="FC")], [SHORTEN, limit(800, clock="FC")], "shorten"),
    ],
)
def test_a_new_revised_or_clear_case_is_told_at_once(first, then, said):
    assert told(first, then, then, days=200)[1:] == [said, ""]


def test_a_wait_ends_when_the_removals_are_up_or_the_inputs_are_changed():
    night = Nights()
    assert [night(JUST_INSIDE), night(SHORTEN, steady=True), night(SHORTEN)] == [[], [], ["shorten"]]


def test_only_further_service_is_routine():
    causes = ["new_failures, more_hours", "setting, more_hours", "corrected_record", "other"]
    changes = pl.DataFrame({"task": list("ABCD"), "applies_to": "interval", "clock": "FH", "causes": causes})
    assert sorted(task for task, *_ in beyond_routine(changes)) == list("BCD")
