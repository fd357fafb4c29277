"""What becomes of a stored row. Rows come with `outcome` null, and those that do not count leave with one."""

import polars as pl

from schemas.codes import Rule
from transforms.ingest.records.keys import ROW

DUPLICATE, REPLACED, REJECTED, WITHDRAWN = "duplicate", "replaced", "rejected", "withdrawn"
STANDING = pl.col("outcome").is_null()
#: The last two name the row that counts in a replaced one's place.
OUTCOME_COLUMNS = ("outcome", "reason", "rule", "by_file_id", "by_line")
#: In a frame of pairs of rows, the end of the second row's column names.
OTHER = "_other"


def other(name: str) -> pl.Expr:
    """Return a column of the second row, in a frame of pairs."""
    return pl.col(name + OTHER)


OTHER_IS_LATER = (
    (pl.col("since_run") < other("since_run"))
    | ((pl.col("since_run") == other("since_run")) & (pl.col("name_date") < other("name_date")))
).fill_null(False)


def with_outcomes(rows: pl.DataFrame) -> pl.DataFrame:
    """Rejects the rows that the reader gave a reason, and leaves the others standing."""
    return rows.with_columns(
        outcome=pl.when(pl.col("reason").is_not_null()).then(pl.lit(REJECTED)),
        rule=pl.lit(None, pl.String),
        by_file_id=pl.lit(None, rows["file_id"].dtype),
        by_line=pl.lit(None, pl.Int64),
    )


def set_aside(
    rows: pl.DataFrame, where: pl.Expr, outcome: str, reason: pl.Expr | None = None, rule: Rule | None = None
) -> pl.DataFrame:
    """Gives an outcome to the rows that are still standing and meet `where`."""
    hit = rows.select((STANDING & where).fill_null(False)).to_series()
    if not hit.any():
        return rows
    return rows.with_columns(
        outcome=pl.when(hit).then(pl.lit(outcome)).otherwise("outcome"),
        reason=pl.when(hit).then(reason).otherwise("reason"),
        rule=pl.when(hit).then(pl.lit(rule and rule.value, pl.String)).otherwise("rule"),
    )


def give_way(
    rows: pl.DataFrame, pairs: pl.DataFrame, outcome: str, reason: pl.Expr | None = None, rule: Rule | None = None
) -> pl.DataFrame:
    """Sets aside the first row of each pair, in favour of the second."""
    if pairs.is_empty():
        return rows
    winners = pairs.sort(other("since_run"), other("file_id"), other("line")).unique(ROW, keep="last")
    why = pl.lit(None, pl.String) if reason is None else reason
    winners = winners.select(*ROW, winner=other("file_id"), its_line=other("line"), why=why)
    rows = rows.join(winners, on=ROW, how="left").with_columns(
        by_file_id=pl.coalesce("by_file_id", "winner"), by_line=pl.coalesce("by_line", "its_line")
    )
    beaten = pl.col("winner").is_not_null()
    return set_aside(rows, beaten, outcome, pl.col("why"), rule).drop("winner", "its_line", "why")
