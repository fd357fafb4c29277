"""What a task costs and achieves at each interval."""

import numpy as np
import polars as pl

from onwing.pages.blocks import Beside, Block, Facts, Figure, Heading, Note, Table, Tone
from onwing.pages.charts.cost import Points, cost_curve
from onwing.pages.columns import Column, Kind, share
from onwing.pages.subject import SERIES, Subject
from onwing.phrases import programme_of
from schemas.alerts import THRESHOLD
from schemas.wording import Row, amount, in_unit
from transforms.intervals.arithmetic import direct_maintenance_cost

_POLICIES = {"no_task": "No task", "mpd": "MPD", "amp": "AMP", "optimum": "Optimum", "advised": "Advised"}
#: Each policy's column of `reliability_curves`, and its words.
_CURVES = {
    "No task": ("without_task", "with no task"),
    "MPD": ("at_mpd", "at the MPD interval"),
    "AMP": ("at_mpd", "at the AMP interval"),
    "Advised": ("as_advised", "as advised"),
}


def labour_cost(subject: Subject, limit: Row, interval: float) -> float | None:
    """Return labour rate * man-hours / interval: the cost on one aircraft for each hour, cycle or day."""
    hours = subject.snapshot.ask("select max(man_hours) from recommendations where task = ?", limit["task"]).item()
    return direct_maintenance_cost(subject.snapshot.settings.costs.labour_rate, hours, interval)


def _policy_rows(subject: Subject, limit: Row) -> pl.DataFrame:
    rows = subject.ask(f"from task_effects where {SERIES} and task = ?", limit["task"])
    rows = rows.filter((pl.col("policy") != "advised") | (limit["recommended_interval"] != limit["current_interval"]))
    # The views call the interval in force `mpd`, even if it is the AMP's.
    names = (
        pl.col("policy")
        .replace("mpd", programme_of(limit).lower())
        .replace_strict(_POLICIES, return_dtype=pl.Enum(_POLICIES.values()))
    )
    return rows.with_columns(names, unit=pl.lit(subject.unit)).sort("policy")


def _whole_cost(subject: Subject, limit: Row, points: pl.DataFrame) -> Block:
    policies = _policy_rows(subject, limit)
    marked = policies.drop_nulls("interval").select("interval", "cost_rate")
    by_age = pl.concat([points.select("interval", "cost_rate"), marked]).drop_nulls().sort("interval")
    curves: dict[str, Points] = {
        "Hard time at each unit's age" if subject.is_weibull else "Restored at the interval": by_age.rows()
    }
    if blocks := points.select("interval", "block_cost_rate").drop_nulls().rows():
        curves["All units at fixed times"] = blocks
    for cost in policies.filter(policy="No task")["cost_rate"].drop_nulls():
        curves["Run to failure"] = [(0, cost), (points["interval"][-1], cost)]
    top = 1.5 * max([*policies["cost_rate"].drop_nulls(), by_age["cost_rate"][-1]])
    caption = "Replacements and failures, for one position. No cost lengthens an interval past a limit on risk."
    spec = cost_curve(curves, subject.unit, subject.snapshot.currency, subject.marks, top)
    return Figure("Cost against interval", spec, caption)


def _curve(subject: Subject, limit: Row) -> Block:
    points = subject.ask(f'from cost_curves where {SERIES} and task = ? order by "interval"', limit["task"])
    if points.height:
        return _whole_cost(subject, limit, points)
    now = limit["current_interval"]
    priced = "A hard time gets its whole cost from planned_cost and failure_cost in the parts file."
    if not (cost := labour_cost(subject, limit, now)):
        return Note(f"A cost curve takes the task's man_hours in the MPD, and a labour rate. {priced}", Tone.EMPTY)
    shortest = min(now, limit["recommended_interval"] or now, limit["mpd_interval"] or now)
    intervals = np.geomspace(shortest / 3, min(subject.reach(), 4 * now), 80)
    curves = {"Labour": [(float(each), cost * now / each) for each in intervals]}
    spec = cost_curve(curves, subject.unit, subject.snapshot.currency, subject.marks, 2 * cost * now / shortest)
    caption = f"Labour alone, for one aircraft. Failures are not priced, so this curve has no least point. {priced}"
    return Figure("Cost against interval", spec, caption)


def _reliability_at_end(subject: Subject, limit: Row, policies: list[str]) -> Facts:
    """Return the chance of no failure up to the last age of the task's reliability curves, under these policies."""
    ends = subject.ask(f"from reliability_curves where {SERIES} and task = ? order by age desc limit 1", limit["task"])
    rows = []
    for end in ends.iter_rows(named=True):
        chances = (f"{share(end[name])} {when}" for policy, (name, when) in _CURVES.items() if policy in policies)
        rows.append(("Reliability", f"To {amount(end['age'], subject.unit)} without a failure: {'; '.join(chances)}."))
    return Facts(rows)


def effects(subject: Subject) -> list[Block]:
    """Return what the task achieves with no task, at the interval in force and as advised. A threshold has nothing."""
    limit, heading = subject.limit, Heading("What the task achieves", level=3)
    if limit is None or limit["applies_to"] == THRESHOLD:
        return []
    rows = _policy_rows(subject, limit).with_columns(pl.col("cost_rate") / in_unit(1, subject.unit))
    figures = (
        Column("interval", "Interval", Kind.AMOUNT),
        Column("reliability", "New units that survive one (%)", Kind.SHARE),
        Column("availability", "Availability (%)", Kind.SHARE),
        Column("mean_life", "Mean time to a failure", Kind.AMOUNT),
        Column("cost_rate", f"Whole cost ({subject.snapshot.currency}/{subject.unit})", Kind.FIGURE),
    )
    known = [column for column in figures if rows[column.name].count()]
    if subject.from_present_ages:  # the chance from new would seem to meet a target that the verdict finds missed
        known = [column for column in known if column.name != "reliability"]
        if not known[1:]:
            why = "The task restores nothing, so its reliability counts from the present ages."
            return [heading, Note(why, Tone.EMPTY)]
    empty = "What the task achieves at each interval takes a model of its part."
    table = Table(rows, (Column("policy", "Policy", Kind.NAME), *known), empty, "task_effects")
    return [heading, table, _reliability_at_end(subject, limit, rows["policy"].to_list())]


def of(subject: Subject) -> list[Block]:
    """Return the tab Cost: the cost curve, beside what the task achieves."""
    limit = subject.limit
    if limit is None or limit["applies_to"] == THRESHOLD:
        return [Note("A threshold comes once, so only the repeat interval has a cost curve.", Tone.EMPTY)]
    return [Beside([_curve(subject, limit)], effects(subject))]
