"""A longer A check, on eight aircraft that each fly 10 hours a day.

Worked by hand. For 700 FH at a reliability of 0.8, clean trials of 600 FH must number 4.5139 / -ln 0.8 x (7/6)^3 =
32.1, so 33. The fleet flies 29,220 FH a year: 48.7 A checks at 600 FH, and 41.743 at 700.
"""

from datetime import timedelta
from itertools import accumulate
from math import log

import polars as pl
import pytest

from schemas.errors import SetUpError
from schemas.settings.file import parse_settings
from schemas.tables.studies import TASK_CAPS
from tests.cards import cards, day, failed, files, judged
from transforms import pipeline
from transforms.intervals.limits import read_limits
from transforms.programme.escalation.checks import exactly

CHECKS = {"A": "600 FH", "2A": "1200 FH", "C": "6000 FH"}
AS_OF = day(1800)
#: For each task: its cells, its cards, its outcome at 700 FH, and words of its reason.
BY_HAND = {
    "proven": ({"interval": "1A", "man_hours": 2}, cards("", 33, 60), "supported", "carries 700 FH: 33 clean trials"),
    "in hours": ({"interval": "600 FH"}, cards("", 33, 60), "supported", "carries 700 FH"),
    "double": ({"interval": "2A", "man_hours": 4}, cards("", 33, 120), "supported", "carries 1,400 FH"),
    "slack": ({"interval": "1000 FH"}, [], "supported", "own interval of 1,000 FH already allows"),
    "one short": ({"interval": "A"}, cards("", 32, 60), "needs_evidence", "32 clean checks of 33 for 700 FH"),
    "cmr": (
        {"interval": "1A", "source": "CMR", "man_hours": 3},
        cards("", 100, 60),
        "drops_out",
        "It goes to its own interval of 600 FH, out of phase",
    ),
    "cmr double": ({"interval": "2A", "source": "CMR"}, [], "drops_out", "It goes to the A check at 700 FH"),
    "failing": ({"interval": "1A"}, failed(cards("", 60, 60), *range(5, 65, 2)), "drops_out", "speaks against"),
    "heavy": ({"interval": "1C", "threshold": "4A"}, [], None, ""),
}
MORE = {
    "no cards": ({"interval": "1A"}, [], "needs_evidence", "it has no task cards"),
    "safety": ({"interval": "1A", "fec": "8"}, cards("", 60, 60), "needs_evidence", "60 clean checks of 69 for 700"),
    "safety proven": ({"interval": "1A", "fec": "8"}, cards("", 100, 60), "needs_evidence", "required_reliability"),
    "three aircraft": ({"interval": "1A"}, cards("", 60, 60, range(3)), "needs_evidence", "and has them on 3"),
    "young aircraft": ({"interval": "1A"}, cards("", 60, 60, range(3, 8)), "needs_evidence", "oldest quarter"),
    "new": (
        {"interval": "1A", "in_force_since": day(1790)},
        cards("", 60, 60),
        "needs_evidence",
        "the next step must be earned",
    ),
    "blank source": ({"interval": "1A", "source": None}, cards("", 60, 60), "drops_out", "is locked"),
    "two clocks": ({"interval": "1A OR 65 DY"}, cards("", 60, 60), "supported", "carries 70 DY"),
    "one clock short": ({"interval": "1A OR 60 DY"}, cards("", 32, 60), "needs_evidence", "of 33 for 70 DY"),
    "beyond a step": ({"interval": "1A OR 50 DY"}, cards("", 100, 50), "drops_out", "by more than one step of 20%"),
    "no cycles": ({"interval": "1A OR 900 FC"}, cards("", 60, 60), "needs_evidence", "load the utilisation"),
    "unread": ({"interval": "1A OR 500 APUH"}, cards("", 60, 60), "needs_evidence", "is not understood"),
    "later": ({"interval": "1A OR 9 MO WHICHEVER LATER"}, [], "needs_evidence", "whichever comes later"),
    "in days": ({"interval": "3 MO"}, [], "supported", "already allows"),
    "ad with room": ({"interval": "800 FH", "source": "AD"}, [], "supported", "on every aircraft"),
    "fourfold": ({"interval": "4A", "source": "AD"}, [], "drops_out", "goes to the 3A check at 2,100 FH"),
    "hard time": ({"interval": "4A", "source": "AD", "task_type": "DIS"}, [], "drops_out", "2,400 FH, out of phase"),
    "threefold": ({"interval": "3A"}, cards("", 33, 180), "supported", "carries 2,100 FH"),
    "room but failing": (
        {"interval": "1100 FH"},
        failed(cards("", 60, 60), *range(5, 65, 2)),
        "drops_out",
        "its own interval of 600 FH",
    ),
    "a few findings": (
        {"interval": "1A"},
        failed(cards("", 100, 60), *range(7, 105, 5)),
        "drops_out",
        "speaks against 700 FH",
    ),
    "first": ({"interval": "1000 FH", "threshold": "650 FH"}, [], "supported", "already allows"),
}


