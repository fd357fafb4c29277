"""An MPD as it is printed: a task over several rows, a column for each clock, several FECs in a cell."""

from dataclasses import replace

import polars as pl

from schemas.inputs import MPD
from schemas.inputs.mpd import INTERVAL_COLUMNS
from schemas.wording import listed
from transforms.ingest.reading.cells.values import NO_VALUE
from transforms.ingest.reading.table import Table
from transforms.ingest.reading.typed import unread

col = pl.col
_BARE_NUMBER = r"^[0-9][0-9.,' ]*$"


def with_one_row_a_task(table: Table) -> Table:
    """Join each row with neither task nor type to the task above it, as further lines of its cells."""
    goes_on = (
        col("task").is_null() & col("task_type").is_null() & col("reason").is_null() & (pl.int_range(pl.len()) > 0)
    )
    cells = table.cells.with_columns(goes_on=goes_on).with_columns(
        first=pl.when(~col("goes_on")).then("line").forward_fill()
    )
    continued = cells.filter("goes_on").select(
        "line", reason=pl.format("more of the task on line {}", "first"), raw="raw"
    )
    if continued.is_empty():
        return table
    # Other cells may repeat themselves on each row, but a limit may stand under both the threshold and the interval.
    in_full = ("raw", "interval", "threshold")
    lines = (col(in_full).drop_nulls(), col(MPD.readable.keys() - in_full).drop_nulls().unique(maintain_order=True))
    texts = (each.str.join("\n").replace("", None) for each in lines)
    others = col(name for name in table.cells.columns if name not in ("raw", *MPD.readable)).first()
    remark = f"has tasks that go on in the next row, on line {listed(continued['line'])}"
    return replace(
        table,
        cells=cells.group_by("first", maintain_order=True).agg(others, *texts).select(table.cells.columns),
        skipped=pl.concat([table.skipped, continued]),
        remarks=(*table.remarks, remark),
    )


def _limit(name: str, unit: pl.Expr) -> pl.Expr:
    text = pl.when(~col(name).str.contains(NO_VALUE), col(name) != "0").then(name)
    return (
        pl.when(text.str.contains(_BARE_NUMBER))
        .then(pl.concat_str(text, unit, separator=" ", ignore_nulls=True))
        .otherwise(text)
    )


def normalise(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """Return the rows with their limits joined in `interval` and `fec` tidied, and remarks."""
    limits = [_limit(name, pl.lit(unit or None, pl.String)) for name, (unit, _) in INTERVAL_COLUMNS.items()]
    own = pl.coalesce(
        _limit("interval", col("interval_unit")),
        pl.when(pl.all_horizontal(limit.is_null() for limit in limits)).then("interval"),
    )
    fec = pl.when(~col("fec").str.contains(NO_VALUE)).then("fec").str.replace_all(r"(?i)\b(?:fec|cat|mrb)[\s.:-]*", "")
    # An Excel with a decimal comma stores 6,9 as a number.
    fec = fec.str.replace_all(r"(?i)\s*\b(?:and|or)\b\s*", "/").str.replace(r"^([5-9])[.-]([5-9])$", "$1/$2")
    # Labour is only costed, so a cell such as TBD, or one figure for each zone, does not cost the task its verdict.
    unknown_labour = rows.filter(col(unread("man_hours")).is_not_null())["line"]
    remark = f"has man_hours that are no single number on line {listed(unknown_labour)}, read as blank"
    return rows.with_columns(
        *(pl.lit(None, pl.String).alias(unread(name)) for name in ("man_hours", "man_minutes")),
        interval=pl.concat_str([own, *limits], separator=" OR ", ignore_nulls=True).replace("", None),
        fec=fec.replace("", None),
    ), [remark] if unknown_labour.len() else []
