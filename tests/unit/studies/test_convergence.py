"""A search that runs out of steps raises ArithmeticError, for which a run refuses the study and keeps its caps."""

from itertools import combinations
from math import nan

import pytest

from schemas.settings import Settings
from tests.studies import condition, evident, hidden, solved, system, toml
from transforms.intervals.evidence import Evidence
from transforms.studies.rates import life_from
from transforms.studies.strategy.combination import best_groups

UNITS = {"e": evident(1e-5, rectification=0), "a": hidden(4e-5), "b": hidden(1e-6, 30), "c": hidden(2e-5, 4)}
CONDITIONS = {"x": condition(4e-7, "e a", "e b"), "y": condition(1e-6, "e b", "e c", "e a c")}


def test_the_search_for_intervals_gives_the_optimum_or_says_that_it_did_not_converge():
    text = toml(kind="system", components=UNITS, conditions=CONDITIONS)
    cheapest, refused = solved(text)["cost_per_hour"], []
    for steps in range(1, 13):
        try:
            assert solved(text, most_steps=steps)["cost_per_hour"] == pytest.approx(cheapest, rel=1e-3)
        except ArithmeticError as error:
            assert "the cheapest intervals of a, b, c did not converge" in str(error)
            refused.append(steps)
    assert 1 in refused and 12 not in refused


def test_a_limit_that_is_used_up_at_the_shortest_interval_is_no_failure_to_converge():
    units = {"e": evident(1e-5), "a": hidden(4e-5), "b": hidden(4e-5)}
    found = system(units, {"c": condition(4e-9, "e a", "e b")}, min_interval=10)
    assert found["intervals"] == {"a": 10, "b": 10}


def test_the_search_for_a_rectification_interval_says_that_it_did_not_converge():
    units = {name: evident(1e-4) for name in "abc"}
    text = toml(kind="system", flight_hours=1, components=units, conditions={"x": condition(1e-8, "a b c")})
    assert solved(text)["mmel_intervals"] == dict.fromkeys("abc", 57)  # 3 x 1e-12 x 57.2 ** 2 is about 1e-8
    with pytest.raises(ArithmeticError, match="rectification interval did not converge"):
        solved(text, most_steps=1)


def test_the_search_among_groups_says_that_it_did_not_converge():
    members = {"".join(modes): modes for modes in combinations("abcdefg", 2)}
    gains = dict.fromkeys(members, 1.0)
    assert len(best_groups(gains, members)) == 3
    with pytest.raises(ArithmeticError, match="did not converge"):
        best_groups(gains, members, most_nodes=0)


@pytest.mark.parametrize(("shape", "scale"), [(nan, 5000.0), (2.0, nan)])
def test_a_fit_that_did_not_converge_gives_no_rate(shape, scale):
    life = life_from(Evidence("P", "A", "FH", failures=9, exposure=4e4, shape=shape, scale=scale), None, Settings())
    assert (life.rate, life.basis) == (None, "the fit of P did not converge")
