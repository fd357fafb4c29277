"""A rejected-rows file that an engineer has corrected. Each of its rows names the row that it corrects."""

from dataclasses import replace

import polars as pl

from schemas.catalogue import DISCARD, ROW_ID
from schemas.code_spellings import FLAGS
from schemas.columns import Kind, plain
from schemas.reading_settings import FileSettings
from schemas.wording import counted
from transforms.reading.cells.values import translated
from transforms.reading.table import Table
from transforms.reading.written import checksum

col = pl.col
#: The original's id, then the checksum of the cells as Onwing wrote them.
_ROW_ID = r"^(r[0-9a-f]{12}-[0-9]+)-([0-9a-f]{6})$"


def own_rules(rules: FileSettings) -> FileSettings:
    """Onwing wrote the file, so the export's headers, units and day numbers do not hold in it."""
    return FileSettings(date_order=rules.date_order, codes=rules.codes, encoding=rules.encoding)


def edited_rows(table: Table, kind: Kind) -> Table:
    """Adds `corrects` and `discarded`, and skips the rows that are as Onwing wrote them."""
    sums = [checksum(row.items()) for row in table.cells.select(list(kind.readable)).iter_rows(named=True)]
    cells = table.cells.with_columns(
        corrects=col(ROW_ID).str.extract(_ROW_ID, 1),
        discarded=translated(
            table.cells[DISCARD],
            lambda text: FLAGS.get(plain(text), "yes" if text in "xX" else "no") == "yes",
            pl.Boolean(),
        ).fill_null(False),
        unchanged=(col(ROW_ID).str.extract(_ROW_ID, 2) == pl.Series(sums, dtype=pl.String)).fill_null(False),
    )
    idle = col("unchanged") & ~col("discarded")
    skipped = cells.filter(idle).select("line", reason=pl.lit("not corrected"), raw="raw")
    damaged = pl.when(col("corrects").is_null(), col(ROW_ID).is_not_null() | col("discarded"))
    reason = damaged.then(pl.lit(f"{ROW_ID} is not as Onwing wrote it; copy it from the rejected-rows file again"))
    remarks = [f"has {counted(skipped.height, 'row')} left uncorrected"] if skipped.height else []
    return replace(
        table,
        cells=cells.filter(~idle).with_columns(col("reason").fill_null(reason)),
        skipped=pl.concat([table.skipped, skipped]),
        remarks=(*table.remarks, *remarks),
    )
