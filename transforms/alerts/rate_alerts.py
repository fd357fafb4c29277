"""Alerts on the rates of removals, reports and interruptions.

A level that a steady part passes in one month in a hundred is passed somewhere in every fleet, every
month. So a rate above its level is reported only if chance is a poor explanation.
"""

from collections.abc import Callable, Iterator, Set
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import betainc

from schemas.alerts import Alert, AlertKind, reliability_subject
from schemas.ata import chapter_name
from schemas.codes import ANY_TYPE
from schemas.settings import Settings
from schemas.tables.reliability import MEASURES, RATE_UNITS, WATCHED
from schemas.wording import Row, counted, figure
from transforms.life_data.months import with_clock
from transforms.life_data.scope import PART_TYPE
from transforms.monitoring.alert_levels import FEWEST_MONTHS, WINDOW_MONTHS, stricter
from transforms.reliability.levels import SERIES, by_measure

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
    """The events of some last months, the number that the earlier rate gives, and the chance of so many."""

    chance: float
    months: int
    events: int
    usual: float


def _rise(months: list[tuple[int, float]], settings: Settings, dispersion: float = 1) -> _Rise:
    """Return the least likely of the spans that end some months, each set against the months before it.

    A month has its events and its flying. Given the events of span and baseline together, those of the span are
    binomial if the rate is steady. That allows for the baseline's own uncertainty. A baseline of twice the length has
    less, and the usual one still shows a rise in a part that used to be worse. Events that come in bursts count for
    less, by their `dispersion`.
    """
    baseline, spans = settings.rates.baseline_months, np.arange(1, min(_LONGEST_SPAN, len(months) - FEWEST_MONTHS) + 1)
    if not spans.size or baseline < FEWEST_MONTHS:
        return _Rise(1, 0, 0, 0)
    totals = np.cumsum(months[::-1], axis=0)
    spans, baselines = np.tile(spans, 2), np.repeat([baseline, 2 * baseline], spans.size)
    count, flown = totals[spans - 1].T
    both, all_flown = totals[(spans + baselines).clip(max=len(months)) - 1].T
    # P(X >= count) for a binomial X, in the form that takes counts that are not whole.
    chances = np.where(count > 0, betainc(count / dispersion, (both - count) / dispersion + 1, flown / all_flown), 1)
    least, usual = chances.argmin(), (both - count) * flown / (all_flown - flown)
    return _Rise(float(chances[least]), int(spans[least]), int(count[least]), float(usual[least]))


class _History:
    """The flying and the unscheduled removals of the months that the records cover in full."""

    def __init__(self, flying: pl.DataFrame, removals: pl.DataFrame, settings: Settings) -> None:
        flying = with_clock(flying).filter("complete", col("flown") > 0).sort("month")
        self._flown = flying.select("aircraft_type", "month", "flown").rows_by_key("aircraft_type")
        self._counts = removals.select(*PART_TYPE, "month", "unscheduled").rows_by_key(PART_TYPE)
        self._settings = settings

    def rise(self, part: _Part, up_to: date = date.max) -> _Rise:
        """Return the least likely rise in a part's removals that ends with a month."""
        removed = dict(self._counts.get(part, ()))
        months = [(removed.get(month, 0), flown) for month, flown in self._flown.get(part[1], ()) if month <= up_to]
        return _rise(months, self._settings)


def _on_type(name: str, aircraft_type: str) -> str:
    return name if aircraft_type == ANY_TYPE else f"{name} on {aircraft_type}"


def steady_parts(parts: Set[_Part], flying: pl.DataFrame, removals: pl.DataFrame, settings: Settings) -> set[_Part]:
    """Return those of some families and types whose latest removals are not up."""
    history = _History(flying, removals, settings)
    return {part for part in parts if history.rise(part).chance > _UP}


def _lately_high(levels: pl.DataFrame, months: pl.DataFrame, *by: str) -> list[Row]:
    """Return the levels exceeded of late, each with its `age`: the months from it to the last complete one.

    Exports may lag by months, so that is the last of the `months` that are alike in the columns `by`.
    """
    number = 12 * col("month").dt.year() + col("month").dt.month().cast(pl.Int32)
    high = levels.filter("exceeded").join(months.filter("complete").group_by(by).agg(last=number.max()), on=by)
    return high.with_columns(age=col("last") - number).filter(col("age") < _QUIET_MONTHS).to_dicts()


