"""A condition's probability: against the chain's own generator, a seeded simulation, and the first-order formula."""

from itertools import combinations, product
from math import expm1

import numpy as np
import pytest
from scipy.linalg import expm

from transforms.studies.systems import chain
from transforms.studies.systems.chain import markov_probability
from transforms.studies.systems.formula import Logic, Units, probability

RATES = {"e": 0.02, "f": 0.03, "a": 0.01, "b": 0.02, "c": 2e-3}
INTERVALS = {"a": 40, "b": 20, "c": 120}
CASES = {
    "a pair": (["e a"], []),
    "shared members": (["e a b", "e c", "f b c"], []),
    "two evident": (["e f", "f a"], []),
    "unnoticed": ([], ["a b", "b c"]),
    "noticed": (["a b", "a c"], []),
    "mixed": (["e f a"], ["a b c"]),
}


def logic_of(noticed, latent):
    return Logic(
        tuple(tuple(each.split()) for each in (*noticed, *latent)), frozenset(tuple(each.split()) for each in latent)
    )


def failed(cut_sets, down):
    return np.any([np.all([down[name] for name in each.split()], axis=0) for each in cut_sets] or [False], axis=0)


def simulated(noticed, latent, deferral, aircraft=8000, step=0.5, flight=4):
    """Each aircraft's mean over two cycles of checks, after one to settle."""
    random, total = np.random.default_rng(11), np.zeros(aircraft)
    fails_at = {name: random.exponential(1 / rate, aircraft) for name, rate in RATES.items()}
    for now in np.arange(0, 360, step):
        for name, at in fails_at.items() if now % flight == 0 else ():
            due = at <= now - deferral if name not in INTERVALS else (at <= now) & (now % INTERVALS[name] == 0)
            at[due] = now + random.exponential(1 / RATES[name], due.sum())
        before, midway, after = (
            {name: at <= now + part * step for name, at in fails_at.items()} for part in (0, 0.5, 1)
        )
        total += (now >= 120) * (step * failed(latent, midway) + (failed(noticed, after) & ~failed(noticed, before)))
    return total / 240


@pytest.mark.parametrize(("case", "deferral"), [*product(CASES, [0]), ("two evident", 24), ("shared members", 12)])
def test_it_agrees_with_a_seeded_simulation_and_the_formula_errs_high(case, deferral):
    logic, units = logic_of(*CASES[case]), Units(RATES, frozenset(INTERVALS), 4, dict.fromkeys("ef", deferral))
    exact, each = markov_probability(logic, units, INTERVALS), simulated(*CASES[case], deferral)
    error = each.std() / np.sqrt(each.size)
    assert error < 0.04 * exact
    assert exact == pytest.approx(each.mean(), abs=3 * error)
    assert exact < probability(logic, units, INTERVALS)


@pytest.mark.parametrize("case", ["unnoticed", "noticed"])
def test_it_agrees_with_the_generator_of_all_the_states(case):
    (noticed, latent), names = CASES[case], list(INTERVALS)
    states = [frozenset(each) for size in range(4) for each in combinations(names, size)]
    generator, reward = np.zeros((9, 9)), 8
    for place, state in enumerate(states):
        now = {name: name in state for name in names}
        generator[place, reward] = failed(latent, now)
        for name in set(names) - state:
            generator[place, states.index(state | {name})] = RATES[name]
            generator[place, place] -= RATES[name]
            generator[place, reward] += RATES[name] * (failed(noticed, now | {name: True}) > failed(noticed, now))
    chances = np.eye(9)[0]
    for time in range(20, 121, 20):
        chances, checked = chances @ expm(20 * generator), {name for name in names if time % INTERVALS[name] == 0}
        chances = np.bincount([*(states.index(state - checked) for state in states), reward], chances)
    found = markov_probability(logic_of(noticed, latent), Units(RATES, frozenset(names), 0, {}), INTERVALS)
    assert found == pytest.approx(chances[reward] / 120, rel=1e-9)


def test_one_hidden_unit_has_the_textbook_unavailability():
    found = markov_probability(logic_of([], ["c"]), Units(RATES, frozenset("c"), 0, {}), INTERVALS)
    assert found == pytest.approx(1 + expm1(-0.24) / 0.24, rel=1e-10)


@pytest.mark.parametrize(("other", "mean_product"), [(1000, 1 / 3), (4000, 1 / 4 + 1 / 48), (1414.213, 1 / 4)])
def test_the_phase_of_the_checks_counts(other, mean_product):
    units = Units({"a": 1e-9, "b": 1e-9}, frozenset("ab"), 0, {})
    found = markov_probability(logic_of([], ["a b"]), units, {"a": 1000, "b": other})
    assert found / (1e-15 * other) == pytest.approx(mean_product, rel=5e-3 if other % 1 else 1e-5)


@pytest.mark.parametrize("case", CASES)
def test_the_formula_is_its_limit_for_rare_failures_checked_together(case):
    rare = {name: 1e-5 * rate for name, rate in RATES.items()}
    figures = logic_of(*CASES[case]), Units(rare, frozenset(INTERVALS), 4, {"e": 30}), dict.fromkeys(INTERVALS, 100)
    assert probability(*figures) / markov_probability(*figures) == pytest.approx(1, rel=1e-4)


def test_a_condition_too_tangled_for_one_diagram_errs_high(monkeypatch):
    figures = logic_of(["e a b", "f a", "e c", "f b c"], []), Units(RATES, frozenset(INTERVALS), 0, {}), INTERVALS
    exact = markov_probability(*figures)
    whole = chain._diagram
    monkeypatch.setattr(chain, "_diagram", lambda cut_sets, most: None if len(cut_sets) > 2 else whole(cut_sets, most))
    assert exact < markov_probability(*figures) < probability(*figures)
