from itertools import pairwise, product

import pytest

from tests.studies import condition, evident, hidden, system
from transforms.studies.systems.classification import CATEGORIES, probability_class, significance

MECHANICAL, AGEING, RANDOM, DELAYING = (
    (True, True, False),
    (False, True, False),
    (False, False, False),
    (False, False, True),
)
CLASSES = ("EI", "ER", "R", "P", "P+")


@pytest.mark.parametrize(
    ("cell", "printed"),
    [
        ((MECHANICAL, "EI", "I", 1, 0), "1"),
        ((MECHANICAL, "ER", "I", 1, 0), "RMSA"),
        ((MECHANICAL, "P", "I", 2, 2e-9), "1"),
        ((MECHANICAL, "P", "I", 2, 5e-10), "3"),
        ((MECHANICAL, "P+", "I", 3, 1), "3"),
        ((MECHANICAL, "ER", "II", 1, 1), "3"),
        ((MECHANICAL, "R", "II", 1, 1), "2"),
        ((MECHANICAL, "R", "III", 1, 1), "3"),
        ((MECHANICAL, "P", "III", 1, 1), "2"),
        ((MECHANICAL, "P+", "IV", 1, 1), "3"),
        ((AGEING, "ER", "I", 2, 1), "1"),
        ((RANDOM, "ER", "I", 2, 1), "RMSA"),
        ((RANDOM, "R", "II", 1, 1), "RMSI"),
        ((RANDOM, "P+", "II", 2, 1), "3"),
        ((DELAYING, "P+", "II", 2, 1), "RMDR"),
        ((DELAYING, "P+", "III", 1, 1), "RMSI"),
    ],
)
def test_petrovs_cells(cell, printed):
    assert significance(*cell) == printed


def test_a_likelier_or_less_redundant_failure_is_never_less_significant():
    rank = ["3", "2", "1", "RMDR", "RMSI", "RMSA"].index
    for table, category, order in product((MECHANICAL, AGEING, RANDOM, DELAYING), CATEGORIES, (1, 2, 3)):
        own, more = ([rank(significance(table, each, category, n, 1)) for each in CLASSES] for n in (order, order + 1))
        assert all(rarer <= likelier for rarer, likelier in pairwise(own))
        assert all(map(int.__ge__, own, more))


def test_the_gaps_and_edges_of_the_classes_take_the_more_severe():
    rates = (9e-10, 1e-9, 1e-7, 1e-5, 5e-5, 1e-2, 0.5)
    assert [probability_class(rate) for rate in rates] == ["EI", "ER", "R", "P", "P", "P+", "P+"]


@pytest.mark.parametrize(
    ("unit", "process", "tasks", "code"),
    [
        ({}, "on_condition", "functional check, operational check", None),
        ({"cannot": ["functional_check"]}, "hard_time", "restoration, operational check", None),
        ({"cannot": ["functional_check", "restoration"]}, None, "operational check", "RMRI"),
        ({"cannot": ["operational_check"]}, "on_condition", "functional check", "RMOC"),
        (
            {"cannot": ["servicing"], "needs_servicing": True},
            "on_condition",
            "functional check, operational check",
            "RMLS",
        ),
        ({"mechanical": False, "age_related": False}, None, "operational check", "RMSA"),
    ],
)
def test_a_significant_component_gets_its_process_or_a_redesign(unit, process, tasks, code):
    units = {"e": evident(1e-5, mechanical=True), "h": hidden(1e-5, **{"mechanical": True} | unit)}
    found = system(units, {"c": condition(1e-7, "e h", severity="hazardous")})
    own = found["components"]["h"]
    assert (own["process"], own["tasks"], own["redesign_code"]) == (process, tasks, code)
    assert found["outcome"] == ("redesign" if code else "solved")


def test_a_redesign_does_not_rest_on_what_the_study_leaves_unsaid():
    found = system({"e": evident(5e-7)}, {"c": condition(1e-6, "e")})
    assert (found["outcome"], found["conditions"]["c"]["effect_category"]) == ("solved", "I")
    assert "State the severity of c, " in found["components"]["e"]["classification"]
    assert "at worst it has the code RMSA" in found["components"]["e"]["classification"]
    stated = system({"e": evident(5e-7)}, {"c": condition(1e-6, "e", severity="hazardous")})
    assert (stated["outcome"], stated["components"]["e"]["redesign_code"]) == ("redesign", "RMSA")


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"severity": "major"}, ("II", "operational_check", None)),
        ({"severity": "minor", "recorded": True}, ("III", "read_recorded_data", None)),
        ({"severity": "none", "interrupts_flight": False, "evident": True}, ("IV", "none", None)),
        ({"checkable": False}, ("III", "operational_check", "RMOC")),
    ],
)
def test_level_1(keys, expected):
    own = system({"a": hidden(1e-5), "b": hidden(1e-5)}, {"c": condition(1e-3, "a b", **keys)})["conditions"]["c"]
    assert (own["effect_category"], own["system_task"], own["redesign_code"]) == expected
