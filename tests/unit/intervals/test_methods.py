"""From an MPD's cells to the methods, thresholds and effects. One site serves all: a task for each case."""

import math

import numpy as np
import polars as pl
import pytest
from scipy import optimize, stats

import onwing
from tests.in_memory import analysed

PARTS = """
    part_number,quantity_per_aircraft,shape,scale,repair,planned_cost,failure_cost
    P,1,,,,,
    WEARS,3,3,10000,,,
    PRICED,1,2.5,1000,,1,5
    CHEAP,1,2.5,1000,,5,6
    RANDOM,1,1,1000,,1,5
    PATCHED,1,2,4000,minimal,9,1
    AGEING,1,3,1000,minimal,,
    GUARD,1,1,50000,,,
    MANY,5,,,,,
"""
TEST = {"test_accuracy": 0.9, "allowed_probability": 0.001}
PF = {"task_type": "FNC", "part_number": "MANY", "pf_interval": "900 FH", "interval": "200 FH", **TEST}
TASKS = {
    "pf": PF,
    "pf long": PF | {"interval": "500 FH", "fec": "5"},
    "pf bare": PF | {"pf_interval": "900"},
    "pf cycles": PF | {"interval": "50 FC"},
    "pf cycles long": PF | {"interval": "500 FC"},
    "pf calendar": PF | {"pf_interval": "900 FH OR 30 DY"},
    "pf patched": PF | {"part_number": "AGEING", "fec": "5"},
    "pf unread": PF | {"pf_interval": "long"},
    "pf half": PF | {"test_accuracy": None},
    "pf locked": PF | {"source": "CMR"},
    "pf reliability": PF | {"required_reliability": 0.9},
    "pf first": PF | {"onset_age": "600 FH", "interval": "T: 400 FH I: 300 FH"},
    "pf late": PF | {"onset_age": "600 FH", "threshold": "2000 FH", "fec": "8"},
    "pf detailed": PF | {"task_type": "DET", "part_number": "RANDOM"},
    "aged": {"task_type": "FNC", "onset_age": "400 FH", "threshold": "500 FH", **TEST},
    "aged late": {"task_type": "FNC", "onset_age": "4000 FH", "fec": "5", **TEST},
    "hidden": {"task_type": "OPC", "required_availability": 0.99, "threshold": "3000 FH"},
    "guard": {"task_type": "OPC", "part_number": "GUARD", "protected_part": "RANDOM", "allowed_probability": 1e-4},
    "guard unknown": {"task_type": "OPC", "part_number": "GUARD", "protected_part": "Z", "allowed_probability": 1e-4},
    "patched": {"task_type": "RST", "part_number": "PATCHED", "allowed_failures": 2, "allowed_probability": 0.001},
    "renewed": {"task_type": "DIS", "allowed_failures": 2, "allowed_probability": 0.001},
    "probability": {"allowed_probability": 0.01},
    "priced": {"task_type": "DIS", "part_number": "PRICED", "interval": "600 FH", "fec": "7"},
    "priced safety": {
        "task_type": "DIS",
        "part_number": "PRICED",
        "interval": "600 FH",
        "fec": "5",
        "required_reliability": 0.7,
    },
    "cheap": {"task_type": "DIS", "part_number": "CHEAP"},
    "random": {"task_type": "DIS", "part_number": "RANDOM"},
}


@pytest.fixture(scope="module")
def results():
    usual = {"task_type": "DET", "interval": "1000 FH", "fec": "6", "source": "MRB", "part_number": "WEARS"}
    mpd = pl.DataFrame([{"task": task} | usual | cells for task, cells in TASKS.items()], infer_schema_length=None)
    return analysed("verdicts", mpd=mpd, parts=PARTS)


def advice(results, task):
    return results.recommendations.filter(task=task).row(0, named=True)


def methods(results, task, applies_to="interval"):
    rows = results.interval_methods.filter(task=task, applies_to=applies_to)
    return {row["variant"]: row for row in rows.iter_rows(named=True)}


@pytest.mark.parametrize(
    ("task", "verdict", "advised", "words"),
    [
        ("pf", "extend", 240, "3 tests in the P-F interval of 900 FH"),
        ("pf long", "shorten", 300, "shorten to 300 FH"),
        ("pf bare", "extend", 240, "900 FH"),
        ("pf cycles", "watch", None, "not stated in FC"),
        ("pf calendar", "shorten", 100, "P-F interval of 300 FH"),
        ("pf patched", "watch", None, "the installed units, at their present ages"),
        ("pf cycles long", "shorten", 120, "360 FC"),
        ("pf unread", "insufficient_data", None, "has no failure"),
        ("pf half", "insufficient_data", None, "has no failure"),
        ("pf locked", "locked", None, "CMR"),
        ("pf reliability", "watch", None, "another of its methods"),
        ("pf detailed", "watch", None, "stated model"),
    ],
)
def test_a_stated_pf_interval_needs_no_failures(results, task, verdict, advised, words):
    row = advice(results, task)
    assert (row["verdict"], row["recommended_interval"]) == (verdict, advised)
    assert words in row["reason"]


@pytest.mark.parametrize(
    ("task", "words"),
    [
        ("pf unread", "pf_interval 'long' is not understood"),
        ("pf half", "pf_interval without test_accuracy"),
        ("aged late", "before the stated onset age"),
        ("guard unknown", "protected_part Z has no service"),
        ("renewed", "needs a part whose repair is minimal"),
    ],
)
def test_a_method_that_cannot_answer_says_why(results, task, words):
    assert words in advice(results, task)["notes"]
    assert advice(results, task)["method"] in ("reliability_target", None)


