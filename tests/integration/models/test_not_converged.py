"""The table of fits, when the searches are allowed too few steps."""

import duckdb
import polars as pl
from polars.testing import assert_frame_equal

from schemas.settings import PolicySettings
from transforms.life_data.lives import Lives
from transforms.life_data.scope import SERIES
from transforms.models.fits import FIT, fit_all, usable_models, with_usable
from warehouse.life_tables import read_lives
from warehouse.store import Store


def test_a_fit_that_does_not_converge_has_its_status_and_no_figures_and_the_others_are_as_before(demo):
    with duckdb.connect() as connection:
        connection.execute(f"attach '{demo / 'warehouse.duckdb'}' as demo (read_only); use demo")
        store = Store(connection)
        lives, part_types = Lives.of_tables(read_lives(store, store.table("series"))), store.table("part_types")
    policy, figures = PolicySettings(), ("shape", "scale", "log_likelihood", "shape_lower", "shape_upper")
    true, hurried = fit_all(lives, part_types, policy), fit_all(lives, part_types, policy, most_steps=4)
    failed = hurried.filter(status="not_converged")
    assert "not_converged" not in true["status"]
    assert "ok" in hurried["status"]
    assert failed.select(figures).unique().rows() == [(None,) * len(figures)]
    assert_frame_equal(*(fits.join(failed, on=FIT, how="anti") for fits in (true, hurried)), check_row_order=False)
    assert not usable_models(with_usable(failed, failed.select(SERIES).clear()), part_types)["fitted"].any()

    # A stated shape stands in for too few failures, and not for a search that failed.
    stated = fit_all(lives, part_types.with_columns(stated_shape=2.0), policy, most_steps=1)
    enough = true.filter(pl.col("failures") >= policy.min_failures, status="ok")
    assert set(stated.join(enough, on=FIT, how="semi")["status"]) == {"not_converged"}
    assert "weibayes" in stated["status"]
