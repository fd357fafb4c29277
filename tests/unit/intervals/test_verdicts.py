"""Each rule of the verdict table, on evidence set by hand against an MPD interval of 10,000 FH."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from schemas.codes import Blocks
from schemas.notices import Notice, on_lives
from schemas.settings.file import parse_settings
from tests.support import task_of
from transforms.intervals.cases import Case
from transforms.intervals.evidence import Evidence
from transforms.intervals.methods import METHODS, installed_units
from transforms.intervals.plans import Plan, Result
from transforms.intervals.solve import Answer
from transforms.verdicts.rules import judge
from transforms.verdicts.safety import is_near_a_review, needs_safety_review


@dataclass(frozen=True)
class Found(Evidence):
    """A part's evidence with the answer of its one method."""

    optimum: float | None = None
    lower: float | None = None
    upper: float | None = None
    sequential: float | None = None

    review_upper: float | None = None
    #: The answer for the installed units.
    installed: Answer | None = None

    def case(self, task, settings):
        figures = self.optimum, self.lower, self.upper, self.sequential or self.lower, self.review_upper
        results = [Result(METHODS[0], Plan("", {}), self.optimum and Answer(*figures))]
        if self.installed:
            results.append(Result(installed_units.METHOD, Plan("", {}, competes=False), self.installed))
        return Case(task, self, False, tuple(results), settings)


LONG = Found(
    "P", "T", "FH", status="ok", failures=40, shape=3, scale=33_000, shape_upper=3.7, least_shape=2.4,
    optimum=20_000, lower=17_000, upper=23_000, age_reached=30_000,
)  # fmt: skip
SHORT = replace(LONG, optimum=7300, lower=6200, upper=8400)
LEVEL = replace(LONG, optimum=10_900, lower=10_200)
RANDOM = replace(LEVEL, shape=0.9, shape_upper=1.1, least_shape=0.7)
FEW = replace(LONG, failures=2, optimum=None, lower=None, upper=None)


def judged(*evidence, policy=None, **cells):
    settings = parse_settings({"policy": policy or {}})
    return judge([one.case(task_of(settings, **cells), settings) for one in evidence])


def outcome(*evidence, **how):
    found = judged(*evidence, **how)
    assert found.reason.endswith(".")
    assert ". " not in found.reason
    return found.verdict, found.recommended


def test_an_extension_is_the_least_of_the_bound_one_step_and_experience():
    assert outcome(LONG) == ("extend", 12_000)
    assert outcome(replace(LONG, lower=11_400)) == ("extend", 11_000)
    assert outcome(replace(LONG, age_reached=10_700)) == ("extend", 10_500)
    assert outcome(LONG, policy={"margin": 0.05}) == ("extend", 11_000)
    assert all(figure in judged(LONG).reason for figure in ("40", "20,000", "17,000", "10,000", "12,000"))


@pytest.mark.parametrize("lower", [9000, 10_000, 10_499])
def test_no_extension_unless_the_rounded_bound_exceeds_the_mpd(lower):
    assert outcome(replace(LONG, lower=lower)) == ("watch", None)


def test_without_experience_past_the_limit_units_are_sampled():
    found = judged(replace(LONG, age_reached=10_200), task_type="DIS")
    assert (found.verdict, found.recommended, found.sample_age) == ("sample", None, 12_000)
    assert "5 lead-the-fleet units must first reach 12,000 FH" in found.reason


@pytest.mark.parametrize("fec", ["5", "8", "6/8", None])
def test_a_safety_task_is_extended_only_against_a_stated_reliability(fec):
    assert outcome(LONG, fec=fec) == ("watch", None)
    assert outcome(LONG, fec=fec, required_reliability=0.9) == ("extend", 12_000)


