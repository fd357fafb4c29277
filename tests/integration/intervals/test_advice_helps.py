"""Over seeded random sites, no advised change is worse by the product's own `task_effects`."""

import re
from datetime import date
from math import log

import numpy as np
import polars as pl
import pytest

from onwing.demo.flying import AircraftType, daily_log, fleet_table, fly
from onwing.demo.simulator import Part, simulate
from tests.in_memory import analysed
from tests.support import SHARED, needs_shared

col = pl.col
FIRST_DAY = date(2020, 1, 1)
POLICIES = {1: {}, 2: {"reliability_basis": "installed"}, 3: {"margin": 0.25}}


def random_site(seed):
    """Twelve aircraft and 25 parts of any shape, with tasks of every type at a third to three times the optimum."""
    random = np.random.default_rng(seed)
    fleet = fly([AircraftType("T", 12, 9, 2, 1)], FIRST_DAY, date(2023, 12, 31), random)
    parts, tasks = [], []
    for number in range(25):
        shape, scale = np.exp(random.uniform(log(0.5), log(3.5))), random.uniform(2500, 9000)
        costs = {"planned_cost": 100.0, "failure_cost": 100 * random.uniform(0.5, 30)} if number % 2 else {}
        repair = "minimal" if number % 5 == 0 else "renewal"
        parts.append(Part(f"P{number}", "", ("T",), 2, shape, scale, repair=repair, robberies=0, **costs))
        for nth in range(8):
            hours = scale * 0.25 ** (1 / shape) * 3 ** random.uniform(-1, 1)
            task_type, fec = random.choice(["RST", "DIS", "DET", "FNC"]), random.choice(["5", "6", "7", "7", "8", "9"])
            tasks.append(
                {
                    "task": f"{number}-{nth}",
                    "task_type": task_type,
                    "interval": f"{hours:.0f} FH" + f" OR {np.ceil(hours / 200):.0f} MO" * (nth == 1),
                    "threshold": f"{2 * hours:.0f} FH" if nth == 2 else None,
                    "fec": fec,
                    "source": "MRB",
                    "part_number": f"P{number}" + f";P{number // 2}" * (nth == 3),
                    "required_reliability": 0.8 if nth == 4 else None,
                }
            )
    removals = pl.concat(simulate(part, fleet, random) for part in parts).drop_nulls("removed_date")
    return {
        "fleet": fleet_table(fleet).drop("base"),
        "utilisation": daily_log(fleet),
        "removals": removals.drop("on", "off", "^carried_.*$"),
        "parts": pl.DataFrame([vars(part) for part in parts], infer_schema_length=None).select(
            "repair", "planned_cost", "failure_cost", part_number="number", quantity_per_aircraft="quantity"
        ),
        "mpd": pl.DataFrame(tasks, infer_schema_length=None),
    }


@pytest.fixture(scope="module", params=POLICIES)
def site(request):
    settings = {"records_start": FIRST_DAY, "policy": POLICIES[request.param], "lives": {"trust_overruns": True}}
    return analysed("verdicts", settings=settings, **random_site(request.param)), POLICIES[request.param]


def changes(results, verdict, policy="advised"):
    """Each part of each limit with a verdict: its figures at the MPD, and `_then` under the policy."""
    key, effects = ["task", "clock", "part_number"], results.task_effects
    both = effects.filter(policy="mpd").join(effects.filter(policy=policy), on=key, suffix="_then")
    return both.join(results.recommendations.filter(verdict=verdict), on=key[:2], suffix="_deciding")


def test_a_shorter_hard_time_adds_no_failures_and_one_for_cost_adds_no_cost(site):
    rows = changes(site[0], "shorten").filter(role="hard_time")
    assert rows.height > 5
    assert (rows["mean_life_then"] > rows["mean_life"]).all()
    needless = rows.filter(col("method") == "cost_optimum", col("reliability") > col("required_reliability"))
    needless = needless.filter(pl.len().over("task", "clock") == 1, col("model") == "weibull")
    assert (needless["cost_rate_then"] < needless["cost_rate"]).all()


def test_a_shorter_inspection_is_one_that_the_installed_units_need(site):
    rows = changes(site[0], "shorten").filter(role="inspection")
    assert rows.height > 5
    assert (rows["reliability_then"] > rows["reliability"]).all()
    young = rows.filter(
        col("shape") < 1, ~col("fec").is_in(["5", "8"]), col("part_number") == col("part_number_deciding")
    )
    assert (young["installed_optimum"] < young["mpd_interval"]).all()
    assert (young["recommended_interval"] > 0.9 * (1 - site[1].get("margin", 0)) * young["installed_optimum"]).all()


def test_an_extension_meets_its_target_and_adds_no_cost(site):
    results, policy = site
    rows = changes(results, "extend")
    assert rows.height > 5 or "margin" in policy
    assert rows.filter(col("reliability_then") < col("required_reliability"), model="weibull").is_empty()
    assert rows.filter(col("cost_rate_then") > col("cost_rate")).is_empty()
    both = rows.filter(col("fec").is_in(["5", "8"]) | ("reliability_basis" in policy), role="inspection")
    assert (both["next_interval_survival"] >= both["required_reliability"]).all()
    assert set(both["reliability_basis"]) <= {"both", "installed"}


def test_a_hard_time_is_given_up_only_where_it_does_next_to_nothing(site):
    rows = changes(site[0], "change_task", "no_task")
    assert rows.height
    assert rows.filter(col("cost_rate_then") > col("cost_rate")).is_empty()
    assert rows.filter(col("mean_life_then") < col("mean_life"), ~col("shape").is_between(1, 1.2)).is_empty()


def test_no_task_is_told_two_things_and_every_sentence_is_plain(site):
    results = site[0]
    limits = pl.concat([results.recommendations, results.thresholds], how="diagonal")
    calls = limits.filter(col("verdict").is_in(["shorten", "extend", "change_task"]))
    assert calls.group_by("task").agg(col("verdict").n_unique())["verdict"].max() == 1
    assert not [reason for reason in limits["reason"] if re.search(r"\de[-+]\d|\b(0|100)% (below|above)", reason)]
    young = results.task_notices.filter(topic="no_wear_out").join(results.programme_review, on="task")
    young = young.filter(verdict="watch").with_columns(safety=col("fec").is_in(["5", "8"]))
    assert set(young.select("safety", "outcome").rows()) == {(True, "redesign"), (False, "investigate")}


@needs_shared
def test_a_part_that_fails_young_gets_no_shorter_hard_time():
    inbox = SHARED / "cases" / "infant-mortality" / "inbox"
    files = {path.stem: path.read_text(encoding="utf-8") for path in inbox.iterdir()}
    files = dict.fromkeys(("fleet", "parts", "utilisation")) | files
    results = analysed("verdicts", settings={"records_start": None, "lives": {"complete_from_new": True}}, **files)
    assert results.recommendations.select("verdict", "recommended_interval").rows() == [("watch", None)]
    assert results.programme_review["outcome"].item() == "investigate"
