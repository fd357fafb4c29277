"""Alerts on removal rates.

A level that a steady part passes in one month in a hundred is passed somewhere in every fleet, every
month. So a part above its level is reported only if chance is a poor explanation.
"""

from collections.abc import Set
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.stats import binom

from schemas.alerts import Alert, AlertKind
from schemas.codes import ANY_TYPE
from schemas.settings import Settings
from schemas.wording import counted, figure
from transforms.life_data.scope import PART_TYPE
from transforms.monitoring.alert_levels import FEWEST_MONTHS, WINDOW_MONTHS

col = pl.col
#: A rise may have begun in any of these last months. A slow part needs more of them to show it.
_LONGEST_SPAN = 12
#: An export may bring two months at once.
_RECENT_MONTHS = 2
#: A reported rate is over once it has been within its level for this many months.
_QUIET_MONTHS = 4
#: Removals with this chance or less are up: too weak for an alert of their own, but they bear out a verdict.
_UP = 0.05
_Part = tuple[str, str]


class _Rise(NamedTuple):
    """The removals of some last months, the number that the earlier rate gives, and the chance of so many."""

    chance: float
    months: int
    removals: int
    usual: float


class _History:
    """The flying and the unscheduled removals of the months that the records cover in full."""

    def __init__(self, flying: pl.DataFrame, removals: pl.DataFrame, settings: Settings) -> None:
        flying = flying.filter("complete", col("hours") > 0).sort("month")
        self._flown = flying.select("aircraft_type", "month", "hours").rows_by_key("aircraft_type")
        self._counts = removals.select(*PART_TYPE, "month", "unscheduled").rows_by_key(PART_TYPE)
        self._baseline = settings.rates.baseline_months

    def rise(self, part: _Part, up_to: date = date.max) -> _Rise:
        """Return the least likely of the spans that end with a month, each set against the months before it.

        Given the removals of span and baseline together, those of the span are binomial if the rate is steady. That
        allows for the baseline's own uncertainty. A baseline of twice the length has less, and the usual one still
        shows a rise in a part that used to be worse.
        """
        removed = dict(self._counts.get(part, ()))
        months = [(removed.get(month, 0), hours) for month, hours in self._flown.get(part[1], ()) if month <= up_to]
        spans = np.arange(1, min(_LONGEST_SPAN, len(months) - FEWEST_MONTHS) + 1)
        if not spans.size or self._baseline < FEWEST_MONTHS:
            return _Rise(1, 0, 0, 0)
        totals = np.cumsum(months[::-1], axis=0)
        spans, baselines = np.tile(spans, 2), np.repeat([self._baseline, 2 * self._baseline], spans.size)
        count, hours = totals[spans - 1].T
        both, all_hours = totals[(spans + baselines).clip(max=len(months)) - 1].T
        chances, usual = binom.sf(count - 1, both, hours / all_hours), (both - count) * hours / (all_hours - hours)
        least = chances.argmin()
        return _Rise(float(chances[least]), int(spans[least]), int(count[least]), float(usual[least]))


def _subject(family: str, aircraft_type: str) -> str:
    return family if aircraft_type == ANY_TYPE else f"{family} on {aircraft_type}"


def steady_parts(parts: Set[_Part], flying: pl.DataFrame, removals: pl.DataFrame, settings: Settings) -> set[_Part]:
    """Return those of some families and types whose latest removals are not up."""
    history = _History(flying, removals, settings)
    return {part for part in parts if history.rise(part).chance > _UP}


def _with_age(levels: pl.DataFrame, flying: pl.DataFrame) -> pl.DataFrame:
    """Return the levels, with the months from each to its type's last complete one. Exports may lag by months."""
    number = 12 * col("month").dt.year() + col("month").dt.month().cast(pl.Int32)
    last = flying.filter("complete").group_by("aircraft_type").agg(last=number.max())
    return levels.join(last, on="aircraft_type").with_columns(age=col("last") - number)


def rate_alerts(
    levels: pl.DataFrame, flying: pl.DataFrame, removals: pl.DataFrame, standing: Set[str], settings: Settings
) -> tuple[list[Alert], set[str]]:
    """Return the new alerts on removal rates, and the subjects that stand reported after them."""
    high = _with_age(levels.filter("exceeded"), flying).filter(col("age") < _QUIET_MONTHS).sort(*PART_TYPE, "age")
    still = {_subject(*part) for part in high.select(PART_TYPE).iter_rows()} & standing
    alerts, high = [], high.filter(col("age") < _RECENT_MONTHS)
    history = _History(flying, removals.join(high, on=PART_TYPE, how="semi"), settings)
    for level in high.iter_rows(named=True):
        part = level["family"], level["aircraft_type"]
        if (subject := _subject(*part)) in still:
            continue
        if (rise := history.rise(part, level["month"])).chance <= settings.alerts.rate_chance:
            detail = (
                f"{figure(level['removal_rate'])} unscheduled removals for 1,000 unit hours in the {WINDOW_MONTHS} "
                f"months to {level['month']:%Y-%m} is above the alert level of {figure(level['alert_level'])}. "
                f"The last {f'{rise.months} months' if rise.months != 1 else 'month'} had "
                f"{counted(rise.removals, 'removal')}, where the earlier rate gives {figure(rise.usual)}."
            )
            alerts.append(Alert(AlertKind.REMOVAL_RATE, subject, "removal rate", detail, part_number=level["family"]))
            still.add(subject)
    return alerts, still
