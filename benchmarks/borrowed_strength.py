"""How well the pooled models predict units that they were not fitted to, and what they cost for 20,000 parts.

python -m benchmarks.borrowed_strength          # on the demo, and on simulated parts
python -m benchmarks.borrowed_strength SITE     # on the last run of any site
"""

import sys
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

import onwing
from onwing.demo.site import write_demo
from schemas.settings import ModelSettings
from schemas.site import Site
from transforms.arrays.batch import Groups, Samples
from transforms.models.estimates import estimate
from transforms.models.hierarchical import LOG_HAZARD_AT_B20, posterior
from transforms.models.likelihood import Likelihood
from transforms.models.pooled_fits import estimates_of, posteriors, prior_in, with_priors
from transforms.models.shape_grid import ShapeGrid

FOLDS, FEW = 5, 10
#: The means and standard deviations of the simulated log shapes and log B20s, and their correlation.
MEANS, SPREADS, CORRELATION = np.log([1.6, 20_000]), np.array([0.35, 0.9]), -0.4
_PARTS = """
    select part_number as family, aircraft_type, chapter, stated_mtbf, stated_shape
    from pooled_fits where clock = 'FH' and model = 'weibull' order by all
"""
_LIVES = """
    select family, aircraft_type, entry_age as entry, greatest(coalesce(failed_by_age, exit_age), entry_age) as exit,
        failed, count, least(sound_age, exit) as sound
    from lives where clock = 'FH' and exit > 0 order by all
"""


def simulated(count: int, units: int, random: np.random.Generator) -> tuple[pl.DataFrame, Samples]:
    """Return parts with their `true_shape`, `true_b20` and nothing stated, and their lives, up to 20,000 FH long."""
    logs = random.multivariate_normal(MEANS, np.outer(SPREADS, SPREADS) * [[1, CORRELATION], [CORRELATION, 1]], count)
    shape, b20 = np.exp(logs.T)
    hazards = random.exponential(size=(count, units)) / np.exp(LOG_HAZARD_AT_B20)
    life, end = (b20[:, None] * hazards ** (1 / shape[:, None])).ravel(), random.uniform(0, 20_000, count * units)
    exit, blank = np.minimum(life, end), pl.lit(None, pl.Float64)
    parts = pl.DataFrame({"family": [f"P{n:05}" for n in range(count)], "true_shape": shape, "true_b20": b20})
    parts = parts.with_columns(aircraft_type=pl.lit("T"), chapter=pl.lit(None, pl.String))
    lives = Samples(Groups(np.full(count, units)), 0 * exit, exit, life < end, np.ones(exit.size), exit)
    return parts.with_columns(stated_mtbf=blank, stated_shape=blank), lives


def summarised(parts: pl.DataFrame, lives: Samples) -> pl.DataFrame:
    """Return the parts with their failures and grid, as a partition hands them on."""
    likelihood = Likelihood.of(lives)
    grid = ShapeGrid.of(likelihood, estimate(likelihood, None).shape)
    return parts.with_columns(*grid.as_columns(), failures=likelihood.failures)


def pooled(parts: pl.DataFrame, lives: Samples) -> pl.DataFrame:
    """Return the parts with their priors and pooled models."""
    fitted = with_priors(summarised(parts, lives), ModelSettings())
    assert fitted is not None, "the search did not converge"
    return pl.concat(some.with_columns(estimates_of(found)) for some, found in posteriors(fitted))


def _counting(lives: Samples, count: np.ndarray) -> Samples:
    groups, rows = lives.groups.keeping(count > 0)
    return Samples(groups, lives.entry[rows], lives.exit[rows], lives.failed[rows], count[rows], lives.sound[rows])


def _at(lives: Samples, shape: np.ndarray, log_scale: np.ndarray) -> np.ndarray:
    likelihood = Likelihood.of(lives)
    with np.errstate(divide="ignore", invalid="ignore"):  # a part may have no unit in this fold
        value = likelihood.at(shape, shape * (likelihood.exposure.log_oldest - log_scale)).value
    return np.where(likelihood.exposure.exposed, value, 0)


