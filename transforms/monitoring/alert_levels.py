"""Alert levels for a rate over three months, each set by the months before those."""

import numpy as np
import polars as pl
from scipy.special import ndtr, stdtrit
from scipy.stats import nbinom, poisson

from schemas.settings import RateSettings
from schemas.tables.results import ALERT_LEVELS
from transforms.arrays.batch import Floats
from transforms.arrays.lookup import number_in
from transforms.life_data.months import with_clock
from transforms.life_data.scope import PART_TYPE

col = pl.col
WINDOW_MONTHS, FEWEST_MONTHS, MONTHS_SHOWN = 3, 12, 12
_MONTH = ("aircraft_type", "month")
_OF_THE_BASELINE = ("baseline_rate", "least_rate", "deviation_level", "dispersion")
_FIGURES = pl.Schema(
    dict.fromkeys(("events", "baseline_months"), pl.Int64())
    | dict.fromkeys(("service", *_OF_THE_BASELINE), pl.Float64())
)


def _dispersion(counts: Floats, flown: Floats, complete: np.ndarray, settings: RateSettings) -> Floats:
    """Return how many times a Poisson count's variance each series has had, and at least 1.

    The last year is left out if enough months remain, or a rise would widen its own level.
    """
    usable = np.flatnonzero(complete & (flown > 0))
    earlier = usable[: max((usable < flown.size - MONTHS_SHOWN).sum(), FEWEST_MONTHS)][-settings.baseline_months :]
    counts, flown = counts[:, earlier], flown[earlier]
    expected = np.outer(counts.sum(axis=1).clip(1), flown / flown.sum())
    return np.asarray((((counts - expected) ** 2 / expected).sum(axis=1) / (earlier.size - 1)).round(9).clip(1))


def _last_month(
    counts: Floats, quantity: Floats, flown: Floats, complete: np.ndarray, settings: RateSettings
) -> dict[str, Floats | float]:
    """Return the figures of the last of some months of one type, or NaN. `counts` is by series and month."""
    before = np.arange(flown.size)[:-WINDOW_MONTHS][-settings.baseline_months :]
    before = before[complete[before] & (flown[before] > 0)]
    figures = {
        "events": counts[:, -WINDOW_MONTHS:].sum(axis=1),
        "service": (quantity * flown[-WINDOW_MONTHS:].sum()).round(9),
        "baseline_months": before.size,
    }
    if before.size < FEWEST_MONTHS or not complete[-WINDOW_MONTHS:].all():
        return figures | dict.fromkeys(_OF_THE_BASELINE, np.nan)
    dispersion = _dispersion(counts, flown, complete, settings)
    counts, service = counts[:, before], np.outer(quantity, flown[before])
    # A baseline without an event shows that the rate is low, not that it is zero.
    monthly, least_rate = counts / service, counts.sum(axis=1).clip(1) / service.sum(axis=1)
    return figures | {
        "baseline_rate": counts.sum(axis=1) / service.sum(axis=1),
        "least_rate": least_rate,
        "deviation_level": monthly.mean(axis=1) + settings.alert_deviations * monthly.std(axis=1, ddof=1),
        "dispersion": dispersion,
    }


def last_months(series: pl.DataFrame, counts: Floats, months: pl.DataFrame, settings: RateSettings) -> pl.DataFrame:
    """Return each of some series of one type in each of the last twelve months, with its baseline.

    `counts` is by series and month. A series has a `quantity`. The `months` are in order, and say if each is
    `complete` and how much was `flown`, in the amounts that a rate is for.
    """
    quantity, flown, complete = (each.to_numpy() for each in (series["quantity"], months["flown"], months["complete"]))
    return pl.concat(
        series.with_columns(
            month=months["month"][end - 1],
            **_last_month(counts[:, :end], quantity, flown[:end], complete[:end], settings),
        ).cast(_FIGURES)
        for end in range(1, months.height + 1)[-MONTHS_SHOWN:]
    )


