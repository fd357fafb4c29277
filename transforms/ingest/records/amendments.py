"""Corrections from a rejected-rows file. Each stands in its original's place while the rows are ranked.

So a corrected leg joins the other legs of its day, and holds in every export that repeats the bad row.
"""

from collections.abc import Callable

import polars as pl

from schemas.inputs.columns import Kind
from transforms.ingest.records.days import OF_LEGS
from transforms.ingest.records.keys import ROW
from transforms.ingest.records.outcomes import DUPLICATE, REJECTED, REPLACED, STANDING

col = pl.col
AMENDMENT_SCHEMA = pl.Schema(
    {
        "file_id": pl.Int32,
        "line": pl.Int64,
        "discarded": pl.Boolean,
        "original_file_id": pl.Int32,
        "original_line": pl.Int64,
    }
)
_OWN = ("own_file_id", "own_line")


def amended(
    rows: pl.DataFrame, amendments: pl.DataFrame, kind: Kind, judge: Callable[[pl.DataFrame], pl.DataFrame]
) -> pl.DataFrame:
    """Return the rows with their outcomes from `judge`, which sees each correction in its original's place."""
    amendments = amendments.join(rows, on=ROW, how="semi") if amendments.height else amendments
    if amendments.is_empty():
        return judge(rows)
    # A correction whose original is gone is a record like any other, but gives way to every export.
    linked = col("original_line").is_not_null() | col("discarded")
    orphans = amendments.filter(~linked).select(*ROW, orphan=True)
    rows = (
        rows.join(orphans, on=ROW, how="left")
        .with_columns(since_run=pl.when("orphan").then(0).otherwise("since_run"))
        .drop("orphan")
    )
    amendments = amendments.filter(linked)
    corrections, exported = (rows.join(amendments, on=ROW, how=how) for how in ("semi", "anti"))
    of_legs = [name for name in OF_LEGS if name in rows.columns]
    links = (
        amendments.join(corrections, on=ROW)
        .sort("run_id", "file", "line")
        .select(
            *kind.schema,
            *of_legs,
            "outcome",
            "reason",
            "discarded",
            own_file_id="file_id",
            own_line="line",
            own_file="file",
            file_id="original_file_id",
            line="original_line",
        )
        .unique(ROW, keep="last")
    )
    originals = exported.join(links.select(*ROW, *_OWN, "own_file", "discarded"), on=ROW)
    stand_ins = originals.select(rows.columns).drop(*kind.schema, *of_legs, "outcome", "reason")
    stand_ins = stand_ins.join(links.filter(~col("discarded")), on=ROW).select(rows.columns)
    judged = judge(pl.concat([exported.join(links, on=ROW, how="anti"), stand_ins]))

    results = judged.join(links.select(*ROW, *_OWN, "own_file"), on=ROW)
    originals = originals.join(
        results.select(*ROW, result="outcome", why="reason", result_rule="rule"), on=ROW, how="left"
    )
    failed = (col("result") == REJECTED).fill_null(False)
    originals = originals.with_columns(
        outcome=pl.when(failed).then(pl.lit(REJECTED)).otherwise(pl.lit(REPLACED)),
        reason=pl.when(failed)
        .then(pl.format("as corrected in {} line {}, {}", "own_file", "own_line", "why"))
        .when("discarded")
        .then(pl.lit("discarded"))
        .otherwise("reason"),
        rule=pl.when(failed).then("result_rule"),
        by_file_id="own_file_id",
        by_line="own_line",
    )
    counting = (
        results.filter(STANDING).unique(_OWN).with_columns(file_id="own_file_id", line="own_line", file="own_file")
    )
    idle = corrections.join(counting, on=ROW, how="anti").with_columns(outcome=pl.lit(DUPLICATE))
    parts = [judged.join(links, on=ROW, how="anti"), counting, originals, idle]
    return pl.concat(parts, how="diagonal_relaxed").select(judged.columns)
