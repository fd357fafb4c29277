"""Counts the reports, MEL items and interruptions of each type, ATA chapter and month."""

from datetime import date

import polars as pl

from schemas.inputs.defects import MEL_DAYS
from schemas.inputs.interruptions import DELAY_MINUTES
from transforms.reliability.repeats import HAS_SECTION

col = pl.col
CHAPTER = ("aircraft_type", "ata")
CHAPTER_MONTH = (*CHAPTER, "month")
#: These are given as changes from the month before.
STANDING = ("deferred_open", "deferred_overdue")
_BY_MAINTENANCE, _DEFERRED = col("reported_by").eq_missing("maintenance"), col("mel_category").is_not_null()


def by_month(rows: pl.DataFrame, day: str = "date", **sums: pl.Expr) -> pl.DataFrame:
    """Return some sums by type, chapter and month. They have no `ata` for the rows that have none."""
    rows = rows.select("aircraft_type", ata=col("ata").str.head(2), month=col(day).dt.month_start(), **sums)
    return rows.group_by(CHAPTER_MONTH).agg(pl.all().cast(pl.Float64).sum())


def _deferred(items: pl.DataFrame, as_of: date) -> list[pl.DataFrame]:
    """Return the changes in the MEL items that are open, and in those that are open past their category's limit."""
    limit = col("mel_category").replace_strict(MEL_DAYS, default=None, return_dtype=pl.Int64)
    items = items.with_columns(late=col("date") + pl.duration(days=limit + 1))
    overdue = items.filter(col("late") <= pl.min_horizontal("closed_date", pl.lit(as_of)))
    closed, one = col("closed_date") <= as_of, pl.lit(1)
    return [
        by_month(items, deferred_open=one),
        by_month(items.filter(closed), "closed_date", deferred_open=-one),
        by_month(overdue, "late", deferred_overdue=one),
        by_month(overdue.filter(closed), "closed_date", deferred_overdue=-one),
    ]


def defect_counts(defects: pl.DataFrame, repeats: pl.DataFrame, as_of: date) -> list[pl.DataFrame]:
    """Return the counts that come from the technical log."""
    return [
        by_month(defects, pilot_reports=~_BY_MAINTENANCE, maintenance_reports=_BY_MAINTENANCE, deferred=_DEFERRED),
        by_month(repeats.rename({"ata_code": "ata"}), "repeat_date", repeat_defects=pl.lit(1)),
        *_deferred(defects.select(*CHAPTER, "date", "mel_category", "closed_date").filter(_DEFERRED), as_of),
    ]


def countable(defects: pl.DataFrame) -> pl.DataFrame:
    """Return for each type whether its log records what each count needs. Where it does not, a zero would mislead."""
    closes = _DEFERRED.any() & col("closed_date").is_not_null().any()
    return defects.group_by("aircraft_type").agg(
        pilot_reports=(~_BY_MAINTENANCE).any(),
        maintenance_reports=_BY_MAINTENANCE.any(),
        repeat_defects=HAS_SECTION.any(),
        deferred=_DEFERRED.any(),
        **dict.fromkeys(STANDING, closes),
    )


def interruption_counts(interruptions: pl.DataFrame) -> pl.DataFrame:
    """Return the counts of each kind of interruption. A short delay is none, and one of unknown length is."""
    kind = col("kind")
    counted = interruptions.filter((kind != "delay") | (col("minutes") > DELAY_MINUTES).fill_null(True))
    return by_month(
        counted,
        "date",
        interruptions=pl.lit(1),
        delay_minutes=col("minutes") * (kind == "delay"),
        **{f"{name}s": kind == name for name in ("delay", "cancellation", "diversion", "turnback")},
    )
