"""Alerts on a new revision of the MPD, and on a change that is going badly. No decision silences them."""

from collections.abc import Set

import polars as pl

from schemas.alerts import Alert, AlertKind
from schemas.tables.watch import WatchState
from transforms.ingest.records.revision_names import as_heading


def revision_alerts(revisions: pl.DataFrame, standing: Set[str]) -> tuple[list[Alert], set[str]]:
    """Return an alert for each row of `MPD_REVISIONS` in force that has had none, and all that have had one."""
    new = [row for row in revisions.filter("in_force").iter_rows(named=True) if row["revision"] not in standing]
    alerts = [
        Alert(
            AlertKind.MPD_REVISION,
            as_heading(row["revision"]),
            "may not be whole" if row["caveat"] else "assessed",
            " ".join(filter(None, (row["summary"], row["caveat"], "Each task is on the page MPD revisions."))),
        )
        for row in new
    ]
    return alerts, {*standing, *(row["revision"] for row in new)}


def going_badly_alerts(watched: pl.DataFrame, standing: Set[str]) -> tuple[list[Alert], set[str]]:
    """Return an alert for each change in force that is going badly and has had none, and all that have had one."""
    rows = watched.filter(pl.col("until").is_null(), state=WatchState.GOING_BADLY.value).iter_rows(named=True)
    found = {f"{row['task']}/{row['effective_date']}": row for row in rows}
    alerts = [
        Alert(
            AlertKind.GOING_BADLY,
            row["task"],
            "change going badly",
            f"Its interval went from {row['old_text']} to {row['new_text']} on {row['effective_date']}. "
            + row["summary"],
            row["task"],
            safety=row["safety"],
        )
        for subject, row in found.items()
        if subject not in standing
    ]
    return alerts, {*standing, *found}