class Site:
    """An analysis of some tasks, which can be asked about."""

    def __init__(self, tasks, checks=CHECKS, policy=None, records_start=None, **more):
        self.stated = {"letter_checks": checks, "policy": policy or {}, "records_start": records_start}
        done = [card | {"task": name} for name, own in tasks.items() for card in own[1]]
        cells = {name: {"man_hours": 1} | own[0] for name, own in tasks.items()}
        self.frames = judged(cells, done, settings=self.stated, **more)

    def ask(self, to="700 FH", check="A", aircraft_type=None):
        return pipeline.escalation(self.frames.tables, parse_settings(self.stated), check, to, aircraft_type)


def by_task(case):
    return {task.task: task for task in case.tasks}


@pytest.fixture(scope="module")
def by_hand():
    return Site(BY_HAND)


@pytest.fixture(scope="module")
def more():
    return Site(MORE)


@pytest.fixture(scope="module")
def outcomes(by_hand, more):
    return by_task(by_hand.ask()) | by_task(more.ask())


@pytest.mark.parametrize("name", [name for name, own in (BY_HAND | MORE).items() if own[2]])
def test_each_tasks_outcome(outcomes, name):
    *_, outcome, words = (BY_HAND | MORE)[name]
    assert (outcomes[name].outcome, words in outcomes[name].reason) == (outcome, True), outcomes[name].reason


def test_evidence_is_dated_and_cautions_are_given(outcomes):
    # One more trial, and three aircraft that have yet to start one: 4 x 600 FH at 80 FH a day.
    assert outcomes["one short"].evidence_due == AS_OF + timedelta(30)
    assert outcomes["safety"].evidence_due is None, "no flying brings a stated target"
    assert "keep that limit on the task" in outcomes["in days"].cautions[0]
    assert outcomes["first"].cautions == ["Its threshold of 650 FH holds, and comes before the first such check."]
    assert "heavy" not in outcomes


def test_savings_are_net_of_the_tasks_left_behind(by_hand):
    case, fewer = by_hand.ask(), 29220 / 600 - 29220 / 700
    saved, added = (2 + 1 + 1) * fewer + 4 * fewer / 2, 29220 / 700 - 29220 / 1200
    net = saved - added
    assert case.savings == pytest.approx((saved, added, net, 55 * net, fewer, 48.7, fewer - 48.7, 0))
    assert case.savings_with_evidence.net_man_hours_saved == pytest.approx(net + fewer)
    assert sum(task.man_hours_saved for task in case.tasks) == pytest.approx(net)


def test_the_longest_interval_is_set_by_the_weakest_task_that_stays(by_hand):
    case = by_hand.ask()
    assert [(each.interval, each.limited_by) for each in case.tried] == [("650 FH", []), ("700 FH", ["one short"])]
    assert case.longest_supported.interval == "650 FH"


@pytest.mark.parametrize("to", [610, 650, 690, 700, 710, 720])
def test_nothing_is_supported_past_its_limit_without_the_verdict_extend(by_hand, more, to):
    for site in (by_hand, more):
        advice = site.frames.recommendations.filter(clock="FH").rows_by_key("task", named=True, unique=True)
        for task in site.ask(f"{to} FH").tasks:
            if task.new_interval:
                new, row = read_limits(task.new_interval, {}).by_clock["FH"], advice[task.task]
                assert row["verdict"] == "extend"
                assert new <= min(row["optimal_lower"], 1.2 * read_limits(task.interval, CHECKS).by_clock["FH"])


def test_a_whole_step_needs_evidence_that_survives_rounding(by_hand, more):
    assert "33 clean checks of 40 for 750 FH" in by_task(by_hand.ask("720 FH"))["proven"].reason
    assert by_task(more.ask("720 FH"))["two clocks"].new_interval == "720 FH OR 72 DY"