def held_out(parts: pl.DataFrame, lives: Samples) -> dict[str, float]:
    """Return each method's log-likelihood for each held-out unit of the parts with few failures."""
    folds = np.random.default_rng(1).multinomial(lives.count.astype(int), [1 / FOLDS] * FOLDS).T.astype(float)
    few = lives.groups.sum(lives.count * lives.failed) < FEW
    for fold in folds:
        few &= Likelihood.of(_counting(lives, lives.count - fold)).exposure.exposed
    whole, totals, ones = summarised(parts, lives), Counter[str](), np.ones(parts.height)
    for fold in folds:
        seen, unseen = _counting(lives, lives.count - fold), _counting(lives, fold)
        exposed = (own := Likelihood.of(seen)).exposure.exposed
        fitted = pooled(parts.filter(exposed), _counting_parts(seen, exposed)).filter(few[exposed])
        after, before = (posterior(ShapeGrid.in_frame(rows), prior_in(fitted)) for rows in (whole.filter(few), fitted))
        totals["pooled"] += (after.log_likelihood - before.log_likelihood).sum()
        one = estimate(Likelihood.of(replace(seen, groups=Groups(np.array([seen.exit.size])))), None)
        totals["one Weibull for all parts"] += _at(unseen, one.shape * ones, np.log(one.scale) * ones)[few].sum()
        service = np.maximum(seen.groups.sum(seen.count * (seen.exit - seen.entry)), 1e-9)
        rate = _at(unseen, ones, np.log(service / (own.failures + 0.5)))
        totals["own constant rate, with half a failure added"] += rate[few].sum()
    return {name: total / lives.groups.sum(lives.count)[few].sum() for name, total in totals.items()}


def _counting_parts(lives: Samples, kept: np.ndarray) -> Samples:
    some = _counting(lives, lives.count * np.repeat(kept, lives.groups.sizes))
    return replace(some, groups=Groups(some.groups.sizes[kept]))


def _report(name: str, parts: pl.DataFrame, lives: Samples) -> None:
    print(f"{name}, {parts.height} parts: held-out log-likelihood for each unit of those with under {FEW} failures")
    for method, value in held_out(parts, lives).items():
        print(f"  {value:8.4f}  {method}")


def of_site(site: Path) -> tuple[pl.DataFrame, Samples]:
    """Return the parts of a site that are replaced when they fail, and their lives in hours."""
    parts = onwing.query(site, _PARTS)
    rows = onwing.query(site, _LIVES).join(
        parts.with_row_index(), on=["family", "aircraft_type"], maintain_order="left"
    )
    groups = Groups(np.bincount(rows["index"].to_numpy(), minlength=parts.height))
    ages = {name: rows[name].cast(pl.Float64).to_numpy() for name in ("entry", "exit", "count", "sound")}
    return parts, Samples(groups, failed=rows["failed"].to_numpy(), **ages)


def main() -> None:
    if sys.argv[1:]:
        _report(sys.argv[1], *of_site(Path(sys.argv[1])))
        return
    with TemporaryDirectory() as folder:
        write_demo(Site(Path(folder)))
        onwing.run(folder)
        _report("The demo", *of_site(Path(folder)))
    simulations()


def simulations() -> None:
    random = np.random.default_rng(2)
    parts, lives = simulated(800, 30, random)
    _report("Simulated", parts, lives)
    vendors = pl.col("true_b20") * 3 * random.lognormal(0, 0.3, parts.height)
    _report("The same, with MTBFs that follow the truth", parts.with_columns(stated_mtbf=vendors), lives)
    _report("The same, with those MTBFs shuffled", parts.with_columns(stated_mtbf=vendors.shuffle(1)), lives)
    parts, lives = simulated(20_000, 30, random)
    began = time.process_time()
    pooled(parts, lives)
    print(f"20,000 parts on one clock took {time.process_time() - began:.1f} s of one core")


if __name__ == "__main__":
    main()
