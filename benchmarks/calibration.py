"""Measures how often the bounds and verdicts are wrong, on simulated parts whose true optimum is known.

python -m benchmarks.calibration [--samples 4000] [--fleets 1000] [--peer-samples 100] [--cells FILE.csv]

The Wald column needs the `reliability` package, of the extra `benchmarks`. The exit code is 1 if an aim is missed.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from importlib.util import find_spec
from itertools import product
from math import sqrt
from multiprocessing import get_context
from typing import Any

import numpy as np
import polars as pl
from scipy.special import ndtri

from benchmarks.measuring import end_with
from benchmarks.simulated_lives import DESIGNS, HARD_TIMES, HAZARD, RELIABILITY, UNCENSORED, samples, ten_years
from schemas.codes import Status, Verdict
from schemas.inputs import FLEET, MPD, TASK_PARTS
from schemas.settings import Settings
from transforms.arrays.batch import Floats, Ints, Samples
from transforms.intervals.cases import Case
from transforms.intervals.evidence import Evidence
from transforms.intervals.methods import METHODS
from transforms.intervals.plans import Plan, Result
from transforms.intervals.solve import Answer, bounds_of
from transforms.intervals.tasks import Task, read_tasks
from transforms.models.bounds import interval_bound
from transforms.models.estimates import estimate
from transforms.models.likelihood import Likelihood
from transforms.models.targets import Target
from transforms.models.wear_out import least_shape
from transforms.verdicts.rules import judge_interval

col = pl.col
SHAPES, FAILURES, FAILURES_IN_TEN_YEARS = (0.7, 1.0, 2.0, 4.0), (3, 5, 10, 20, 50, 200), (15, 60, 200)
SETTINGS, SEED = Settings(), 1
MOST_WRONG = 1 - SETTINGS.policy.confidence
TRUE_OPTIMUM = 10_000  # FH, so that verdicts are rounded as real ones are
_BATCH = 500
_FOUND = {"found_short": "`extend` at 0.6", "found_long": "`shorten` at 1.6"}
_EVER = {"with_rule": "With the rule", "without_rule": "Without it"}


@cache
def _task(mpd: float) -> Task:
    row = {"task": "1", "task_type": "DET", "interval": f"{mpd * TRUE_OPTIMUM:.0f} FH", "fec": "6", "source": "MRB"}
    parts = pl.DataFrame({"part_number": ["P"], "family": ["P"], "aircraft_type": ["T"], "in_service": [True]})
    tasks = pl.DataFrame([row | {"part_number": "P"}], MPD.schema).with_columns(rejected=None)
    members, part_types = parts.drop("in_service"), parts.drop("part_number")
    return next(read_tasks(tasks, TASK_PARTS.empty(), members, part_types, FLEET.empty(), SETTINGS))


def _share(verdict: Verdict, answers: Floats, mpd: float) -> float:
    """By the product's own rules, with no lack of experience to hold an extension back."""
    evidence, plan = (Evidence("P", "T", "FH", status=Status.OK, age_reached=np.inf), Plan("", {}))
    cases = (
        Case(_task(mpd), evidence, False, (Result(METHODS[0], plan, Answer(*figures)),), SETTINGS)
        for figures in (TRUE_OPTIMUM * answers).T.tolist()
    )
    return sum(judge_interval(case).verdict == verdict for case in cases) / max(answers.shape[1], 1)


def _fitted(sample: Samples) -> tuple[Ints, Likelihood, Floats, Floats]:
    """The samples that get bounds, with their likelihoods, shapes and optima."""
    likelihood = Likelihood.of(sample)
    found = estimate(likelihood)
    which = np.flatnonzero((found.status == Status.OK) & (likelihood.failures >= SETTINGS.policy.min_failures))
    optimum = Target.from_new(np.full(which.size, HAZARD)).interval(found.shape[which], found.scale[which])
    return which, likelihood.take(which), found.shape[which], optimum


