import numpy as np
import polars as pl
import pytest
from scipy import stats

from schemas.codes import PooledOutcome
from tests.in_memory import analysed
from tests.pooling import FIRST_DAY, files
from transforms.arrays.batch import Groups
from transforms.backtest.pooled_scores import pooled_outcome, ranked_probability_score
from transforms.life_data import partitions
from transforms.models import pooled_fits
from transforms.monitoring.pooled_forecast import failures_of_a_position
from transforms.monitoring.renewal import Positions

col = pl.col
FILES, SETTINGS = files(), {"records_start": str(FIRST_DAY)}


@pytest.mark.parametrize(("shape", "use"), [(1, 5000), (3, 20), (3, 300), (3, 9000), (0.7, 100)])
def test_the_closed_form_is_near_the_renewal_equation(shape, use):
    figures = (np.array([each], float) for each in (800, np.inf, 1, use, np.inf))
    positions, model = Positions(Groups(np.array([1])), *figures), (np.array([float(shape)]), np.array([1000.0]))
    hazards = positions.cumulative_hazard(*model), (use / 1000) ** shape
    found = failures_of_a_position(*np.log(np.broadcast_arrays(*hazards)), model[0], np.array([True]))
    assert found == pytest.approx(positions.renewed(*model).failures, rel=0.03 if use < 1000 else 0.08)


def test_parts_borrow_alike_in_any_partitions_and_an_mtbf_needs_no_shape(monkeypatch):
    mtbf = pl.Series([*np.geomspace(14_000, 40_000, 29).round(), 80_000])
    given = FILES | {"parts": FILES["parts"].with_columns(mtbf=mtbf)}
    whole = analysed("models", settings=SETTINGS, **given)
    monkeypatch.setattr(partitions, "PARTITION_SIZE", 100)
    parted = analysed("models", settings=SETTINGS, **given)
    assert parted.series["partition"].n_unique() > 1
    assert whole.pooled_fits.equals(parted.pooled_fits) and whole.pooled_forecasts.equals(parted.pooled_forecasts)

    never = whole.pooled_fits.filter(family="NEVER", clock="FH").row(0, named=True)
    assert (never["failures"], never["stated_mtbf"], never["shape"]) == (0, 80_000, pytest.approx(3, rel=0.35))
    few = whole.fits.filter("chosen", col("failures") < 10, clock="FH")
    assert whole.pooled_forecasts["family"].to_list() == few["family"].to_list()
    assert (whole.pooled_forecasts["expected_removals"] > 0).all()
    assert "pooled" not in whole.forecasts["basis"] and "model_pooling" not in whole.notices["topic"]


def test_without_parts_enough_or_convergence_a_notice_says_so_and_forecasts_stay(monkeypatch):
    few = analysed("models", settings=SETTINGS | {"models": {"min_parts_to_pool": 31}}, **FILES)
    monkeypatch.setattr(pooled_fits, "fit_population", lambda *_: None)
    astray = analysed("models", settings=SETTINGS, **FILES)
    for results, words in ((few, "takes 31 parts on one clock, 5 of them"), (astray, "did not converge")):
        notice = results.notices.filter(topic="model_pooling").row(0, named=True)
        assert words in notice["message"] and notice["blocks"] is None
        assert (results.pooled_fits.height, results.pooled_forecasts.height, results.forecasts.height) == (0, 0, 30)


def test_parts_whose_survivors_are_unknown_take_no_part():
    rows = "".join(f"\nP{part},A{age},unscheduled,{age + part}" for part in range(12) for age in (400, 700, 1000))
    alone = dict.fromkeys(("fleet", "utilisation", "parts"))
    results = analysed("models", removals="part_number,tail,removal_type,hours_since_install" + rows, **alone)
    assert results.fits["failures"].max() == 3 and results.pooled_fits.is_empty()


@pytest.mark.parametrize("law", [stats.poisson(1e-9), stats.poisson(40), stats.nbinom(0.3, 0.4), stats.binom(9, 0.75)])
def test_the_score_is_its_definition(law):
    came, counts = np.array([0.0, 1, 7, 40, 300]), np.arange(1000)
    expected = ((law.cdf(counts) - (came[:, None] <= counts)) ** 2).sum(axis=1)
    found = ranked_probability_score(np.full(5, law.mean()), np.full(5, law.var()), came)
    assert found == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("parts", "baseline", "own", "outcome"),
    [
        (12, 1.5, 1.1, "won"),
        (12, 1.5, 0.9, "behind_own"),
        (12, 1.05, 2, "not_shown"),
        (12, 0.5, 2, "lost"),
        (9, 9, 9, "too_few_parts"),
    ],
)
def test_only_a_clear_win_puts_them_in_use(parts, baseline, own, outcome):
    rows = pl.DataFrame({"family": range(parts + 1), "pooled_score": np.resize([0.8, 1.2], parts + 1)}).with_columns(
        aircraft_type=0, baseline_score=baseline, own_score=own, doubt=pl.when(family=parts).then(pl.lit("a gap"))
    )
    assert pooled_outcome(rows) == PooledOutcome(outcome)
