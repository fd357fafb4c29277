"""Alerts and what has become of them."""

from dataclasses import asdict

from rich.console import Console

from flows.commands.acting import actions_not_yet_shown
from flows.commands.standing import last_failure
from flows.delivery.outbox import Sent, refusals_at
from onwing.cli.terminal import console, table, text
from onwing.version import __version__
from schemas.alerts import AlertKind
from schemas.site import Site
from schemas.wording import Row, counted, words
from warehouse import journal
from warehouse.current import with_current_views
from warehouse.queries import Published

_SHOWN_RUNS = 7
_ALERTS = """
    select *, alert_key as key from alerts
    qualify if($2, status = 'open', $1 or dense_rank() over (order by run_id desc) <= $3)
    order by run_id, alert_id
"""


def print_failure(out: Console, site: Site) -> None:
    """Print the last run's failure, if it failed, since the results shown are then older than they should be."""
    if failure := last_failure(site):
        out.print(text(failure, "bold red"))


def _print_refusals(out: Console, site: Site) -> None:
    for offer in refusals_at(site):
        waiting = f"{counted(len(offer.alerts), 'alert')} not yet sent to {offer.service}: {offer.problem}."
        out.print(text(f"{waiting} The next run tries again, as does `onwing alerts --send`.", "yellow"))


def print_new_alerts(out: Console, site: Site, warehouse: Published) -> None:
    """Print the latest run's alerts counted by kind, and those that a channel has refused."""
    new = warehouse.ask("from alerts where run_id = (select max(run_id) from runs)")
    kinds = new.group_by("kind", maintain_order=True).len().iter_rows()
    each = ", ".join(f"{count:,} {words(kind)}" for kind, count in kinds)
    sent = ", sent" if new.height and new["delivered_at"].null_count() == 0 else ""
    out.print(text(f"\n{counted(new.height, 'new alert')}{sent}: {each}" if each else "\nNo new alert", "bold"))
    for message in new.filter(kind=AlertKind.HISTORY_LOST.value)["message"]:
        out.print(text(message, "bold red"))
    _print_refusals(out, site)


def print_sent(sent: Sent, test: bool) -> None:
    """Print what was sent to each channel."""
    out = console()
    for name, count in sent.taken.items():
        out.print(text(f"Sent {'a test' if test else counted(count, 'alert')} to {name}."))
    if not sent.taken and not sent.problems:
        out.print(text("No alert is waiting."))


def print_waiting_actions(out: Console, site: Site) -> None:
    """Print how many of the actions on alerts are in the journal alone, if any are."""
    if journal.read(site).actions and site.warehouse.exists():
        with with_current_views(site, __version__) as warehouse:
            if waiting := actions_not_yet_shown(site, warehouse):
                out.print(text(waiting, "yellow"))


def _handling(row: Row) -> str:
    """Return a row's owner, action and closure, each on a new line."""
    closure = row.get("closed_at") and f"{row['closed_at']:%Y-%m-%d}, by {row['closed_by']}"
    facts = {"Owner": row.get("owner"), "Action": row.get("action"), "Closed": closure}
    return "".join(f"\n{name}: {value}" for name, value in facts.items() if value)


def _stored(site: Site, every_alert: bool, only_open: bool) -> list[Row]:
    with with_current_views(site, __version__) as warehouse:
        return warehouse.ask(_ALERTS, [every_alert, only_open, _SHOWN_RUNS]).to_dicts()


def show_alerts(site: Site, every_alert: bool, only_open: bool = False) -> None:
    """Print the alerts of the last seven runs that had any, or all, or the open ones; and those of failed runs."""
    out, entries = console(), journal.read(site)
    failures = [asdict(alert) | {"message": alert.message} for each in entries.attempts for alert in each.alerts]
    rows = [*(_stored(site, every_alert, only_open) if site.warehouse.exists() or not failures else ()), *failures]
    sent = {key for completion in entries.completions for key in completion.alerts}
    shown = table("No.", "Raised (UTC)", "Sent", "Alert")
    for column in shown.columns[:-1]:
        column.no_wrap = True
    for row in rows:
        shown.add_row(
            str(row.get("alert_id", "")),
            f"{row['raised_at']:%Y-%m-%d %H:%M}",
            "yes" if row.get("delivered_at") or row["key"] in sent else "no",
            text(row["message"], "red" if row["safety"] else "") + text(_handling(row), "cyan"),
        )
    out.print(shown if rows else text("No alert is open." if only_open else "No alert has been raised."))
    print_waiting_actions(out, site)
    _print_refusals(out, site)
