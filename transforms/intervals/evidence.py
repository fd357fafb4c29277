"""Gathers what a verdict rests on, for every model that a task uses, in one pass over the lives."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product

import numpy as np
import polars as pl

from schemas.codes import Blocks, Model, Status
from schemas.settings import PolicySettings
from transforms.fitting.batch import Floats
from transforms.fitting.horizons import StartingAges, horizon, horizon_bounds
from transforms.fitting.likelihood import Likelihood
from transforms.fitting.models import SERIES, grouped, observations, samples_of

col = pl.col
#: A family, an aircraft type, a clock, the reliability required, and the tails in question (none for all).
Question = tuple[str, str, str, float, tuple[str, ...]]
_QUESTION_SCHEMA = pl.Schema(
    [*((name, pl.String()) for name in SERIES), ("reliability", pl.Float64()), ("tails", pl.List(pl.String))]
)


@dataclass(frozen=True)
class Doubt:
    topic: str
    message: str
    blocks: Blocks | None


@dataclass(frozen=True)
class Evidence:
    family: str
    aircraft_type: str
    on_record: bool = True
    model: str = Model.WEIBULL
    status: str = Status.NO_EXPOSURE
    failures: int = 0
    exposure: float = 0.0
    shape: float | None = None
    scale: float | None = None
    shape_upper: float | None = None
    #: None without a model; the bounds are None for a stated one.
    optimum: float | None = None
    lower: float | None = None
    upper: float | None = None
    #: The age that enough units have reached, and enough aircraft.
    unit_age_reached: float = 0.0
    aircraft_age_reached: float = 0.0
    found_at_check: int = 0
    installed_of_unknown_age: int = 0
    #: The known ages of the installed units, and how many have each.
    present: tuple[Floats, Floats] = field(default_factory=lambda: (np.empty(0), np.empty(0)))
    doubts: tuple[Doubt, ...] = ()

    def chance_to_survive(self, interval: float) -> float | None:
        """The mean chance that an installed unit, at its present age, lasts one more interval."""
        age, count = self.present
        if self.model != Model.WEIBULL or self.shape is None or self.scale is None or not age.size:
            return None
        with np.errstate(over="ignore", invalid="ignore"):
            hazard = ((age + interval) / self.scale) ** self.shape - (age / self.scale) ** self.shape
        return float(np.average(np.nan_to_num(np.exp(-hazard)), weights=count))


def _age_reached(lives: pl.DataFrame, age: str, units: int) -> pl.DataFrame:
    oldest_first = lives.drop_nulls(age).sort(age, descending=True)
    return oldest_first.group_by(SERIES).agg(col(age).filter(col("count").cum_sum() >= units).max())


def _aircraft_ages(lives: pl.DataFrame) -> pl.DataFrame:
    ages = lives.drop_nulls("aircraft_exit").group_by(*SERIES, "tail")
    return ages.agg(col("active").first(), aircraft_age=col("aircraft_exit").max(), count=pl.lit(1))


def _in_question(rows: pl.DataFrame, asked: pl.DataFrame) -> pl.DataFrame:
    """Each question with the rows of its own aircraft. The model pools the type, but present ages are the task's."""
    whole, some = asked.filter(col("tails").list.len() == 0), asked.filter(col("tails").list.len() > 0)
    by_tail = some.select(*SERIES, "question", tail="tails").explode("tail")
    return pl.concat(
        [rows.join(whole.select(*SERIES, "question"), on=SERIES), rows.join(by_tail, on=[*SERIES, "tail"])]
    )


def _optima(asked: pl.DataFrame, lives: pl.DataFrame, aircraft: pl.DataFrame, policy: PolicySettings) -> pl.DataFrame:
    """Adds optimum, lower and upper."""
    # A fleet that has left service is judged at the ages it had reached.
    patched = asked.filter(model=Model.POWER_LAW.value)
    flying = _in_question(aircraft, patched)
    # Tails of unknown age leave only the type's to go by, and `gather` then blocks any change.
    unaged = patched.join(flying, on="question", how="anti").with_columns(col("tails").list.head(0))
    flying = pl.concat([flying, _in_question(aircraft, unaged)])
    flying = flying.filter(col("active") | ~col("active").any().over("question"))
    keys = asked.select(*SERIES, "model")
    groups, rows = grouped(flying.select("question", "aircraft_age", "count"), asked.select("question"))
    ages = StartingAges(groups, rows["aircraft_age"].to_numpy(), rows["count"].to_numpy())
    shape, scale = asked["shape"].to_numpy(), asked["scale"].to_numpy()
    hazard = -np.log(asked["reliability"].to_numpy())

    enough = ((asked["status"] == Status.OK.value) & (asked["failures"] >= policy.min_failures)).to_numpy()
    stated = asked["status"].is_in([Status.STATED.value, Status.WEIBAYES.value]).to_numpy()
    modelled, fitted = np.flatnonzero(enough | stated), np.flatnonzero(enough)
    optimum, lower, upper = np.full((3, asked.height), np.nan)
    optimum[modelled] = horizon(shape[modelled], scale[modelled], hazard[modelled], ages.take(modelled))
    likelihood = Likelihood.of(samples_of(observations(lives), keys.filter(enough)))
    lower[fitted], upper[fitted] = horizon_bounds(
        likelihood, shape[fitted], hazard[fitted], ages.take(fitted), policy.confidence
    )
    figures = {"optimum": optimum, "lower": lower, "upper": upper}
    return asked.with_columns(pl.Series(name, values, nan_to_null=True) for name, values in figures.items())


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
    fits: pl.DataFrame,
    lives: pl.DataFrame,
    notices: pl.DataFrame,
    policy: PolicySettings,
) -> dict[Question, Evidence]:
    numbered = sorted(set(questions))
    asked = pl.DataFrame(numbered, _QUESTION_SCHEMA, orient="row").with_row_index("question")
    asked = asked.join(fits.filter("chosen"), on=SERIES, maintain_order="left")
    lives = lives.join(asked, on=SERIES, how="semi")
    installed = lives.filter("active", col("ended_by").is_null())
    installed = _in_question(installed.select(*SERIES, "tail", "exit_age", "aircraft_exit", "count"), asked)
    used, aircraft = lives.filter(col("left_out").is_null()), _aircraft_ages(lives)
    asked = _optima(asked, lives, aircraft, policy)
    for summary in (
        _age_reached(used.filter(~col("continued")), "exit_age", policy.experience_units).rename(
            {"exit_age": "unit_age_reached"}
        ),
        _age_reached(aircraft, "aircraft_age", policy.experience_units).rename(
            {"aircraft_age": "aircraft_age_reached"}
        ),
        used.group_by(SERIES).agg(col("found_at_check").sum()),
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

    groups, present = grouped(installed.select("question", "exit_age", "count").drop_nulls(), asked.select("question"))
    ages, counts = (np.split(present[name].to_numpy(), groups.starts[1:]) for name in ("exit_age", "count"))
    doubts = _doubts_by_scope(notices)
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
        )
    return evidence
