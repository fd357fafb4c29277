"""Repeat defects: three reports on one tail and four-digit ATA code within 15 days."""

import polars as pl

from transforms.arrays.lookup import number_in, order_by
from transforms.life_data.scope import days

col = pl.col
REPORTS, DAYS = 3, 15
HAS_SECTION = col("ata").str.len_bytes() > 2


def repeat_defects(defects: pl.DataFrame) -> pl.DataFrame:
    """Return the rows of `REPEAT_DEFECTS`. Threes that share a report are one run, which counts once."""
    tails, codes = (defects[name].unique() for name in ("tail", "ata"))
    reports = (
        defects.select(
            "ata",
            row=pl.int_range(pl.len()),
            day=days("date"),
            own=number_in("tail", tails) * len(codes) + number_in("ata", codes),
        )
        .filter(HAS_SECTION)
        .drop("ata")
    )
    earlier = col("own", "day").shift(REPORTS - 1).name.prefix("first_")
    reports = reports[order_by(reports, "own", "day")].with_columns(earlier, nth=pl.int_range(pl.len()))
    thirds = reports.filter(col("own") == col("first_own"), col("day") - col("first_day") <= DAYS)
    runs = thirds.group_by(run=(col("nth").diff() >= REPORTS).fill_null(True).cum_sum(), maintain_order=True).agg(
        col("row").first(),
        first_date=col("first_day").first().cast(pl.Date),
        last_date=col("day").last().cast(pl.Date),
        reports=col("nth").last() - col("nth").first() + REPORTS,
    )
    return defects[runs["row"]].rename({"ata": "ata_code", "date": "repeat_date"}).with_columns(runs)
