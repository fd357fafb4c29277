"""The trend and goodness-of-fit statistics."""

import numpy as np
import polars as pl
import pytest
from scipy import optimize, stats

import onwing
from tests.support import SHARED, needs_shared
from transforms.arrays.batch import Samples
from transforms.models.diagnostics.goodness import split_fit
from transforms.models.diagnostics.trend import trends


def histories(times, end):
    """A row of failure times for each system, and a fleet of them for each index of the first axis."""
    fleet, system, _ = np.indices(times.shape).reshape(3, -1)
    rows = pl.DataFrame({"fleet": fleet, "system": system, "time": times.ravel()})
    return rows.with_columns(entry=0.0, exit=pl.col("time").clip(0, end), failed=pl.col("time") < end)


@needs_shared
@pytest.mark.parametrize(("ship", "laplace"), [("halfbeak", 7.4430864), ("grampus", 0.3973793)])
def test_laplace_on_two_diesel_engines_is_that_of_the_reliability_package(ship, laplace):
    tests = onwing.fit(SHARED / "reference" / "recurrent" / f"uss_{ship}.csv").tests
    assert tests["laplace"]["statistic"] == pytest.approx(laplace, abs=1e-6)
    assert (tests["lewis_robinson"]["p_value"] < 0.01) == (ship == "halfbeak")


def test_for_one_system_lewis_robinson_is_laplace_over_the_variation_of_the_gaps():
    gaps = np.random.default_rng(1).gamma(4, np.linspace(2, 1, 30))
    times = gaps.cumsum()
    laplace = (times[:-1].mean() / times[-1] - 0.5) * np.sqrt(12 * 29)
    rows = histories(times[None, None], np.inf)
    for unit in (1, 1000):
        found = trends(rows.with_columns(pl.col("exit") * unit), ["fleet"]).row(0)
        assert found[1:] == pytest.approx((laplace, laplace / stats.variation(gaps, ddof=1) * np.sqrt(30 / 31)))


def test_wearing_parts_that_began_new_show_a_trend_to_laplace_and_none_against_renewal():
    found = trends(histories(np.random.default_rng(2).weibull(3, (400, 40, 12)).cumsum(axis=2), 3.0), ["fleet"])
    assert found["laplace"].mean() > 2
    assert (found["lewis_robinson"].mean(), found["lewis_robinson"].std()) == pytest.approx((0, 1), abs=0.12)


def test_the_split_fit_agrees_with_two_direct_fits():
    ages = np.random.default_rng(3).lognormal(0, 1, 41)
    cut = np.median(ages)

    def peak(exit, failed, entry):
        def cost(logs):
            law = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
            return exit.size * law.logsf(entry) - law.logpdf(exit[failed]).sum() - law.logsf(exit[~failed]).sum()

        return -optimize.minimize(cost, [0, 0], method="Nelder-Mead", options={"fatol": 1e-10, "xatol": 1e-7}).fun

    old = ages[ages > cut]
    gain = peak(np.minimum(ages, cut), ages <= cut, 0) + peak(old, old > 0, cut) - peak(ages, ages > 0, 0)
    for changed in (ages, 500 * ages**2):
        assert split_fit(Samples.single(changed, True)).statistic[0] == pytest.approx(2 * gain, rel=1e-5)
