"""The own fleet's Weibull beside that of the other operators, and whether the two differ."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from schemas.codes import Model, Side, Status
from schemas.notices import on_lives
from schemas.settings import Settings
from schemas.tables.operators import OPERATOR_FITS
from transforms.arrays.batch import Groups
from transforms.arrays.rows import Rows
from transforms.life_data.lives import Lives
from transforms.life_data.outside_series import counting
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.models.diagnostics.groups import Factor, level_fits
from transforms.models.estimates import estimate, reported_status
from transforms.models.fits import observations
from transforms.models.likelihood import Likelihood

col = pl.col
_WHOSE = (*SERIES, "side", "operator")
_LIFE = ("entry", "sound", "exit", "failed", "count")
_FIGURES = ("shape", "scale", "shape_lower", "shape_upper")
#: Stands for the operator of the rows that name none.
UNNAMED = "(blank)"


def own_rows(lives: Lives, incomplete: pl.DataFrame) -> pl.DataFrame:
    """Return what the Weibull of each of the own fleet's series is fitted to, with whether it is `accounted`."""
    series = lives.series.select(SERIES)
    rows = observations(lives, series.with_columns(model=pl.lit(Model.WEIBULL.value))).listed()
    known = series.join(incomplete.with_columns(accounted=False), on=SERIES, how="left", maintain_order="left")
    return known[rows.sample].with_columns(
        col("accounted").fill_null(True), *(pl.Series(name, rows[name]) for name in _LIFE), side=pl.lit(Side.OWN.value)
    )


def _as_rows(lives: pl.DataFrame, by: Sequence[str], *more: str) -> tuple[pl.DataFrame, Rows]:
    """Return the distinct values of some columns, and a sample of the lives for each."""
    lives = lives.sort(*by, *_LIFE)
    keys = lives.group_by(by, maintain_order=True).agg(pl.len(), col("accounted").all())
    columns = {name: lives[name].to_numpy() for name in (*_LIFE, *more)}
    return keys.drop("len"), Rows(Groups(keys["len"].to_numpy().astype(np.intp)), columns)


def _fitted(lives: pl.DataFrame, by: Sequence[str], settings: Settings) -> pl.DataFrame:
    keys, rows = _as_rows(lives, by)
    likelihood, policy = Likelihood.of(rows.samples()), settings.policy
    found = estimate(likelihood, policy.confidence)
    status = pl.Series(reported_status(found, likelihood.failures, policy.min_failures).tolist(), dtype=pl.String)
    return keys.with_columns(
        *(pl.Series(name, getattr(found, name), nan_to_null=True) for name in _FIGURES),
        status=pl.when("accounted").then(status).otherwise(pl.lit(on_lives.SURVIVORS_UNKNOWN.name)),
        failures=likelihood.failures,
        suspensions=rows.total(lambda row: ~row["failed"]),
        exposure=rows.total(lambda row: row["exit"] - row["entry"]).round(6),
    ).with_columns(pl.when(status=Status.OK.value).then(col(_FIGURES)).name.keep())


def _tested(lives: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Return the test of each side against the other, and of each other operator against all the rest."""
    tests = pl.DataFrame(
        schema={name: OPERATOR_FITS.schema[name] for name in (*_WHOSE, "expected_failures", "p_value", "differs")}
    )
    lives = lives.filter("accounted").filter(pl.struct("side", "operator").n_unique().over(SERIES) > 1)
    if lives.is_empty():
        return tests
    models = _fitted(lives, SERIES, settings).drop_nulls("shape")
    lives = lives.join(models, on=SERIES, how="semi")

    def factor(name: str) -> Factor:
        # The own fleet is a level among the operators too, and is the one with no name.
        labels = lives[name].fill_null("")
        names = labels.unique().sort()
        return (
            name,
            _as_rows(lives.with_columns(level=names.search_sorted(labels)), SERIES, "level")[1],
            names.to_list(),
        )

    found = level_fits(map(factor, ("side", "operator")) if lives.height else (), models, settings)
    of_a_side = col("factor") == "side"
    found = found.filter(col("level") != "").with_columns(
        side=pl.when(of_a_side).then("level").otherwise(pl.lit(Side.OTHERS.value)),
        operator=pl.when(~of_a_side).then("level"),
    )
    return found.select(tests.columns)


def operator_fits(outside: pl.DataFrame, own: Iterable[pl.DataFrame], settings: Settings) -> pl.DataFrame:
    """Return the rows of `OPERATOR_FITS`, from `OUTSIDE_LIVES` and the `own_rows` of the same series."""
    is_own = col("side") == Side.OWN.value
    outside = outside.filter(col("exit_age") > 0).select(
        *(*SERIES, "side", "accounted", "failed"),
        operator=pl.when(~is_own).then(col("operator").fill_null(UNNAMED)),
        entry="entry_age",
        sound="exit_age",
        exit="exit_age",
        count=1.0,
    )
    # Where the own rows have no tail, the lives inferred for the aircraft lack all their failures.
    placed = (rows.join(outside.filter(is_own), on=PART_TYPE, how="anti") for rows in own)
    lives = pl.concat([outside, *placed], how="diagonal_relaxed")
    if lives.is_empty():
        return OPERATOR_FITS.empty()
    fits = [_fitted(counting(lives).with_columns(operator=pl.lit(None, pl.String)), _WHOSE, settings)]
    if (others := lives.filter(~is_own)).height:
        fits.append(_fitted(others, _WHOSE, settings))
    return OPERATOR_FITS.conform(
        pl.concat(fits).join(_tested(lives, settings), on=_WHOSE, how="left", nulls_equal=True)
    )


def models_to_borrow(fits: pl.DataFrame) -> pl.DataFrame:
    """Return the others' models for the series in which the own fleet's survivors are known, and it does not differ."""
    sides = fits.filter(col("operator").is_null(), ~col("differs"))
    others = sides.filter(side=Side.OTHERS.value, status=Status.OK.value)
    return others.select(*SERIES, col("shape", "scale", "failures").name.prefix("others_"))
