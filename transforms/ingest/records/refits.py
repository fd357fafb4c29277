"""Two installations of one unit that begin on the same day, of which one also ends on it: a refit, or a correction."""

import polars as pl

from schemas.codes import Rule
from schemas.inputs import REMOVALS
from transforms.ingest.records.keys import ON_AND_OFF, digest
from transforms.ingest.records.outcomes import OTHER, OTHER_IS_LATER, REJECTED, REPLACED, STANDING, give_way, other

col = pl.col
_UNIT = ("part_number", "tail", "position", "serial_number")
_KEYS = ("key", f"key{OTHER}")


def _apart(rows: pl.DataFrame) -> pl.DataFrame:
    """Return both ways round the standing pairs that no version of a file ever had together."""
    start = digest(*REMOVALS.key)
    some = rows.filter(start.is_in(start.filter(ON_AND_OFF).implode())).with_columns(short=ON_AND_OFF)
    some = some.with_columns(last_seen=col("run_id").max().over("key"))
    pairs = some.join(some, on=REMOVALS.key, nulls_equal=True, suffix=OTHER).filter(col("short") != other("short"))
    at_once = (col("since_run") <= other("run_id")) & (other("since_run") <= col("run_id"))
    together = pairs.filter(col("file_name") == other("file_name"), at_once)
    return pairs.filter(STANDING, other("outcome").is_null()).join(together, on=_KEYS, how="anti")


def _with_evidence(pairs: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Add whether the unit `was_on` until that day, and whether the other's file `spans` the first row's removal."""
    earlier = rows.filter(STANDING, ~ON_AND_OFF).select(*_UNIT, installed_date="removed_date", was_on=True).unique()
    day = col("removed_date")
    spans = rows.group_by(col("file_id").name.suffix(OTHER)).agg(first=day.min(), last=day.max())
    pairs = pairs.join(earlier, on=REMOVALS.key, how="left", nulls_equal=True).join(spans, on=f"file_id{OTHER}")
    # A rolling export drops its oldest rows, and never its newest.
    reaches = (day <= pl.max_horizontal("last", other("name_date"))) | (col("file_name") == other("file_name"))
    return pairs.with_columns(col("was_on").fill_null(False), spans=((col("first") <= day) & reaches).fill_null(False))


def refitted_or_corrected(rows: pl.DataFrame) -> pl.DataFrame:
    """Set aside the earlier of two such rows where the later one corrects it. `rows` are keyed, with their files.

    Both count if one file had both. They also do if the unit had already come off that day, unless the later export
    spans the day of the row that it lacks.
    """
    if rows["file_id"].n_unique() < 2 or not rows.select(ON_AND_OFF.any()).item() or (pairs := _apart(rows)).is_empty():
        return rows
    pairs = _with_evidence(pairs, rows)
    still_listed = (col("since_run") < other("since_run")) & (other("since_run") <= col("last_seen"))
    closed = pairs.filter(~col("removed"), OTHER_IS_LATER, ~still_listed)
    # Without a serial they may be two units, and a row of another layout is no version of this one.
    pairs = pairs.filter("removed", col("serial_number").is_not_null(), col("from_event") == other("from_event"))
    unexplained = other("removed") & ~col("was_on")
    corrected = pairs.filter(OTHER_IS_LATER, col("was_moved") | col("spans") | unexplained)
    tied = (col("since_run") == other("since_run")) & (col("name_date") == other("name_date")).fill_null(True)
    conflict = pl.format(
        "the same installation has another removed_date in {} line {}; delete the wrong row, "
        "or put both in one file if the unit was refitted on the day it came off",
        other("file"),
        other("line"),
    )
    rows = give_way(give_way(rows, closed, REPLACED), corrected, REPLACED, rule=Rule.MOVED)
    return give_way(rows, pairs.filter(tied, unexplained), REJECTED, conflict)
