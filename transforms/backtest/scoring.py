"""Sets what was said on each past day beside what followed."""

from collections.abc import Sequence

import polars as pl
from scipy.stats import poisson

from schemas.codes import Hindsight, Method, Verdict
from transforms.backtest.origins import Origin
from transforms.backtest.pooled_scores import with_pooled_scores
from transforms.life_data.scope import PART_TYPE

col = pl.col
_LIMIT = ("task", "applies_to", "clock")
_LATER = ("as_of", "verdict", "failures", "optimal_interval", "least_optimum", "optimal_lower", "doubt")


def forecasts_and_outcomes(past: Sequence[Origin], latest: Origin, probability: float) -> pl.DataFrame:
    """Return each past forecast beside the removals that followed, a constant MTBUR's, and any pooled one."""
    rows = (
        pl.concat((each.forecasts for each in past), how="vertical_relaxed")
        .join(latest.removed, on=[*PART_TYPE, "as_of"], how="left")
        .join(latest.parts, on=PART_TYPE, how="left")
        .join(latest.flown, on=["aircraft_type", "clock", "as_of"], how="left")
    )
    mean = rows["constant_rate"].to_numpy().clip(1e-9)
    lower, upper = (
        pl.Series(poisson.ppf(end, mean), dtype=pl.Float64) for end in ((1 - probability) / 2, (1 + probability) / 2)
    )
    rows = rows.select(
        *("as_of", *PART_TYPE, "basis", "clock", "expected_removals", "removals_lower", "removals_upper", "doubt"),
        col("removals", "last_year_removals").fill_null(0),
        baseline_removals="constant_rate",
        baseline_lower=lower,
        baseline_upper=upper,
        use_ratio=(col("flown") / (col("aircraft") * col("yearly_use"))).round(6),
    ).sort("as_of", *PART_TYPE)
    return with_pooled_scores(rows, pl.concat(each.pooled for each in past))


def removals_unforeseen(forecasts: pl.DataFrame, latest: Origin) -> int:
    """Return the removals of parts that had no forecast, as one has none before any file names it."""
    dated = latest.removed.join(latest.parts.filter("dated"), on=PART_TYPE, how="semi")
    return int(dated.join(forecasts, on=[*PART_TYPE, "as_of"], how="anti")["removals"].sum())


def _contradicted() -> pl.Expr:
    then, now = col("verdict"), col("later_verdict")
    optimum = pl.coalesce("later_optimal_interval", "later_optimal_lower")
    in_force = pl.coalesce("amp_interval", "mpd_interval")
    return (
        pl.when(then == Verdict.SHORTEN.value)
        .then((now == Verdict.EXTEND.value) | ((now != then) & (optimum >= in_force)))
        .when(then == Verdict.EXTEND.value)
        .then((now == Verdict.SHORTEN.value) | (col("later_least_optimum") < col("recommended_interval")))
        .otherwise(now == Verdict.SHORTEN.value)
        .fill_null(False)
    )


def _checked() -> pl.Expr:
    """Return whether the later day has an optimum, a demonstration, or failures that have undone one."""
    demonstrated = col("method").is_in([Method.DEMONSTRATION, Method.TASK_FINDINGS])
    undone = (demonstrated & (col("later_failures") > col("failures"))).fill_null(False)
    return pl.coalesce("later_optimal_interval", "later_optimal_lower").is_not_null() | undone


def verdicts_in_hindsight(past: Sequence[Origin], latest: Origin) -> pl.DataFrame:
    """Return each past call on a limit, beside the first later day that contradicts it, or else the latest."""
    every = pl.concat((each.limits for each in (*past, latest)), how="vertical_relaxed")
    calls = every.filter(col("verdict").is_in([Verdict.EXTEND, Verdict.SHORTEN, Verdict.CHANGE_TASK, Verdict.KEEP]))
    pairs = calls.join(every.select(*_LIMIT, col(_LATER).name.prefix("later_")), on=_LIMIT)
    pairs = pairs.filter(col("later_as_of") > col("as_of")).with_columns(reversed=_contradicted())
    telling = pairs.sort("reversed", pl.when("reversed").then(-1).otherwise(1) * col("later_as_of").cast(pl.Int32))
    outcome = (
        pl.when("reversed")
        .then(pl.lit(Hindsight.REVERSED.value))
        .when(~_checked() | col("later_doubt").is_not_null())
        .then(pl.lit(Hindsight.UNCHECKED.value))
        .when(col("later_verdict") == col("verdict"))
        .then(pl.lit(Hindsight.HELD.value))
        .otherwise(pl.lit(Hindsight.SUPERSEDED.value))
    )
    found = telling.unique([*_LIMIT, "as_of"], keep="last").with_columns(outcome=outcome)
    optimum = (
        pl.when(col("verdict") == Verdict.EXTEND.value).then("later_least_optimum").otherwise("later_optimal_interval")
    )
    found = found.with_columns(later_optimal_interval=optimum, doubt="later_doubt")
    found = found.drop("reversed", "least_optimum", "later_least_optimum", "later_doubt")
    return found.sort("as_of", *_LIMIT)
