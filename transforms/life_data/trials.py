"""Each accomplishment of a task, with the flying since the one before and what was found in that time."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from schemas.codes import Trial
from transforms.arrays.batch import Ints
from transforms.arrays.lookup import number_in
from transforms.life_data.observation import Observation
from transforms.life_data.scope import day_number, days, on_aircraft

col = pl.col
OUTCOMES = pl.Enum([each.value for each in Trial])
#: A task, an aircraft and a day make one whole number, which sorts in that order. Days count from long before 1970.
_STRIDE, _DAY_ZERO = 2**20, 2**19
#: A finding belongs to the failed card before it only within this share of the time to the next.
_SOON = 0.1


def _keyed(rows: pl.DataFrame, tasks: Sequence[str], observation: Observation) -> pl.DataFrame:
    """Return the rows of these tasks on the fleet's aircraft, each with its `key`."""
    rows = on_aircraft(rows, observation.aircraft).with_columns(
        task=number_in("task", pl.Series(tasks, dtype=pl.String))
    )
    pair = col("task").cast(pl.Int64) * _STRIDE + col("aircraft")
    return rows.drop_nulls("task").with_columns(key=pair * _STRIDE + days("date") + _DAY_ZERO)


def days_covered(findings: pl.DataFrame, most_apart: int) -> Ints:
    """Return a row of first days and one of last: the findings files' spans, joined where they nearly meet."""
    spans = findings.group_by("file").agg(first=days("date").min(), last=days("date").max()).sort("first")
    begins = (col("first") > col("last").cum_max().shift() + most_apart).fill_null(True)
    return (
        spans.group_by(begins.cum_sum().alias("span"))
        .agg(col("first").min(), col("last").max())
        .sort("span")
        .drop("span")
        .to_numpy()
        .T
    )


def _charged_to(done: pl.DataFrame, findings: pl.DataFrame, finding_days: int) -> pl.DataFrame:
    """Add the row of `done` whose trial each finding falls in, null if none has ended, and whether `at_the_check`."""
    keys = pl.concat([done["key"], pl.Series([2**62])])
    later = keys.search_sorted(findings["key"]).cast(pl.Int64)
    earlier = (later - 1).clip(0)
    failed = pl.concat([done["failed"], pl.Series([False])])
    rows = findings.with_columns(
        later=later, earlier=earlier, next=keys[later], last=keys[earlier], failed=failed[earlier]
    )
    since, own = col("key") - col("last"), col("key") // _STRIDE
    soon = (since > 0) & (since <= pl.min_horizontal(finding_days, _SOON * (col("next") - col("last"))))
    written_up = col("failed") & soon & (col("last") // _STRIDE == own)
    return rows.with_columns(
        row=pl.when(written_up).then("earlier").when(col("next") // _STRIDE == own).then("later"),
        at_the_check=written_up | (col("next") == col("key")),
    )


def _outcomes(done: pl.DataFrame, findings: pl.DataFrame, covered: Ints) -> pl.Expr:
    """Return each accomplishment's outcome. A failed card is significant unless its findings all say otherwise."""

    def marked(where: str) -> pl.Expr:
        return pl.lit(pl.Series(np.bincount(findings.filter(where)["row"].drop_nulls(), minlength=done.height) > 0))

    spoilt = marked("significant") | (col("failed") & ~marked("at_the_check"))
    within = pl.any_horizontal(
        False, *((col("began") >= first - 1) & (col("day") <= last) for first, last in covered.T.tolist())
    )
    outcome = (
        pl.when(col("began").is_null())
        .then(pl.lit(Trial.FIRST.value, OUTCOMES))
        .when(spoilt)
        .then(pl.lit(Trial.SPOILT.value, OUTCOMES))
        .when(col("passed") | col("failed") | within)
        .then(pl.lit(Trial.CLEAN.value, OUTCOMES))
    )
    return outcome.otherwise(pl.lit(Trial.UNCONFIRMED.value, OUTCOMES))


def age_clock(observation: Observation) -> str:
    """Return the clock of the aircraft's ages: hours if each has its airframe's counter, and else days."""
    spans = observation.counters["FH"].spans
    return "FH" if spans["true_counter"].sum() == observation.aircraft.height else "DY"


def _with_flying(done: pl.DataFrame, observation: Observation) -> pl.DataFrame:
    """Add each trial's length under the name of each clock, null beyond the log, and the aircraft's `age`."""
    for clock, counter in observation.counters.items():
        reading = counter.within(done["aircraft"], done["day"])
        done = done.with_columns(pl.when(col("began").is_not_null()).then(reading.diff().round(6)).alias(clock))
        done = done.with_columns(age=reading) if clock == age_clock(observation) else done
    return done


def trials_of(
    tasks: Sequence[str], cards: pl.DataFrame, findings: pl.DataFrame, covered: Ints, observation: Observation
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the accomplishments, and each task's count of `open_findings`. A `task` is its place among the names.

    The cards of one task, aircraft and day are one accomplishment. A finding is open if no card has followed it, and
    counts once for each aircraft. Unless the run looks back, so does one that is later than the log.
    """
    period, result = observation.period, col("result")
    cards = _keyed(cards.select("task", "tail", "date", "result"), tasks, observation)
    findings = _keyed(findings.select("task", "tail", "date", "significance"), tasks, observation)
    later = cards.filter(col("date") > period.as_of, result="failed")
    findings = pl.concat([findings, later], how="diagonal").filter(
        (col("date") <= period.as_of) | (period.as_of >= period.last_on_record)
    )
    done = (
        cards.filter(days("date") <= day_number(period.as_of))
        .select("key", failed=result.eq_missing("failed"), passed=result.eq_missing("passed"))
        .sort("key")
        .group_by("key", maintain_order=True)
        .max()
        .with_columns(
            task=(col("key") // _STRIDE**2).cast(pl.Int32),
            aircraft=col("key") // _STRIDE % _STRIDE,
            day=col("key") % _STRIDE - _DAY_ZERO,
        )
        .with_columns(began=pl.when((col("key") // _STRIDE).diff() == 0).then(col("day").shift()))
    )
    significant = col("significance").fill_null("significant") == "significant"
    findings = _charged_to(
        done, findings.with_columns(significant=significant), observation.settings.lives.finding_days
    )
    done = done.select("task", "aircraft", "day", "began", outcome=_outcomes(done, findings, covered))
    still_open = findings.filter("significant", col("row").is_null()).group_by(col("task").cast(pl.Int32))
    return _with_flying(done, observation), still_open.agg(open_findings=col("aircraft").n_unique())
