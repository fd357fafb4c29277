from datetime import date

import polars as pl
import pytest

import onwing
from transforms.backtest.days import days_to_replay
from transforms.backtest.origins import Origin
from transforms.backtest.scoring import verdicts_in_hindsight


def test_each_day_has_a_year_on_each_side():
    start, latest = date(2020, 3, 1), date(2024, 2, 29)
    assert days_to_replay(start, latest, [], 9, 12) == [date(year, 2, 28) for year in (2021, 2022, 2023)]
    assert days_to_replay(start, latest, [], 2, 6) == [date(2022, 8, 29), date(2023, 2, 28)]
    with pytest.raises(onwing.OnwingError, match="Give a day from 2021-02-28 to 2023-02-28"):
        days_to_replay(start, latest, [date(2023, 3, 1)], 5, 12)
    with pytest.raises(onwing.OnwingError, match="No removal has a date"):
        days_to_replay(None, latest, [], 5, 12)


@pytest.mark.parametrize(
    ("said", "outcome", "year"),
    [
        ([("extend", 1600), ("extend", 1500), ("extend", 1700)], "held", 2),
        ([("extend", 1600), ("extend", 1500), ("watch", 1400)], "superseded", 2),
        ([("extend", 1600), ("extend", 1250), ("extend", 1700)], "reversed", 1),
        ([("extend", 1600), ("insufficient_data", None), ("shorten", None)], "reversed", 2),
        ([("extend", 1600), ("extend", 1500), ("insufficient_data", None)], "unchecked", 2),
        ([("shorten", 600), ("watch", 800), ("keep", 990)], "superseded", 2),
        ([("shorten", 600), ("keep", 1000), ("extend", 1500)], "reversed", 1),
        ([("keep", 1000), ("shorten", 700), ("shorten", 700)], "reversed", 1),
        ([("keep", 1000), ("watch", 700), ("extend", 1500)], "superseded", 2),
    ],
)
def test_what_becomes_of_a_verdict(said, outcome, year):
    """The MPD is 1,000, and an extension was to 1,300."""
    limit = {
        "task": "1",
        "applies_to": "interval",
        "clock": "FH",
        "failures": 9,
        "method": "reliability_target",
        "optimal_lower": None,
        "mpd_interval": 1000,
        "amp_interval": None,
        "recommended_interval": 1300,
    }
    days = [
        pl.DataFrame(
            [
                limit
                | {
                    "as_of": date(2020 + nth, 1, 1),
                    "verdict": verdict,
                    "optimal_interval": optimum,
                    "least_optimum": optimum,
                }
            ]
        )
        for nth, (verdict, optimum) in enumerate(said)
    ]
    *past, latest = (
        Origin(None, day.with_columns(doubt=pl.lit(None, pl.String)), None, None, None, None) for day in days
    )
    assert verdicts_in_hindsight(past, latest).select("outcome", "later_as_of").row(0) == (
        outcome,
        date(2020 + year, 1, 1),
    )


@pytest.mark.parametrize(
    ("later", "outcome"),
    [
        ({"optimal_lower": 1500}, "held"),
        ({"verdict": "keep", "optimal_lower": 1050, "failures": 1}, "superseded"),
        ({"verdict": "insufficient_data", "optimal_lower": None, "failures": 2}, "superseded"),
        ({"verdict": "insufficient_data", "optimal_lower": None}, "unchecked"),
        ({"verdict": "keep", "optimal_interval": 1050, "least_optimum": 1050, "failures": 9}, "reversed"),
    ],
)
def test_what_becomes_of_an_extension_by_demonstration(later, outcome):
    call = {"task": "1", "applies_to": "interval", "clock": "FH", "verdict": "extend", "method": "demonstration"}
    call |= {
        "failures": 0,
        "mpd_interval": 1000,
        "amp_interval": None,
        "optimal_lower": 1250,
        "recommended_interval": 1200,
    }
    call |= {"as_of": date(2020, 1, 1), "optimal_interval": None, "least_optimum": None, "doubt": None}
    past, latest = (
        Origin(None, pl.DataFrame([row]), None, None, None, None)
        for row in (call, call | later | {"as_of": date(2021, 1, 1)})
    )
    assert verdicts_in_hindsight([past], latest)["outcome"].item() == outcome
