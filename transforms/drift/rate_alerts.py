"""Alerts on removal rates.

A level that a steady part passes in one month in a hundred is passed somewhere in every fleet, every
month. So a part above its level is reported only if chance is a poor explanation.
"""

from collections.abc import Iterator, Set
from datetime import date

import polars as pl
from scipy.special import bdtrc

from schemas.alerts import Alert, AlertKind
from schemas.codes import ANY_TYPE
from schemas.settings import Settings
from schemas.wording import counted, figure
from transforms.lives.scope import GROUP
from transforms.monitoring.alert_levels import FEWEST_MONTHS, WINDOW_MONTHS

col = pl.col
#: A slow part needs more months to show a rise.
SPANS = (WINDOW_MONTHS, 6, 12)
#: An export may bring the end of last month, and the first day of this one.
_RECENT_MONTHS = 2
#: A reported rate is over once it has been within its level for this many months.
QUIET_MONTHS = 4


def _rises(months: pl.DataFrame, baseline_months: int) -> Iterator[tuple[float, int, int, float]]:
    """For each span up to the last month: the chance of so many removals, the span, the count and its mean.

    Given the removals of span and baseline together, those of the span are binomial if the rate is steady.
    That allows for the baseline's own uncertainty.
    """
    for span in SPANS:
        recent = months.tail(span)
        baseline = months.head(-span).tail(baseline_months).filter("complete", col("hours") > 0)
        if baseline.height >= FEWEST_MONTHS:
            (count, hours), (before, hours_before) = (
                rows.select("unscheduled", "hours").sum().row(0) for rows in (recent, baseline)
            )
            chance = float(bdtrc(count - 1, count + before, hours / (hours + hours_before)))
            yield chance, span, count, before * hours / hours_before


def _subject(family: str, aircraft_type: str) -> str:
    return family if aircraft_type == ANY_TYPE else f"{family} on {aircraft_type}"


def rate_alerts(
    levels: pl.DataFrame,
    flying: pl.DataFrame,
    removals: pl.DataFrame,
    standing: Set[str],
    as_of: date,
    settings: Settings,
) -> tuple[list[Alert], set[str]]:
    """The new alerts, and the subjects that stand reported after them."""
    months_ago = 12 * (as_of.year - col("month").dt.year()) + as_of.month - col("month").dt.month().cast(pl.Int32)
    high = levels.filter("exceeded", months_ago < QUIET_MONTHS).sort(*GROUP, "month", descending=[False, False, True])
    still = {_subject(*group) for group in high.select(GROUP).iter_rows()} & standing
    alerts = []
    for level in high.filter(months_ago < _RECENT_MONTHS).iter_rows(named=True):
        subject = _subject(level["family"], level["aircraft_type"])
        if subject in still:
            continue
        months = (
            flying.filter(col("month") <= level["month"], aircraft_type=level["aircraft_type"])
            .drop_nulls("hours")
            .join(removals.filter(family=level["family"]), on=["aircraft_type", "month"], how="left")
            .with_columns(col("unscheduled").fill_null(0))
            .sort("month")
        )
        chance, span, count, usual = min(_rises(months, settings.rates.baseline_months))
        if chance <= settings.alerts.rate_chance:
            detail = (
                f"{figure(level['removal_rate'])} unscheduled removals for 1,000 unit hours in the {WINDOW_MONTHS} "
                f"months to {level['month']:%Y-%m} is above the alert level of {figure(level['alert_level'])}. "
                f"The last {span} months had {counted(count, 'removal')}, where the earlier rate gives {figure(usual)}."
            )
            alerts.append(Alert(AlertKind.REMOVAL_RATE, subject, "removal rate", detail, part_number=level["family"]))
            still.add(subject)
    return alerts, still
