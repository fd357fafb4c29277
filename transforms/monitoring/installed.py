"""The units installed now: their ages, and what they have left of a hard time."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from schemas.codes import Model, Role
from schemas.settings import Settings
from transforms.arrays.batch import Floats, Ints
from transforms.arrays.counted import Counted
from transforms.arrays.rows import Rows
from transforms.life_data.lives import Lives
from transforms.life_data.restorations import OVERRUN
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.monitoring.condensing import NODES
from transforms.monitoring.renewal import Positions

col = pl.col


def _installed(lives: Lives, models: pl.DataFrame) -> Rows:
    """Return the units installed now, each with the `age` that its part's model counts."""
    rows = lives.rows(models, "exit_age", "aircraft_exit", "unseen", "unit", "active", "removed", "cut")
    rows = rows.where(lambda row: row["active"] & (row["cut"] | ~row["removed"]))
    rows = rows.given("renewed", (models["model"] == Model.WEIBULL.value).to_numpy())
    return rows.changed(
        lambda row: (
            {name: row[name] for name in ("unseen", "unit", "count")}
            | {"age": np.where(row["renewed"], row["exit_age"], row["aircraft_exit"])}
        )
    )


def _list_small_cohorts(rows: Rows, may_be_counted: np.ndarray) -> tuple[Rows, Counted | None]:
    """Return the rows with small cohorts listed, and the large ones still counted, as `Positions` takes them."""
    if rows.counted is None:
        return rows, None
    counted, may = rows.counted.split(may_be_counted.astype(np.intp))
    age = counted.columns["age"] - counted.columns["unseen"]
    kept = counted.held & (age > 0) & (may[:, None] == 1)
    kept &= kept.sum(axis=1, keepdims=True) > 2 * NODES
    large = replace(counted, held=kept, columns={"age": age, "left": np.full(age.shape, np.inf), "count": kept})
    return replace(rows, counted=replace(counted, held=counted.held & ~kept)).listed(), large if kept.any() else None


def _units(rows: Rows, number: Ints, lives: Lives) -> Ints:
    """Return a number for each row that is its unit's on every clock. `number` is each sample's among the parts."""
    counted = lives.installations.height + number[rows.sample] * lives.width + ~rows["unit"]
    return np.where(rows["unit"] < 0, counted, rows["unit"])


@dataclass(frozen=True)
class HardTimes:
    """Hard times in days at the recent use, by whichever limit comes first."""

    #: A family and type, its `number`, and its hard time in `days`.
    parts: pl.DataFrame
    #: What each unit has left, or NaN.
    days_left: Floats


def hard_times(
    lives: Lives, models: pl.DataFrame, task_frequencies: pl.DataFrame, service: pl.DataFrame, settings: Settings
) -> HardTimes:
    """Return the hard times that the installed units show to be obeyed, and what each unit has left of its own."""
    tasks = task_frequencies.filter(col("tails").is_null(), role=Role.HARD_TIME.value).drop_nulls("own_limit")
    limits = tasks.group_by(SERIES).agg(limit=col("own_limit").min()).join(service.filter(col("recent") > 0), on=SERIES)
    limits = limits.join(models.select(*SERIES, "model"), on=SERIES).sort(SERIES)
    limits = limits.with_columns(number=pl.struct(PART_TYPE).rle_id().cast(pl.Int64))
    rows = _installed(lives, limits).listed().where(lambda row: ~np.isnan(row["age"]))
    limit, recent = (rows.groups.repeat(limits[name].to_numpy()) for name in ("limit", "recent"))
    overdue, units = rows.groups.sum(rows["count"] * (rows["age"] > (1 + OVERRUN) * limit)), rows.units()
    obeyed = (units > 0) & (overdue <= settings.lives.tolerated_share * units)
    left = np.where(obeyed[rows.sample], (limit - rows["age"]).clip(0) / recent, np.nan)
    days_left = np.full(lives.installations.height + limits["number"].n_unique() * lives.width, np.nan)
    np.fmin.at(days_left, _units(rows, limits["number"].to_numpy(), lives), left)
    parts = limits.filter(obeyed).group_by(*PART_TYPE, "number").agg(days=(col("limit") / col("recent")).min())
    return HardTimes(parts, days_left)


def positions_of(lives: Lives, parts: pl.DataFrame, limits: HardTimes) -> Positions:
    """Return the positions of `parts`, which have `model`, `use`, `recent`, `hard_time`, `number` and `ageless`.

    An `ageless` part is followed at a constant rate, so its unit needs no age of its own if it has a time left.
    """
    hard_time, renewed = parts["hard_time"].fill_null(np.inf).to_numpy(), parts["model"] == Model.WEIBULL.value
    rows, counted = _list_small_cohorts(_installed(lives, parts), np.isinf(hard_time) & renewed.to_numpy())
    which = np.flatnonzero(np.isfinite(hard_time))
    groups, own = rows.groups.take(which)
    units = _units(Rows(groups, {"unit": rows["unit"][own]}), parts["number"].fill_null(0).to_numpy()[which], lives)
    days_left = np.full(rows["age"].size, np.nan)
    days_left[own] = limits.days_left[units]
    recent, ageless = (rows.groups.repeat(parts[name].to_numpy()) for name in ("recent", "ageless"))
    age = np.where(np.isnan(rows["age"]) & ageless & ~np.isnan(days_left), 0, rows["age"])
    left = np.where(np.isnan(days_left), rows.groups.repeat(hard_time) - age, days_left * recent).clip(0)
    rows = Rows(rows.groups, {"age": (age - rows["unseen"]).clip(0), "left": left, "count": rows["count"]})
    rows = rows.keeping(~np.isnan(age))
    return Positions(rows.groups, rows["age"], rows["left"], rows["count"], parts["use"].to_numpy(), hard_time, counted)
