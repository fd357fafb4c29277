"""Each warning, on a simulated fleet in which one part has the fault that it looks for."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest

from onwing.demo.flying import AircraftType, daily_log, fleet_table, fly
from onwing.demo.simulator import Part, simulate
from tests.in_memory import analysed

SOUND = Part("SOUND", "", ("T",), 2, 2.5, 5000, robberies=0)
PARTS = [
    SOUND,
    replace(SOUND, number="SALTED", at_the_coast=0.5),
    replace(SOUND, number="CYCLIC", clock="FC", scale=2500, shape=4),
    replace(SOUND, number="PATCHED", repair="minimal", scale=8000),
    replace(SOUND, number="RENEWED"),
    replace(SOUND, number="OLD", quantity=1, scale=3000),
    replace(SOUND, number="NEW", quantity=1),
]


@pytest.fixture(scope="module")
def results():
    random = np.random.default_rng(1)
    fleet = fly([AircraftType("T", 24, 10, 2, 1)], date(2021, 1, 1), date(2025, 12, 31), random)
    installations = pl.concat(simulate(part, fleet, random) for part in PARTS)[:, :8]
    installations = installations.with_columns(
        position=pl.when(part_number="NEW").then(pl.lit("2")).otherwise("position")
    )
    names = [part.number for part in PARTS]
    parts = pl.DataFrame({"part_number": names, "quantity_per_aircraft": 2}).with_columns(
        repair=pl.when(part_number="RENEWED").then(pl.lit("minimal")),
        family=pl.when(pl.col("part_number").is_in(["OLD", "NEW"])).then(pl.lit("MODIFIED")),
    )
    task = {"task_type": "DET", "interval": "300 FH", "fec": "6", "source": "MRB"}
    return analysed(
        "verdicts",
        fleet=fleet_table(fleet).with_columns(operator=pl.lit("One"), modification=pl.int_range(pl.len()) // 12),
        utilisation=daily_log(fleet),
        removals=installations,
        parts=parts,
        mpd=pl.DataFrame({"task": names, "part_number": names} | task),
        settings={"records_start": "2021-01-01"},
    )


@pytest.mark.parametrize(
    ("part", "tests", "words", "verdict"),
    [
        ("SOUND", set(), "", "extend"),
        ("SALTED", {"base"}, "base COAST has another life than the rest", "watch"),
        ("CYCLIC", {"clock"}, "flight cycles explain the failures better than flight hours", "extend"),
        ("PATCHED", {"lewis_robinson", "repair"}, "set its repair to minimal", "watch"),
        ("RENEWED", {"repair"}, "repair = renewal far better than minimal", "watch"),
        ("MODIFIED", {"part_number"}, "part_number OLD has another life", "watch"),
    ],
)
def test_each_fault_raises_its_warning(results, part, tests, words, verdict):
    warned = set(results.model_checks.filter("warns", part_number=part)["test"])
    assert warned - ({"goodness_of_fit"} if tests else set()) == tests
    row = results.recommendations.filter(part_number=part).row(0, named=True)
    assert row["verdict"] == verdict
    assert words in (row["notes"] or "")


def test_each_group_has_a_fit_of_its_own(results):
    groups = results.group_fits.filter(part_number="SALTED", factor="base")
    assert groups["level"].to_list() == ["COAST", "HUB"]
    assert groups["scale"].to_list() == pytest.approx([2500, 5000], rel=0.12)
    assert groups["expected_failures"].sum() == pytest.approx(groups["failures"].sum())
    assert set(results.group_fits["factor"]) == {"base", "modification", "part_number"}


def test_the_ranks_agree_with_the_likelihood(results):
    fit = results.fits.filter("chosen", part_number="SOUND", clock="FH").row(0, named=True)
    assert (fit["rank_shape"], fit["rank_scale"]) == pytest.approx((fit["shape"], fit["scale"]), rel=0.1)
    assert results.ranks.filter(part_number="SOUND").height == fit["failures"]
