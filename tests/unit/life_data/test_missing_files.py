"""Removals that state their own ages, with few other files or none."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

import onwing
from tests.in_memory import analysed
from tests.support import blocks, lives_of

MPD = "task,task_type,interval,fec,source,part_number\nSHORT,DET,1000 FH,6,MRB,P"


def alone(up_to, settings=None, **files):
    """Return the analysis of these files and no others."""
    none = dict.fromkeys(("fleet", "utilisation", "parts"))
    return analysed(up_to, settings={"records_start": None} | (settings or {}), **none | files)


def life_table():
    life = 5000 * np.random.default_rng(4).weibull(3, 80)
    return pl.DataFrame(
        {
            "part_number": "P",
            "tail": [f"A{number}" for number in range(80)],
            "removal_type": ["unscheduled" if age < 5000 else None for age in life],
            "hours_since_install": np.minimum(life, 5000).round(1),
        }
    )


def direct_fit(table):
    age = pl.col("hours_since_install")
    return onwing.fit(table.select(lower=age, upper=pl.when(pl.col("removal_type").is_not_null()).then(age)))


def test_ages_alone_are_fitted_and_the_run_says_what_is_missing():
    results = alone("models", removals=life_table())
    fit = results.fits.filter("chosen", clock="FH").row(0, named=True)
    assert (fit["shape"], fit["scale"]) == pytest.approx(
        (direct_fit(life_table()).shape, direct_fit(life_table()).scale)
    )
    assert {"no_fleet", "no_utilisation", "no_parts", "no_mpd"} <= blocks(results).keys()


@pytest.mark.parametrize(("vouched", "verdict"), [(False, "insufficient_data"), (True, "extend")])
def test_listed_survivors_allow_an_extension_once_the_records_are_vouched_for(vouched, verdict):
    results = alone("verdicts", {"lives": {"complete_from_new": vouched}}, removals=life_table(), mpd=MPD)
    assert results.recommendations["verdict"].item() == verdict


def test_counters_alone_give_the_power_law():
    rows = [
        ("P", tail, date(2024, 1, 1) + timedelta(hours // 8), hours) for tail in "AB" for hours in (90, 400, 520, 610)
    ]
    removals = pl.DataFrame(rows, ["part_number", "tail", "removed_date", "aircraft_hours"], orient="row")
    results = alone("models", removals=removals, parts="part_number,repair\nP,minimal")
    shape = results.fits.filter("chosen", clock="FH")["shape"].item()
    assert shape == pytest.approx(4 / np.log(610 / np.array([90, 400, 520, 610])).sum())
    assert "removal_type_assumed" in blocks(results)


def test_without_a_quantity_survivors_rest_on_an_assumption():
    results = analysed("lives", parts=None)
    assert lives_of(results) == [(0, 100, True), (0, 900, False), (0, 1000, False)]
    assert blocks(results)["survivors_unknown"] == "any_change"


def test_without_a_fleet_the_log_still_gives_ages():
    results = analysed("lives", fleet=None)
    assert lives_of(results) == [(0, 900, False)]
    assert blocks(results)["survivors_unknown"] == "any_change"