def _wald_is_too_high(sample: Samples, index: int) -> bool:
    """A sample for which the peer can give no bound does not count against it."""
    from reliability.Fitters import Fit_Weibull_2P

    rows = sample.groups.take(np.array([index]))[1]
    ages, failed = (np.repeat(each[rows], sample.count[rows].astype(int)) for each in (sample.exit, sample.failed))
    ages, quiet = ages * TRUE_OPTIMUM, {"show_probability_plot": False, "print_results": False}
    with warnings.catch_warnings(action="ignore"):
        fit = Fit_Weibull_2P(
            ages[failed], ages[~failed].tolist() or None, CI=1 - 2 * MOST_WRONG, CI_type="time", **quiet
        )
        try:
            lower, _, _ = fit.distribution.SF(CI_type="time", CI=1 - 2 * MOST_WRONG, CI_y=RELIABILITY, show_plot=False)
        except ValueError:
            return False
    return bool(lower > TRUE_OPTIMUM)


def one_cell(cell: tuple[str, float, int], count: int, peer_count: int = 0) -> dict[str, Any]:
    """Shares are of the samples that get a bound, which takes three failures."""
    design, shape, failures = cell
    random, batches, wald = (
        np.random.default_rng([SEED, list(DESIGNS).index(design), int(10 * shape), failures]),
        [],
        [],
    )
    for begun in range(0, count, _BATCH):
        sample = samples(design, shape, failures, min(_BATCH, count - begun), random)
        which, likelihood, fitted_shape, optimum = _fitted(sample)
        target, deviate = Target.from_new(np.full(which.size, HAZARD)), np.full(which.size, ndtri(MOST_WRONG))
        plain = interval_bound(likelihood, fitted_shape, target, deviate, corrected=False)
        least = least_shape(likelihood, fitted_shape, SETTINGS.policy.confidence)
        batches.append([optimum, *bounds_of(likelihood, fitted_shape, target, SETTINGS.policy), plain, least])
        if design not in ("truncated", "found at checks"):  # the peer takes neither late entry nor checks
            wald += [_wald_is_too_high(sample, index) for index in which[: peer_count - len(wald)]]
    figures = np.concatenate(batches, axis=1)
    answers, mpd = figures[:4], HARD_TIMES.get(design)
    return {
        **dict(zip(("design", "shape", "failures"), cell, strict=True)),
        "samples": figures.shape[1],
        "lower_too_high": np.mean(figures[1] > 1),
        "upper_too_low": np.mean(figures[2] < 1),
        "plain_too_high": np.mean(figures[4] > 1),
        "shape_too_high": np.mean(figures[5] > shape),
        "wears_out": np.mean(figures[5] > 1),
        "wald_too_high": np.mean(wald) if wald else None,
        "wrong_extend": _share(Verdict.EXTEND, answers, 1.0) if mpd in (None, 1.0) else None,
        "found_short": _share(Verdict.EXTEND, answers, 0.6) if mpd in (None, 0.6) else None,
        "found_long": _share(Verdict.SHORTEN, answers, 1.6) if mpd in (None, 1.6) else None,
    }


def repeated_looks(cell: tuple[float, int], fleets: int) -> dict[str, Any]:
    """The share of fleets in which a task whose MPD is exactly right is advised to extend at any look."""
    shape, failures = cell
    random, ever = np.random.default_rng([SEED, int(10 * shape), failures]), []
    for _ in range(fleets):
        _, likelihood, fitted_shape, optimum = _fitted(ten_years(shape, failures, random))
        diverging = np.flatnonzero(optimum > 1 + SETTINGS.policy.divergence)
        target = Target.from_new(np.full(diverging.size, HAZARD))
        lower, upper, sequential = bounds_of(
            likelihood.take(diverging), fitted_shape[diverging], target, SETTINGS.policy
        )
        answers = (np.array([optimum[diverging], lower, upper, gate]) for gate in (sequential, lower))
        ever.append([_share(Verdict.EXTEND, each[:, lower > 1], 1.0) > 0 for each in answers])
    with_rule, without = np.mean(ever, axis=0)
    return {"shape": shape, "failures": failures, "with_rule": with_rule, "without_rule": without}


def _print(title: str, table: pl.DataFrame) -> None:
    print(f"\n{title}\n\n| {' | '.join(table.columns)} |\n|{' --- |' * table.width}")
    for name, *shares in table.iter_rows():
        print(f"| {name} | {' | '.join('' if share is None else f'{share:.1%}' for share in shares)} |")


