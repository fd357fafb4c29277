"""Alerts on data that have stopped coming: all of them, some aircraft's logs, or the removals."""

from collections.abc import Sequence, Set
from datetime import date
from itertools import pairwise

import polars as pl

from schemas.alerts import Alert, AlertKind
from schemas.batch_checks import LOG_STALE, REMOVALS_MISSING
from schemas.wording import counted, listed

#: How many of the latest days on record show how far apart entries usually are.
DAYS_TO_COMPARE = 7
_RECORDS = "Records"
_CHECKS = {LOG_STALE.name: "Flight logs", REMOVALS_MISSING.name: "Removals"}


def stale_alerts(
    days: Sequence[date], check_failures: pl.DataFrame, standing: Set[str], today: date, stale_days: int
) -> tuple[list[Alert], set[str]]:
    """Return the new alerts and the subjects that then stand reported. `days` are the latest on record, in order."""
    failed = check_failures.filter(pl.col("check_name").is_in(_CHECKS)).sort("check_name", "subject")
    found = [
        (_CHECKS[check], subject, f"{detail[0].upper()}{detail[1:]}.")
        for check, subject, detail in failed.select("check_name", "subject", "detail").iter_rows()
    ]
    age, usual = (today - max(days, default=today)).days, max(((b - a).days for a, b in pairwise(days)), default=1)
    # Once reported, the data must come within half of stale_days, or a feed that lags would be reported daily.
    if age - usual > (stale_days / 2 if f"{_RECORDS}/" in standing else stale_days):
        detail = (
            f"Nothing is on record after {days[-1]}, which is {counted(age, 'day')} before {today}, so the results "
            "do not know of later failures. Check that the exports still reach the inbox."
        )
        found.append((_RECORDS, "", detail))
    alerts = []
    for source in (_RECORDS, *_CHECKS.values()):
        new = [(subject, detail) for of, subject, detail in found if of == source and f"{of}/{subject}" not in standing]
        if new:
            others = f" Likewise {listed(subject for subject, _ in new[1:])}." if new[1:] else ""
            alerts.append(Alert(AlertKind.STALE_DATA, source, "stale", new[0][1] + others))
    return alerts, {f"{source}/{subject}" for source, subject, _ in found}
