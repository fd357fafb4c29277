"""Alerts on removal rates.

A level that a steady part passes in one month in a hundred is passed somewhere in every fleet, every
month. So a part above its level is reported only if chance is a poor explanation.
"""

from collections.abc import Iterator, Set
from datetime import date
from typing import NamedTuple

import polars as pl
from scipy.stats import binom

from schemas.alerts import Alert, AlertKind
from schemas.codes import ANY_TYPE
from schemas.settings import Settings
from schemas.wording import counted, figure
from transforms.life_data.scope import PART_TYPE
from transforms.monitoring.alert_levels import FEWEST_MONTHS, WINDOW_MONTHS

col = pl.col
#: A slow part needs more months to show a rise.
_SPANS = (WINDOW_MONTHS, 6, 12)
#: An export may bring the end of last month, and the first day of this one.
_RECENT_MONTHS = 2
#: A reported rate is over once it has been within its level for this many months.
_QUIET_MONTHS = 4


class _Month(NamedTuple):
    month: date
    complete: bool
    hours: float
    unscheduled: int


def _rises(months: list[_Month], baseline_months: int) -> Iterator[tuple[float, int, int, float]]:
    """Yield, for each span up to the last month, the p-value of its removals, the span, their count and its mean.

    Given the removals of span and baseline together, those of the span are binomial if the rate is steady.
    That allows for the baseline's own uncertainty.
    """
    for span in _SPANS:
        baseline = [month for month in months[:-span][-baseline_months:] if month.complete and month.hours > 0]
        if len(baseline) >= FEWEST_MONTHS:
            (count, hours), (before, hours_before) = (
                (sum(month.unscheduled for month in some), sum(month.hours for month in some))
                for some in (months[-span:], baseline)
            )
            chance = float(binom.sf(count - 1, count + before, hours / (hours + hours_before)))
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
    """Return the new alerts on removal rates, and the subjects that stand reported after them."""
    months_ago = 12 * (as_of.year - col("month").dt.year()) + as_of.month - col("month").dt.month().cast(pl.Int32)
    high = levels.filter("exceeded", months_ago < _QUIET_MONTHS)
    high = high.sort(*PART_TYPE, "month", descending=[False, False, True])
    still = {_subject(*group) for group in high.select(PART_TYPE).iter_rows()} & standing
    alerts, high = [], high.filter(months_ago < _RECENT_MONTHS)
    flying, removals = flying.drop_nulls("hours").sort("month"), removals.join(high, on=PART_TYPE, how="semi")
    flown = flying.select("aircraft_type", "month", "complete", "hours").rows_by_key("aircraft_type")
    counts = removals.select(*PART_TYPE, "month", "unscheduled").rows_by_key(PART_TYPE)
    for level in high.iter_rows(named=True):
        subject = _subject(level["family"], level["aircraft_type"])
        if subject in still:
            continue
        removed = dict(counts[level["family"], level["aircraft_type"]])
        so_far = [each for each in flown[level["aircraft_type"]] if each[0] <= level["month"]]
        needed = so_far[-max(_SPANS) - settings.rates.baseline_months :]
        months = [_Month._make((*each, removed.get(each[0], 0))) for each in needed]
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
