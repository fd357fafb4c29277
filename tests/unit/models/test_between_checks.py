"""Failures known only to lie between two ages."""

import numpy as np
import pytest
from scipy import optimize, stats

from transforms.arrays.batch import Samples
from transforms.models.single import fit_one


def checked(seed, shape=2.0, apart=300, truncated=False, units=60):
    """Half the failures show by themselves, and the others at the next check."""
    random = np.random.default_rng(seed)
    entry = apart * random.integers(0, 3, units) * truncated
    life = 1000 * ((entry / 1000) ** shape + random.exponential(size=units)) ** (1 / shape)
    end = entry + apart * random.integers(1, 1 + 1500 // apart, units)
    failed, hidden = life < end, random.random(units) < 0.5
    sound = np.where(failed, np.where(hidden, life // apart * apart, life), end)
    return Samples.single(np.where(failed & hidden, sound + apart, sound), failed, entry, 1, sound)


def log_likelihood(shape, scale, sample):
    law, between = stats.weibull_min(shape, scale=scale), sample.between_checks
    found = np.log(law.sf(sample.sound[between]) - law.sf(sample.exit[between])).sum()
    timed = law.logpdf(sample.exit[sample.failed & ~between]).sum()
    return found + timed + law.logsf(sample.sound[~sample.failed]).sum() - law.logsf(sample.entry).sum()


@pytest.mark.parametrize("shape", [0.7, 3])
def test_agrees_with_scipys_censored_fit(shape):
    sample = checked(1, shape)
    between, exit = sample.between_checks, sample.exit
    data = stats.CensoredData(
        exit[sample.failed & ~between],
        left=exit[between & (sample.sound == 0)],
        right=exit[~sample.failed],
        interval=np.column_stack([sample.sound, exit])[between & (sample.sound > 0)],
    )
    theirs, ours = stats.weibull_min.fit(data, 1, floc=0, scale=800), fit_one(sample)
    assert (ours.shape, ours.scale) == pytest.approx((theirs[0], theirs[2]), rel=1e-4)
    assert ours.between_checks == between.sum()


def test_with_late_entry_the_estimate_and_its_bounds_agree_with_a_direct_search():
    sample = checked(2, truncated=True)
    options = {"xatol": 1e-9, "fatol": 1e-12}
    found = optimize.minimize(
        lambda logs: -log_likelihood(*np.exp(logs), sample), [1, 7], method="Nelder-Mead", options=options
    )
    ours = fit_one(sample)
    assert (ours.shape, ours.scale, ours.log_likelihood) == pytest.approx((*np.exp(found.x), -found.fun), rel=1e-6)
    b20 = ours.bounds["b20_lower"]
    worst = optimize.minimize_scalar(
        lambda shape: -log_likelihood(shape, b20 / (-np.log(0.8)) ** (1 / shape), sample), bounds=(0.5, 3)
    )
    assert 2 * (worst.fun - found.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), rel=1e-6)


def test_checks_that_come_ever_closer_give_the_fit_of_known_ages():
    sample = checked(3)
    exact = fit_one(Samples.single(sample.exit, sample.failed))
    close = fit_one(Samples.single(sample.exit, sample.failed, sound=sample.exit - 1e-5 * sample.failed))
    assert close.between_checks == exact.failures
    assert close.bounds | close.corrected_bounds == pytest.approx(exact.bounds | exact.corrected_bounds, rel=1e-5)


@pytest.mark.parametrize(
    ("exit", "failed", "sound"),
    [
        ([500, 500, 500, 500], [1, 1, 1, 0], [0, 0, 0, 500]),
        ([500, 700, 900], [1, 1, 1], [0, 0, 0]),
        ([600, 700, 800, 300], [1, 1, 1, 0], [400, 450, 500, 300]),
    ],
    ids=["all checked once at one age", "none ever seen sound", "one age fits every gap"],
)
def test_checks_that_cannot_tell_the_shape_give_no_number(exit, failed, sound):
    found = fit_one(Samples.single(exit, failed, sound=sound))
    assert (found.status, found.shape, found.bounds["b10_lower"]) == ("unbounded_likelihood", None, None)


def test_weibayes_has_abernethys_closed_form():
    ages = np.array([300.0, 500, 800, 900])
    none, two = (fit_one(Samples.single(ages, failed), stated_shape=3) for failed in ([0, 0, 0, 0], [1, 0, 1, 0]))
    assert (none.scale, two.scale) == pytest.approx(np.cbrt((ages**3).sum() / np.array([1, 2])))
    assert (none.status, set(none.bounds.values())) == ("weibayes", {None})
