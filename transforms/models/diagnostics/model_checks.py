"""Puts every test to the models that matter, and says in words what each one found."""

from collections.abc import Iterator
from math import exp, isnan, log
from operator import itemgetter
from typing import Any, NamedTuple

import polars as pl

from schemas.codes import CLOCKS, Model
from schemas.notices import Notice, as_rows, on_models
from schemas.settings import Settings
from schemas.tables.results import GROUP_FITS, MODEL_CHECKS, NOTICES
from schemas.wording import Row, amount, counted, figure
from transforms.life_data.lives import Lives
from transforms.life_data.scope import PART_TYPE, SERIES
from transforms.models.diagnostics import groups
from transforms.models.diagnostics.goodness import split_fit, split_p_value
from transforms.models.diagnostics.rivals import compare_clocks, compare_models
from transforms.models.diagnostics.trend import trends, two_sided
from transforms.models.estimates import is_plausible
from transforms.models.fits import observations, samples_for

col = pl.col
_CLOCK_IN_WORDS = {"FH": "flight hours", "FC": "flight cycles", "DY": "calendar days"}
_DIFFERS = {
    "part_number": on_models.PART_NUMBER,
    "base": on_models.BASE,
    "operator": on_models.OPERATOR,
    "modification": on_models.MODIFICATION,
}


class _Finding(NamedTuple):
    test: str
    statistic: float | None
    p_value: float | None
    #: What is said if there is nothing to warn of.
    otherwise: str
    warning: Notice | None = None
    better_clock: str | None = None

    def cells(self) -> tuple[Any, ...]:
        """Return its row of `MODEL_CHECKS`, after the series."""
        message, blocks = (self.warning.message, self.warning.blocks) if self.warning else (self.otherwise, None)
        return self.test, self.statistic, self.p_value, bool(self.warning), message, blocks, self.better_clock


class Diagnosis(NamedTuple):
    """The rows of `MODEL_CHECKS`, `GROUP_FITS` and `NOTICES` for some models."""

    checks: pl.DataFrame
    group_fits: pl.DataFrame
    notices: pl.DataFrame


def in_use(models: pl.DataFrame, task_frequencies: pl.DataFrame) -> pl.DataFrame:
    """Return the models with failures on the clocks that tasks use, and on one clock for a part with no task."""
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
        warns = found and renewal and test == "lewis_robinson"
        warning = on_models.TREND.notice(blocking=deviate > 0, way=way) if warns else None
        yield _Finding(test, deviate, two_sided(deviate), message, warning)


def _repair(row: Row, settings: Settings) -> Iterator[_Finding]:
    if (gain := row["other_gain"]) is not None:
        own, other = ("renewal", "minimal") if row["model"] == Model.WEIBULL else ("minimal", "renewal")
        warning = on_models.REPAIR.notice(own=own, other=other) if gain > -log(settings.models.warning_level) else None
        message = f"the failures fit repair = {other} no better than {own}"
        yield _Finding("repair", gain, exp(-max(gain, 0)), message, warning)


def _goodness(row: Row, settings: Settings) -> Iterator[_Finding]:
    if row["between_checks"] > settings.lives.tolerated_share * row["failures"]:
        yield _Finding("goodness_of_fit", None, None, "not tested, as failures are known only between checks")
    elif not isnan(row["split"]):
        young, old, chance = row["young_shape"], row["old_shape"], split_p_value(row["split"])
        warns = chance < settings.models.warning_level and max(young / old, old / young) >= settings.models.clear_ratio
        age = amount(row["middle"], row["clock"])
        warning = on_models.MISFIT.notice(young=figure(young), age=age, old=figure(old)) if warns else None
        yield _Finding("goodness_of_fit", row["split"], chance, "one model fits the young and the old alike", warning)


def _clock(row: Row, settings: Settings) -> Iterator[_Finding]:
    if (gain := row["gain"]) is not None:
        own, best = (_CLOCK_IN_WORDS[row[name]] for name in ("clock", "best_clock"))
        better = row["best_clock"] if gain > -log(settings.models.warning_level) else None
        warning = on_models.CLOCK.notice(best=best, own=own, clock=better) if better else None
        message = f"no other clock explains the failures clearly better than {own}"
        yield _Finding("clock", gain, exp(-gain), message, warning, better)


def _group(row: Row) -> _Finding:
    factor, warning = row["factor"], None
    if row["differs"]:
        warning = _DIFFERS[factor].notice(
            factor=factor,
            level=row["level"],
            failures=counted(row["failures"], "failure"),
            expected=figure(row["expected_failures"]),
            own_shape=f" and a shape of its own of {figure(row['shape'])}" if is_plausible(row["shape"]) else "",
        )
    elif row["p_value"] is None:
        warning = on_models.NOT_TESTED.notice(factor=factor)
    return _Finding(factor, row["failures"], row["p_value"], f"no {factor} differs clearly from the rest", warning)


def _trends_of(lives: Lives, tested: pl.DataFrame) -> pl.DataFrame:
    system = ("place", "slot", "restorations")
    rows = observations(lives, tested.with_columns(model=pl.lit(Model.POWER_LAW.value)), *system)
    histories = pl.DataFrame(
        {"sample": rows.sample} | {name: rows[name] for name in (*system, "entry", "exit", "failed")}
    )
    found = trends(histories.with_columns(system=pl.struct("sample", *system).rle_id()), ["sample"])
    return pl.concat([tested.select(SERIES)[found["sample"]], found.drop("sample")], how="horizontal")


def _with_statistics(tested: pl.DataFrame, fits: pl.DataFrame, lives: Lives) -> pl.DataFrame:
    split = split_fit(samples_for(lives, tested), tested["shape"].to_numpy())
    figures = {
        "middle": split.age,
        "young_shape": split.young_shape,
        "old_shape": split.old_shape,
        "split": split.statistic,
    }
    tested = tested.with_columns(pl.Series(name, values) for name, values in figures.items())
    for found in (_trends_of(lives, tested), compare_clocks(lives, tested, fits), compare_models(lives, tested, fits)):
        tested = tested.join(found, on=SERIES, how="left", maintain_order="left")
    return tested


def diagnose(
    models: pl.DataFrame, fits: pl.DataFrame, lives: Lives, fleet: pl.DataFrame, settings: Settings
) -> Diagnosis:
    """Test each model for trend, kind of repair, fit, clock and groups that differ.

    `models` come from `in_use`, and `fits` are all of their parts'.
    """
    models = models.filter("fitted")
    if models.is_empty():
        return Diagnosis(MODEL_CHECKS.empty(), GROUP_FITS.empty(), NOTICES.empty())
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
    findings.sort(key=lambda each: (series(each[0]), each[1].test))
    checks = MODEL_CHECKS.of_rows((*series(row), *found.cells()) for row, found in findings)
    notices = as_rows((series(row), found.warning) for row, found in findings if found.warning)
    return Diagnosis(checks, by_group, notices)
