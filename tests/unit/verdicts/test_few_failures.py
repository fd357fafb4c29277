"""Parts with few failures or none, by themselves and beside task cards. Eight aircraft have flown about 22,000 FH."""

from math import log

import numpy as np
import polars as pl
import pytest

from tests.cards import cards, day, failed, finding, judged

#: Each kind of part: its quantity, stated shape, and the days of its removals. Every task has a part of its own.
PARTS = {
    "sound": (10, None, {"modification": [900]}),
    "silent": (10, None, {}),
    "twice": (10, None, {"unscheduled": [300, 1500]}),
    "single": (1, None, {"modification": [900]}),
    "stated": (1, 3, {"modification": [900]}),
    "weak": (1, None, {"unscheduled": [300, 1500]}),
}
SETTINGS = {"records_start": day(-800)}
SHOWN, CARDS, UNJUDGED = "demonstration", "task_findings", ("insufficient_data", None, None)
SAFETY = {"fec": "5", "required_reliability": 0.9}
GREASED = {"task_type": "LUB", "required_reliability": 0.85}
#: For each task: its part, cells and cards; its verdict, advice and method; and words of its reason.
CASES = {
    "sound": ("sound", {}, [], "extend", 1200, SHOWN, "no failure in 1,800,800 FH"),
    "twice": ("twice", {}, [], "extend", 1200, SHOWN, "2 usable failures"),
    "found": ("sound", {}, [], "watch", None, SHOWN, "and no cards to set them against"),
    "silent": ("silent", {}, [], *UNJUDGED, "no removal of silent is on record"),
    "silent with cards": ("silent", {}, cards("", 10), "extend", 1200, SHOWN, ""),
    "silent with a finding": ("silent", {}, failed(cards("", 10), 7), "insufficient_data", None, CARDS, ""),
    "holds": ("single", {"interval": "3800 FH"}, [], "keep", 3800, SHOWN, "no longer one yet"),
    "not yet": ("single", {"interval": "5000 FH"}, [], *UNJUDGED, "more of service by not yet"),
    "stated shape": ("stated", {"interval": "5000 FH"}, [], "extend", 6000, SHOWN, "stated shape of 3"),
    "low estimate": ("stated", SAFETY | {"interval": "50000 FH"}, [], "watch", None, "reliability_target", ""),
    "installed": ("sound", SAFETY | {"interval": "10000 FH"}, [], "watch", None, SHOWN, "installed units"),
    "availability": ("sound", {"task_type": "OPC", "required_availability": 0.9999}, [], *UNJUDGED, ""),
    "cards carry": ("weak", {"required_reliability": 0.88}, cards("", 70), "extend", 1200, CARDS, ""),
    "cards object": (
        "sound",
        {},
        failed(cards("", 20), 6, 11, 16, 21),
        "keep",
        1000,
        SHOWN,
        "but the findings on its cards put the optimum at 1,000 FH",
    ),
    "greased": ("sound", GREASED, cards("", 60), "extend", 1200, CARDS, ""),
    "greased and weak": ("weak", GREASED, cards("", 60), "watch", None, CARDS, "does not yet"),
    "greased with no cards": ("sound", GREASED, [], "not_analysed", None, None, "load its task cards"),
}


def analysis(cases=CASES, **settings):
    parts = [(name, "T", *PARTS[case[0]][:2]) for name, case in cases.items()]
    removals = [
        (name, f"A{nth}", "1", day(number), removal_type)
        for name, case in cases.items()
        for removal_type, days in PARTS[case[0]][2].items()
        for nth, number in enumerate(days)
    ]
    return judged(
        {task: case[1] | {"part_number": task} for task, case in cases.items()},
        [row | {"task": task} for task, case in cases.items() for row in case[2]],
        [finding(cards("found", 0)[0])] * ("found" in cases),
        settings=SETTINGS | settings,
        parts=pl.DataFrame(parts, ["part_number", "aircraft_type", "quantity_per_aircraft", "shape"], orient="row"),
        removals=pl.DataFrame(
            removals, ["part_number", "tail", "position", "removed_date", "removal_type"], orient="row"
        ),
    )