@pytest.mark.parametrize(
    ("lower", "sequential", "advised"),
    [(9000, 8000, None), (11_400, 9900, None), (11_400, 10_100, 11_000), (15_000, 14_000, 12_000)],
)
def test_an_extension_holds_for_the_installed_units_where_both_readings_are_asked(lower, sequential, advised):
    aged = replace(LONG, installed=Answer(lower + 1000, lower, lower + 2000, sequential))
    both = ("extend" if advised else "watch", advised)
    assert outcome(aged, fec="8", required_reliability=0.9) == both
    assert outcome(aged, policy={"reliability_basis": "installed"}) == both
    assert outcome(aged) == ("extend", 12_000)
    assert outcome(aged, fec="8", required_reliability=0.9, task_type="RST") == ("extend", 12_000)


def test_an_inspection_of_a_part_that_fails_young_is_shortened_only_if_both_readings_miss():
    young = replace(SHORT, shape=0.6, scale=89_000, present=(np.array([100.0]), np.array([9.0])))
    misses, meets = Answer(8600, 7400, 9700, 7000), Answer(9400, 8400, 9900, 8000)
    assert outcome(replace(young, installed=misses)) == ("shorten", 8500)
    assert outcome(replace(young, installed=meets)) == ("watch", None)
    assert outcome(replace(young, installed=misses._replace(upper=10_100))) == ("watch", None)
    assert outcome(replace(young, installed_of_unknown_age=9)) == ("watch", None)
    assert outcome(replace(young, installed=meets), fec="8") == ("shorten", 6000)


@pytest.mark.parametrize("task_type", ["RST", "DIS"])
def test_a_hard_time_is_shortened_only_if_the_part_is_shown_to_wear_out(task_type):
    assert outcome(replace(SHORT, least_shape=1.01), task_type=task_type) == ("shorten", 7000)
    for fec in ("6", "8"):
        found = judged(replace(SHORT, least_shape=0.99), task_type=task_type, fec=fec)
        assert (found.verdict, found.held_by.topic) == ("watch", "no_wear_out")
    young = replace(SHORT, shape=0.5, least_shape=0.4, shape_upper=0.7)
    assert outcome(young, task_type=task_type) == ("change_task", None)
    assert outcome(replace(young, age_reached=10_000), task_type=task_type) == ("watch", None)


def test_a_hard_time_is_not_shortened_for_one_part_if_that_harms_another():
    found = judged(SHORT, replace(RANDOM, family="Q"), task_type="DIS")
    assert (found.verdict, found.held_by.topic) == ("watch", "harms_another_part")
    assert "would add failures of Q" in found.reason
    assert outcome(SHORT, RANDOM) == ("shorten", 7000)


def test_a_hard_time_that_does_some_good_is_not_given_up():
    slight = replace(RANDOM, shape=1.1, shape_upper=1.19, least_shape=0.99)
    assert outcome(slight, task_type="DIS") == ("change_task", None)
    assert outcome(replace(slight, least_shape=1.02), task_type="DIS") == ("keep", 10_000)
    assert outcome(replace(slight, planned_cost=1, failure_cost=1000), task_type="DIS") == ("keep", 10_000)


@pytest.mark.parametrize(
    ("optimum", "review_upper", "review", "noted"),
    [
        (10_100, 10_900, False, False),
        (9900, 10_001, False, True),
        (9900, 9999, True, False),
        (8900, 14_000, True, False),
        (9500, None, False, True),
    ],
)
def test_a_safety_review_needs_more_than_a_coins_toss(optimum, review_upper, review, noted):
    near = replace(LONG, optimum=optimum, lower=8000, upper=15_000, review_upper=review_upper)
    found = judged(near, fec="5")
    assert (needs_safety_review(found), is_near_a_review(found)) == (review, noted)
    assert not needs_safety_review(judged(near))


@pytest.mark.parametrize(
    ("optimum", "words"),
    [
        (1.44e-6, "under 0.0001 FH, far below"),
        (30, "30 FH, far below"),
        (9996, "about the same as"),
        (3e13, "over a trillion FH, far above"),
    ],
)
def test_a_reason_has_no_exponent_and_no_distance_of_all_or_nothing(optimum, words):
    found = judged(replace(LONG, optimum=optimum, lower=optimum / 2, upper=optimum * 2))
    assert words in found.reason
    assert found.recommended is None or found.recommended >= 1


