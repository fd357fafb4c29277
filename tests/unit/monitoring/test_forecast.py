import numpy as np
import pytest
from scipy import stats

from tests.in_memory import analysed
from tests.support import daily
from transforms.arrays.batch import Groups
from transforms.monitoring.forecast import prediction_interval
from transforms.monitoring.renewal import Positions

AGES = np.array([0.0, 300, 900, 1400])


def positions(use, hard_time, unit=1):
    figures = (np.array([each * unit], float) for each in (use, hard_time))
    return Positions(
        Groups(np.array([AGES.size])), AGES * unit, (hard_time - AGES).clip(0) * unit, np.ones(AGES.size), *figures
    )


@pytest.mark.parametrize("use", [50, 3000, 400_000])
def test_a_constant_rate_gives_its_poisson_mean_at_any_age(use):
    found = positions(use, np.inf).renewed(np.ones(1), np.array([1000.0]))
    assert (found.failures[0], found.scheduled[0]) == pytest.approx((4 * use / 1000, 0), rel=1e-4, abs=1e-9)


@pytest.mark.parametrize(
    ("shape", "use", "hard_time"), [(3, 700, np.inf), (3, 4000, np.inf), (0.7, 2000, np.inf), (2.5, 2900, 1000)]
)
def test_agrees_with_a_simulation(shape, use, hard_time):
    hazards = np.random.default_rng(1).exponential(size=(30, 20_000, AGES.size))
    lives = 1000 * hazards ** (1 / shape)
    lives[0] = 1000 * ((AGES / 1000) ** shape + hazards[0]) ** (1 / shape)
    served = np.minimum(lives, hard_time)
    served[0] = (served[0] - AGES).clip(0)
    removed = served.cumsum(axis=0) <= use
    total, failures = removed.sum(axis=(0, 2)), (removed & (lives < hard_time)).sum(axis=(0, 2))
    for unit in (1, 0.01):
        found = positions(use, hard_time, unit).renewed(np.array([shape]), np.array([1000.0 * unit]))
        assert (found.failures[0], found.failures[0] + found.scheduled[0]) == pytest.approx(
            (failures.mean(), total.mean()), rel=0.015
        )
        assert found.variance[0] == pytest.approx(total.var(), rel=0.2)


def test_a_patched_system_ages_until_its_restoration():
    found = positions(500, 1000).repaired_in_place(np.array([2.0]), np.array([1000.0]))
    assert (found.failures[0], found.scheduled[0]) == pytest.approx((0.25 + 0.55 + (0.19 + 0.16) + 0.25, 2))


@pytest.mark.parametrize("law", [stats.poisson(12), stats.nbinom(4, 0.2), stats.binom(40, 0.75)])
def test_the_interval_is_that_of_the_distribution_with_those_moments(law):
    ends = prediction_interval(np.array([law.mean()]), np.array([law.var()]), 0.9)
    assert np.ravel(ends).tolist() == law.ppf([0.05, 0.95]).tolist()


def test_from_the_records_to_each_parts_forecast():
    results = analysed(
        "models",
        fleet="tail,aircraft_type,in_service_date,retired_date\nA,T,2024-01-01,\nB,T,2024-01-01,2024-02-19",
        utilisation=daily("A") + daily("B", last="2024-02-19").partition("\n")[2],
        parts="part_number,quantity_per_aircraft,shape,scale\nP,1,,\nSTATED,2,1,500\nTIMED,1,9,1e6\nNEVER,1,,",
        mpd="task,task_type,interval,part_number\n1,DIS,1100 FH,TIMED",
    )
    rows = {row["part_number"]: row for row in results.forecasts.iter_rows(named=True)}
    expected = {"P": 3652.5 / 1500, "STATED": 2 * 3652.5 / 500, "TIMED": 4, "NEVER": 0}
    assert {part: row["expected_removals"] for part, row in rows.items()} == pytest.approx(expected, rel=0.02)
    assert (rows["P"]["basis"], rows["STATED"]["basis"], rows["TIMED"]["hard_time"]) == (
        "constant_rate",
        "weibull",
        1100,
    )
    assert rows["NEVER"]["removals_upper"] > 0
    assert rows["STATED"]["removals_lower"] < expected["STATED"] < rows["STATED"]["removals_upper"]


def test_a_calendar_hard_time_falls_due_however_little_is_flown_and_unlogged_aircraft_add_no_failures():
    results = analysed(
        "models",
        settings={"records_start": "2022-01-01"},
        fleet="tail,aircraft_type,in_service_date\nA,T,2022-01-01\nB,T,2022-01-01",
        utilisation="tail,date,total_hours\nA,2022-01-01,0\nA,2023-12-31,7300\nA,2024-12-31,7665",
        parts="part_number,quantity_per_aircraft\nP,1\nTIMED,3",
        removals="part_number,tail,removed_date,removal_type\nP,A,2023-01-01,unscheduled\nP,B,2023-01-01,unscheduled",
        mpd="task,task_type,interval,part_number\n1,DIS,42 MO,TIMED",
    )
    rows = {row["part_number"]: row for row in results.forecasts.iter_rows(named=True)}
    assert rows["P"]["expected_removals"] == pytest.approx(2 * 365 / 7665, rel=0.01)
    assert (rows["TIMED"]["basis"], rows["TIMED"]["expected_scheduled"]) == ("constant_rate", pytest.approx(6))
