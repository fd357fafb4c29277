"""Whether another clock, or the other model, explains a part's failures better. All have two parameters."""

from dataclasses import replace
from operator import itemgetter

import numpy as np
import polars as pl

from schemas.codes import CLOCKS, Model
from transforms.arrays.counted import Columns
from transforms.arrays.rows import Formula, Rows
from transforms.life_data.lives import Lives
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.models.diagnostics.goodness import maxima
from transforms.models.fits import FIT, observations

col = pl.col
#: A clock that knows the age of fewer of a part's failures than this share is not compared.
_COVERAGE = 0.9
#: Dates are whole days, so a shorter installation's use in a day is mostly rounding.
_FEWEST_DAYS = 5
_KINDS, _TIMED = 3, 2


def _in_common(rows: Rows, compared: np.ndarray, kind: Formula) -> Rows:
    """Return the installations that all of some rival samples have, and of the same `kind`.

    A kind is a number below `_KINDS`, or -1 for an installation that does not count. `compared` has a row for each set
    of rivals, and says which of its samples take part. No two sets share an installation.
    """
    needed = np.repeat(np.repeat(compared.sum(axis=1), compared.shape[1]).astype(np.int8), rows.groups.sizes)
    installation = rows["unit"] * (_KINDS + 1) + (listed := kind(rows.columns)) + 1
    shared = rows.keeping((np.bincount(installation).astype(np.int8)[installation] == needed) & (listed >= 0))
    if (counted := rows.counted) is None:
        return shared
    kinds = np.where(counted.held, kind(counted.columns), -1)
    cohorts = np.where(compared, counted.cohort.reshape(compared.shape), -1)
    sets, which = np.unique(cohorts, axis=0, return_inverse=True)
    each = np.ma.array(kinds[sets], mask=np.repeat(sets[:, :, None] < 0, kinds.shape[1], axis=2))
    alike = ((each.min(axis=1) >= 0) & (each.min(axis=1) == each.max(axis=1))).filled(False)
    counted, of_set = counted.split(np.repeat(which, compared.shape[1]))
    return replace(shared, counted=replace(counted, held=counted.held & alike[of_set]))


def _maxima(whole: Rows, some: Rows, keys: pl.DataFrame, fits: pl.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return each model's greatest log-likelihood on `some` of its lives, and whether the search for it failed."""
    known = keys.select(FIT).join(fits, on=FIT, how="left", maintain_order="left")["log_likelihood"].to_numpy()
    value, failed = np.where(some.units() == whole.units(), known, np.nan), np.zeros(keys.height, bool)
    which = np.flatnonzero(np.isnan(value))
    _, value[which], failed[which] = maxima(some.take(which).samples(), keys["shape"].to_numpy()[which])
    return value, failed


def _with_kind(row: Columns) -> Columns:
    """Add `kind`: 0 for a suspension, 1 for a failure between checks, 2 at a known age; -1 if shorter than `least`."""
    length, failed = row["exit"] - row["entry"], row["failed"].view(np.int8)
    counts = (row["least"] <= _FEWEST_DAYS) & (length >= row["least"]) & (length > 0)
    kind = (1 + failed + failed * (row["sound"] == row["exit"])) * counts - np.int8(1)
    return {**row, "kind": kind}


def compare_clocks(lives: Lives, models: pl.DataFrame, fits: pl.DataFrame) -> pl.DataFrame:
    """Return, for each clock of these parts, the `best_clock` and its `gain` in log-likelihood on the same lives.

    Densities in hours, cycles and days cannot be compared as they are. Each becomes a density in calendar time by its
    own use in a day, and the days installed then cancel. A part has no row if a search on any clock did not converge.
    """
    clocks = (
        models.select(*PART_TYPE, "model", "shape")
        .unique(PART_TYPE, keep="first")
        .join(pl.DataFrame({"clock": CLOCKS}), how="cross")
        .sort(SERIES)
    )
    whole = rows = observations(lives, clocks, "unit")
    known = rows.groups.sum(rows["count"] * rows["failed"]).reshape(-1, len(CLOCKS))
    covered = (known >= _COVERAGE * known.max(axis=1, keepdims=True)).ravel()
    least = np.where((clocks["clock"] == "DY").to_numpy(), _FEWEST_DAYS, 0)
    rows = rows.given("least", np.where(covered, least, _FEWEST_DAYS + 1).astype(np.int8)).changed(_with_kind)
    compared = (rows.total(lambda row: row["kind"] >= 0) > 0).reshape(known.shape)
    rows = _in_common(rows, compared, itemgetter("kind"))
    groups, timed = rows.groups.keeping(rows["kind"] == _TIMED)
    use = groups.sum(np.log(rows["exit"][timed] - rows["entry"][timed]))
    value, failed = _maxima(whole, rows, clocks, fits)
    tested = np.repeat((compared.sum(axis=1) > 1) & ~failed.reshape(known.shape).any(axis=1), len(CLOCKS))
    clocks = clocks.with_columns(value=value + use).filter(tested & ~np.isnan(value))
    return clocks.select(
        *SERIES,
        best_clock=col("clock").get(col("value").arg_max()).over(PART_TYPE),
        gain=col("value").max().over(PART_TYPE) - col("value"),
    )


def _seen_to_its_end(row: Columns) -> np.ndarray:
    return np.where(row["exit"] > row["entry"], (row["sound"] == row["exit"]).view(np.int8), -1)


def compare_models(lives: Lives, chosen: pl.DataFrame, fits: pl.DataFrame) -> pl.DataFrame:
    """Return the `other_gain` in log-likelihood of the model not chosen, on the lives that both can use; or null."""
    gains = []
    for models in chosen.partition_by("clock"):
        both = models.select(*SERIES, "shape")[np.arange(2 * models.height) // 2]
        both = both.with_columns(model=pl.Series([*Model] * models.height, dtype=pl.String))
        whole = observations(lives, both, "unit")
        rows = _in_common(whole, np.ones((models.height, 2), bool), _seen_to_its_end)
        first, second = _maxima(whole, rows, both, fits)[0].reshape(-1, 2).T
        gain = np.where((models["model"] == next(iter(Model))).to_numpy(), second - first, first - second)
        gains.append(models.select(*SERIES, other_gain=pl.Series(gain, nan_to_null=True)))
    return pl.concat(gains)
