"""Records an owner, an action or a closure on alerts. Each is its own file in the journal, so it takes no lock."""

from collections.abc import Sequence
from dataclasses import fields
from typing import NamedTuple

from flows.delivery.outbox import amend_quietly
from schemas.alerts import Alert
from schemas.errors import OnwingError
from schemas.journal import Action
from schemas.site import Site
from schemas.wording import Row, counted, listed
from warehouse import journal
from warehouse.current import with_current_views
from warehouse.queries import Published

_ALERTS = """
    select
        stored.*, substr(stored.message, length(subject) + length(state) + 6) as detail, shown.alert_date,
        shown.action is not null as acted_on
    from store.alerts as stored join alerts as shown using (alert_id)
    where {} in ?
    order by alert_id
"""


class Response(NamedTuple):
    """What a person asks to record. A text that is None or blank leaves that as it was."""

    by: str
    owner: str | None = None
    action: str | None = None
    closes: bool | None = None


def _cleaned(response: Response) -> Response:
    by, owner, action = ((text or "").strip().encode(errors="replace").decode() for text in response[:3])
    if not by:
        raise OnwingError("Give the name of whoever records this, for those who read it later.")
    if not (owner or action or response.closes is not None):
        raise OnwingError("There is nothing to record. Give an owner or an action, or close or reopen the alert.")
    return Response(by, owner or None, action or None, response.closes)


def _entry(row: Row, response: Response) -> Action:
    alert = Alert(**{each.name: row[each.name] for each in fields(Alert)})
    return Action(alert=alert, as_of=row["alert_date"], delivered_at=row["delivered_at"], **response._asdict())


def _in_words(response: Response) -> str:
    state = {True: "closed", False: "opened again", None: None}[response.closes]
    told = [response.owner and f"owner {response.owner}", response.action and "an action", state]
    return "; ".join(filter(None, told))


def respond(site: Site, version: str, alerts: Sequence[int] | Sequence[str], response: Response) -> list[str]:
    """Record a response on every one of some alerts or on none, and return lines that say what was recorded.

    The alerts are given by number or by key. A number can pass to another alert if the warehouse is replaced.
    """
    response = _cleaned(response)
    if not alerts:
        raise OnwingError("Choose one alert or more.")
    named_by = "key" if isinstance(alerts[0], str) else "alert_id"
    with with_current_views(site, version) as warehouse:
        rows = warehouse.ask(_ALERTS.format(named_by), [list(alerts)])
    if unknown := [str(each) for each in alerts if each not in rows[named_by].to_list()]:
        if named_by == "key":
            raise OnwingError("The warehouse has been replaced since these alerts were shown. Choose them again.")
        raise OnwingError(f"There is no alert {listed(unknown)}. `onwing alerts --all` lists them with their numbers.")
    if response.closes and not response.action:
        waiting = {each.alert.key for each in journal.read(site).actions if each.action}
        if bare := [str(row["alert_id"]) for row in rows.to_dicts() if not (row["acted_on"] or row["key"] in waiting)]:
            raise OnwingError(
                f"No action is on record for alert {listed(bare)}. To close it, say what was done, or why nothing was."
            )
    entries = [_entry(row, response) for row in rows.to_dicts()]
    for entry in entries:
        journal.write(site, entry)
    amend_quietly(site)
    return [
        f"Recorded by {response.by} on {counted(rows.height, 'alert')}: {_in_words(response)}.",
        *(
            f"Alert {number}: {subject} ({state})"
            for number, subject, state in rows["alert_id", "subject", "state"].rows()
        ),
    ]


def actions_not_yet_shown(site: Site, warehouse: Published) -> str | None:
    """Return a sentence on the actions that are in the journal alone, or None if the warehouse has them all."""
    known = set(warehouse.ask("select key from store.actions")["key"])
    if not (waiting := {each.alert.key for each in journal.read(site).actions if each.key not in known}):
        return None
    return f"What was recorded on {counted(len(waiting), 'alert')} is safe, and shows once the next run has ended."
