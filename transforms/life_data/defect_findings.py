"""The defects that name a task, as findings for it."""

from collections.abc import Iterator

import polars as pl

from schemas.inputs.findings import SIGNIFICANT
from schemas.notices import on_files
from schemas.wording import counted
from transforms.life_data.scope import days

col = pl.col
#: A finding with a defect's reference is that defect if it was written up within this many days of it.
_DAYS_APART = 31


def defect_findings(defects: pl.DataFrame, findings: pl.DataFrame) -> pl.DataFrame:
    """Return the defects that name a task, but for those that are among the findings too, where their grade counts.

    A finding of the same task and tail is the same defect if it has the same reference, or else the same day. One
    that is minor or unrelated never takes the place of a defect with another reference or description.
    """
    named = defects.drop_nulls("task").with_row_index()
    pairs = named.join(findings, on=["task", "tail"], suffix="_found")
    apart = (days("date") - days("date_found")).abs()
    differs = pl.any_horizontal(
        (col(name) != col(f"{name}_found")).fill_null(False) for name in ("reference", "description")
    )
    same = (col("reference") == col("reference_found")) & (apart <= _DAYS_APART) | (apart == 0) & (
        SIGNIFICANT | ~differs
    )
    return named.join(pairs.filter(same), on="index", how="anti", maintain_order="left").drop("index")


def notice_on_strays(strays: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """Yield a notice if there are defects that name a task which the MPD lacks."""
    for first in strays.sort("file", "line").select("task", "file", "line").head(1).to_dicts():
        yield on_files.DEFECTS_OF_NO_TASK.about_site(defects=counted(strays.height, "defect"), **first)
