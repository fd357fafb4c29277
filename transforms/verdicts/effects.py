"""What a task does for its part at each interval: mean life, reliability, availability and cost (Kiyak)."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np
import polars as pl

from schemas.codes import Model, Role
from schemas.tables.results import COST_CURVES, TASK_EFFECTS
from schemas.wording import Row
from transforms.intervals.cases import Case
from transforms.intervals.methods import cost_optimum as costs
from transforms.intervals.methods.failure_finding import availability
from transforms.models.weibull import hazard_by
from transforms.verdicts.hard_times import life_and_cost
from transforms.verdicts.judgement import Judgement

col = pl.col
_KEY = ("task", "clock", "part_number", "aircraft_type")
_COST_INPUTS = ("shape", "scale", "planned_cost", "failure_cost")
_EVERY = 4  # of the renewal function's steps, for a curve


def _policies(case: Case, advised: float | None) -> Iterator[Row]:
    """Yield a row of `TASK_EFFECTS` for each policy, without the figures that follow from it."""
    evidence, role = case.evidence, case.task.role
    row: Row = dict(zip(_KEY, (case.task.name, case.clock, evidence.family, evidence.aircraft_type), strict=True))
    row |= {"model": str(evidence.model), "role": role and role.value, "shape": evidence.shape, "scale": evidence.scale}
    if case.task.hard_time:
        row |= {"planned_cost": evidence.planned_cost, "failure_cost": evidence.failure_cost}
    intervals = {"no_task": inf, "mpd": case.limit, "optimum": case.optimum and case.optimum.value, "advised": advised}
    for policy, interval in intervals.items():
        if interval and (policy == "no_task" or interval < inf):
            yield row | {"policy": policy, "interval": interval}


def task_effects(judgements: Sequence[Judgement]) -> pl.DataFrame:
    """Return the rows of `TASK_EFFECTS` for the repeat intervals whose parts have a model."""
    rows = [
        row
        for judgement in judgements
        for case in judgement.cases
        if not case.first and case.evidence.scale is not None
        for row in _policies(case, judgement.recommended)
    ]
    effects = TASK_EFFECTS.of_rows(rows)
    interval, shape, scale, planned, failure = (effects[name].to_numpy() for name in ("interval", *_COST_INPUTS))
    patched = (effects["model"] == Model.POWER_LAW.value).to_numpy()
    renews, finds = ((effects["role"] == role.value).to_numpy() for role in (Role.HARD_TIME, Role.FAILURE_FINDING))
    done = np.isfinite(interval)
    life, cost = life_and_cost(np.where(renews, interval, inf), shape, scale, planned, failure, patched)
    working = np.full(effects.height, np.nan)
    checked = np.flatnonzero(finds & done & ~patched)
    working[checked] = availability(interval[checked], shape[checked], scale[checked])
    columns = {
        "interval": np.where(done, interval, np.nan),
        "mean_life": life,
        "reliability": np.where(done, np.exp(-hazard_by(np.where(done, interval, scale), shape, scale)), np.nan),
        "availability": working,
        "cost_rate": cost,
    }
    return effects.with_columns(pl.Series(name, values, nan_to_null=True) for name, values in columns.items())


def cost_curves(effects: pl.DataFrame) -> pl.DataFrame:
    """Return the cost of each hard time that has costs, up to three times its interval or optimum."""
    tasks = (
        effects.drop_nulls("planned_cost")
        .group_by(_KEY, maintain_order=True)
        .agg(col("model", *_COST_INPUTS).first(), longest=3 * col("interval").max())
    )
    if tasks.is_empty():
        return COST_CURVES.empty()
    figures = [tasks[name].to_numpy() for name in _COST_INPUTS]
    times, by_block = (
        each[:, _EVERY - 1 :: _EVERY] for each in costs.block_replacement(tasks["longest"].to_numpy(), *figures)
    )
    patched, columns = (
        (tasks["model"] == Model.POWER_LAW.value).to_numpy()[:, None],
        [each[:, None] for each in figures],
    )
    curves = {
        "interval": times,
        "cost_rate": np.where(patched, costs.minimal_repair(times, *columns), costs.age_replacement(times, *columns)),
        "block_cost_rate": np.where(patched, np.nan, by_block),
    }
    points = tasks.select(_KEY)[np.repeat(np.arange(tasks.height), times.shape[1])]
    return points.with_columns(pl.Series(name, each.ravel(), nan_to_null=True) for name, each in curves.items())
