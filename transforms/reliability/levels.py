"""Sets each measure of each type and chapter against its alert level, as the removal rates are."""

import polars as pl

from schemas.settings import RateSettings
from schemas.tables.reliability import MEASURES, RATE_UNITS, RELIABILITY_LEVELS
from transforms.monitoring.alert_levels import against_levels, last_months

col = pl.col
SERIES = ("aircraft_type", "ata", "measure")


def by_measure(months: pl.DataFrame) -> pl.DataFrame:
    """Return rows of `RELIABILITY_MONTHS` with a row for each measure that the type has records of.

    Each has its `events`, the amount `flown` on its `clock`, whether it is `complete`, and its kind's `rejected` rows.
    """
    clock = col("clock")
    flown = pl.when(clock == "FH").then("hours").when(clock == "FC").then("cycles").otherwise("departures")
    rows = pl.concat(
        months.filter(col(name).count().over("aircraft_type") > 0)
        .with_columns(clock="interruption_clock" if kind == "interruptions" else "clock")
        .select(
            "aircraft_type",
            "ata",
            "month",
            "clock",
            measure=pl.lit(name),
            events=name,
            flown=flown,
            complete=col(f"{kind}_covered").fill_null(False),
            rejected=f"{kind}_rejected",
        )
        for name, (kind, _) in MEASURES.items()
    )
    return rows.drop_nulls("flown").sort(*SERIES, "month")


def reliability_levels(months: pl.DataFrame, settings: RateSettings) -> pl.DataFrame:
    """Return the rows of `RELIABILITY_LEVELS`.

    One fault may be reported many times, so a level widens with the `dispersion` of the counts in its baseline.
    """
    each = []
    for (*_, clock), rows in by_measure(months).group_by("aircraft_type", "measure", "clock", maintain_order=True):
        series = rows.select(*SERIES, "clock", quantity=1).unique(maintain_order=True)
        own = rows.filter(col("ata").is_null()).with_columns(col("flown") / RATE_UNITS[clock][0])
        counts = rows["events"].fill_null(0).cast(pl.Float64).to_numpy().reshape(series.height, own.height)
        each.append(last_months(series, counts, own, settings))
    return against_levels(pl.concat(each), settings) if each else RELIABILITY_LEVELS.empty()
