"""Whether the units of one base, operator or modification state have another life than the rest."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import polars as pl
from scipy.stats import binom

from schemas.codes import Status
from schemas.settings import Settings
from schemas.tables.results import GROUP_FITS
from transforms.arrays.batch import Samples
from transforms.arrays.rows import Rows
from transforms.life_data.lives import Lives
from transforms.life_data.scope import SERIES
from transforms.models.diagnostics.goodness import maxima
from transforms.models.estimates import estimate
from transforms.models.fits import observations
from transforms.models.likelihood import Likelihood

col = pl.col
FACTOR, LEVEL = (*SERIES, "factor"), (*SERIES, "factor", "level")
OF_AIRCRAFT = ("base", "operator", "modification")
_MOST_ROWS = 2_000_000
#: A factor's name, the lives of each model by their `level`, and the levels' names.
Factor = tuple[str, Rows, Sequence[str | None]]


def _aircraft_levels(
    observed: Rows, models: pl.DataFrame, aircraft: pl.DataFrame, factor: str, width: int
) -> tuple[Rows, list[str]]:
    """Return the lives with a `level`, and the names that it counts through. A blank is a level of its own."""
    labels = aircraft.with_columns(level=col(factor).str.to_uppercase().fill_null("(blank)"))
    names, types = (labels[name].unique().sort() for name in ("level", "aircraft_type"))
    table = np.zeros((types.len(), width), np.intp)
    at = types.search_sorted(labels["aircraft_type"]).to_numpy(), labels["place"].to_numpy()
    table[at] = names.search_sorted(labels["level"]).to_numpy()
    rows = observed.given("type", types.search_sorted(models["aircraft_type"]).to_numpy())
    return rows.changed(lambda row: {**row, "level": table[row["type"], row["place"]]}), names.to_list()


def _member_levels(observed: Rows, settings: Settings) -> Rows:
    """Return the recorded lives by part number, unless many survivors are inferred, and so have no number."""
    service = observed.total(lambda row: row["exit"] - row["entry"])
    inferred = observed.total(lambda row: (row["exit"] - row["entry"]) * ~row["recorded"])
    known = np.repeat(inferred <= settings.lives.tolerated_share * service, observed.groups.sizes)
    return Rows(observed.groups, {**observed.columns, "level": observed["member"]}).keeping(
        known & observed["recorded"]
    )


def _levels_of(rows: Rows) -> pl.DataFrame:
    """Return the `sample` and the `number` of each level that has units, where a sample has several."""
    found = [pl.DataFrame({"sample": rows.sample, "number": rows["level"]})]
    if counted := rows.counted:
        for number in np.unique(counted.columns["level"][counted.held]):
            samples = np.flatnonzero(counted.total(counted.columns["level"] == number) > 0)
            found.append(pl.DataFrame({"sample": samples, "number": np.full(samples.size, number)}))
    return pl.concat(found).unique().filter(pl.len().over("sample") > 1).sort("sample", "number")


def _by_level(rows: Rows, levels: pl.DataFrame, own: bool) -> Samples:
    """Return a sample for each level: its `own` lives, or those of the rest."""
    rows = rows.take(levels["sample"].to_numpy()).given("number", levels["number"].to_numpy())
    return rows.where(lambda row: (row["level"] == row["number"]) == own).samples()


def _against_the_pool(levels: pl.DataFrame, rows: Rows, settings: Settings) -> pl.DataFrame:
    """Add each level's own fit, and the failures that the pooled model would give it at its ages."""
    likelihood = Likelihood.of(_by_level(rows, levels, own=True))
    own, which = estimate(likelihood, None), np.flatnonzero(likelihood.exposure.exposed)
    shape, scale = (levels[name].to_numpy()[which] for name in ("shape", "scale"))
    expected = likelihood.failures.copy()
    log_rate = shape * (likelihood.exposure.log_oldest[which] - np.log(scale))
    expected[which] -= likelihood.take(which).at(shape, log_rate).gradient_rate
    enough = col("failures") >= settings.policy.min_failures
    return (
        levels.with_columns(
            failures=pl.Series(likelihood.failures).cast(pl.Int64),
            failed=own.status == Status.NOT_CONVERGED.value,
            expected_failures=pl.Series(expected).clip(0),
            **{name: pl.Series(getattr(own, name), nan_to_null=True) for name in ("shape", "scale", "log_likelihood")},
        )
        .with_columns(pl.when(enough).then(col("shape", "scale")).name.keep(), total=col("failures").sum().over(FACTOR))
        .with_columns(share=(col("expected_failures") / col("expected_failures").sum().over(FACTOR)).fill_nan(0))
    )


