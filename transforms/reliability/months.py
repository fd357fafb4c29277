"""Sets the counts of each type, chapter and month beside the flying, and says which months are incomplete."""

from datetime import date

import polars as pl

from schemas.ata import CHAPTERS
from schemas.notices import how_many
from schemas.tables.reliability import RELIABILITY_MONTHS
from transforms.life_data.months import with_clock
from transforms.life_data.scope import days
from transforms.reliability.counts import (
    CHAPTER,
    CHAPTER_MONTH,
    STANDING,
    countable,
    defect_counts,
    interruption_counts,
)
from transforms.reliability.coverage import Cover, cover_by_month
from transforms.reliability.entries import Entries

col = pl.col
_MONTH = ("aircraft_type", "month")
_OF_INTERRUPTIONS = ("interruptions", "delays", "cancellations", "diversions", "turnbacks", "delay_minutes")


def _chapters(months: pl.DataFrame, counts: pl.DataFrame) -> pl.DataFrame:
    """Return every month of each chapter that has a count, and of each whole type, with the sums of those counts."""
    first = months.group_by("aircraft_type").agg(first=col("month").min())
    # An item that was deferred before the first month may still be open in it.
    earlier = counts.join(first, on="aircraft_type").filter(col("month") < col("first"))
    counts = pl.concat([counts, earlier.select(*CHAPTER, *STANDING, month="first")], how="diagonal")
    with_totals = pl.concat([counts.drop_nulls("ata"), counts.with_columns(ata=pl.lit(None, pl.String))])
    chapters = pl.concat([with_totals.select(CHAPTER), months.select("aircraft_type")], how="diagonal").unique()
    rows = chapters.join(months, on="aircraft_type")
    rows = rows.join(with_totals.group_by(CHAPTER_MONTH).sum(), on=CHAPTER_MONTH, how="left", nulls_equal=True)
    rows = rows.with_columns(col(set(counts.columns) - set(CHAPTER_MONTH)).fill_null(0)).sort(CHAPTER_MONTH)
    return rows.with_columns(col(STANDING).cum_sum().over(CHAPTER))


def _rejected(rows: pl.DataFrame, rejected: pl.DataFrame) -> pl.Series:
    """Return how many rejected rows may belong in each row. One with an unknown tail or code may be of any."""
    lost = rejected.group_by(
        lost_type="aircraft_type", lost_ata=col("ata").str.head(2), month=col("date").dt.month_start()
    ).len()
    pairs = rows.select(*CHAPTER_MONTH).with_row_index().join(lost, on="month", how="left")
    fits = (col("lost_type") == col("aircraft_type")).fill_null(True) & (col("lost_ata") == col("ata")).fill_null(True)
    return pairs.group_by("index").agg((col("len") * fits).sum()).sort("index")["len"]


def _with_kind(rows: pl.DataFrame, kind: str, entries: Entries, months: pl.DataFrame, *counts: str) -> pl.DataFrame:
    """Add a kind's cover and rejected rows, and blank its `counts` in the months that it does not cover at all."""
    rows = rows.join(cover_by_month(entries.records, months), on=_MONTH, how="left", maintain_order="left")
    cover, rejected = col("cover"), pl.lit(_rejected(rows, entries.rejected))
    faults = (
        pl.when(cover == Cover.NONE).then(pl.lit(f"the {kind} on record do not cover it")),
        pl.when(cover == Cover.PART).then(pl.lit(f"the {kind} on record cover only part of it")),
        pl.when(rejected > 0).then(pl.format(f"it may be short of {{}} of {kind}", how_many(rejected, "rejected row"))),
    )
    return rows.with_columns(
        pl.when(cover > Cover.NONE).then(col(counts)).name.keep(),
        ((cover == Cover.WHOLE) & col("logged")).alias(f"{kind}_covered"),
        rejected.alias(f"{kind}_rejected"),
        incomplete_because=pl.concat_str("incomplete_because", *faults, separator=", and ", ignore_nulls=True).replace(
            "", None
        ),
    ).drop("cover")


def reliability_months(
    flying: pl.DataFrame, defects: Entries, repeats: pl.DataFrame, interruptions: Entries, as_of: date
) -> pl.DataFrame:
    """Return the rows of `RELIABILITY_MONTHS`, from those of `MONTHLY_FLYING` and `REPEAT_DEFECTS`."""
    months = with_clock(flying).with_columns(
        eve=days("month") - 1,
        end=pl.min_horizontal(col("month").dt.month_end(), pl.lit(as_of)).cast(pl.Int64),
        logged=col("logged") & col("flown").is_not_null(),
    )
    counts = [*defect_counts(defects.records, repeats, as_of), interruption_counts(interruptions.records)]
    rows = _chapters(months, pl.concat(counts, how="diagonal"))
    can = countable(defects.records)
    of_defects = can.columns[1:]
    rows = rows.join(can, on="aircraft_type", how="left", suffix="?", maintain_order="left").with_columns(
        *(pl.when(f"{name}?").then(name).alias(name) for name in of_defects),
        incomplete_because=pl.when(~col("logged")).then(pl.lit("the flight log does not cover all of it")),
    )
    rows = _with_kind(rows, "defects", defects, months, *of_defects)
    rows = _with_kind(rows, "interruptions", interruptions, months, *_OF_INTERRUPTIONS)
    has_none = col("defects_covered").is_null() & col("interruptions_covered").is_null()
    none = pl.when(has_none).then(pl.lit("the type has no defect or interruption on record"))
    cancelled = col("cancellations").max().over(_MONTH).fill_null(0)
    has_cycles = col("cycles").sum().over("aircraft_type") > 0
    return RELIABILITY_MONTHS.conform(
        rows.with_columns(
            col("incomplete_because").fill_null(none),
            chapter=col("ata").replace_strict(CHAPTERS, default=None, return_dtype=pl.String),
            departures=pl.when(has_cycles).then(col("cycles") + cancelled),
            interruption_clock=pl.when(has_cycles).then(pl.lit("departures")).otherwise("clock"),
        )
    )
