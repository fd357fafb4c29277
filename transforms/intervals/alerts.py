"""What a person should hear: the tasks whose state is new since the previous run."""

import polars as pl

from schemas.codes import Verdict

col = pl.col
_CALLS_FOR_A_CHANGE = [Verdict.SHORTEN.value, Verdict.EXTEND.value, Verdict.CHANGE_TASK.value]


def _states(recommendations: pl.DataFrame) -> pl.DataFrame:
    rows = recommendations.sort("task", ~col("governs").fill_null(False), "clock")
    safety = rows.filter("safety_review").with_columns(kind=pl.lit("safety_review"), state=pl.lit("safety review"))
    diverging = rows.filter(col("verdict").is_in(_CALLS_FOR_A_CHANGE)).with_columns(
        kind=pl.lit("divergence"), state="verdict"
    )
    return pl.concat([safety, diverging]).unique(["task", "state"], keep="first", maintain_order=True)


def new_alerts(recommendations: pl.DataFrame, previous: pl.DataFrame, first_id: int) -> pl.DataFrame:
    """Safety reviews come first. A state that lasts is raised once."""
    new = _states(recommendations).join(_states(previous), on=["task", "state"], how="anti", maintain_order="left")
    return new.select(
        "kind",
        "task",
        "part_number",
        alert_id=first_id + pl.int_range(pl.len()),
        message=pl.format("{} ({}): {}", "task", "state", "reason"),
    )