def _aims(cells: pl.DataFrame, looks: pl.DataFrame) -> dict[str, bool]:
    enough = cells.filter(col("failures") >= 5)
    error = (MOST_WRONG * (1 - MOST_WRONG) / col("samples")).sqrt()
    at_fifty = (
        cells.filter(col("shape") >= 2, col("design") != UNCENSORED, failures=50)
        .select(col("found_short", "found_long").min())
        .row(0)
    )
    return {
        "no cell of five or more failures is over 5% by more than 2.5 standard errors": enough.select(
            (col("lower_too_high") <= MOST_WRONG + 2.5 * error).all()
        ).item(),
        "their mean is above 2.5%": enough.select(col("lower_too_high").mean()).item() > MOST_WRONG / 2,
        "90% of wrong intervals are found at 50 failures, for shapes of 2 and more, with censoring": min(at_fifty)
        >= 0.9,
        "at most 5% of right intervals are ever extended in ten years": looks.select(col("with_rule").max()).item()
        <= MOST_WRONG,
    }


def report(cells: pl.DataFrame, looks: pl.DataFrame) -> dict[str, bool]:
    wrong = {
        "Lower bound too high": col("lower_too_high").mean(),
        "Worst cell": col("lower_too_high").max(),
        "Plain likelihood ratio": col("plain_too_high").mean(),
        "Its worst cell": col("plain_too_high").max(),
        "Wald (reliability)": col("wald_too_high").mean(),
        "Upper bound too low": col("upper_too_low").mean(),
        "Wrong extend, worst cell": col("wrong_extend").max(),
        "Shape's bound too high": col("shape_too_high").mean(),
        "In its worst cell": col("shape_too_high").max(),
    }
    _print("By failures expected", cells.group_by(Failures="failures").agg(**wrong).sort("Failures"))
    enough = cells.filter(col("failures") >= 5)
    _print("By design, five failures or more", enough.group_by(Design="design", maintain_order=True).agg(**wrong))
    wear = cells.group_by("failures", "shape", maintain_order=True).agg(col("wears_out").mean())
    by_shape = {f"Shape {shape:g}": col("value").filter(col("shape") == shape).min() for shape in SHAPES}
    for title, table, names in (
        ("Wrong intervals found, in the worst censored design", cells.filter(col("design") != UNCENSORED), _FOUND),
        ("The same with no censoring", cells.filter(design=UNCENSORED, failures=50), _FOUND),
        ("Shown to wear out, on average over the designs", wear, {"wears_out": "Wear-out"}),
        ("Right intervals ever extended in ten years", looks, _EVER),
    ):
        rows = table.unpivot(list(names), index=["failures", "shape"]).with_columns(col("variable").replace(names))
        label = pl.format("{}, {} failures", "variable", "failures").alias("Case")
        _print(title, rows.group_by(label, maintain_order=True).agg(**by_shape))
    error = sqrt(MOST_WRONG * (1 - MOST_WRONG) / enough["samples"].min())
    print(
        f"\nMean over {enough.height} cells: {enough['lower_too_high'].mean():.2%}. A cell's error: up to {error:.2%}."
    )
    return _aims(cells, looks)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--samples", type=int, default=4000, help="in each cell")
    parser.add_argument("--fleets", type=int, default=1000, help="in each cell of repeated looks")
    parser.add_argument("--peer-samples", type=int, default=100, help="in each cell, for the Wald bounds")
    parser.add_argument("--cells", help="write every cell to this CSV file")
    asked = parser.parse_args()
    peer_count = asked.peer_samples if find_spec("reliability") else 0
    if asked.peer_samples and not peer_count:
        print("The `reliability` package is not installed, so its column is blank.")
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        cells = pool.map(
            partial(one_cell, count=asked.samples, peer_count=peer_count), product(DESIGNS, SHAPES, FAILURES)
        )
        looks = pool.map(partial(repeated_looks, fleets=asked.fleets), product(SHAPES, FAILURES_IN_TEN_YEARS))
        tables = [pl.DataFrame(list(rows), infer_schema_length=None) for rows in (cells, looks)]
    if asked.cells:
        tables[0].write_csv(asked.cells)
    end_with(report(*tables))


if __name__ == "__main__":
    main()
