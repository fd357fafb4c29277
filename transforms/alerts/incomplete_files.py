"""One alert while files of the inbox are only partly copied, in place of one for each piece of advice that waits."""

from collections.abc import Set

from schemas.alerts import Alert, AlertKind

_INBOX = "Inbox"
_ON_HOLD = "Until it is whole, all advice to do less is on hold: do not act on it."
_WHOLE = "No file is incomplete any more. The advice that was on hold stands, unless an alert withdraws it."


def incomplete_file_alerts(notices: Set[str], standing: Set[str]) -> tuple[list[Alert], set[str]]:
    """Return the new alerts, and the notices on incomplete files that then stand reported."""
    alerts = []
    if new := sorted(notices - standing):
        detail = " ".join([*(f"{each}." for each in new), _ON_HOLD])
        alerts.append(Alert(AlertKind.NOT_JUDGED, _INBOX, "a file is incomplete", detail))
    elif standing and not notices:
        alerts.append(Alert(AlertKind.RUN_RECOVERED, _INBOX, "whole again", _WHOLE))
    return alerts, set(notices)