@pytest.mark.parametrize(
    ("to", "first", "steps"), [("720 FH", 720, 1), ("800 FH", 700, 2), ("860 FH", 720, 2), ("1000 FH", 700, 3)]
)
def test_a_move_beyond_one_step_is_split_and_never_supported_whole(by_hand, to, first, steps):
    case = by_hand.ask(to)
    assert (case.move.to.by_clock, case.question.steps) == ({"FH": first}, steps)
    assert by_task(case)["slack"].outcome == "supported"
    assert ("supported" in dict(case.for_the_whole)) == (steps == 1)


def test_the_trial_has_its_lead_aircraft_and_its_stops(by_hand):
    trial = by_hand.ask().trial
    assert [each.tail for each in trial.lead_aircraft] == ["A0", "A1", "A2", "A3", "A4"]
    assert (trial.checks, trial.lead_aircraft[0].ends) == (2, AS_OF + timedelta(140))
    # With one finding, 6.8536 / -ln 0.8 = 30.7 is needed, and 33 x (6/7)^3 + 9 = 29.8 is there.
    assert {stop.task: stop[2:4] for stop in trial.stops} == {"proven": (10, 1), "in hours": (10, 1), "double": (5, 1)}


def test_the_rows_and_the_new_checks_move_only_what_is_supported(by_hand):
    case = by_hand.ask()
    assert case.move.restated == {"A": "700 FH", "2A": "1,400 FH"}
    rows = pl.DataFrame(case.amp_rows).drop("reason").with_columns(effective_date=AS_OF)
    after = Site(BY_HAND, CHECKS | case.move.restated, amp=rows)
    tasks = pipeline.tasks_to_judge(after.frames.tables, parse_settings(after.stated))
    assert {task.name: task.limits.by_clock["FH"] for task in tasks} == {
        **{"proven": 700, "in hours": 700, "double": 1400, "slack": 1000, "heavy": 6000},
        **{"one short": 600, "cmr": 600, "cmr double": 1200, "failing": 600},
    }
    assert [task.threshold.by_clock for task in tasks if task.name == "heavy"] == [{"FH": 2400}]
    assert "must be earned" in by_task(after.ask("750 FH"))["in hours"].reason


def test_limits_that_some_aircraft_do_not_have_or_will_not_keep_support_nothing():
    amp = f"""
        task,interval,effective_date,applicability
        soon shorter,650 FH,{day(1900)},
        soon longer,1100 FH,{day(1900)},
        one tail,650 FH,{day(100)},A1
        over,900 FH,{day(100)},
    """
    tasks = dict.fromkeys(("soon shorter", "soon longer", "one tail"), ({"interval": "1000 FH"}, cards("", 1)))
    found = by_task(Site(tasks | {"over": ({"interval": "650 FH", "source": "AD"}, [])}, amp=amp).ask())
    assert {name: task.outcome for name, task in found.items()} == {
        "soon shorter": "needs_evidence",
        "soon longer": "supported",
        "one tail": "needs_evidence",
        "over": "drops_out",
    }


def test_no_row_is_offered_for_limits_that_are_in_doubt(more):
    assert {row.task for row in more.ask().amp_rows if row.interval is None} == {"unread", "later"}


def test_a_fitted_part_is_supported_up_to_its_bound_and_drops_out_beyond_its_optimum():
    # Lives at the quantiles of a Weibull whose B20 is 945 FH.
    lives = [round(200 * (-log((nth * 7 % 64 + 0.5) / 64)) ** 0.5) for nth in range(64)]
    removals = [
        {"tail": f"A{tail}", "removed_date": day(age - 100 * (8 - tail))}
        for tail in range(8)
        for age in accumulate(lives[tail::8] * 3)
        if age - 100 * (8 - tail) < 1800
    ]
    records = {
        "records_start": day(-800),
        "parts": "part_number,aircraft_type,quantity_per_aircraft\nP,T,1",
        "removals": pl.DataFrame(removals).with_columns(part_number=pl.lit("P"), removal_type=pl.lit("unscheduled")),
    }
    site = Site({"valve": ({"interval": "1A", "part_number": "P"}, [])}, {"A": "800 FH"}, {"max_step": 0.3}, **records)
    advice = site.frames.recommendations.select("failures", "optimal_interval", "optimal_lower", "sequential_lower")
    assert advice.row(0) == pytest.approx((100, 952, 810, 729), abs=1)
    # The bound for repeated looks must pass 800 FH: (ln(952 / 729) / ln(952 / 800))^2 = 2.4 times the failures.
    assert "about 137 more failures" in site.ask("850 FH").tasks[0].reason
    assert "far more service by P than the fleet will give" in site.ask("950 FH").tasks[0].reason
    assert site.ask("1000 FH").tasks[0].outcome == "drops_out"

    shorter = Site({"valve": ({"interval": "1A", "part_number": "P"}, [])}, {"A": "600 FH"}, **records).ask()
    # At a reliability of 0.8, three or more of ten have a chance of 32%, and four or more of 12%.
    assert (shorter.tasks[0].outcome, shorter.trial.stops[0][2:4]) == ("supported", (10, 4))