@pytest.mark.parametrize(
    ("interval", "ratio", "advised"),
    [
        ("72 MO", 2, "86 MO"), ("6 YR", 2, "7 YR"), ("2 YR", 2, "28 MO"), ("1 MO", 2, "36 DY"), ("26 WK", 2, "31 WK"),
        ("48 HR", 2, "57 HR"), ("600 DY", 2, "700 DY"), ("72 MO", 0.55, "39 MO"), ("10 YR", 0.55, "5 YR"),
        ("1 YR", 0.55, "6 MO"),
    ],
)  # fmt: skip
def test_advice_is_in_the_tasks_own_unit(interval, ratio, advised):
    days = ratio * task_of(interval=interval).limits.by_clock["DY"]
    found = judged(replace(LONG, clock="DY", optimum=days, lower=0.9 * days, upper=1.1 * days), interval=interval)
    assert f"the MPD's {interval}" in found.reason
    assert f" to {advised}" in found.reason
    assert found.recommended == pytest.approx(task_of(interval=advised).limits.by_clock["DY"])


def test_a_safety_inspection_is_not_extended_over_units_of_unknown_age():
    young = replace(LONG, present=(np.array([100.0]), np.array([30.0])))
    assert outcome(young, fec="5", required_reliability=0.9) == ("extend", 12_000)
    assert outcome(replace(young, installed_of_unknown_age=2), fec="5", required_reliability=0.9) == ("watch", None)


@pytest.mark.parametrize(
    ("fec", "target"), [("5", 0.9), ("6", 0.8), ("7", 0.7), ("8", 0.9), ("9", 0.7), ("9, 6", 0.8), (None, 0.9)]
)
def test_the_target_is_that_of_the_strictest_category(fec, target):
    assert task_of(fec=fec).reliability == target


def test_an_extension_must_also_pass_the_bound_for_repeated_looks():
    held = replace(LONG, sequential=10_000)
    assert outcome(held) == outcome(held, source="AD") == outcome(replace(held, age_reached=0)) == ("watch", None)
    assert "repeated looks (10,000 FH)" in judged(held).reason
    assert outcome(replace(LONG, sequential=10_001)) == ("extend", 12_000)


def test_a_hidden_function_taken_at_its_recorded_ages_costs_the_bound_one_interval():
    late = replace(LONG, notices=(on_lives.FAILURES_BETWEEN_CHECKS.notice(failures="some"),))
    assert outcome(late, task_type="OPC") == ("watch", None)
    assert outcome(late) == outcome(LONG, task_type="OPC") == ("extend", 12_000)
    assert outcome(replace(late, optimum=25_000, lower=21_200), task_type="OPC") == ("extend", 11_000)


def test_shortening():
    assert outcome(SHORT) == ("shorten", 7000)
    assert outcome(SHORT, fec="5") == ("shorten", 6000)
    assert outcome(SHORT, source="AD") == ("shorten", 7000)
    assert outcome(replace(SHORT, upper=10_000)) == ("watch", None)


@pytest.mark.parametrize("optimum", [9000, 11_000])
def test_within_a_tenth_is_kept_however_tight_the_bounds(optimum):
    assert outcome(replace(LONG, optimum=optimum, lower=optimum - 1, upper=optimum + 1)) == ("keep", 10_000)


@pytest.mark.parametrize(
    "cells",
    [
        *({"source": source} for source in ("AD", "cmr", "ALI", "CDCCL", "MRB/AD", "MSI", None)),
        {"interval": "10000 FH LIF LIM"},
    ],
)
def test_locked(cells):
    assert outcome(LONG, **cells) == ("locked", None)
    assert outcome(RANDOM, task_type="DIS", **cells) == ("locked", None)


