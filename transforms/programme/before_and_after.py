"""Counts a task's findings, its parts' removals and its chapter's reports around each change, and tests for a rise."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from schemas.codes import CLOCKS, Trial
from schemas.settings import Settings
from schemas.tables.reliability import WATCHED
from schemas.tables.watch import SIDES, WatchState
from transforms.life_data.months import with_clock
from transforms.life_data.scope import PART_TYPE
from transforms.monitoring.alert_levels import FEWEST_MONTHS
from transforms.monitoring.rate_change import count_bounds, evidence_of_rise, exposure_to_bound
from transforms.programme.interval_changes import IntervalChange

col = pl.col
FINDINGS, REMOVALS = "findings", "removals"
CHANGE = ("task", "effective_date")
#: Rates are for this much exposure.
PER = 1000
#: Under a longer hard time, the rate of a part that wears out may rise in proportion to the interval, up to this.
_MOST_ALLOWANCE = 1.5
#: Evidence at which a rate is called rising, though no alert is raised.
_SOME_EVIDENCE = 3
#: A change is holding once this many times the allowed rate is ruled out.
RULED_OUT = 2


class Cards(NamedTuple):
    """Some tasks' rows of `ACCOMPLISHMENTS` and `TASK_EVIDENCE`, and the fleet's of `AIRCRAFT_USE`."""

    accomplishments: pl.DataFrame
    evidence: pl.DataFrame
    aircraft_use: pl.DataFrame


class Parts(NamedTuple):
    """The task, family and aircraft_type of each link, and the rows of `PART_TYPES` and the two monthly tables."""

    links: pl.DataFrame
    part_types: pl.DataFrame
    flying: pl.DataFrame
    removals: pl.DataFrame


class Chapters(NamedTuple):
    """The task, ata and aircraft_type of each link, and the rows of `RELIABILITY_MONTHS` by measure."""

    links: pl.DataFrame
    months: pl.DataFrame


def changes_frame(changes: Sequence[IntervalChange], tasks: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Return a row for each change. `tasks` says if each is a `hard_time`, and has its `required_reliability`."""
    schema = {"task": pl.String} | dict.fromkeys(("effective_date", "since", "until"), pl.Date)
    numbers = dict.fromkeys(["step", *(f"{side}_{clock}" for side in ("old", "new") for clock in CLOCKS)], pl.Float64)
    rows = [
        (each.task, each.day, each.since, each.until, each.step, *map(each.old.get, CLOCKS), *map(each.new.get, CLOCKS))
        for each in changes
    ]
    return (
        pl.DataFrame(rows, schema | numbers, orient="row")
        .join(tasks, on="task")
        .with_columns(
            col("since").fill_null(date.min),
            opens=col("effective_date").dt.offset_by(f"-{settings.rates.watch_months}mo"),
            closes=col("until").fill_null(date.max),
            allowance=pl.when("hard_time").then(col("step").clip(1, _MOST_ALLOWANCE)).otherwise(1.0),
        )
    )


def _on_the_clock(prefix: str, **by_clock: pl.Expr) -> pl.Expr:
    return pl.coalesce(
        pl.when(col("clock") == clock).then(by_clock.get(clock, col(prefix + clock))) for clock in CLOCKS
    )


def _sums(used: pl.Expr, first: str, last: str, **more: pl.Expr) -> dict[str, pl.Expr]:
    """Return the sums of each side, over the rows that are `used`. Each row has its `count` and `exposure`."""
    sums: dict[str, pl.Expr] = {}
    for side, own in zip(SIDES, (used & ~col("after"), used & col("after")), strict=True):
        each = {"from": col(first).filter(own).min(), "to": col(last).filter(own).max(), "periods": own.sum()}
        each |= {name: col(name).filter(own).sum() for name in ("count", "exposure")}
        each |= {name: value.filter(own).mean() for name, value in more.items()}
        sums |= {f"{side}_{name}": value for name, value in each.items()}
    return sums


