import numpy as np
import pytest
from scipy import stats

from benchmarks.simulated_lives import samples
from transforms.arrays.batch import Samples
from transforms.models.curves import curve_of
from transforms.models.single import fit_one


def test_a_stated_model_is_scipys_from_new_and_from_a_present_age():
    life = stats.weibull_min(1.71, scale=68_881.6)
    new, old = (curve_of(1.71, 68_881.6, (0.001, 5), present=ages) for ages in (None, (np.array([9000.0]), np.ones(1))))
    assert new.hazard == pytest.approx(-life.logsf(new.time))
    assert old.hazard == pytest.approx(life.logsf(9000) - life.logsf(9000 + old.time), rel=1e-6)
    assert new.most_hazard_by(1000) is None


@pytest.mark.parametrize("failures", [6, 60])
def test_between_the_points_that_are_solved_the_band_is_within_a_hundredth_of_the_bounds(failures):
    sample = samples("truncated", 2, failures, 1, np.random.default_rng(failures))
    fit = fit_one(sample)
    curve = curve_of(fit.shape, fit.scale, (0.002, 12), sample)
    for name, reliability in (("b10", 0.9), ("b20", 0.8)):
        for side in ("lower", "upper"):
            drawn = np.exp(np.interp(np.log(-np.log(reliability)), np.log(curve.hazard), np.log(getattr(curve, side))))
            assert drawn == pytest.approx(fit.corrected_bounds[f"{name}_{side}"], rel=0.01)
        assert curve.most_hazard_by(fit.corrected_bounds[f"{name}_lower"]) == pytest.approx(
            -np.log(reliability), rel=0.01
        )


def test_a_change_of_unit_carries_through():
    one = samples("truncated", 2, 15, 1, np.random.default_rng(1))
    other = Samples.single(24 * one.exit, one.failed, 24 * one.entry, count=one.count)
    plain, changed = (curve_of(fit_one(each).shape, fit_one(each).scale, (0.01, 3), each) for each in (one, other))
    assert changed.lower == pytest.approx(24 * plain.lower, rel=1e-4)
