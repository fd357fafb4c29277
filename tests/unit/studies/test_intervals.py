"""The optimum of a redundant system: against the closed form, brute force and its own invariances."""

from math import prod, sqrt

import numpy as np
import pytest

from tests.studies import condition, evident, hidden, system

CHECKS = {"A": 750, "2A": 1500, "4A": 3000, "C": 6000}
#: Checks with a short common cycle, which the Markov chain needs no sampling for.
DOUBLING = {f"{n}A": 100 * n for n in (1, 2, 4, 8)}
PAIR = {"e": evident(1e-5), "h": hidden(4e-5)}


@pytest.mark.parametrize("seed", range(5))
def test_the_closed_form_over_many_orders_of_size(seed):
    random = np.random.default_rng(seed)
    rates, hours = 10 ** random.uniform(-9, -4, 12), 10 ** random.uniform(-1, 3, 12)
    units = {f"h{n}": hidden(*each) for n, each in enumerate(zip(rates, hours, strict=True))}
    found = system(units | {"e": evident(1e-5)}, {"c": condition(1e-6, *(f"e {name}" for name in units))})
    slopes = 1e-5 * rates / 2
    expected = 1e-6 * np.sqrt(hours / slopes) / np.sqrt(slopes * hours).sum()
    assert list(found["intervals"].values()) == pytest.approx(expected, rel=1e-8)


def test_hidden_members_checked_together_give_a_third_and_not_a_quarter():
    units = {"e": evident(1e-4), "a": hidden(1e-4), "b": hidden(1e-4)}
    assert system(units, {"c": condition(1e-6 / 3, "e a b")})["intervals"] == {"a": 1000, "b": 1000}
    assert system(units, {"c": condition(1e-2 / 3, "a b")})["intervals"] == {"a": 1000, "b": 1000}
    assert system(units, {"c": condition(1e-5, "a b", evident=True)})["intervals"] == {"a": 1000, "b": 1000}


def random_system(random, count):
    units = {f"h{n}": hidden(10 ** random.uniform(-5.5, -4), random.uniform(0.5, 8)) for n in range(count)}
    events = {f"e{n}": evident(10 ** random.uniform(-5, -3)) for n in range(2)}

    def cut_set():
        members = random.choice(list(units), random.integers(1, min(count, 4) + 1), replace=False)
        return " ".join([*members, *[random.choice(list(events))] * bool(random.random() < 0.8)])

    conditions = {"all": condition(1, *(f"e0 {name}" for name in units))}
    conditions |= {f"c{n}": condition(1, *(cut_set() for _ in range(random.integers(1, 4)))) for n in range(count)}
    for each in conditions.values():
        each["limit"] = by_hand(units | events, each, dict.fromkeys(units, 10 ** random.uniform(2.7, 3.7)))
    return units | events, conditions


def by_hand(units, each, intervals):
    sets = {frozenset(members) for members in each["cut_sets"]}
    return sum(
        prod(units[name]["rate"] * intervals.get(name, 1) for name in members) / (len(members & intervals.keys()) + 1)
        for members in sets
        if not any(other < members for other in sets)
    )


@pytest.mark.parametrize("seed", range(12))
def test_no_point_of_a_fine_grid_is_cheaper(seed):
    units, conditions = random_system(np.random.default_rng(seed), 3)
    found, names = system(units, conditions), ["h0", "h1", "h2"]
    centre, least = np.full(3, np.log(2000)), None
    for reach in (6, 1, 0.2):
        grid = dict(zip(names, np.meshgrid(*np.exp(np.linspace(centre - reach, centre + reach, 61)).T), strict=True))
        within = np.all([by_hand(units, each, grid) <= each["limit"] for each in conditions.values()], axis=0)
        costs = np.where(within, sum(units[name]["check_hours"] / grid[name] for name in names), np.inf)
        centre, least = np.log([grid[name].flat[costs.argmin()] for name in names]), costs.min()
    assert found["cost_per_hour"] <= least <= 1.01 * found["cost_per_hour"]
    assert all(by_hand(units, each, found["intervals"]) <= each["limit"] * (1 + 1e-8) for each in conditions.values())


@pytest.mark.parametrize(("seed", "count"), [(1, 5), (2, 5), (3, 8), (4, 15)])
def test_a_multiplier_is_the_slope_of_the_cost_and_order_plays_no_part(seed, count):
    units, conditions = random_system(np.random.default_rng(seed), count)
    found = system(units, conditions, checks=DOUBLING)
    for name, each in list(conditions.items())[:4]:
        looser = system(units, conditions | {name: each | {"limit": each["limit"] * 1.001}}, checks=DOUBLING)
        fall = (found["cost_per_hour"] - looser["cost_per_hour"]) / (0.001 * each["limit"])
        own = found["conditions"][name]
        assert (own["multiplier"], own["binds"]) == (pytest.approx(fall, rel=0.01), fall > 0)
    turned = system(dict(reversed(units.items())), dict(reversed(conditions.items())), checks=DOUBLING)
    assert turned["intervals"] == pytest.approx(found["intervals"], rel=1e-8)


def test_a_limit_stated_twice_changes_nothing():
    found = system(PAIR, dict.fromkeys("ab", condition(4e-7, "e h")))
    assert found["intervals"] == {"h": 2000}
    assert sum(each["multiplier"] for each in found["conditions"].values()) == pytest.approx(1 / 2000 / 4e-7)


