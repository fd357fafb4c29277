"""A rejected-rows file that an engineer has corrected. Each of its rows names the row that it corrects."""

from dataclasses import replace

import polars as pl

from schemas.inputs import DECISION, ROW_ID
from schemas.inputs.columns import Kind
from schemas.settings.reading import FileSettings
from schemas.wording import counted
from transforms.ingest.reading.table import Table
from transforms.ingest.reading.written import checksum

col = pl.col
ACCEPT, DISCARD = "accept", "discard"
#: The original's id, then the checksum of the cells as Onwing wrote them.
_ROW_ID = r"^(r[0-9a-f]{12}-[0-9]+)-([0-9a-f]{6})$"


def own_rules(rules: FileSettings) -> FileSettings:
    """Return the rules for a file that Onwing wrote, where the export's headers, units and day numbers do not hold."""
    return FileSettings(date_order=rules.date_order, codes=rules.codes, encoding=rules.encoding, swapped_dates=False)


def edited_rows(table: Table, kind: Kind) -> Table:
    """Adds `corrects` and `discarded`, and skips the rows that are as Onwing wrote them and have no decision."""
    sums = [checksum(row.items()) for row in table.cells.select(list(kind.readable)).iter_rows(named=True)]
    decision = col(DECISION).str.to_lowercase()
    cells = table.cells.with_columns(
        corrects=col(ROW_ID).str.extract(_ROW_ID, 1),
        discarded=(decision == DISCARD).fill_null(False),
        unchanged=(col(ROW_ID).str.extract(_ROW_ID, 2) == pl.Series(sums, dtype=pl.String)).fill_null(False),
    )
    idle = col("unchanged") & decision.is_null()
    skipped = cells.filter(idle).select("line", reason=pl.lit("not corrected"), raw="raw")
    reason = (
        pl.when(~decision.is_in([ACCEPT, DISCARD]))
        .then(pl.lit(f"{DECISION} must be {ACCEPT}, {DISCARD} or blank"))
        .when(col("corrects").is_null(), col(ROW_ID).is_not_null() | col("discarded"))
        .then(pl.lit(f"{ROW_ID} is not as Onwing wrote it; copy it from the rejected-rows file again"))
    )
    counts = {"left uncorrected": skipped.height, "to discard": int(cells["discarded"].sum())}
    remarks = [f"has {counted(count, 'row')} {what}" for what, count in counts.items() if count]
    return replace(
        table,
        cells=cells.filter(~idle).with_columns(col("reason").fill_null(reason)),
        skipped=pl.concat([table.skipped, skipped]),
        remarks=(*table.remarks, *remarks),
    )