def _open_exposure(cards: Cards, clocks: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """Return each task's flying since its aircraft's last cards, at their recent utilisation."""
    last = cards.accomplishments.group_by("task", "tail").agg(col("date").max())
    last = last.join(clocks, on="task").join(cards.aircraft_use, on=["tail", "clock"])
    flown = (pl.lit(as_of) - col("date")).dt.total_days() * col("recent")
    return last.group_by("task").agg(open_exposure=flown.sum())


def findings_around(changes: pl.DataFrame, cards: Cards, settings: Settings, as_of: date) -> pl.DataFrame:
    """Return the sums of each change's trials, on the clock that brings its task due.

    A trial is on the side on which it ends. A spoilt one was at risk for half its length, on average. One whose result
    or flying is not on record, or that has lost a card, is left out.
    """
    policy = settings.policy
    clocks = cards.evidence.sort("mean_yield", "clock", descending=True, nulls_last=True).unique("task", keep="first")
    clocks = clocks.select("task", "clock", "open_findings", "aircraft_needed", "daily_use")
    old, new = _on_the_clock("old_"), _on_the_clock("new_")
    changes = changes.join(clocks, on="task").with_columns(old=pl.coalesce(old, new), new=pl.coalesce(new, old))
    limits = changes.select(*CHANGE, "since", "opens", "closes", "clock", "old", "new")
    trials = limits.join(cards.accomplishments.drop_nulls("began"), on="task")
    trials = trials.filter(col("date").is_between("opens", "closes", closed="left"))
    length = _on_the_clock("", FH=col("hours"), FC=col("cycles"), DY=(col("date") - col("began")).dt.total_days())
    spoilt, after = col("outcome") == Trial.SPOILT.value, col("date") >= col("effective_date")
    trials = trials.with_columns(after=after, count=spoilt, length=length.cast(pl.Float64))
    sound = (col("length") <= policy.lost_card_factor * pl.max_horizontal("old", "new")).fill_null(False)
    trials = trials.with_columns(
        sound=sound,
        used=sound & (col("outcome") != Trial.UNCONFIRMED.value),
        exposure=col("length") * (1 - col("count") / 2),
        share=pl.when("after")
        .then(col("length") / col("new"))
        .when(col("date") >= col("since"))
        .then(col("length") / col("old")),
    )
    used, after = col("used"), col("after")
    sums = trials.group_by(CHANGE).agg(
        **_sums(used, "began", "date", **{"yield": col("share")}),
        left_out=(after & ~used).sum(),
        experience=(after & used & (col("share") >= policy.earned_share)).sum(),
        # Where only the failed cards have a result, the others' flying must not be lost to the test.
        blank_exposure=col("exposure")
        .filter(after & ~used & col("sound") & (col("date") <= col("date").filter(col("count")).max()))
        .sum(),
    )
    rows = changes.join(sums, on=CHANGE, how="left").join(_open_exposure(cards, clocks, as_of), on="task", how="left")
    return rows.with_columns(
        measure=pl.lit(FINDINGS),
        open_findings=col("open_findings") * col("until").is_null(),
        experience_needed=col("aircraft_needed"),
        target_rate=-col("required_reliability").log() / col("new"),
        least_count=0,
        baseline_needed=col("aircraft_needed"),
    )


def _over_months(months: pl.DataFrame, *span: str) -> pl.DataFrame:
    """Return the sums of each span's complete months, and the `dispersion` of the counts before the change."""
    months = months.with_columns(after=col("month") >= col("effective_date"), end=col("month").dt.month_end())
    within = (col("month") >= col("opens")) & (col("end") < col("closes"))
    used = col("complete") & within & (col("after") | (col("end") < col("effective_date")))
    count, exposure = (col(name).filter(used & ~col("after")) for name in ("count", "exposure"))
    expected = exposure * count.sum().clip(1) / exposure.sum()
    sums = months.group_by(*span, "clock").agg(
        **_sums(used, "month", "end"),
        left_out=(within & col("after") & ~col("complete")).sum(),
        dispersion=((count - expected) ** 2 / expected).sum() / (count.len().clip(2) - 1),
    )
    # A baseline without an event shows that the rate is low, not that it is zero.
    return sums.with_columns(
        experience="after_periods", experience_needed=FEWEST_MONTHS, least_count=1, baseline_needed=FEWEST_MONTHS
    )


def removals_around(changes: pl.DataFrame, parts: Parts, settings: Settings) -> pl.DataFrame:
    """Return the sums of each change's part types over complete months, without the month in which it came.

    They are on hours, or without any, on cycles. A part with no removal at all may lack its records, and has no sums.
    """
    flying = with_clock(parts.flying).filter(col("flown") > 0)
    known = parts.part_types.filter("dated").select(*PART_TYPE, "quantity")
    if not settings.lives.removals_complete:
        known = known.join(parts.removals, on=PART_TYPE, how="semi")
    linked = changes.join(parts.links, on="task").join(known, on=PART_TYPE)
    # Many tasks of one part change on one day.
    span = (*PART_TYPE, "effective_date", "opens", "closes")
    months = linked.select(*span, "quantity").unique().join(flying, on="aircraft_type")
    months = months.join(parts.removals, on=[*PART_TYPE, "month"], how="left").with_columns(
        count=col("unscheduled").fill_null(0), exposure=col("flown") * col("quantity")
    )
    sums = _over_months(months, *span).drop("dispersion")
    return linked.join(sums, on=span).with_columns(measure=pl.lit(REMOVALS), part_number="family")


def chapters_around(changes: pl.DataFrame, chapters: Chapters) -> pl.DataFrame:
    """Return the same sums for the reports and interruptions of each change's chapter, on each of its types."""
    linked, span = (
        changes.join(chapters.links, on="task"),
        ("ata", "aircraft_type", "effective_date", "opens", "closes"),
    )
    months = chapters.months.filter(col("measure").is_in(WATCHED), col("flown") > 0)
    months = linked.select(span).unique().join(months, on=["ata", "aircraft_type"])
    sums = _over_months(months.with_columns(count="events", exposure="flown"), *span, "measure")
    return linked.join(sums, on=span).with_columns(allowance=1.0)


def _with_rates(rows: pl.DataFrame, confidence: float) -> pl.DataFrame:
    for side in SIDES:
        lower, upper = count_bounds(rows[f"{side}_count"].to_numpy().astype(float), confidence)
        per = pl.when(col(f"{side}_exposure") > 0).then(PER / col(f"{side}_exposure"))
        counts = {"rate": col(f"{side}_count"), "lower": pl.lit(pl.Series(lower)), "upper": pl.lit(pl.Series(upper))}
        rows = rows.with_columns((count * per).alias(f"{side}_{name}") for name, count in counts.items())
    return rows


def _evidence(rows: pl.DataFrame) -> pl.Series:
    """Return the evidence of a rise beyond the allowance: in the ended trials, or with those that are still open.

    Reports that come in bursts count for less, by their dispersion.
    """

    def of(own: pl.DataFrame, count: pl.Expr, exposure: pl.Expr) -> np.ndarray:
        sides = own.select("before_count", "before_exposure", count=count, exposure=exposure * col("allowance"))
        dispersion = own["dispersion"].fill_null(1).clip(1).to_numpy()
        return evidence_of_rise(*sides.cast(pl.Float64).to_numpy().T / dispersion)

    count, exposure = col("after_count"), col("after_exposure") + col("blank_exposure")
    evidence, still_open = of(rows, count, exposure), np.flatnonzero(rows["open_findings"].fill_null(0).to_numpy())
    with_open = of(rows[still_open], count + col("open_findings"), exposure + col("open_exposure"))
    evidence[still_open] = np.maximum(evidence[still_open], with_open)
    return pl.Series(evidence)


def compared(
    findings: pl.DataFrame, removals: pl.DataFrame, chapters: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    """Return the rows of `BEFORE_AND_AFTER` with their workings. A change's comparisons share one chance of error."""
    confidence = settings.policy.confidence
    sums = [f"{side}_{name}" for side in SIDES for name in ("count", "periods", "exposure")]
    rows = pl.concat([findings, removals, chapters], how="diagonal_relaxed")
    rows = rows.with_columns(col(*sums, "left_out", "experience", "blank_exposure", "open_exposure").fill_null(0))
    rows, has_baseline = _with_rates(rows, confidence), col("before_exposure") > 0
    earlier = pl.max_horizontal("before_count", "least_count") * col("allowance") / col("before_exposure")
    rows = rows.with_columns(
        evidence=pl.when(has_baseline).then(_evidence(rows)),
        evidence_needed=(has_baseline.sum().over(CHANGE).clip(1) / (1 - confidence)).round(6),
        ceiling=pl.max_horizontal(
            pl.when(col("before_periods") >= col("baseline_needed")).then(RULED_OUT * earlier), "target_rate"
        ),
        usual=col("before_count") * col("allowance") / col("before_exposure"),
    )
    needs = rows.select(col("after_count") + col("open_findings").fill_null(0), "after_exposure", "usual", "ceiling")
    count, exposure, usual, ceiling = needs.cast(pl.Float64).to_numpy().T
    more, bounded = exposure_to_bound(count, exposure, usual, ceiling, confidence), count_bounds(count, confidence)[1]
    rows = rows.with_columns(bounded=(pl.Series(bounded) <= col("ceiling") * col("after_exposure")).fill_null(False))
    state = (
        pl.when(~has_baseline)
        .then(pl.lit(WatchState.NOTHING_TO_COMPARE.value))
        .when(col("evidence") >= col("evidence_needed"))
        .then(pl.lit(WatchState.GOING_BADLY.value))
        .when(col("evidence") >= _SOME_EVIDENCE)
        .then(pl.lit(WatchState.RISING.value))
        .when(col("bounded") & (col("experience") >= col("experience_needed")))
        .then(pl.lit(WatchState.HOLDING.value))
        .when(col("ceiling").is_null())
        .then(pl.lit(WatchState.NOTHING_TO_COMPARE.value))
        .otherwise(pl.lit(WatchState.TOO_EARLY.value))
    )
    rows = rows.with_columns(
        state=state, more_exposure=pl.when(~col("bounded")).then(pl.Series(more, nan_to_null=True))
    )
    return rows.sort(*CHANGE, "measure", *PART_TYPE)
