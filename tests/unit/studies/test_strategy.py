"""From a failure mode to its task, and from the tasks to the cheapest whole."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.studies.strategy import CBM_CRITERIA, SEVERITIES, Policy
from tests.studies import strategy
from transforms.studies.strategy.options import risk_index

CHECKS = {"A": 750, "2A": 1500, "C": 6000}
COSTS = {"consequence": "economic", "hidden": False, "failure_cost": 40_000, "planned_cost": 4000}
WEARS, RANDOM = COSTS | {"shape": 3, "scale": 14_000}, COSTS | {"rate": 5e-5}
MONITORED = dict.fromkeys(CBM_CRITERIA, True) | {"cbm_detection": 0.9, "cbm_cost": 0.1, "cbm_investment": 5000}
INSPECTED = {"pf_interval": 2000, "test_accuracy": 0.6, "inspection_cost": 100}
LATENT = RANDOM | {"hidden": True, "demand_rate": 1e-4, "check_cost": 200}


def mode(keys, **study):
    """Its row, with its options by policy."""
    found = strategy({"m": keys}, **{"checks": CHECKS} | study)["failure_modes"]["m"]
    return found | {each["policy"]: each for each in found["options"]}


def random_costs(random, modes, groups, size=3):
    tasks = ["CBM", "PM_OC", "PM_HT"]
    costs = {f"m{n}": {task: int(random.integers(500, 1500)) for task in tasks} for n in range(modes)}
    together = {
        f"g{n}": {
            "saving": int(random.integers(100, 700 * size)),
            "tasks": {str(name): str(random.choice(tasks)) for name in random.choice(list(costs), size, replace=False)},
        }
        for n in range(groups)
    }
    return costs, together


def cost_of(costs, groups, tasks, chosen):
    members = [name for group in chosen for name in groups[group]["tasks"]]
    formed = all(tasks[name] == task for group in chosen for name, task in groups[group]["tasks"].items())
    total = sum(costs[name][task] for name, task in tasks.items()) - sum(groups[group]["saving"] for group in chosen)
    return total if formed and len(members) == len(set(members)) else np.inf


@pytest.mark.parametrize("seed", range(12))
def test_no_choice_of_tasks_and_groups_is_cheaper(seed):
    costs, groups = random_costs(np.random.default_rng(seed), 5, 5, size=2)
    found = strategy({name: {"costs": own} for name, own in costs.items()}, groups=groups)
    every = [dict(zip(costs, each, strict=True)) for each in product(*costs.values())]
    least = [
        min(cost_of(costs, groups, tasks, chosen) for chosen in combinations(groups, count) for tasks in every)
        for count in range(3)
    ]
    assert (found["ungrouped_cost"], found["best_single_group_cost"], found["cost"]) == (
        least[0],
        min(least[:2]),
        min(least),
    )
    assert cost_of(costs, groups, found["tasks"], found["groups"]) == found["cost"]


def test_500_modes_in_a_chain_of_100_groups_agree_with_dynamic_programming():
    savings = np.random.default_rng(3).integers(1, 1000, 100).tolist()
    groups = {
        f"g{n}": {"saving": saving, "tasks": {f"m{at}": "CBM" for at in range(4 * n, 4 * n + 5)}}
        for n, saving in enumerate(savings)
    }
    found = strategy({f"m{n}": {"costs": {"CBM": 1e6}} for n in range(500)}, groups=groups)
    best = [0, 0]
    for saving in savings:
        best.append(max(best[-1], best[-2] + saving))
    assert found["cost"] == 5e8 - best[-1]


def test_the_hazard_table_has_the_cells_that_the_scan_keeps():
    def index(probability, severity):
        return risk_index(probability, SEVERITIES[severity - 1], (1e-3, 1e-4, 1e-5, 1e-6))

    cells = [(2e-3, 4), (1e-3, 4), (5e-5, 1), (5e-5, 3), (5e-6, 3), (1e-6, 1), (1e-9, 2), (0, 3)]
    assert [index(*cell) for cell in cells] == [13, 16, 4, 11, 14, 12, 15, 17]
    assert sorted(index(2 * 10.0**-power, n) for power in range(3, 8) for n in range(1, 5)) == list(range(1, 21))


@pytest.mark.parametrize(
    ("keys", "policy", "check", "words"),
    [
        (RANDOM | {"consequence": "Environmental"}, "RTF", "consequence", "safety consequence"),
        (RANDOM | {"severity": "critical"}, "RTF", "consequence", "safety consequence"),
        (RANDOM | {"check_cost": 1}, "PM_FF", "consequence", "evident"),
        (RANDOM, "PM_HT", "technical_feasibility", "rate is constant"),
        (WEARS | {"shape": 0.8}, "PM_HT", "technical_feasibility", "not shown to wear out"),
        *((RANDOM | MONITORED | {each: False}, "CBM", "technical_feasibility", each) for each in CBM_CRITERIA),
        (RANDOM | INSPECTED | {"pf_interval": 12}, "PM_OC", "technical_feasibility", "below min_interval"),
        (RANDOM | MONITORED | {"cbm_credit": None}, "CBM", "missing_inputs", "lacks cbm_credit"),
        (RANDOM | MONITORED | {"consequence": "safety", "cbm_detection": 0.5}, "CBM", "risk", "risk index 4"),
        (RANDOM | {"allowed_rate": 1e-5}, "RTF", "risk", "above the 1e-5 allowed"),
        (RANDOM | MONITORED | {"cbm_cost": 5}, "CBM", "worth_doing", "running to failure 60,000"),
        (WEARS | INSPECTED | {"mandated": "on-condition"}, "PM_HT", "mandated", "requires PM_OC"),
        (WEARS | INSPECTED, "RTF", "cost", "costs less"),
    ],
)
def test_each_discarded_option_shows_its_check(keys, policy, check, words):
    option = mode(keys)[policy]
    assert (option["discarded_by"], option["chosen"]) == (check, False) and words in option["reason"]


@pytest.mark.parametrize(
    ("keys", "policy"),
    [
        (RANDOM, "RTF"),
        (WEARS, "PM_HT"),
        (RANDOM | MONITORED, "CBM"),
        (RANDOM | INSPECTED, "PM_OC"),
        (LATENT, "PM_FF"),
        (RANDOM | {"servicing_interval": 800, "servicing_effect": 0.5, "servicing_cost": 50}, "PM_S"),
        (RANDOM | {"lubrication_interval": 800, "lubrication_effect": 0.5, "lubrication_cost": 50}, "PM_L"),
        (RANDOM | {"redesign_effect": 0.9, "redesign_cost": 9000}, "REDESIGN"),
        (RANDOM | {"consequence": "safety"}, "REDESIGN"),
    ],
)
def test_each_policy_can_win(keys, policy):
    found = mode(keys)
    assert (found["policy"], found["outcome"]) == (policy, "redesign" if policy == "REDESIGN" else "solved")
    assert [each["policy"] for each in found["options"]] == list(Policy)


@given(
    extra=st.sampled_from([{}, MONITORED, INSPECTED, LATENT, MONITORED | INSPECTED]),
    rate=st.floats(1e-12, 1e-2),
    failure_cost=st.floats(0, 1e6),
    severity=st.sampled_from(SEVERITIES),
)
def test_a_safety_consequence_never_runs_to_failure_nor_keeps_an_unacceptable_risk(extra, rate, failure_cost, severity):
    found = mode(
        RANDOM | extra | {"consequence": "safety", "rate": rate, "failure_cost": failure_cost, "severity": severity}
    )
    assert found["policy"] == "REDESIGN" or (found["policy"] != "RTF" and found["risk_index"] > 5)


def test_no_finished_cost_or_group_lets_a_safety_consequence_run_to_failure():
    modes = {
        "a": {"consequence": "safety", "costs": {"Run to fail": 1, "PM_HT": 900}},
        "b": {"consequence": "safety", "costs": {"RTF": 1}},
        "c": {"costs": {"PM_HT1": 5}},
    }
    found = strategy(modes, groups={"g": {"saving": 1000, "tasks": {"a": "RTF", "c": "PM_HT1"}}})
    assert (found["tasks"], found["groups"], found["cost"]) == ({"a": "PM_HT", "b": "REDESIGN", "c": "PM_HT1"}, [], 905)
    assert "discarded by the check 'consequence'" in found["all_groups"]["g"]["reason"]
    assert "Redesign: b. Not in the cost: b." in found["summary"]


def test_a_mandated_task_stands_and_says_what_it_fails():
    forced = mode(RANDOM | {"mandated": "PM_HT", "mandated_interval": 2000})
    assert (forced["policy"], forced["interval"], forced["outcome"]) == ("PM_HT", 1500, "solved")
    risky = mode(RANDOM | {"mandated": "PM_HT", "mandated_interval": 2000, "consequence": "safety"})
    assert (risky["policy"], risky["outcome"]) == ("PM_HT", "redesign") and "unacceptable" in risky["reason"]


def test_a_mandated_interval_is_a_limit_and_lifts_none():
    found = mode(RANDOM | INSPECTED | {"mandated": "PM_OC", "mandated_interval": 6000})
    assert found["interval"] == 750 and "requires this task, within 6,000 FH" in found["reason"]
    assert "The interval is Onwing's" in mode(WEARS | {"mandated": "PM_HT"})["reason"]


def test_a_hidden_safety_function_gets_a_task_that_finds_it_and_lowers_the_risk():
    oiled = {"lubrication_interval": 750, "lubrication_effect": 0.9, "lubrication_cost": 1}
    found = mode(LATENT | oiled | {"consequence": "safety", "rate": 5e-7, "demand_rate": 1e-3})
    assert (found["policy"], found["interval"], found["PM_L"]["discarded_by"]) == ("PM_FF", 1500, "consequence")
    feeble = mode(RANDOM | oiled | {"consequence": "safety", "rate": 5e-7, "lubrication_effect": 0.05})
    assert (feeble["policy"], feeble["PM_L"]["discarded_by"]) == ("REDESIGN", "worth_doing")


def test_infant_mortality_counts_the_renewals_over_the_horizon():
    lives = 1e6 * np.random.default_rng(4).weibull(0.5, (200_000, 8))
    expected = (lives.cumsum(axis=1) < 30_000).sum(axis=1).mean() / 30_000
    assert mode(COSTS | {"shape": 0.5, "scale": 1e6})["rate"] == pytest.approx(expected, rel=0.02)


def test_a_task_leaves_the_checks_only_if_its_risk_demands():
    grave = LATENT | {"consequence": "safety", "check_cost": 50_000}
    assert (mode(grave)["letter_check"], mode(grave)["needs_review"]) == ("2A", True)
    strict = mode(grave, allow_review=False)
    assert (strict["letter_check"], strict["risk_index"]) == (None, 12)
    assert 380 <= strict["interval"] <= 400  # 5e-5 x 1e-4 x 400 / 2 = 1e-6


def test_the_four_costs_by_hand():
    keys = RANDOM | MONITORED | {"quantity": 2, "cbm_warning": 4000, "failure_downtime": 5, "planned_downtime": 1}
    option = mode(keys, aircraft=10, horizon=1000, downtime_cost=100)["CBM"]  # one failure in all, were it left
    costs = [option[f"{name}_cost"] for name in ("maintenance", "over_maintenance", "investment", "downtime")]
    assert costs == pytest.approx([2000 + 4000 + 3600, 0.9 * 0.25 * 4000, 5000, 100 * (0.5 + 0.9 * 1.25)])
    assert (option["cost"], option["probability"]) == pytest.approx((sum(costs), 1e-5))


def test_a_hard_time_agrees_with_a_seeded_simulation_and_no_other_interval_is_cheaper():
    option, lives = mode(WEARS, checks={}, horizon=1e5)["PM_HT"], 14_000 * np.random.default_rng(1).weibull(3, 400_000)

    def simulated(limit):
        served = np.minimum(lives, limit).sum()
        return 1e5 * np.where(lives < limit, 40_000, 4000).sum() / served, (lives < limit).sum() / served

    assert (option["cost"], option["probability"]) == pytest.approx(simulated(option["interval"]), rel=0.02)
    assert option["cost"] < 1.01 * min(simulated(limit)[0] for limit in range(2000, 12_001, 500))


def test_an_inspection_agrees_with_a_seeded_simulation():
    option, random = mode(RANDOM | INSPECTED)["PM_OC"], np.random.default_rng(2)
    looks = (2000 + random.uniform(0, option["interval"], 200_000)) // option["interval"]
    assert option["probability"] == pytest.approx(
        5e-5 * (random.binomial(looks.astype(int), 0.6) == 0).mean(), rel=0.02
    )


def test_failure_finding_agrees_with_a_seeded_simulation_and_errs_high():
    option, random = mode(LATENT, checks={"A": 750})["PM_FF"], np.random.default_rng(3)
    needed_at = random.exponential(1 / 5e-5, 3_000_000) + random.exponential(1 / 1e-4, 3_000_000)
    assert 1 < option["probability"] / ((needed_at < option["interval"]).mean() / option["interval"]) < 1.15