@pytest.fixture(scope="module")
def mixed():
    """A7 flies 8 hours a day and is of type T, as are A0 to A4; A5 and A6 are of type U."""
    given = files({}, [])
    slow = pl.when(pl.col("tail") == "A7").then(0.8).otherwise(1)
    kinds = pl.when(pl.col("tail").is_in(["A5", "A6"])).then(pl.lit("U")).otherwise(pl.lit("T"))
    tasks = {
        "ad": ({"interval": "80 DY", "source": "AD"}, []),
        "mrb": ({"interval": "80 DY"}, []),
        "proven": ({"interval": "1A"}, cards("", 100, 60, range(7))),
        "capped": ({"interval": "1A"}, cards("", 100, 60, range(7))),
        "of U": ({"interval": "1A", "applicability": "U"}, []),
    }
    site = Site(
        tasks,
        CHECKS | {"B": "3A", "D": "1800 FH"},
        fleet=given["fleet"].with_columns(aircraft_type=kinds),
        utilisation=given["utilisation"].with_columns(pl.col("total_hours") * slow),
    )
    cap = {"task": "capped", "study": "brakes", "component": "valve", "interval": 900.0, "cautious_interval": 680.0}
    site.frames.tables.add(TASK_CAPS, TASK_CAPS.of_rows([cap]))
    return site


def test_a_mandatory_limit_must_hold_on_every_aircraft(mixed):
    tasks = by_task(mixed.ask())
    assert (tasks["mrb"].outcome, tasks["ad"].outcome) == ("supported", "drops_out")
    assert "would come at 88 DY on A7, past its 80 DY" in tasks["ad"].reason
    assert by_task(mixed.ask(aircraft_type="u"))["ad"].outcome == "supported"


def test_a_studys_cap_holds(mixed):
    assert "the study brakes allows valve no more than 680 FH" in by_task(mixed.ask())["capped"].reason
    assert [by_task(mixed.ask(to))["capped"].outcome for to in ("650 FH", "700 FH")] == ["supported", "drops_out"]


def test_one_type_moves_by_rows_of_its_own(mixed):
    case = mixed.ask(aircraft_type="T")
    assert "of U" not in by_task(case)
    assert ("proven", "700 FH", None, "T") in [row[:4] for row in case.amp_rows]
    assert {each.aircraft_type for each in case.trial.lead_aircraft} == {"T"}
    assert {each.aircraft_type for each in mixed.ask().trial.lead_aircraft} == {"T", "U"}


def test_only_a_check_named_or_defined_as_a_multiple_moves(mixed):
    assert [row[:3] for row in mixed.ask().multiples] == [
        ("A", "600 FH", "700 FH"),
        ("2A", "1,200 FH", "1,400 FH"),
        ("B", "1,800 FH", "2,100 FH"),
    ]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"check": "Z"}, r"no letter check 'Z'.* A \(600 FH\), C \(6000 FH\)"),
        ({"check": "2A"}, "multiple of A"),
        ({"aircraft_type": "X"}, "The types in service are T"),
        ({"to": "700"}, "FH, FC, DY, WK, MO and YR"),
        ({"to": "700 miles"}, "FH, FC, DY, WK, MO and YR"),
        ({"to": "500 FH"}, "is shorter.* now 600 FH"),
        ({"to": "600 FH"}, "lengthens no limit"),
        ({"to": "700 FC"}, "lengthens no limit"),
    ],
)
def test_an_unclear_question_is_refused_with_what_is_known(by_hand, asked, words):
    with pytest.raises(SetUpError, match=words):
        by_hand.ask(**asked)


@pytest.mark.parametrize("text", ["187.5 FH", "1,500 FC", "1500.25 FH", "1.5 MO", "2 YR", "3 WK", "1.3 MO", "36 HR"])
def test_a_limit_is_written_so_that_it_never_reads_back_longer(text):
    limits = read_limits(text, {})
    [(clock, limit)] = limits.by_clock.items()
    assert limit - 0.01 < read_limits(exactly(limit, limits.units[clock]), {}).by_clock[clock] <= limit


def test_a_step_in_years_is_written_in_months():
    assert exactly(28 * 365.25 / 12, "YR") == "28 MO"
