"""Scores the pooled forecasts beside the constant rate, and says whether they have earned their use."""

from math import sqrt

import numpy as np
import polars as pl
from scipy.special import stdtrit

from schemas.codes import PooledOutcome
from transforms.arrays.batch import Floats, Groups
from transforms.life_data.scope import PART_TYPE
from transforms.monitoring.forecast import of_count

col = pl.col
#: It takes this many parts, and this confidence on each side, to call either forecast the better.
FEWEST_PARTS, CONFIDENCE = 10, 0.975
_TAIL, _MOST_COUNTS = 1e-4, 20_000


def ranked_probability_score(mean: Floats, variance: Floats, came: Floats) -> Floats:
    """Return the sum over all counts k of (P(N <= k) - [came <= k])^2, for an N with these moments.

    It is a proper score in removals, and is the absolute error of a forecast that is certain. Unlike the log score, it
    is finite when a part fails that a constant rate of zero said could not.
    """
    first, last = (of_count("ppf", np.full(mean.size, chance), mean, variance) for chance in (_TAIL, 1 - _TAIL))
    last = np.minimum(last, first + _MOST_COUNTS)
    groups = Groups((last - first + 1).astype(np.intp))
    counts = groups.rows_from(first.astype(np.intp)).astype(float)
    chances = of_count("cdf", counts, groups.repeat(mean), groups.repeat(variance))
    beyond = (first - came).clip(0) + (came - last - 1).clip(0)
    return np.asarray(groups.sum((chances - (groups.repeat(came) <= counts)) ** 2) + beyond)


def with_pooled_scores(forecasts: pl.DataFrame, pooled: pl.DataFrame) -> pl.DataFrame:
    """Add any pooled forecast to each past one, with its score and those of the part's own and the constant rate."""
    keys = ["as_of", *PART_TYPE]
    rows = pooled.join(forecasts.select(*keys, "removals", "baseline_removals"), on=keys)
    moments = {
        "pooled_score": ("removals_mean", "removals_variance"),
        "own_score": ("own_removals_mean", "own_removals_variance"),
        "baseline_score": ("baseline_removals", "baseline_removals"),
    }
    scores = (
        pl.Series(name, ranked_probability_score(*(rows[each].to_numpy() for each in (*names, "removals"))))
        for name, names in moments.items()
    )
    figures = {
        "pooled_removals": "expected_removals",
        "pooled_lower": "removals_lower",
        "pooled_upper": "removals_upper",
    }
    return forecasts.join(rows.select(*keys, *scores, **figures), on=keys, how="left", maintain_order="left")


def pooled_outcome(forecasts: pl.DataFrame) -> PooledOutcome:
    """Return whether the pooled forecasts won: clearly against the constant rate, and no worse than those they replace.

    The test is a paired t-test in which each part counts once. Forecasts with a blocking notice are left out.
    """
    scored = forecasts.filter(col("pooled_score").is_not_null(), col("doubt").is_null())
    gains = scored.group_by(PART_TYPE, maintain_order=True).agg(
        (col("baseline_score", "own_score") - col("pooled_score")).sum()
    )
    if (parts := gains.height) < FEWEST_PARTS:
        return PooledOutcome.TOO_FEW_PARTS
    gain = gains["baseline_score"].to_numpy()
    if abs(gain.mean()) <= stdtrit(parts - 1, CONFIDENCE) * gain.std(ddof=1) / sqrt(parts):
        return PooledOutcome.NOT_SHOWN
    if gain.mean() < 0:
        return PooledOutcome.LOST
    return PooledOutcome.WON if gains["own_score"].sum() >= 0 else PooledOutcome.BEHIND_OWN
