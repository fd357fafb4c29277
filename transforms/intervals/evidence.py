"""Gathers what is known of each part that a task uses, in one pass over the lives."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product

import numpy as np
import polars as pl
from scipy.special import gammaincinv

from schemas.codes import Blocks, Model, Status
from schemas.notices import MISFIT
from schemas.settings import PolicySettings
from transforms.fitting.batch import Floats
from transforms.fitting.models import SERIES, grouped
from transforms.fitting.weibull import hazard_by
from transforms.lives.scope import GROUP

col = pl.col
#: A family, an aircraft type, a clock, and the tails in question (none for all).
Question = tuple[str, str, str, tuple[str, ...]]
_QUESTION_SCHEMA = pl.Schema([*((name, pl.String()) for name in SERIES), ("tails", pl.List(pl.String))])
#: Ages, and how many have each.
Ages = tuple[Floats, Floats]


def at_upper_bound(estimate: float, count: int, confidence: float) -> float:
    """An estimate that is in proportion to a count of failures, at the count's Poisson bound. None counts as one."""
    return estimate * float(gammaincinv(count + 1, confidence)) / max(count, 1)


def no_ages() -> Ages:
    return np.empty(0), np.empty(0)


@dataclass(frozen=True)
class Doubt:
    topic: str
    message: str
    blocks: Blocks | None


@dataclass(frozen=True, eq=False)
class Evidence:
    family: str
    aircraft_type: str
    clock: str
    on_record: bool = True
    quantity: int = 1
    planned_cost: float | None = None
    failure_cost: float | None = None
    model: str = Model.WEIBULL
    status: str = Status.NO_EXPOSURE
    failures: int = 0
    exposure: float = 0.0
    #: There is an estimate from enough failures, so it has bounds.
    fitted: bool = False
    #: None unless the model is fitted or stated.
    shape: float | None = None
    scale: float | None = None
    shape_lower: float | None = None
    shape_upper: float | None = None
    #: The age that enough units have reached; for the power law, enough aircraft.
    age_reached: float = 0.0
    installed_of_unknown_age: int = 0
    #: Of a part repaired in place: a hard time is on record as having restarted its age.
    restored: bool = False
    #: Of the installed units whose age is known; for the power law, of the positions.
    present: Ages = field(default_factory=no_ages)
    doubts: tuple[Doubt, ...] = ()
    #: Where the model does not fit: the age of each failure, youngest first, and the share failed by then by ranks.
    ranked: Ages = field(default_factory=no_ages)

    def most_failed_by(self, age: float, confidence: float) -> float | None:
        """An upper bound on the share of new units that fail by an age, from the ranks and no model."""
        ages, shares = self.ranked
        if not ages.size:
            return None
        count = min(int(ages.searchsorted(age, "right")) + 1, ages.size)
        return float(-np.expm1(at_upper_bound(np.log1p(-shares[count - 1]), count, confidence)))

    def failures_expected(self, interval: float) -> Floats | None:
        """For each present age, the hazard of one more interval."""
        age = self.present[0]
        if self.shape is None or self.scale is None or not age.size:
            return None
        shape = np.asarray(self.shape)
        before, after = (hazard_by(each, shape, self.scale) for each in (age, age + interval))
        return np.where(after > 1e100, np.inf, after - before)

    def rate_ahead(self, span: float) -> float | None:
        """The installed units' mean failure rate over a span from their present ages."""
        hazard = self.failures_expected(span)
        return None if hazard is None else float(np.average(hazard, weights=self.present[1])) / span

    def chance_to_survive(self, interval: float) -> float | None:
        """The mean chance that an installed unit, at its present age, lasts one more interval."""
        hazard = self.failures_expected(interval)
        return None if hazard is None else float(np.average(np.exp(-hazard), weights=self.present[1]))


def _age_reached(lives: pl.DataFrame, age: str, units: int, name: str) -> pl.DataFrame:
    oldest_first = lives.drop_nulls(age).sort(age, descending=True)
    return oldest_first.group_by(SERIES).agg(col(age).filter(col("count").cum_sum() >= units).max().alias(name))


def _in_question(rows: pl.DataFrame, asked: pl.DataFrame) -> pl.DataFrame:
    """Each question with the rows of its own aircraft. The model pools the type, but present ages are the task's."""
    whole, some = asked.filter(col("tails").list.len() == 0), asked.filter(col("tails").list.len() > 0)
    by_tail = some.select(*SERIES, "question", tail="tails").explode("tail")
    return pl.concat(
        [rows.join(whole.select(*SERIES, "question"), on=SERIES), rows.join(by_tail, on=[*SERIES, "tail"])]
    )


