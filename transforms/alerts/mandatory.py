"""Alerts on an approved programme that exceeds a mandatory limit. No decision silences them."""

from collections.abc import Set

import polars as pl

from schemas.alerts import Alert, AlertKind
from schemas.wording import sentence


def mandatory_alerts(notices: pl.DataFrame, standing: Set[str]) -> tuple[list[Alert], set[str]]:
    """Return an alert for each of these rows of `TASK_NOTICES` that is not `standing`, and all that now stand."""
    found = {f"{task}/{message}": (task, message, remedy) for task, message, remedy in notices.iter_rows()}
    alerts = [
        Alert(
            AlertKind.MANDATORY_LIMIT,
            task,
            "over a mandatory limit",
            sentence(f"{message}; {remedy}"),
            task,
            None,
            True,
        )
        for subject, (task, message, remedy) in found.items()
        if subject not in standing
    ]
    return alerts, set(found)