@pytest.fixture(scope="module")
def results():
    return analysis()


@pytest.mark.parametrize("task", CASES)
def test_the_verdict(results, task):
    row, (*_, verdict, interval, method, words) = (
        results.recommendations.filter(task=task).row(0, named=True),
        CASES[task],
    )
    assert (row["verdict"], row["recommended_interval"], row["method"]) == (verdict, interval, method), row["reason"]
    assert words in row["reason"]
    assert not row["safety_review"]


def longest_shown(ages, needed):
    return min((-log(0.8) * (ages**shape).sum() / needed) ** (1 / shape) for shape in np.linspace(0.5, 5, 901))


def test_the_demonstrated_interval_is_the_least_over_the_shapes(results):
    for task, needed in (("sound", 4.5139), ("twice", 8.8513)):
        lives = results.lives.filter(part_number=task, clock="FH")
        ages = lives["exit_age"].to_numpy().repeat(lives["count"])
        row = results.recommendations.filter(task=task).row(0, named=True)
        assert (row["optimal_interval"], row["optimal_lower"]) == (
            None,
            pytest.approx(longest_shown(ages, needed), rel=1e-3),
        )
        assert results.interval_methods.filter("governs", task=task)["method"].to_list() == ["demonstration"]


def test_the_day_that_is_awaited_is_the_first_on_which_a_whole_step_is_shown(results):
    lives = results.lives.filter(part_number="not yet", clock="FH")
    days = (results.recommendations.filter(task="not yet")["evidence_due"].item() - day(1800)).days
    installed = (lives["origin"] != "record").to_numpy()
    before, then = (
        longest_shown(lives["exit_age"].to_numpy() + 10 * wait * installed, 4.5139) for wait in (days - 2, days + 1)
    )
    assert before < 6000 < then


def test_a_setting_vouches_for_a_part_with_no_removal():
    rows = analysis({"silent": CASES["silent"]}, lives={"removals_complete": True}).recommendations
    assert rows["verdict"].item() == "extend"


def test_cards_carry_no_extension_beyond_what_the_parts_failures_point_to():
    days = np.random.default_rng(1).choice(1700, 60, replace=False).tolist()
    removals = pl.DataFrame({"tail": [f"A{nth % 8}" for nth in range(60)], "removed_date": map(day, days)})
    results = judged(
        {"near": {"part_number": "P", "interval": "750 FH"}},
        cards("near", 60, every=75),
        settings={"records_start": day(0)},
        parts=pl.DataFrame({"part_number": ["P"], "aircraft_type": "T", "quantity_per_aircraft": 1}),
        removals=removals.with_columns(part_number=pl.lit("P"), removal_type=pl.lit("unscheduled")),
    )
    assert results.task_evidence["demonstrated_interval"].item() > 900
    assert results.interval_methods.filter(method="reliability_target")["optimal_interval"].item() < 825
    assert results.recommendations["verdict"].item() in ("keep", "watch")
    assert "part_disagrees" in results.task_notices["topic"]


def test_cards_extend_no_hard_time_that_the_units_on_record_have_never_passed():
    done = cards("1", 136, aircraft=range(8))
    removals = pl.DataFrame(done).select(
        "tail", removed_date="date", part_number=pl.lit("P"), removal_type=pl.lit("scheduled")
    )
    parts = pl.DataFrame({"part_number": ["P"], "aircraft_type": "T", "quantity_per_aircraft": 1})
    results = judged(
        {"1": {"part_number": "P", "task_type": "DIS"}},
        done,
        settings={"records_start": day(0)},
        parts=parts,
        removals=removals,
    )
    assert results.recommendations.select("verdict", "sample_age").rows() == [("sample", 1200)]