def test_a_cut_set_of_high_order():
    units = {f"h{n}": hidden(1e-4) for n in range(25)} | {f"e{n}": evident(1e-2) for n in range(25)}
    found = system(units, {"c": condition(1e-30, " ".join(units))}, flight_hours=10)
    assert found["conditions"]["c"]["probability"] == pytest.approx(1e-30, rel=1e-6, abs=0)
    assert len(set(np.round(list(found["intervals"].values()), 3))) == 1


@pytest.mark.parametrize(("optimum", "packaged"), [(6000, 6000), (5999.99, 3000), (90_000, 6000), (749, 700)])
def test_packaging_never_rounds_up(optimum, packaged):
    found = system(PAIR, {"c": condition(2e-10 * optimum, "e h")}, checks=CHECKS)
    assert (found["intervals"], found["packaged_intervals"]) == ({"h": optimum}, {"h": packaged})
    assert ("No letter check comes that often" in found["components"]["h"]["reason"]) == (optimum < 750)


def test_a_max_interval_leaves_its_share_to_the_others():
    units = PAIR | {"g": hidden(4e-5, max_interval=500), "idle": hidden(1e-5)}
    found = system(units, {"c": condition(4e-7, "e h", "e g", "e g h")})
    assert found["intervals"] == {"h": 1500, "g": 500, "idle": None}
    assert found["notes"] == ["c has 1 cut set left out, for repeating or containing another", "no cut set has idle"]


def test_a_limit_that_no_interval_meets_names_its_cut_set_and_the_rest_is_solved():
    units = PAIR | {"alone": evident(2e-9), "rare": evident(1e-10), "g": hidden(1e-6)}
    conditions = {
        "grave": condition(1e-9, "rare", "alone", "e g", severity="catastrophic"),
        "c": condition(4e-7, "e h"),
    }
    found = system(units, conditions)
    grave = found["conditions"]["grave"]
    assert (found["outcome"], grave["outcome"], grave["redesign_code"]) == ("redesign", "redesign", "RMSA")
    assert [each["cut_set"] for each in grave["cut_sets"] if each["responsible"]] == ["alone"]
    assert "because of alone" in found["summary"]
    assert (found["intervals"], found["cost_per_hour"], found["mmel_intervals"]["e"]) == (
        {"h": 2000, "g": None},
        None,
        0,
    )


def test_an_interval_too_short_to_keep_is_a_redesign():
    tight = {"c": condition(2e-9, "e h")}
    assert system(PAIR, tight)["intervals"] == {"h": 10}
    assert system(PAIR, tight, min_interval=10)["intervals"] == {"h": 10}
    reason = system(PAIR, tight, min_interval=11)["conditions"]["c"]["reason"]
    assert "the cut set e + h, and that is with checks every 11 FH" in reason


def test_two_evident_members_must_fail_in_one_flight():
    units, both = {"a": evident(1e-4), "b": evident(2e-4)}, {"c": condition(1e-7, "a b")}
    assert system(units, both, flight_hours=3)["conditions"]["c"]["probability"] == 6e-8
    assert system(units, both, flight_hours=6)["outcome"] == "redesign"
    assert "flight_hours, which is not stated; 1 is used" in system(units, both)["notes"][0]


def test_rectification_takes_the_room_that_is_left_and_a_stated_one_is_reserved():
    one = {"c": condition(4e-7, "e h")}
    left = system(PAIR, one, checks=CHECKS, daily_hours=10)["components"]["e"]
    assert (left["mmel_interval"], left["mmel_category"]) == (250, "C")  # 4e-10 x (1,500 / 2 + 250)
    assert left["deferred_probability"] == pytest.approx(4e-5)
    assert system(PAIR, one, checks=CHECKS, daily_hours=23)["components"]["e"]["mmel_category"] == "B"
    assert system(PAIR, one, checks={"B": 2000})["mmel_intervals"] == {"e": 0}
    reserved = system(PAIR | {"e": evident(1e-5, rectification=100)}, one)
    assert (reserved["intervals"], reserved["mmel_intervals"]) == ({"h": 1800}, {"e": 100})


def test_units_share_the_room_and_those_outside_the_limit_go_on():
    units = {name: evident(1e-4) for name in "abc"}
    conditions = {"x": condition(1.011e-6, "a b"), "y": condition(4.011e-6, "b c")}
    found = system(units, conditions, flight_hours=1)
    assert found["mmel_intervals"] == {"a": 50, "b": 50, "c": 350}
    assert all(0.95 < each["mmel_probability"] / each["limit"] <= 1 for each in found["conditions"].values())


@pytest.mark.parametrize(
    ("each", "why"),
    [
        (condition(1e-3, "e"), "no redundancy"),
        (condition(1e-3, "e h", severity="hazardous"), "one more failure"),
        (condition(1e-7, "e h"), "grave, by its limit"),
        (condition(1e-12, "e h"), "not shown to be met"),
    ],
)
def test_no_dispatch(each, why):
    found = system(PAIR, {"c": each, "other": condition(5e-7, "e h")}, checks=CHECKS)["components"]["e"]
    assert found["mmel_interval"] == 0 and why in found["reason"]


def test_time_has_no_unit():
    units, conditions = random_system(np.random.default_rng(7), 4)
    noticed = {name: each | {"evident": True, "limit": 1e-6} for name, each in conditions.items() if name == "all"}
    slower = {name: unit | {"rate": unit["rate"] / sqrt(10)} for name, unit in units.items()}
    base = system(units, noticed)["intervals"]
    assert system(slower, noticed)["intervals"] == pytest.approx({name: 10 * each for name, each in base.items()})
