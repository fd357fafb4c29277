"""Counted units must give what the same units give when they are listed."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from transforms.arrays.batch import Groups, Samples
from transforms.arrays.counted import Counted
from transforms.arrays.rows import Rows
from transforms.models.diagnostics.goodness import split_fit
from transforms.models.estimates import estimate
from transforms.models.exposure import Exposure
from transforms.models.likelihood import Likelihood
from transforms.models.ranks import adjusted_ranks
from transforms.models.stretches import Side
from transforms.monitoring import renewal

PARTS, AIRCRAFT, FAILURES = 24, 150, 12


def fleet(seed):
    """Two cohorts, of which the second entered late. The first parts have lost all their oldest units."""
    random = np.random.default_rng(seed)
    sound = np.sort(10 ** random.uniform(1, 4.5, (2, AIRCRAFT)))
    entry = sound * random.uniform(0, 0.99, sound.shape) * [[0], [1]]
    quantity = random.integers(1, 4, PARTS)
    touched = random.binomial(quantity[:, None], 0.2, (PARTS, AIRCRAFT))
    touched[:4, AIRCRAFT // 3 :] = quantity[:4, None]
    columns = {
        "entry": entry,
        "sound": sound,
        "exit": sound,
        "failed": np.zeros(sound.shape, bool),
        "count": np.ones(sound.shape),
    }
    counted = Counted(
        np.arange(PARTS) % 2, quantity.astype(float), csr_array(touched), random.random(sound.shape) < 0.9, columns
    )
    age = 10 ** random.uniform(1, 2, PARTS * FAILURES) * np.repeat([1] * 4 + [200] * (PARTS - 4), FAILURES)
    return Samples(Groups(np.full(PARTS, FAILURES)), 0 * age, age, age > 0, np.ones(age.size), age, counted)


def as_listed(samples):
    columns = {name: getattr(samples, name) for name in samples.counted.columns}
    return Rows(samples.groups, columns, samples.counted).listed().samples()


@pytest.mark.parametrize("shape", [1e-4, 0.01, 0.3, 1, 3.7, 12, 30, 500])
def test_exposure_is_the_plain_sum_at_any_shape(shape):
    samples = fleet(1)
    likelihood, counted = Likelihood.of(samples), samples.counted
    assert likelihood.exposure.table is not None
    units = (counted.quantity[:, None] - counted.touched.toarray()) * counted.held[counted.cohort]
    oldest = np.exp(likelihood.exposure.log_oldest)[:, None]
    entry, sound = (
        np.where(units > 0, counted.columns[name][counted.cohort] / oldest, 0) for name in ("entry", "sound")
    )
    plain = (units * (sound**shape - entry**shape)).sum(axis=1) + (
        (samples.exit.reshape(PARTS, -1) / oldest) ** shape
    ).sum(axis=1)
    assert np.exp(likelihood.exposure.in_logs(np.full(PARTS, shape))[0]) == pytest.approx(plain, rel=1e-10)


@pytest.mark.parametrize("beyond", [False, True])
@pytest.mark.parametrize("shape", [0.005, 0.7, 4, 40])
def test_exposure_on_one_side_of_an_age_is_the_plain_sum(shape, beyond):
    samples = fleet(2)
    listed, cut = as_listed(samples), np.median(samples.exit.reshape(PARTS, -1), axis=1)
    exposure = Exposure.of(samples, Side(cut, beyond))
    assert exposure.table is not None
    cut, oldest = (listed.groups.repeat(each) for each in (cut, np.exp(exposure.log_oldest)))
    entry, sound = ((np.maximum if beyond else np.minimum)(ages, cut) / oldest for ages in (listed.entry, listed.sound))
    plain = listed.groups.sum(listed.count * (sound**shape - entry**shape))
    assert np.exp(exposure.in_logs(np.full(PARTS, shape))[0]) == pytest.approx(plain, rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_estimates_ranks_and_split_fits_are_those_of_the_listed_units(seed):
    samples = fleet(seed)
    counted, listed = (estimate(Likelihood.of(each)) for each in (samples, as_listed(samples)))
    assert set(listed.status) == {"ok"}
    for name in ("shape", "scale", "log_likelihood", "shape_lower", "shape_upper"):
        assert getattr(counted, name) == pytest.approx(getattr(listed, name), rel=1e-9), name
    assert adjusted_ranks(samples).rank == pytest.approx(adjusted_ranks(as_listed(samples)).rank, rel=1e-12)
    assert split_fit(samples).statistic == pytest.approx(split_fit(as_listed(samples)).statistic, abs=1e-8)


def test_a_forecast_from_a_few_ages_is_that_from_all(monkeypatch):
    """Steep shapes and the units that near a hard time are no smooth matter, and must be taken one by one."""
    random, shape = np.random.default_rng(1), np.array([0.5, 1, 2, 4, 12, 45])
    age = 10 ** random.uniform(0.5, 4.5, (shape.size, 400))
    hard_time = np.array([np.inf, 20_000] * 3)
    columns = (age.ravel(), (hard_time[:, None] - age).clip(0).ravel(), random.integers(1, 3, age.size).astype(float))

    def forecast():
        positions = renewal.Positions(
            Groups(np.full(shape.size, 400)), *columns, np.full(shape.size, 3000.0), hard_time
        )
        return np.array(positions.renewed(shape, np.full(shape.size, 15_000.0)))

    from_a_few = forecast()
    monkeypatch.setattr(renewal, "NODES", 10**6)
    assert from_a_few == pytest.approx(forecast(), rel=1e-7, abs=1e-7)
    assert not np.array_equal(from_a_few, forecast())


def test_a_forecast_for_counted_units_is_that_for_the_same_units_listed(monkeypatch):
    """The first part has no other unit, and the steepest are too rough to be taken from a few ages."""
    counted, shape = fleet(3).counted, np.geomspace(0.5, 45, PARTS)
    age = counted.columns["sound"]
    counted = replace(counted, columns={"age": age, "left": age + np.inf, "count": age})
    groups, own = Groups(np.arange(PARTS)), np.geomspace(1, 9000, PARTS * (PARTS - 1) // 2)
    listed, about = {"age": own, "left": own + np.inf, "count": own**0}, np.repeat([[3000], [np.inf]], PARTS, axis=1)
    positions, model = renewal.Positions(groups, *listed.values(), *about, counted), (shape, np.full(PARTS, 15_000.0))
    from_a_few = np.array(positions.renewed(*model))

    monkeypatch.setattr(renewal, "NODES", 10**6)
    groups, listed = groups.with_counted(listed, counted)
    plain = renewal.Positions(groups, *listed.values(), *about)
    assert from_a_few == pytest.approx(np.array(plain.renewed(*model)), rel=1e-7, abs=1e-7)
    assert list(positions.units()) == list(plain.units())
