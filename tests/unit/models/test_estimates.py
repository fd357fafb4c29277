import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import onwing
from transforms.arrays.batch import Groups, Samples
from transforms.models.bounds import interval_bound
from transforms.models.estimates import estimate
from transforms.models.likelihood import Likelihood
from transforms.models.single import fit_one
from transforms.models.targets import StartingAges, Target, fixed


def fit(exit, failed, entry=0, count=1):
    return fit_one(Samples.single(exit, failed, entry, count))


def simulated(seed, shape=2.0, units=40, truncated=True):
    random = np.random.default_rng(seed)
    entry = random.uniform(0, 600, units) * (random.random(units) < 0.5) * truncated
    life = 1000 * ((entry / 1000) ** shape + random.exponential(size=units)) ** (1 / shape)
    end = entry + random.uniform(200, 1500, units)
    return np.minimum(life, end), life < end, entry


def log_likelihood(shape, scale, exit, failed, entry):
    """Written from SciPy's distribution, sharing nothing with Onwing's."""
    law = stats.weibull_min(shape, scale=scale)
    return law.logpdf(exit[failed]).sum() + law.logsf(exit[~failed]).sum() - law.logsf(entry).sum()


def test_the_values_of_sun_and_li():
    assert onwing.optimal_interval(1.71, 68_881.6, 0.8) == pytest.approx(28_652.2, abs=0.05)
    scale = onwing.scale_from_mtbf(288_143, 1.5)
    assert scale == pytest.approx(319_185, abs=0.5)
    assert onwing.optimal_interval(1.5, scale, 0.8) == pytest.approx(117_426, abs=0.5)


@pytest.mark.parametrize("shape", [0.6, 1, 4])
def test_agrees_with_scipys_censored_fit(shape):
    exit, failed, _ = simulated(1, shape, truncated=False)
    theirs = stats.weibull_min.fit(stats.CensoredData(exit[failed], right=exit[~failed]), floc=0)
    ours = fit(exit, failed)
    assert (ours.shape, ours.scale) == pytest.approx((theirs[0], theirs[2]), rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_a_direct_search_under_truncation(seed):
    data = simulated(seed)
    found = optimize.minimize(
        lambda logs: -log_likelihood(*np.exp(logs), *data),
        [1, 6.5],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-12},
    )
    ours = fit(*data)
    assert (ours.shape, ours.scale, ours.log_likelihood) == pytest.approx((*np.exp(found.x), -found.fun), rel=1e-6)


def test_the_power_law_of_one_system_has_crows_closed_form():
    times, end = np.array([12.0, 40, 95, 130, 151, 180, 188]), 200
    ours = fit([*times, end], [True] * 7 + [False], [*times, 0])
    shape = times.size / np.log(end / times).sum()
    assert (ours.shape, ours.scale) == pytest.approx((shape, end / times.size ** (1 / shape)), rel=1e-10)


@pytest.mark.parametrize("ages", [[], [0.0, 300, 900, 2500]], ids=["from new", "from present ages"])
@pytest.mark.parametrize("units", [7, 60])
def test_interval_bounds_lie_where_a_brute_force_profile_drops(ages, units):
    data, hazard, start = simulated(5, units=units), -np.log(0.8), np.array(ages or [0.0])
    likelihood = Likelihood.of(Samples.single(*data))
    found, starting = (
        estimate(likelihood),
        StartingAges(Groups(np.array([len(ages)])), np.array(ages), np.ones(len(ages))),
    )

    def scale_for(shape, time):
        return (np.mean((start + time) ** shape - start**shape) / hazard) ** (1 / shape)

    def profile(time):
        worst = optimize.minimize_scalar(
            lambda shape: -log_likelihood(shape, scale_for(shape, time), *data),
            bounds=(0.05, 25),
            options={"xatol": 1e-9},
        )
        return -worst.fun

    target = Target(fixed, (np.array([hazard]),), starting)
    optimum = target.interval(found.shape, found.scale)[0]
    lower, upper = (
        interval_bound(likelihood, found.shape, target, stats.norm.ppf([end]), corrected=False)[0]
        for end in (0.05, 0.95)
    )
    assert scale_for(found.shape[0], optimum) == pytest.approx(found.scale[0])
    assert lower < optimum < upper
    for bound in (lower, upper):
        assert 2 * (found.log_likelihood[0] - profile(bound)) == pytest.approx(stats.chi2.ppf(0.9, 1), rel=1e-6)


@given(st.integers(0, 1000), st.floats(-9, 9), st.floats(0.2, 5))
def test_a_change_of_unit_or_power_carries_through(seed, decades, power):
    exit, failed, entry = simulated(seed)
    plain, changed = (fit(exit, failed, entry), fit(10**decades * exit**power, failed, 10**decades * entry**power))
    assert changed.shape == pytest.approx(plain.shape / power, rel=1e-8)
    assert changed.bounds["shape_upper"] == pytest.approx(plain.bounds["shape_upper"] / power, rel=1e-8)
    if plain.bounds["b20_lower"] ** power < 1e15:
        assert changed.bounds["b20_lower"] == pytest.approx(10**decades * plain.bounds["b20_lower"] ** power, rel=1e-7)


def test_counts_and_split_lives_are_the_same_data():
    exit, failed, entry = simulated(2)
    middle = (entry + exit) / 2
    whole, twice = fit(exit, failed, entry), fit(np.tile(exit, 2), np.tile(failed, 2), np.tile(entry, 2))
    split = fit([*middle, *exit], [*failed & False, *failed], [*entry, *middle])
    assert split.bounds == pytest.approx(whole.bounds, rel=1e-9)
    assert fit(exit, failed, entry, count=2).bounds == pytest.approx(twice.bounds, rel=1e-9)


NO_ESTIMATE = {
    "no_failures": ([5.0, 9], [False, False], [0.0, 0]),
    "failures_at_oldest_age": ([5.0, 9, 9], [False, True, True], [0.0, 0, 0]),
    "unbounded_likelihood": ([101.0, 102, 9000], [True, True, False], [100.0, 100, 100]),
    "no_exposure": ([0.0], [True], [0.0]),
}


@pytest.mark.parametrize("status", NO_ESTIMATE)
def test_no_estimate_is_a_status_and_never_a_number(status):
    found = fit(*NO_ESTIMATE[status])
    assert found.status == status
    assert {found.shape, found.scale, found.log_likelihood, found.b10, *found.bounds.values()} == {None}


def test_in_a_batch_each_sample_gets_the_fit_it_gets_alone():
    data = [simulated(1), *NO_ESTIMATE.values(), ([], [], []), simulated(2, shape=0.7), ([], [], [])]
    exit, failed, entry = (np.concatenate(column) for column in zip(*data, strict=True))
    batch = Samples(
        Groups(np.array([len(one[0]) for one in data])), entry, exit, failed.astype(bool), np.ones(exit.size), exit
    )
    together = estimate(Likelihood.of(batch))
    assert together.status.tolist() == ["ok", *NO_ESTIMATE, "no_exposure", "ok", "no_exposure"]
    assert together.shape_upper[[0, 6]] == pytest.approx([fit(*data[index]).bounds["shape_upper"] for index in (0, 6)])
