from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy import stats
from scipy.integrate import simpson

from benchmarks.borrowed_strength import CORRELATION, SPREADS, pooled, simulated
from transforms.arrays.batch import Samples
from transforms.models.estimates import estimate
from transforms.models.hierarchical import Covariates, Prior, fit_population, posterior
from transforms.models.likelihood import Likelihood
from transforms.models.pooled_curves import PooledSurvival
from transforms.models.pooled_fits import estimates_of, prior_in
from transforms.models.shape_grid import ShapeGrid

col = pl.col
MANY = 1000 * stats.weibull_min.ppf(np.linspace(0.01, 0.99, 80), 2.2)
SAMPLES = {
    "no failure": Samples.single([900, 2500], False, count=[30, 10]),
    "one failure": Samples.single([700, 1500], [True, False], count=[1, 20]),
    "truncated": Samples.single([400, 900, 1300, 2000], [True, True, True, False], [0, 500, 200, 1000], [1, 1, 1, 25]),
    "between checks": Samples.single([600, 1200, 1800], [True, True, False], count=[1, 2, 30], sound=[0, 600, 1800]),
    "many failures": Samples.single(MANY, True),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_the_posterior_is_that_of_brute_force_quadrature(name):
    sample, spread, slope, rest = SAMPLES[name], 0.35, -0.8, 1.5
    u, y = np.linspace(-1.5, 2.45, 161), np.linspace(1, 17, 801)
    points = np.stack(np.meshgrid(u, y, indexing="ij"), axis=-1)
    covariance = spread**2 * np.array([[1, slope], [slope, slope**2]]) + [[0, 0], [0, rest**2]]
    logs = stats.multivariate_normal([0.4, 8], covariance).logpdf(points)
    shape = np.exp(points[..., 0])
    life = stats.weibull_min(shape, scale=np.exp(points[..., 1]) / (-np.log(0.8)) ** (1 / shape))
    with np.errstate(divide="ignore"):
        for entry, sound, exit, failed, count in zip(
            sample.entry, sample.sound, sample.exit, sample.failed, sample.count, strict=True
        ):
            own = life.logpdf(exit) if failed else life.logsf(exit)
            own = np.log(life.sf(sound) - life.sf(exit)) if sound < exit else own
            logs += count * (own - (life.logsf(entry) if entry else 0))
    total, *means = (simpson(simpson(np.exp(logs) * each, x=y), x=u) for each in (1, points[..., 0], points[..., 1]))

    likelihood = Likelihood.of(sample)
    grid = ShapeGrid.of(likelihood, estimate(likelihood, None).shape)
    found = posterior(grid, Prior(np.array([0.4]), np.array([8.0]), slope, spread, rest))
    figures = pl.DataFrame(estimates_of(found)).select(col("shape", "b20").log()).row(0)
    assert (found.log_likelihood[0], *figures) == pytest.approx((np.log(total), *(np.array(means) / total)), abs=1e-3)


def error(fits):
    return fits.select((col("b20") / col("true_b20")).log().pow(2).mean().sqrt()).item()


def test_a_known_normal_is_recovered():
    fits = pooled(*simulated(500, 60, np.random.default_rng(1)))
    prior = prior_in(fits)
    spread = np.hypot(prior.b20_spread, prior.slope * prior.shape_spread)
    drawn = np.log(fits.select("true_shape", "true_b20").to_numpy())
    assert (prior.log_shape[0], prior.log_b20[0]) == pytest.approx(drawn.mean(axis=0), abs=0.04)
    assert (prior.shape_spread, spread) == pytest.approx(SPREADS, abs=0.06)
    assert prior.slope * prior.shape_spread / spread == pytest.approx(CORRELATION, abs=0.15)
    within = (col("b20") / col("true_b20")).log().abs() < 1.645 * col("b20_spread")
    assert fits.select(within.mean()).item() == pytest.approx(0.9, abs=0.04)


@pytest.fixture(scope="module")
def fleet():
    parts, lives = simulated(80, 15, np.random.default_rng(2))
    return parts, lives, pooled(parts, lives)


def test_a_change_of_time_unit_changes_only_the_scale(fleet):
    parts, lives, fits = fleet
    minutes = pooled(parts, replace(lives, exit=60 * lives.exit, sound=60 * lives.sound))
    assert minutes["shape"].to_list() == pytest.approx(fits["shape"].to_list(), rel=1e-6)
    assert minutes["scale"].to_list() == pytest.approx((60 * fits["scale"]).to_list(), rel=1e-6)


def test_stated_mtbfs_and_chapters_count_for_as_much_as_they_predict(fleet):
    parts, lives, fits = fleet
    true = col("true_b20") * 7  # that they are all too high does not matter
    assert error(pooled(parts.with_columns(stated_mtbf=true), lives)) < 0.4 * error(fits)
    assert error(pooled(parts.with_columns(stated_mtbf=true.shuffle(1)), lives)) == pytest.approx(error(fits), rel=0.05)
    chapter = pl.when(pl.int_range(pl.len()) < 3).then(80).when(col("true_b20") > 20_000).then(21).otherwise(32)
    by_chapter = pooled(parts.with_columns(chapter=chapter.cast(pl.String)), lives)
    assert error(by_chapter) < 0.9 * error(fits)
    assert set(by_chapter["chapter"]) == {None, "21", "32"}


def test_a_search_that_is_cut_short_gives_no_model(fleet):
    covariates = Covariates(np.ones((80, 1)), np.array([[1.0, 10.0]]))
    assert fit_population(ShapeGrid.in_frame(fleet[2]), covariates, most_steps=1) is None


def test_the_chance_to_survive_is_the_share_of_the_likelihood_that_one_more_survivor_leaves():
    prior, present = Prior(np.array([0.4]), np.array([8.0]), -0.8, 0.35, 1.5), (np.array([2000.0]), np.ones(1))
    before = Samples.single([700, 1500], [True, False], count=[1, 20])
    after = Samples.single([700, 1500, 5000], [True, False, False], [0, 0, 2000], [1, 20, 1])
    logs = [posterior(ShapeGrid.of(Likelihood.of(each)), prior).log_likelihood[0] for each in (before, after)]
    survival = PooledSurvival.of(before, prior, present)
    mean, least = survival.chance(3000, 0.95)
    assert mean == pytest.approx(np.exp(logs[1] - logs[0]), abs=1e-3) and least < mean
    assert survival.curve(3000).hazard[-1] == pytest.approx(-np.log(mean))