def test_the_default_is_shown_but_does_not_compete_with_a_tasks_own_method(results):
    assert advice(results, "hidden")["method"] == "failure_finding"
    default, own = (methods(results, "hidden")[variant] for variant in ("from_new", "availability"))
    assert (default["competes"], default["governs"], own["governs"]) == (False, False, True)
    assert (own["optimal_interval"], own["required_availability"]) == (pytest.approx(180.4, abs=0.05), 0.99)
    governing = results.interval_methods.filter("governs", applies_to="interval").select("task", "method").sort("task")
    assert governing.equals(results.recommendations.drop_nulls("method").select("task", "method").sort("task"))


def test_a_threshold_is_judged_apart(results):
    rows = {row["task"]: row for row in results.thresholds.iter_rows(named=True)}
    names = ("mpd_interval", "optimal_interval", "verdict", "recommended_interval", "safety_review")
    assert [rows["pf first"][name] for name in names] == [400, 900, "extend", 450, False]
    assert [rows["pf late"][name] for name in names] == [2000, 900, "shorten", 900, True]
    assert (advice(results, "pf first")["verdict"], advice(results, "pf late")["safety_review"]) == ("keep", False)
    assert rows["hidden"]["optimal_interval"] == pytest.approx(3433, abs=0.5)


def test_without_a_pf_interval_the_tests_share_the_time_from_onset_to_the_allowed_age(results):
    repeat = (onwing.optimal_interval(3, 10_000, 0.999) - 400) / 3
    assert methods(results, "aged")["allowed_age"]["first_due"] == pytest.approx(400 + repeat)
    assert advice(results, "aged")["optimal_interval"] == pytest.approx(repeat)
    assert methods(results, "aged", "threshold")["allowed_age"]["optimal_interval"] == pytest.approx(400 + repeat)


def test_a_protected_part_sets_the_availability_needed(results):
    def excess(interval):
        down = 1 + math.expm1(-interval / 50_000) / (interval / 50_000)
        return down * -math.expm1(-interval / 1000) - 1e-4

    assert advice(results, "guard")["optimal_interval"] == pytest.approx(optimize.brentq(excess, 1, 5000), rel=1e-6)


def test_every_method_is_kept_and_the_shortest_governs(results):
    found = {variant: row["optimal_interval"] for variant, row in methods(results, "patched").items()}
    assert found.pop("reliability_target") is None  # the row of the demonstration, which has only a lower bound
    assert found == pytest.approx(
        {
            "poisson": 4000 * math.sqrt(0.190533),
            "first_term": 4000 * math.sqrt(0.181712),
            "minimal_repair": 12_000,
            "present_ages": math.sqrt(1000**2 - 4000**2 * math.log(0.8)) - 1000,
        },
        rel=1e-5,
    )
    assert advice(results, "patched")["optimal_interval"] == min(found.values())
    assert advice(results, "probability")["required_reliability"] == 0.99


def test_a_cost_optimum_may_shorten_an_interval_but_never_lengthens_one(results):
    assert (advice(results, "priced")["method"], advice(results, "cheap")["method"]) == (
        "cost_optimum",
        "reliability_target",
    )
    assert (
        methods(results, "cheap")["age_replacement"]["optimal_interval"] > advice(results, "cheap")["optimal_interval"]
    )
    assert not advice(results, "priced safety")["safety_review"]
    for variant in ("age_replacement", "block_replacement"):
        row = methods(results, "random")[variant]
        assert (row["optimal_interval"], row["remark"]) == (math.inf, "run to failure is cheapest")


def test_mean_life_reliability_and_cost_with_and_without_the_task(results):
    life, rows = stats.weibull_min(2.5, scale=1000), results.task_effects.filter(task="priced")
    effects, expected = {row["policy"]: row for row in rows.iter_rows(named=True)}, onwing.task_effect(life, 600)
    assert (effects["no_task"]["mean_life"], effects["mpd"]["mean_life"]) == pytest.approx(
        (expected.mean_life_without, expected.mean_life_with)
    )
    assert effects["no_task"]["cost_rate"] == pytest.approx(5 / life.mean())
    curve = results.cost_curves.filter(task="priced")
    assert effects["optimum"]["cost_rate"] <= curve["cost_rate"].min() < 1.002 * effects["optimum"]["cost_rate"]
    by_block = onwing.cost_optimum(2.5, 1000, 1, 5, policy="block_replacement")
    assert curve["block_cost_rate"].min() == pytest.approx(by_block.cost_rate, rel=2e-3)


def test_a_model_that_does_not_fit_extends_only_as_far_as_the_failures_alone_allow():
    """A quarter of the units are a weak batch that fails at about 1,000 FH, and one Weibull smears them out."""
    random = np.random.default_rng(1)
    ages = np.concatenate([random.normal(1000, 60, 100), 30_000 * random.weibull(3, 300)]).round()
    rows = pl.DataFrame({"tail": range(ages.size), "hours_since_install": np.minimum(ages, 15_000)}).with_columns(
        part_number=pl.lit("P"), removal_type=pl.Series(np.where(ages < 15_000, "unscheduled", None).tolist())
    )
    mpd = "task,task_type,interval,fec,source,part_number\n1,DET,600 FH,6,MRB,P\n2,DET,1200 FH,6,MRB,P"
    settings = {"records_start": None, "lives": {"complete_from_new": True}}
    found = analysed("verdicts", fleet=None, utilisation=None, parts=None, removals=rows, mpd=mpd, settings=settings)
    assert found.recommendations["sequential_lower"].min() > 1440
    assert found.recommendations["verdict"].to_list() == ["extend", "watch"]
    assert "the failures alone do not show that 1,400 FH meets the target" in found.recommendations["reason"][1]