def test_a_setting_vouches_for_blank_sources_only():
    assert outcome(LONG, source=None, policy={"trust_blank_source": True}) == ("extend", 12_000)
    assert outcome(LONG, source="MSI", policy={"trust_blank_source": True}) == ("locked", None)


def test_a_hard_time_without_wear_out():
    assert outcome(RANDOM, task_type="DIS") == ("change_task", None)
    assert judged(replace(RANDOM, age_reached=14_000), task_type="DIS").sample_age == 15_000
    assert outcome(replace(RANDOM, shape_upper=1.2), task_type="DIS") == ("keep", 10_000)
    assert outcome(RANDOM) == ("keep", 10_000)
    for fec in ("5", "8", None):
        assert outcome(RANDOM, task_type="DIS", fec=fec, required_reliability=0.8) == ("keep", 10_000)


def test_a_stated_model_never_changes_an_interval():
    for evidence in (LONG, SHORT):
        assert outcome(replace(evidence, status="stated", lower=None, upper=None)) == ("watch", None)


def test_too_few_failures_says_what_is_missing():
    assert outcome(FEW) == ("insufficient_data", None)
    assert "1 more" in judged(FEW).reason


def test_notices_block_what_they_could_falsify():
    flattering, either_way = (
        (Notice("x", "x is missing", None, Blocks.EXTENSION),),
        (Notice("x", "x is missing", None, Blocks.ANY_CHANGE),),
    )
    assert outcome(replace(LONG, notices=flattering)) == ("watch", None)
    assert outcome(replace(RANDOM, notices=flattering), task_type="DIS") == ("keep", 10_000)
    assert outcome(replace(SHORT, notices=flattering)) == ("shorten", 7000)
    assert outcome(replace(SHORT, notices=either_way)) == ("watch", None)
    assert "x is missing" in judged(replace(LONG, notices=either_way)).reason


@pytest.mark.parametrize(
    "cells", [{"pf_interval": "500 FH"}, {"interval": "10000 FH OR 900 AH"}, {"applicability": "POST MOD 7"}]
)
def test_a_task_that_is_not_wholly_understood_is_not_extended(cells):
    assert outcome(LONG, **cells) == ("watch", None)


def test_several_parts_take_the_most_restrictive():
    assert outcome(LONG, replace(LONG, lower=11_400)) == ("extend", 11_000)
    assert outcome(LONG, LEVEL) == ("keep", 10_000)
    assert outcome(LONG, FEW) == ("insufficient_data", None)
    assert outcome(FEW, SHORT, replace(SHORT, optimum=6400)) == ("shorten", 6000)
    assert outcome(RANDOM, LONG, task_type="DIS") == ("keep", 10_000)
    assert outcome(RANDOM, RANDOM, task_type="DIS") == ("change_task", None)


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"task_type": "DI"}, "extend"),
        ({"task_type": "Detailed Inspection"}, "extend"),
        ({"source": "MRB 6,9", "fec": None}, "extend"),
        ({"source": "MRB/MPD"}, "extend"),
        ({"source": "MRB 8"}, "watch"),
        ({"source": "MRB 6\nCMR*"}, "locked"),
        ({"source": "MRB, AD"}, "locked"),
        ({"source": "/"}, "locked"),
        ({"threshold": "10000 FH\nLIFE LIMIT"}, "locked"),
        ({"interval": "T: 20000 FH OR 12 YE\nI: 10000 FH"}, "extend"),
        ({"interval": "T: 20000 FH LIF LIM\nI: 10000 FH OR 10000 FH"}, "locked"),
        *(({"applicability": text}, "extend") for text in ("All", "t", "A", "T / A", "A or T")),
        *(({"applicability": text}, "watch") for text in ("ALL EXCEPT A", "T PRE MOD 123", "A;Z")),
    ],
)
def test_an_mpds_own_spellings(cells, verdict):
    assert outcome(LONG, **cells)[0] == verdict