def _position_ages(histories: pl.DataFrame, patched: pl.DataFrame) -> pl.DataFrame:
    last = histories.sort("stay").unique([*SERIES, "tail", "slot"], keep="last")
    positions = last.select(*SERIES, "tail", "active", "count", age="aircraft_exit")
    flying = _in_question(positions, patched)
    # Tails of unknown age leave only the type's to go by, and `gather` then blocks any change.
    unaged = patched.join(flying, on="question", how="anti").with_columns(col("tails").list.head(0))
    flying = pl.concat([flying, _in_question(positions, unaged)])
    # A fleet that has left service is judged at the ages it had reached.
    return flying.filter(col("active") | ~col("active").any().over("question")).select("question", "age", "count")


def _doubts_by_scope(notices: pl.DataFrame) -> dict[tuple[str | None, ...], list[Doubt]]:
    found = defaultdict(list)
    relevant = notices.filter(col("part_number").is_not_null() | col("blocks").is_not_null()).sort("topic", "message")
    for *scope, topic, blocks, message in relevant.select(
        "part_number", "aircraft_type", "clock", "topic", "blocks", "message"
    ).iter_rows():
        found[tuple(scope)].append(Doubt(topic, message, blocks and Blocks(blocks)))
    return dict(found)


def gather(
    questions: Iterable[Question],
    models: pl.DataFrame,
    lives: pl.DataFrame,
    ranks: pl.DataFrame,
    notices: pl.DataFrame,
    policy: PolicySettings,
) -> dict[Question, Evidence]:
    """`models` come from `usable_models`."""
    numbered = sorted(set(questions))
    if not numbered:
        return {}
    asked = pl.DataFrame(numbered, _QUESTION_SCHEMA, orient="row").with_row_index("question")
    asked = asked.join(models, on=SERIES, maintain_order="left")
    patched = asked.filter(model=Model.POWER_LAW.value)
    lives = lives.join(asked, on=SERIES, how="semi")
    installed = lives.filter("active", col("ended_by").is_null())
    installed = _in_question(installed.select(*SERIES, "tail", "exit_age", "aircraft_exit", "count"), asked)
    histories = lives.join(patched, on=GROUP, how="semi").drop_nulls("aircraft_exit")
    aircraft = histories.group_by(*SERIES, "tail").agg(col("aircraft_exit").max(), count=pl.lit(1))
    units = lives.filter(col("left_out").is_null(), ~col("continued"))
    for summary in (
        _age_reached(units, "exit_age", policy.experience_units, "by_units"),
        _age_reached(aircraft, "aircraft_exit", policy.experience_units, "by_aircraft"),
        histories.group_by(SERIES).agg(col("restorations").max()),
        installed.filter(col("exit_age").is_null())
        .group_by("question")
        .agg(installed_of_unknown_age=col("count").sum()),
        installed.filter(col("aircraft_exit").is_null())
        .group_by("question")
        .agg(unaged_aircraft=col("tail").n_unique()),
    ):
        asked = asked.join(summary, on=summary.columns[:-1], how="left", maintain_order="left").with_columns(
            col(summary.columns[-1]).fill_null(0)
        )
    asked = asked.with_columns(
        age_reached=pl.when(col("model") == Model.POWER_LAW.value).then("by_aircraft").otherwise("by_units"),
        restored=col("restorations") > 0,
    )

    unit_ages = installed.join(patched, on="question", how="anti").select("question", age="exit_age", count="count")
    groups, present = grouped(
        pl.concat([unit_ages.drop_nulls(), _position_ages(histories, patched)]), asked.select("question")
    )
    ages, counts = (np.split(present[name].to_numpy(), groups.starts[1:]) for name in ("age", "count"))
    doubts = _doubts_by_scope(notices)
    misfits = notices.filter(topic=MISFIT).rename({"part_number": "family"})
    ranked = {
        series: (rows["age"].to_numpy(), rows["probability"].to_numpy())
        for series, rows in ranks.join(misfits, on=SERIES, how="semi").sort("adjusted_rank").group_by(SERIES)
    }
    evidence = {}
    for index, row in enumerate(asked.iter_rows(named=True)):
        scopes = product(*((row[name], None) for name in SERIES))
        own = [doubt for scope in scopes for doubt in doubts.get(scope, ())]
        if row["tails"] and row["model"] == Model.POWER_LAW and row["unaged_aircraft"]:
            message = (
                f"the age of {row['unaged_aircraft']} of the task's aircraft is unknown; give each a counter reading"
            )
            own.append(Doubt("aircraft_age_unknown", message, Blocks.ANY_CHANGE))
        evidence[numbered[row["question"]]] = Evidence(
            **{name: value for name, value in row.items() if name in Evidence.__dataclass_fields__},
            present=(ages[index], counts[index]),
            doubts=tuple(own),
            ranked=ranked.get(tuple(row[name] for name in SERIES)) or no_ages(),
        )
    return evidence
