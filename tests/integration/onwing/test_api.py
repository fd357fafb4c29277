from datetime import date

import pandas as pd
import polars as pl
import pytest

import onwing
from tests.support import FLEET, PARTS, REMOVALS, daily, frame, lives_of

FRAMES = {"fleet": frame(FLEET), "parts": frame(PARTS), "removals": frame(REMOVALS), "utilisation": frame(daily())}
START = {"records_start": date(2024, 1, 1)}


def test_frames_give_what_files_give(site):
    assert onwing.analyse(**FRAMES, settings=START).fits.equals(site.run().fits)


def test_pandas_frames_with_their_own_types():
    removals = pd.DataFrame(
        {
            "part_number": ["P", "P"],
            "tail": pd.Categorical(["A", "B"]),
            "serial_number": [417, None],
            "position": pd.Series([1.0, "LH"], dtype=object),
            "removed_date": pd.to_datetime(["2024-01-10 23:30", None]).tz_localize("America/New_York"),
            "removal_type": ["unscheduled", None],
        }
    )
    results = onwing.analyse(
        **FRAMES | {"removals": removals, "fleet": FRAMES["fleet"].to_pandas().set_index("tail")}, settings=START
    )
    assert lives_of(results) == [(0, 100, True), (0, 900, False), (0, 1000, False)]
    assert results.lives.filter("failed", clock="FH").select("serial_number", "position").row(0) == ("417", "1")


def test_fit_takes_either_frame():
    lives = {"lower": [1e-7, 22.5, 31, 40], "upper": [1e-7, 22.5, 31, None]}
    assert onwing.fit(pl.DataFrame(lives)) == onwing.fit(pd.DataFrame(lives))
    assert (
        onwing.fit(pl.DataFrame(lives), confidence=0.8).bounds["b10_lower"]
        > onwing.fit(pl.DataFrame(lives)).bounds["b10_lower"]
    )


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: onwing.fit([1, 2, 3]),
        lambda: onwing.fit(pl.DataFrame({"lower": [1], "upper": [1]}), confidence=95),
        lambda: onwing.optimal_interval(2, 100, 80),
        lambda: onwing.analyse(**FRAMES, settings={"start": 1}),
        lambda: onwing.analyse(**FRAMES, as_of="soon"),
    ],
)
def test_misuse_raises_onwings_error(attempt):
    with pytest.raises(onwing.OnwingError):
        attempt()
