"""Sums each task's trials on each of its clocks."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import ndtr

from schemas.codes import CLOCKS, Trial
from schemas.settings import PolicySettings
from schemas.tables.cards import ACCOMPLISHMENTS, TASK_EVIDENCE
from schemas.wording import Row, listed
from transforms.arrays.batch import Floats, Groups, Ints
from transforms.arrays.lookup import number_in
from transforms.intervals.task_aircraft import TaskAircraft
from transforms.intervals.tasks import Task
from transforms.life_data.scope import dates, day_number
from transforms.life_data.trials import age_clock, trials_of
from transforms.models.demonstration import demonstrated, shapes_in
from transforms.models.finding_rates import SpoiltTrials, finding_rates

col = pl.col
#: A limit whose trials reach under this share of another's yield is not the one that brings the task due.
_AS_SOON = 0.9
#: In intervals. A finding on the day after a check has hardly any flying behind it, and no chance at any finite rate.
_SHORTEST = 1e-3
#: In intervals. A card that follows another sooner than this is a retest, and says nothing of the usual trial.
_RETEST = 0.1
#: Tasks are taken in batches of about this many cards.
_BATCH = 500_000
_SPOILT, _TRIAL, _SOUND, _CLEAN = map(col, ("is_spoilt", "is_trial", "is_sound", "is_clean"))


class CardBatch(NamedTuple):
    """Some tasks with their cards and findings, the days that findings files cover, and the days in force."""

    tasks: Sequence[Task]
    cards: pl.DataFrame
    findings: pl.DataFrame
    covered: Ints
    since: Mapping[str, date]


class CardResults(NamedTuple):
    """The rows of `ACCOMPLISHMENTS` and `TASK_EVIDENCE`, and the trials that earn a step, by task and clock."""

    accomplishments: pl.DataFrame
    evidence: pl.DataFrame
    earned: dict[tuple[str, str], int]


def batches_of(tasks: Sequence[Task], cards: pl.DataFrame) -> Iterator[tuple[list[Task], pl.DataFrame]]:
    """Yield the tasks that have cards and a numeric interval, a batch at a time, with those cards."""
    judged = {task.name: task for task in tasks if task.has_interval}
    names = pl.Series(sorted(judged), dtype=pl.String)
    numbers = cards.select(number_in("task", names)).to_series()
    counts = np.bincount(numbers.drop_nulls(), minlength=names.len())
    batch = (counts.cumsum() - counts) // _BATCH
    of_card = pl.Series(batch, dtype=pl.Int32).gather(numbers)
    cards = cards.select("task", "tail", "date", "result")
    for number in np.unique(batch[counts > 0]).tolist():
        yield [judged[name] for name in names.filter((batch == number) & (counts > 0))], cards.filter(of_card == number)


def _lost_a_card(aircraft: pl.DataFrame, policy: PolicySettings) -> pl.Expr:
    """Return whether each trial is much longer than the interval, or than the task's usual trial on that type.

    Where a task is done early, two trials together can pass for one, and would then prove more than both.
    `longest`, the greatest share on any clock, must be a column: in a window, a series is given whole to every group.
    """
    longest, kind = col("longest"), pl.lit(aircraft["aircraft_type"].rank("dense")).gather("aircraft")
    usual = pl.when(longest >= _RETEST).then(longest).median().over("task", kind).clip(upper_bound=1)
    return (longest > policy.lost_card_factor * usual).fill_null(False)


def _trend(name: str) -> pl.Expr:
    """Return the normal deviate of the spoilt trials' mean of a column, against all the flying's (a score test)."""
    value = col(name).cast(pl.Float64)
    weight = pl.when(_SOUND, _SPOILT | _CLEAN, value.is_not_null()).then("share")
    centred = value - (weight * value).sum() / weight.sum()
    spread, spoilt = (weight * centred**2).sum() / weight.sum(), _SPOILT & weight.is_not_null()
    share_clean = 1 - spoilt.sum() / weight.count()
    return pl.when(spread > 1e-6).then(centred.filter(spoilt).sum() / (spoilt.sum() * spread * share_clean).sqrt())


def _sums(done: pl.DataFrame, policy: PolicySettings) -> pl.DataFrame:
    """Return each task's sums on one clock, from accomplishments whose `share` is their length in intervals."""
    outcome, sound = col("outcome"), col("share").is_not_null() & ~col("too_long")
    done = done.with_columns(
        is_spoilt=outcome == Trial.SPOILT.value,
        is_trial=outcome != Trial.FIRST.value,
        is_sound=sound,
        is_clean=sound & (outcome == Trial.CLEAN.value),
    )
    # For the rate, a trial is sound unless it is known not to be, and a long one for all but its last interval.
    spoilt_for = (
        pl.when("too_long").then(col("share").clip(upper_bound=1)).otherwise("share").fill_null(1).clip(_SHORTEST)
    )
    clean = col("share").filter(_CLEAN)
    return done.group_by("task", maintain_order=True).agg(
        accomplishments=pl.len(),
        trials=_TRIAL.sum(),
        clean=_CLEAN.sum(),
        spoilt=_SPOILT.sum(),
        too_long=col("too_long").sum(),
        unconfirmed=(_TRIAL & ~_SPOILT & ~_CLEAN & ~col("too_long")).sum(),
        aircraft=col("aircraft").filter(_TRIAL).n_unique(),
        with_card=col("aircraft").unique(),
        sampled=col("aircraft").filter(_CLEAN).unique(),
        mean_yield=col("share").filter(_SOUND).mean(),
        earned=col("share")
        .filter(col("day") > col("since"))
        .is_between(policy.earned_share, policy.lost_card_factor)
        .sum(),
        exposure=pl.concat_list((clean**shape).sum() for shape in shapes_in(policy.card_shapes).tolist()),
        sound=(col("share").fill_null(1).filter(_TRIAL).sum() - spoilt_for.filter(_SPOILT).sum()).round(6),
        spoilt_for=spoilt_for.filter(_SPOILT),
        age_trend=_trend("age"),
        time_trend=_trend("day"),
    )