def stricter(chance: float, windows: pl.DataFrame) -> Floats:
    """Return the chance to ask of each row's count, so that `chance` holds though its dispersion is only estimated.

    That is the normal tail beyond Student's quantile. A Poisson count has no such error.
    """
    students = ndtr(stdtrit(windows["baseline_months"].to_numpy() - 1, chance))
    return np.where(windows["dispersion"].to_numpy() > 1, students, chance)


def _limits(windows: pl.DataFrame, probability: float) -> Floats:
    """Return the counts that are not passed with this probability: Poisson, or negative binomial if more dispersed."""
    means, dispersion = (windows["least_rate"] * windows["service"]).to_numpy(), windows["dispersion"].to_numpy()
    different, which = np.unique(means, return_inverse=True)
    limits, wide = np.asarray(poisson.ppf(probability, different)[which]), dispersion > 1
    chances = stricter(1 - probability, windows.filter(wide))
    limits[wide] = nbinom.isf(chances, means[wide] / (dispersion[wide] - 1), 1 / dispersion[wide])
    return limits


def against_levels(windows: pl.DataFrame, settings: RateSettings) -> pl.DataFrame:
    """Add to rows of `last_months` their `rate`, their alert levels, and whether the one that counts is `exceeded`.

    The levels are null unless the three months are complete, and the baseline has twelve complete months with flying.
    """
    windows = windows.filter(col("service") > 0)
    limit = pl.Series(_limits(windows, settings.alert_probability), nan_to_null=True)
    level = col("poisson_level" if settings.alert_method == "poisson" else "deviation_level")
    return (
        windows.fill_nan(None)
        .with_columns(poisson_limit=limit.cast(pl.Int64), rate=col("events") / col("service"))
        .with_columns(poisson_level=col("poisson_limit") / col("service"))
        .with_columns(alert_level=level, exceeded=col("rate") > level * (1 + 1e-9) + 1e-12)
    )


def _of_type(parts: pl.DataFrame, months: pl.DataFrame, removals: pl.DataFrame, settings: RateSettings) -> pl.DataFrame:
    months = months.sort("month").tail(MONTHS_SHOWN + WINDOW_MONTHS + settings.baseline_months)
    removals = removals.join(months.with_row_index("nth").select(*_MONTH, "nth"), on=_MONTH)
    removals = removals.select("nth", "unscheduled", part=number_in("family", parts["family"])).drop_nulls("part")
    counts = np.zeros((parts.height, months.height))
    counts[removals["part"], removals["nth"]] = removals["unscheduled"]
    windows = last_months(parts, counts, months.with_columns(col("flown") / 1000), settings)
    flown = months.select("month", "clock", col("hours", "cycles").rolling_sum(WINDOW_MONTHS, min_samples=1))
    return windows.join(flown, on="month", maintain_order="left")


def alert_levels(
    flying: pl.DataFrame, removals: pl.DataFrame, part_types: pl.DataFrame, settings: RateSettings
) -> pl.DataFrame:
    """Return a row for each of the last twelve months of each part that has had an unscheduled removal.

    Rates are for 1,000 unit hours, or on a type with no hours in its log, for 1,000 unit cycles.
    """
    removals = removals.filter(col("unscheduled") > 0)
    parts = part_types.select(*PART_TYPE, "quantity").join(
        removals.select(PART_TYPE).unique(), on=PART_TYPE, how="semi"
    )
    each = [
        _of_type(own, months, removals, settings)
        for (name,), months in with_clock(flying).drop_nulls("flown").group_by("aircraft_type", maintain_order=True)
        if (own := parts.filter(aircraft_type=name)).height
    ]
    if not each:
        return ALERT_LEVELS.empty()
    # Units fail one at a time, so their counts are taken to be Poisson.
    levels = against_levels(pl.concat(each).with_columns(dispersion=1.0), settings)
    hours, cycles = (pl.when(col(name) > 0).then(col(name) * col("quantity")).round(6) for name in ("hours", "cycles"))
    return levels.with_columns(
        unscheduled="events",
        unit_hours=hours,
        unit_cycles=cycles,
        removal_rate=pl.when(col("clock") == "FH").then("rate"),
        removal_rate_fc=1000 * col("events") / cycles,
    )
