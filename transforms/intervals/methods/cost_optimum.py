"""The cost of a hard time for each hour, cycle or day that a position serves, and where it is least (Kiyak 8)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import polars as pl

from transforms.arrays.batch import Floats
from transforms.intervals.plans import Context, IntervalMethod, Plan
from transforms.intervals.solve import Criterion
from transforms.models.solvers import rising_inverse
from transforms.models.weibull import hazard_by, mean_life, share_lost, time_served, with_renewals

#: An age that under 0.1% of units reach is no hard time, and nor is one that takes a million repairs.
_RUN_TO_FAILURE = {False: np.log(7.0), True: np.log(1e6)}
_STEPS = 200
#: At this shape and below, nothing is gained. The allowed hazard stays level there, which keeps it continuous.
_NO_WEAR = 1.01
#: The allowed hazard climbs so steeply towards that shape that a bound has to be sought from each of these.
TRIAL_SHAPES = tuple(1 + np.geomspace(_NO_WEAR - 1, 30, 24))


def age_replacement(interval: Floats, shape: Floats, scale: Floats, planned: Floats, failure: Floats) -> Floats:
    """Return the cost rate if each unit comes off at age T: (planned + (failure - planned) x F(T)) / integral of R."""
    failing = -np.expm1(-hazard_by(interval, shape, scale))
    return (planned + (failure - planned) * failing) / time_served(interval, shape, scale)


def minimal_repair(interval: Floats, shape: Floats, scale: Floats, planned: Floats, failure: Floats) -> Floats:
    """Return the cost rate if a system is patched at failures and restored at T: (planned + failure x H(T)) / T."""
    return (planned + failure * hazard_by(interval, shape, scale)) / interval


def block_replacement(
    longest: Floats, shape: Floats, scale: Floats, planned: Floats, failure: Floats
) -> tuple[Floats, Floats]:
    """Return a row of intervals up to `longest`, and the cost rates if every unit comes off then, whatever its age."""
    times = longest[:, None] * np.linspace(0, 1, _STEPS + 1)
    life = (times, shape[:, None], scale[:, None])
    renewals = with_renewals(-np.expm1(-hazard_by(*life)), time_served(*life), longest / _STEPS)
    return times[:, 1:], (planned[:, None] + failure[:, None] * renewals[:, 1:]) / times[:, 1:]


def cheapest_age(shape: Floats, log_time: Floats, planned: Floats, failure: Floats) -> Floats:
    """Return ln H(T) at the cheapest age: where rate x time served - share failed = planned / (failure - planned)."""
    found = np.full(shape.size, _RUN_TO_FAILURE[False])
    pays = np.flatnonzero(failure > planned)
    shape, ratio = np.maximum(shape[pays], _NO_WEAR), planned[pays] / (failure[pays] - planned[pays])

    def gain(hazard: Floats, which: np.ndarray) -> Floats:
        return np.asarray(shape[which] * hazard * (1 - share_lost(hazard, shape[which])) + np.expm1(-hazard))

    found[pays] = rising_inverse(gain, ratio, ratio / (shape - 1), most=np.exp(_RUN_TO_FAILURE[False]))
    return found


def cheapest_restoration(shape: Floats, log_time: Floats, planned: Floats, failure: Floats) -> Floats:
    """Return ln H(T) at the cheapest restoration: where H(T) = planned / ((shape - 1) x failure)."""
    failures = planned / np.maximum((shape.clip(_NO_WEAR) - 1) * failure, 1e-200)
    return np.asarray(np.minimum(np.log(failures), _RUN_TO_FAILURE[True]))


def runs_to_failure(shape: Floats, planned: Floats, failure: Floats, minimal: bool) -> np.ndarray:
    """Return whether running to failure is cheaper than any hard time."""
    allowed_hazard = cheapest_restoration if minimal else cheapest_age
    too_late = allowed_hazard(shape.clip(max=1e4), shape, planned, failure) > _RUN_TO_FAILURE[minimal] - 1e-6
    return np.asarray((shape <= _NO_WEAR) | too_late)


def cheapest_block(shape: Floats, scale: Floats, planned: Floats, failure: Floats) -> tuple[Floats, Floats]:
    """Return the cheapest block interval and its cost rate. It is infinite where running to failure is cheaper."""
    life = mean_life(shape, scale)
    by_age = scale * np.exp(cheapest_age(shape, shape, planned, failure) / np.maximum(shape, 1))
    times, cost = block_replacement(np.minimum(3 * by_age, 2 * life), shape, scale, planned, failure)
    rows, least = np.arange(shape.size), cost.argmin(axis=1).clip(1, _STEPS - 2)
    left, middle, right = (cost[rows, least + step] for step in (-1, 0, 1))
    shift = ((left - right) / np.maximum(2 * (left - 2 * middle + right), 1e-300)).clip(-1, 1)
    best, lowest = times[rows, least] + shift * times[:, 0], middle - shift * (left - right) / 4
    pays = (lowest < failure / life) & ~runs_to_failure(shape, planned, failure, minimal=False)
    return np.where(pays, best, np.inf), np.where(pays, lowest, failure / life)


_BY_AGE = Criterion(cheapest_age, TRIAL_SHAPES, partial(runs_to_failure, minimal=False))
_BY_RESTORATION = Criterion(cheapest_restoration, TRIAL_SHAPES, partial(runs_to_failure, minimal=True))


def _plans(context: Context) -> Iterator[Plan]:
    planned, failure = context.evidence.planned_cost, context.evidence.failure_cost
    if context.task.hard_time and planned and failure is not None:
        variant, criterion = (
            ("minimal_repair", _BY_RESTORATION) if context.minimal_repair else ("age_replacement", _BY_AGE)
        )
        inputs = {"planned_cost": planned, "failure_cost": failure}
        yield Plan(variant, inputs, context.require(criterion, planned, failure))


def _with_block_replacement(rows: pl.DataFrame) -> pl.DataFrame:
    """Add fixed times for all units, for comparison only, since a hard time counts each unit's own age."""
    by_age = rows.filter(pl.col("scale").is_not_null(), variant="age_replacement")
    if by_age.height:
        figures = (by_age[name].to_numpy() for name in ("shape", "scale", "planned_cost", "failure_cost"))
        by_block = by_age.with_columns(
            *(pl.lit(None, pl.Float64).alias(name) for name in ("optimal_lower", "optimal_upper", "sequential_lower")),
            variant=pl.lit("block_replacement"),
            optimal_interval=pl.Series(cheapest_block(*figures)[0]),
            competes=False,
            governs=False,
        )
        rows = pl.concat([rows, by_block])
    endless = pl.col("optimal_interval").is_infinite()
    return rows.with_columns(remark=pl.when(endless).then(pl.lit("run to failure is cheapest")).otherwise("remark"))


METHOD = IntervalMethod("cost_optimum", "for least cost", _plans, limits_risk=False, present=_with_block_replacement)