def _with_rates(sums: pl.DataFrame, policy: PolicySettings) -> pl.DataFrame:
    """Add the three rates of findings in an interval, and turn the trends into p-values where findings are enough."""
    rates, some = np.full((3, sums.height), np.nan), np.flatnonzero(sums["spoilt"].to_numpy())
    if some.size:
        own = sums[some]
        groups = Groups(own["spoilt"].to_numpy().astype(np.intp))
        trials = SpoiltTrials(groups, own["spoilt_for"].explode().to_numpy(), own["sound"].to_numpy())
        rates[:, some] = finding_rates(trials, policy.confidence, policy.review_confidence)
    enough = (sums["spoilt"] >= policy.min_failures).to_numpy()
    trends = {name: np.where(enough, ndtr(-sums[name].to_numpy()), np.nan) for name in ("age_trend", "time_trend")}
    figures = dict(zip(("rate", "least_rate", "review_rate"), rates, strict=True)) | trends
    return sums.with_columns(pl.Series(name, values, nan_to_null=True) for name, values in figures.items())


def _sample(task: Task, row: Row, clock: str, fleet: TaskAircraft, ages: Floats) -> Row:
    """Return how the aircraft with clean trials stand to those in service that the task is for."""
    own, sampled = fleet.of(task), np.array(row["sampled"], np.intp)
    flying, sampled = own & fleet.active, sampled[own[sampled]]
    oldest = np.sort(ages[flying])[::-1][: -(-flying.sum() // 4)]
    return {
        "aircraft_sampled": sampled.size,
        "aircraft_needed": fleet.needed(task),
        "oldest_quarter": bool(sampled.size and (not oldest.size or ages[sampled].max() >= oldest[-1])),
        "types_without": listed(sorted(set(fleet.types[flying]) - set(fleet.types[sampled]))) or None,
        "aircraft_without_card": int(flying.sum() - flying[row["with_card"]].sum()),
        "daily_use": float(fleet.daily_use[clock][flying].sum()),
    }


def _on_the_clock(task: Task, row: Row, clock: str, policy: PolicySettings) -> Row:
    """Return a task's exposure and rates in the clock's own unit, in place of its interval."""
    limit, shapes = task.limits.by_clock[clock], shapes_in(policy.card_shapes)
    found = {name: row[name] and row[name] / limit for name in ("rate", "least_rate", "review_rate")}
    if not row["exposure"][0]:
        return found | {"log_exposure": []}
    log_exposure = np.log(np.maximum(row["exposure"], 1e-300)) + shapes * np.log(limit)
    longest = demonstrated(
        log_exposure, shapes, row["spoilt"] + row["open_findings"], task.reliability, policy.confidence
    )
    return found | {"log_exposure": log_exposure.tolist(), "demonstrated_interval": float(longest.min())}


def card_evidence(fleet: TaskAircraft, batch: CardBatch) -> CardResults:
    """Return what the cards of a batch of tasks show."""
    observation, tasks = fleet.observation, batch.tasks
    aircraft, policy, names = observation.aircraft, observation.settings.policy, [task.name for task in tasks]
    done, still_open = trials_of(names, batch.cards, batch.findings, batch.covered, observation)
    limits = pl.DataFrame(
        [[*map(task.limits.by_clock.get, CLOCKS), day_number(batch.since.get(task.name, date.max))] for task in tasks],
        dict.fromkeys(CLOCKS, pl.Float64) | {"since": pl.Int64},
        orient="row",
    )[done["task"]]
    shares = {clock: (done[clock] / limits[clock]).round(9) for clock in CLOCKS}
    done = done.with_columns(since=limits["since"], longest=pl.max_horizontal(*shares.values()))
    done = done.with_columns(too_long=_lost_a_card(aircraft, policy))

    ages_on = age_clock(observation)
    ages = observation.counters[ages_on].nearest(aircraft["aircraft"], aircraft["last_day"]).fill_null(0).to_numpy()
    rows: list[Row] = []
    for clock in (clock for clock in CLOCKS if limits[clock].count()):
        own = done.with_columns(share=shares[clock]).filter(limits[clock].is_not_null())
        sums = _with_rates(_sums(own, policy), policy).join(still_open, on="task", how="left")
        for row in sums.drop("spoilt_for").with_columns(col("open_findings").fill_null(0)).iter_rows(named=True):
            task = tasks[row["task"]]
            row |= _sample(task, row, clock, fleet, ages) | _on_the_clock(task, row, clock, policy)
            rows.append(row | {"task": task.name, "clock": clock, "age_clock": ages_on})
    comes_first = (col("mean_yield") >= _AS_SOON * col("mean_yield").max().over("task")).fill_null(False)
    accomplishments = done.select(
        "outcome",
        "too_long",
        task=pl.lit(pl.Series(names, dtype=pl.String)).gather("task"),
        tail=pl.lit(aircraft["tail"]).gather("aircraft"),
        date=dates(col("day")),
        began=dates(col("began")),
        hours="FH",
        cycles="FC",
        aircraft_age=pl.when(pl.lit(aircraft["birth"]).gather("aircraft").is_not_null() | (ages_on == "FH")).then(
            "age"
        ),
    )
    return CardResults(
        ACCOMPLISHMENTS.conform(accomplishments),
        TASK_EVIDENCE.of_rows(rows).with_columns(comes_first=comes_first),
        {(row["task"], row["clock"]): row["earned"] for row in rows},
    )
