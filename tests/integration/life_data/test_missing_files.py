"""Removals that state their own ages, with few other files or none."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

import onwing
from tests.support import blocks, frame, lives_of

MPD = "task,task_type,interval,fec,source,part_number\nT,DET,{} FH,6,MRB,P"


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
    results = onwing.analyse(removals=life_table())
    fit = results.fits.filter("chosen", clock="FH").row(0, named=True)
    assert (fit["shape"], fit["scale"]) == pytest.approx(
        (direct_fit(life_table()).shape, direct_fit(life_table()).scale)
    )
    assert {"no_fleet", "no_utilisation", "no_parts", "no_mpd"} <= blocks(results).keys()


@pytest.mark.parametrize("interval", [1000, 9000])
def test_failures_without_their_survivors_change_no_interval(interval):
    results = onwing.analyse(removals=life_table().drop_nulls(), mpd=frame(MPD.format(interval)))
    verdict, reason = results.recommendations.select("verdict", "reason").row(0)
    assert verdict == "watch"
    assert "not accounted for" in reason


def test_listed_survivors_allow_an_extension_once_the_records_are_vouched_for():
    def verdict(**lives):
        return (
            onwing.analyse(removals=life_table(), mpd=frame(MPD.format(1000)), settings={"lives": lives})
            .recommendations["verdict"]
            .item()
        )

    assert verdict() == "watch"
    assert verdict(complete_from_new=True) == "extend"


def test_counters_alone_give_the_power_law():
    rows = [
        ("P", tail, date(2024, 1, 1) + timedelta(hours // 8), hours) for tail in "AB" for hours in (90, 400, 520, 610)
    ]
    removals = pl.DataFrame(rows, ["part_number", "tail", "removed_date", "aircraft_hours"], orient="row")
    results = onwing.analyse(removals=removals, parts=frame("part_number,repair\nP,minimal"))
    shape = results.fits.filter("chosen", clock="FH")["shape"].item()
    assert shape == pytest.approx(4 / np.log(610 / np.array([90, 400, 520, 610])).sum())
    assert "removal_type_assumed" in blocks(results)


def test_without_a_quantity_survivors_rest_on_an_assumption(site):
    results = site.run(parts=None)
    assert lives_of(results) == [(0, 100, True), (0, 900, False), (0, 1000, False)]
    assert blocks(results)["survivors_unknown"] == "any_change"


def test_without_a_fleet_the_log_still_gives_ages(site):
    results = site.run(fleet=None)
    assert lives_of(results) == [(0, 900, False)]
    assert blocks(results)["survivors_unknown"] == "any_change"
