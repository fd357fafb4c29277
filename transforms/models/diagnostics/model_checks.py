"""Puts every test to the models that matter, and says in words what each one found."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import exp, isnan, log
from operator import itemgetter
from typing import Any, NamedTuple

import polars as pl

from schemas.codes import CLOCKS, Blocks, Model
from schemas.notices import notices_about
from schemas.settings import Settings
from schemas.wording import amount, counted, figure
from transforms.life_data.lives import Lives
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.models.diagnostics import groups
from transforms.models.diagnostics.goodness import split_fit, split_p_value
from transforms.models.diagnostics.rivals import compare_clocks, compare_models
from transforms.models.diagnostics.trend import trends, two_sided
from transforms.models.fits import observations, samples_for

col = pl.col
Row = dict[str, Any]
SCHEMA = pl.Schema(
    dict.fromkeys((*SERIES, "test"), pl.String())
    | dict.fromkeys(("statistic", "p_value"), pl.Float64())
    | {"warns": pl.Boolean(), "message": pl.String(), "blocks": pl.String(), "better_clock": pl.String()}
)
_CLOCK_IN_WORDS = {"FH": "flight hours", "FC": "flight cycles", "DY": "calendar days"}
_APART = {
    "part_number": "give it a family of its own in the parts file",
    **dict.fromkeys(groups.OF_AIRCRAFT, "give those aircraft an aircraft_type of their own to fit them apart"),
}


class _Finding(NamedTuple):
    test: str
    statistic: float | None
    p_value: float | None
    warns: bool
    message: str
    blocks: Blocks | None = None
    better_clock: str | None = None


@dataclass(frozen=True)
class Diagnosis:
    checks: pl.DataFrame
    group_fits: pl.DataFrame

    @property
    def notices(self) -> pl.DataFrame:
        warnings = self.checks.filter("warns").rename({"blocks": "rules_out"})
        notices = notices_about(warnings, "model_", col("message"), col("rules_out"))
        return notices.with_columns(topic=col("topic") + warnings["test"])


def in_use(models: pl.DataFrame, task_frequencies: pl.DataFrame) -> pl.DataFrame:
    """The models with failures on the clocks that tasks use, and on one clock for each part that no task does."""
    judged, models = task_frequencies.filter("judged"), models.filter(col("failures") > 0)
    spare = models.join(judged, on=PART_TYPE, how="anti").sort(-col("failures"), col("clock").cast(pl.Enum(CLOCKS)))
    return pl.concat([models.join(judged, on=SERIES, how="semi"), spare.unique(PART_TYPE, keep="first")]).sort(SERIES)


def _trends(row: Row, settings: Settings) -> Iterator[_Finding]:
    level, renewal = settings.models.warning_level, row["model"] == Model.WEIBULL
    for test, against in (("laplace", "a constant rate"), ("lewis_robinson", "renewal")):
        if (deviate := row[test]) is None:
            continue
        found, way = two_sided(deviate) < level, "faster" if deviate > 0 else "slower"
        message = f"failures come {way} as the aircraft age" if found else f"no trend shows against {against}"
        if warns := found and renewal and test == "lewis_robinson":
            message += ", which renewal cannot explain; look for a change in the part, or set its repair to minimal"
        blocks = Blocks.EXTENSION if warns and deviate > 0 else None
        yield _Finding(test, deviate, two_sided(deviate), warns, message, blocks)


def _repair(row: Row, settings: Settings) -> Iterator[_Finding]:
    if (gain := row["other_gain"]) is not None:
        own, other = ("renewal", "minimal") if row["model"] == Model.WEIBULL else ("minimal", "renewal")
        message = f"the failures fit repair = {other} no better than {own}"
        if warns := gain > -log(settings.models.warning_level):
            message = f"the failures fit repair = {other} far better than {own}; check that in the parts file"
        yield _Finding("repair", gain, exp(-max(gain, 0)), warns, message, Blocks.EXTENSION if warns else None)


def _goodness(row: Row, settings: Settings) -> Iterator[_Finding]:
    if row["between_checks"] > settings.lives.tolerated_share * row["failures"]:
        yield _Finding("goodness_of_fit", None, None, False, "not tested, as failures are known only between checks")
    elif not isnan(row["bend"]):
        young, old, chance = row["young_shape"], row["old_shape"], split_p_value(row["bend"])
        warns = chance < settings.models.warning_level and max(young / old, old / young) >= settings.models.clear_ratio
        message = "one model fits the young and the old alike"
        if warns:
            message = (
                f"one model does not fit: the shape is {figure(young)} up to {amount(row['middle'], row['clock'])} "
                f"and {figure(old)} beyond; look for a second failure mode or a weak batch"
            )
        yield _Finding("goodness_of_fit", row["bend"], chance, warns, message)


def _clock(row: Row, settings: Settings) -> Iterator[_Finding]:
    if (gain := row["gain"]) is not None:
        own, best = (_CLOCK_IN_WORDS[row[name]] for name in ("clock", "best_clock"))
        message = f"no other clock explains the failures clearly better than {own}"
        if warns := gain > -log(settings.models.warning_level):
            message = f"{best} explain the failures better than {own} do; consider a limit in {row['best_clock']}"
        yield _Finding("clock", gain, exp(-gain), warns, message, better_clock=row["best_clock"] if warns else None)


def _group(row: Row) -> _Finding:
    factor, message = row["factor"], f"no {row['factor']} differs clearly from the rest"
    if row["differs"]:
        message = (
            f"{factor} {row['level']} has another life than the rest, with {counted(row['failures'], 'failure')} "
            f"where {figure(row['expected_failures'])} were expected"
        )
        if row["shape"] is not None:
            message += f" and a shape of its own of {figure(row['shape'])}"
        message += f", and pooling can hide wear-out; {_APART[factor]}"
    blocks = Blocks.EXTENSION if row["differs"] else None
    return _Finding(factor, row["failures"], row["p_value"], row["differs"], message, blocks)


def _trends_of(lives: Lives, tested: pl.DataFrame) -> pl.DataFrame:
    system = ("place", "slot", "restorations")
    rows = observations(lives, tested.with_columns(model=pl.lit(Model.POWER_LAW.value)), *system)
    histories = pl.DataFrame(
        {"sample": rows.sample} | {name: rows[name] for name in (*system, "entry", "exit", "failed")}
    )
    found = trends(histories.with_columns(system=pl.struct("sample", *system).rle_id()), ["sample"])
    return pl.concat([tested.select(SERIES)[found["sample"]], found.drop("sample")], how="horizontal")


def _with_statistics(tested: pl.DataFrame, fits: pl.DataFrame, lives: Lives) -> pl.DataFrame:
    bent = split_fit(samples_for(lives, tested), tested["shape"].to_numpy())
    figures = {"middle": bent.age, "young_shape": bent.young_shape, "old_shape": bent.old_shape, "bend": bent.statistic}
    tested = tested.with_columns(pl.Series(name, values) for name, values in figures.items())
    for found in (_trends_of(lives, tested), compare_clocks(lives, tested, fits), compare_models(lives, tested, fits)):
        tested = tested.join(found, on=SERIES, how="left", maintain_order="left")
    return tested


def diagnose(
    models: pl.DataFrame, fits: pl.DataFrame, lives: Lives, fleet: pl.DataFrame, settings: Settings
) -> Diagnosis:
    """`models` come from `in_use`, and `fits` are all of their parts'."""
    models = models.filter("fitted")
    if models.is_empty():
        return Diagnosis(pl.DataFrame(schema=SCHEMA), pl.DataFrame(schema=groups.SCHEMA))
    by_group = groups.group_fits(lives, models, fleet, settings)
    # Of two levels that differ from each other, the one with too many failures is named.
    excess = col("failures") > col("expected_failures")
    worst = by_group.sort(~col("differs"), ~excess, col("p_value").round_sig_figs(6), "level").unique(
        groups.FACTOR, keep="first"
    )
    findings = [(row, _group(row)) for row in worst.iter_rows(named=True)]

    tested = models.filter(col("failures") >= settings.models.min_failures_to_test)
    for row in _with_statistics(tested, fits, lives).iter_rows(named=True) if tested.height else ():
        findings += ((row, found) for test in (_trends, _repair, _goodness, _clock) for found in test(row, settings))
    series = itemgetter(*SERIES)
    checks = [(*series(row), *found) for row, found in findings]
    return Diagnosis(pl.DataFrame(checks, SCHEMA, orient="row").sort(*SERIES, "test"), by_group)