def _risen(
    high: list[tuple[str, Row]], still: set[str], rise_of: Callable[[Row], _Rise]
) -> Iterator[tuple[str, Row, _Rise]]:
    """Yield each subject that is newly high by more than chance explains, and add it to those `still` reported.

    Its rise must be no more likely than its `most_chance`.
    """
    for subject, level in sorted(high, key=lambda each: (each[0], each[1]["age"])):
        is_news = subject not in still and level["age"] < _RECENT_MONTHS
        if is_news and (rise := rise_of(level)).chance <= level["most_chance"]:
            still.add(subject)
            yield subject, level, rise


def _detail(rate: str, level: Row, rise: _Rise, noun: str) -> str:
    return (
        f"{rate} in the {WINDOW_MONTHS} months to {level['month']:%Y-%m} is above the alert level of "
        f"{figure(level['alert_level'])}. The last {f'{rise.months} months' if rise.months != 1 else 'month'} had "
        f"{counted(rise.events, noun)}, where the earlier rate gives {figure(rise.usual)}."
    )


def rate_alerts(
    levels: pl.DataFrame, flying: pl.DataFrame, removals: pl.DataFrame, standing: Set[str], settings: Settings
) -> tuple[list[Alert], set[str]]:
    """Return the new alerts on removal rates, and the subjects that stand reported after them."""
    levels = levels.with_columns(most_chance=settings.alerts.rate_chance)
    high = [
        (_on_type(each["family"], each["aircraft_type"]), each)
        for each in _lately_high(levels, flying, "aircraft_type")
    ]
    history = _History(flying, removals.join(levels.filter("exceeded"), on=PART_TYPE, how="semi"), settings)

    def rise_of(level: Row) -> _Rise:
        return history.rise((level["family"], level["aircraft_type"]), level["month"])

    alerts, still = [], {subject for subject, _ in high} & standing
    for subject, level, rise in _risen(high, still, rise_of):
        name, unit = ("removal_rate", "hours") if level["clock"] == "FH" else ("removal_rate_fc", "cycles")
        detail = _detail(f"{figure(level[name])} unscheduled removals for 1,000 unit {unit}", level, rise, "removal")
        alerts.append(Alert(AlertKind.REMOVAL_RATE, subject, "removal rate", detail, part_number=level["family"]))
    return alerts, still


def reliability_alerts(
    levels: pl.DataFrame, months: pl.DataFrame, standing: Set[str], settings: Settings
) -> tuple[list[Alert], set[str]]:
    """Return the same for reports and interruptions, from rows of `RELIABILITY_LEVELS` and `RELIABILITY_MONTHS`."""
    months = by_measure(months)
    levels = levels.with_columns(most_chance=stricter(settings.alerts.rate_chance, levels))
    lately = _lately_high(levels.filter(col("measure").is_in(WATCHED)), months, "aircraft_type", "measure")
    high = [(reliability_subject(*(level[name] for name in SERIES)), level) for level in lately]
    months = months.filter("complete", col("flown") > 0).join(
        levels.filter("exceeded"), SERIES, "semi", nulls_equal=True
    )
    history = months.sort("month").select(*SERIES, "month", "events", "flown").rows_by_key(SERIES)

    def rise_of(level: Row) -> _Rise:
        own = history[tuple(level[name] for name in SERIES)]
        return _rise([(n, flown) for month, n, flown in own if month <= level["month"]], settings, level["dispersion"])

    alerts, still = [], {subject for subject, _ in high} & standing
    for subject, level, rise in _risen(high, still, rise_of):
        noun = MEASURES[level["measure"]].noun
        rate = f"{chapter_name(level['ata'])}: {figure(level['rate'])} {noun}s for {RATE_UNITS[level['clock']][1]}"
        alerts.append(Alert(AlertKind.RELIABILITY_RATE, subject, "rate is up", _detail(rate, level, rise, noun)))
    return alerts, still