def _against_the_rest(levels: pl.DataFrame, rows: Rows, settings: Settings) -> pl.DataFrame:
    """Add the `gain` in log-likelihood from a model for each side, where both have enough failures."""
    fewest = settings.models.min_failures_to_test
    enough = (col("failures") >= fewest) & (col("total") - col("failures") >= fewest)
    apart = levels.filter(enough).drop_nulls("shape")
    samples, which = np.unique(apart["sample"].to_numpy(), return_inverse=True)
    rest, pooled = maxima(_by_level(rows, apart, own=False)), maxima(rows.take(samples).samples())
    gain = (col("log_likelihood") + pl.Series(rest.value - pooled.value[which], nan_to_null=True)).clip(0)
    shape, failed = pl.Series(rest.shape, nan_to_null=True), rest.failed | pooled.failed[which]
    apart = apart.select(*LEVEL, shape_of_rest=shape, gain=gain, rest_failed=failed)
    levels = levels.join(apart, on=LEVEL, how="left", maintain_order="left")
    return levels.with_columns(failed=col("rest_failed").fill_null(enough & col("failed")))


def _factors(lives: Lives, models: pl.DataFrame, fleet: pl.DataFrame, settings: Settings) -> Iterator[Factor]:
    """Yield each factor on which some units differ, with the lives by their `level`, and the levels' names."""
    aircraft = lives.places.join(fleet.select("tail", *OF_AIRCRAFT), on="tail")
    if varied := [factor for factor in OF_AIRCRAFT if aircraft[factor].n_unique() > 1]:
        observed = observations(lives, models, "place")
        for factor in varied:
            yield factor, *_aircraft_levels(observed, models, aircraft, factor, lives.width)
    if len(lives.members) > 1:
        yield "part_number", _member_levels(observations(lives, models, "member", "recorded"), settings), lives.members


def _tested_levels(factors: Iterable[Factor], models: pl.DataFrame, settings: Settings) -> Iterator[pl.DataFrame]:
    for factor, rows, names in factors:
        levels = _levels_of(rows)
        levels = pl.concat([levels, models.select(*SERIES, "shape", "scale")[levels["sample"]]], how="horizontal")
        name = pl.lit(pl.Series(names, dtype=pl.String)).gather("number")
        levels = levels.with_columns(factor=pl.lit(factor), level=pl.coalesce(name, "family"))
        # Each level takes a copy of its part's lives.
        copied = pl.Series(rows.groups.sizes[levels["sample"].to_numpy()].cumsum() // _MOST_ROWS)
        levels = levels.with_columns(batch=copied).with_columns(col("batch").min().over("sample"))
        for some in levels.partition_by("batch") if levels.height else ():
            yield _against_the_rest(_against_the_pool(some, rows, settings), rows, settings)


def group_fits(lives: Lives, models: pl.DataFrame, fleet: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Return the `level_fits` of each base, operator, modification state and part number."""
    return level_fits(_factors(lives, models, fleet, settings), models, settings)


def level_fits(factors: Iterable[Factor], models: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Return each level's fit, with a Bonferroni p-value from a binomial test and a likelihood-ratio test.

    The p-value is null if the second did not converge, unless the first alone shows that the level differs.
    """
    if not (tested := list(_tested_levels(factors, models, settings))):
        return GROUP_FITS.empty()
    levels = pl.concat(tested).sort(LEVEL)
    failures, total, share = (levels[name].to_numpy() for name in ("failures", "total", "share"))
    by_count = pl.Series(2 * np.minimum(binom.cdf(failures, total, share), binom.sf(failures - 1, total, share)))

    count = pl.len().over(FACTOR)
    tried = pl.when(count > 2).then(count).otherwise(1) * (1 + col("gain").is_not_null())
    rates = col("failures") * (1 - col("share")) / ((col("total") - col("failures")) * col("share"))
    ratios = (each.log().abs().fill_nan(0) for each in (rates, col("shape") / col("shape_of_rest")))
    return (
        levels.with_columns(p_value=(pl.min_horizontal(by_count, (-col("gain")).exp()) * tried).clip(0, 1))
        .with_columns(
            differs=(col("p_value") < settings.models.warning_level)
            & (pl.max_horizontal(ratios) >= np.log(settings.models.clear_ratio))
        )
        .with_columns(pl.when(col("differs") | ~col("failed")).then("p_value"))
        .select(*GROUP_FITS.schema)
    )
