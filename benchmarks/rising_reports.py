"""How soon a chapter whose pilot reports double is alerted, and how often a steady one is, when looked at monthly.

python -m benchmarks.rising_reports

Each simulated chapter has four steady years first. Parts with the same counts, as removals, stand beside them.
"""

from collections.abc import Callable
from datetime import date

import numpy as np
import polars as pl

from benchmarks.measuring import end_with
from schemas.alerts import Alert
from schemas.settings import Settings
from schemas.tables.reliability import RELIABILITY_MONTHS
from transforms.alerts.rate_alerts import rate_alerts, reliability_alerts
from transforms.arrays.batch import Ints
from transforms.monitoring.alert_levels import alert_levels
from transforms.reliability.levels import reliability_levels

col = pl.col
BEFORE, WATCHED, STEADY, DOUBLING, SETTINGS = 48, 12, 1000, 200, Settings()
_MONTHS = pl.date_range(date(2020, 1, 1), date(2024, 12, 1), "1mo", eager=True)
_FLYING = pl.DataFrame({"aircraft_type": "T", "month": _MONTHS, "hours": 10_000.0, "cycles": 5000.0, "complete": True})
#: Gives the levels, the new alerts and the subjects that stand reported, from the counts up to a month.
Look = Callable[[pl.DataFrame, set[str]], tuple[pl.DataFrame, list[Alert], set[str]]]


def _reports(random: np.random.Generator, means: np.ndarray, bursts: bool) -> Ints:
    """Return monthly counts with these means. With `bursts`, a fault is reported 1.5 times on average."""
    if not bursts:
        return random.poisson(means)
    faults = random.poisson(means / 1.5)
    return faults + random.negative_binomial(faults.clip(1), 2 / 3) * (faults > 0)


def _as_chapters(counts: pl.DataFrame, standing: set[str]) -> tuple[pl.DataFrame, list[Alert], set[str]]:
    whole_type = counts.group_by("month").agg(count=0)
    months = pl.concat([counts, whole_type], how="diagonal_relaxed").join(_FLYING.drop("complete"), on="month")
    months = months.rename({"name": "ata", "count": "pilot_reports"}).with_columns(
        clock=pl.lit("FH"), defects_covered=True
    )
    months = pl.concat([RELIABILITY_MONTHS.empty(), months], how="diagonal_relaxed")
    levels = reliability_levels(months, SETTINGS.rates).rename({"ata": "name"}).drop_nulls("name")
    return levels, *reliability_alerts(levels.rename({"name": "ata"}), months, standing, SETTINGS)


def _as_parts(counts: pl.DataFrame, standing: set[str]) -> tuple[pl.DataFrame, list[Alert], set[str]]:
    removals = counts.select("month", family="name", unscheduled="count", aircraft_type=pl.lit("T"))
    flying = _FLYING.join(counts, on="month", how="semi")
    levels = alert_levels(
        flying, removals, removals.select("family", "aircraft_type", quantity=1).unique(), SETTINGS.rates
    )
    return levels.rename({"family": "name"}), *rate_alerts(levels, flying, removals, standing, SETTINGS)


def _watch(counts: Ints, look: Look) -> tuple[float, float, np.ndarray]:
    """Return the steady ones' share of months above the level and alerts in a year, and the month of each other's."""
    names = pl.Series("name", [f"{'steady' if nth < STEADY else 'doubling'}{nth}" for nth in range(len(counts))])
    rows = names.to_frame().join(_FLYING.select("month"), how="cross", maintain_order="left_right")
    rows, standing, false_alerts = rows.with_columns(count=counts.ravel()), set[str](), 0
    caught = dict[str, int]()
    # The month before the rise is looked at too, so that what was already high is no news.
    for month in range(WATCHED + 1):
        levels, alerts, standing = look(rows.filter(col("month") <= _MONTHS[BEFORE + month - 1]), standing)
        for alert in alerts if month else ():
            false_alerts += "steady" in alert.subject
            caught |= {alert.subject: caught.get(alert.subject, month)} if "doubling" in alert.subject else {}
    above = levels.filter(col("name").str.starts_with("steady"))["exceeded"].to_numpy().mean()
    return above, false_alerts / STEADY, np.array([*caught.values(), *[np.inf] * (DOUBLING - len(caught))])


def main() -> None:
    random, aims = np.random.default_rng(1), {}
    print("| Reports a month | Above the level | False alerts in 100 years | Doubling caught | Median month |")
    for bursts in (False, True):
        for mean in (2, 10, 50):
            means = np.full((STEADY + DOUBLING, BEFORE + WATCHED), float(mean))
            means[STEADY:, BEFORE:] *= 2
            counts, name = _reports(random, means, bursts), f"{mean}{', in bursts' * bursts}"
            above, false_alerts, months = _watch(counts, _as_chapters)
            parts = _watch(counts, _as_parts)
            print(
                f"| {name} | {above:.1%} ({parts[0]:.1%}) | {100 * false_alerts:.1f} ({100 * parts[1]:.1f}) "
                f"| {np.isfinite(months).mean():.0%} | {np.median(months):.0f} |",
                flush=True,
            )
            aims[f"at {name}, a steady chapter is above its level in under 2% of months"] = above < 0.02
    end_with(aims)


if __name__ == "__main__":
    main()
