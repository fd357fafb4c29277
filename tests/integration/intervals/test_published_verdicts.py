"""From files to the views of verdicts: real fleets, rejected rows, and what the views' SQL works out."""

import shutil

import numpy as np
import polars as pl
import pytest
from scipy import stats

import onwing
from tests.support import SHARED, frame, needs_shared

HEAD = "task,task_type,interval,fec,source,part_number,man_hours\n"
VALVE = "part_number,quantity_per_aircraft,shape,scale\nP,1,1.71,68881.6"


def real_site(name, tmp_path):
    shutil.copytree(SHARED / "sites" / name, tmp_path / name, copy_function=shutil.copyfile)
    (tmp_path / name).chmod(0o755)
    return onwing.run(tmp_path / name)


@needs_shared
def test_the_bearing_cage_fleet(tmp_path):
    results = real_site("bearing-cage", tmp_path)
    fit = results.fits.filter("chosen", clock="FH").row(0, named=True)
    assert (fit["model"], fit["failures"], fit["suspensions"]) == ("weibull", 6, 1697)
    assert (fit["shape"], fit["scale"]) == pytest.approx((2.0353186, 11_792.178), rel=1e-7)
    advice = results.recommendations.row(0, named=True)
    assert (advice["verdict"], advice["safety_review"]) == ("watch", True)
    assert results.programme_review.select("outcome", "safety_review").row(0) == ("keep", True)
    assert (advice["optimal_interval"], advice["optimal_lower"]) == pytest.approx((3903.1267, 2237.9605), rel=1e-7)


@needs_shared
def test_the_boeing_720_fleet(tmp_path):
    results = real_site("boeing-720", tmp_path)
    # Its dates follow from its hours, so neither clock can be the better.
    assert not results.model_checks.filter(test="clock")["warns"].item()
    fit = results.fits.filter("chosen", clock="FH").row(0, named=True)
    assert (fit["model"], fit["failures"]) == ("power_law", 213)
    assert (fit["shape"], fit["scale"]) == pytest.approx((1.2049456, 152.45199), rel=1e-7)


def test_an_alert_is_raised_once(site):
    site.run(parts=VALVE, mpd=HEAD + "1,DET,25000 FH,5,MRB,P,\n2,DET,25000 FH,6,MRB,P,")
    site.run()
    assert site.ask("select run_id, kind, task, part_number from alerts") == [
        (1, "safety_review", "1", "P"),
        (1, "stale_data", None, None),
    ]


def test_a_task_whose_row_is_rejected_says_why_it_cannot_be_judged(site):
    rows = site.run(mpd=HEAD + "1,DET,500 FH,4,MRB,P,\n2,DET,,6,MRB,P,\n3,DET,500 FH,6,MRB,P,").recommendations
    for task, words in (("1", "mpd.csv line 2: fec"), ("2", "interval is blank")):
        row = rows.filter(task=task).row(0, named=True)
        assert (row["verdict"], row["safety_review"]) == ("not_analysed", False)
        assert words in row["reason"]


def test_a_rejected_removal_holds_back_an_extension_until_it_is_made_good(site):
    days = (30 * np.random.default_rng(1).weibull(3, (2, 8, 9))).round().cumsum(axis=2)
    head = "part_number,tail,position,serial_number,removed_date,removal_type\n"
    removals = "".join(
        f"P,{'AB'[aircraft]},{position + 1},,{np.datetime64('2023-12-31') + int(day)},unscheduled\n"
        for (aircraft, position, _), day in np.ndenumerate(days)
        if day < 100
    )
    site.put(removals=head + removals, parts="part_number,quantity_per_aircraft\nP,8")
    site.put(mpd=HEAD + "1,DET,50 FH,6,MRB,P,")

    site.write("removals-late.csv", head + "P,A,1,X,2024-04-09,broke")
    held = site.run().recommendations.row(0, named=True)
    assert held["verdict"] == "watch"
    assert "removals-late.csv line 2" in held["reason"]
    site.write("removals-mended.csv", head + "P,A,1,X,2024-04-09,unscheduled")
    assert site.run().recommendations["verdict"].item() == "extend"


def test_the_views_of_thresholds_and_of_reliability_under_a_hard_time(site):
    results = site.run(
        parts="part_number,quantity_per_aircraft,shape,scale\nP,5,,\nWEARS,1,2.5,1000",
        mpd="""
            task,task_type,interval,fec,source,part_number,pf_interval,onset_age,test_accuracy,allowed_probability
            tested,FNC,T: 400 FH I: 300 FH,6,MRB,P,900 FH,600 FH,0.9,0.001
            discarded,DIS,600 FH,7,MRB,WEARS,,,,
        """,
    )
    names = ("mpd_threshold", "optimal_threshold", "verdict", "recommended_threshold", "safety_review")
    assert results.thresholds.filter(task="tested").select(names).rows() == [(400, 900, "extend", 450, False)]
    life = stats.weibull_min(2.5, scale=1000)
    point = results.reliability_curves.filter(task="discarded", age=1500).row(0, named=True)
    assert (point["without_task"], point["at_mpd"]) == pytest.approx((life.sf(1500), life.sf(600) ** 2 * life.sf(300)))


def test_removals_without_dates_can_extend_an_interval_and_have_no_rates():
    ages = (5000 * np.random.default_rng(4).weibull(3, 80)).round(1)
    removals = pl.DataFrame({"tail": range(ages.size), "hours_since_install": np.minimum(ages, 5000)}).with_columns(
        part_number=pl.lit("P"), removal_type=pl.Series(np.where(ages < 5000, "unscheduled", None).tolist())
    )
    mpd = frame(HEAD + "1,DET,1000 FH,6,MRB,P,")
    results = onwing.analyse(removals=removals, mpd=mpd, settings={"lives": {"complete_from_new": True}})
    assert results.recommendations["verdict"].item() == "extend"
    assert results.removal_rates.is_empty()
