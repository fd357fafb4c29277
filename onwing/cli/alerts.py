"""Alerts and what has become of them."""

from dataclasses import asdict

from rich.console import Console

from flows.commands.standing import last_failure
from flows.delivery.outbox import Sent, refusals_at
from onwing.cli.terminal import console, table, text
from onwing.version import __version__
from schemas.site import Site
from schemas.wording import Row, counted, words
from warehouse import journal
from warehouse.current import with_current_views
from warehouse.queries import Published

_SHOWN_RUNS = 7
_ALERTS = "from store.alerts qualify ? or dense_rank() over (order by run_id desc) <= ? order by run_id, alert_id"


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
    _print_refusals(out, site)


def print_sent(sent: Sent, test: bool) -> None:
    """Print what was sent to each channel."""
    out = console()
    for name, count in sent.taken.items():
        out.print(text(f"Sent {'a test' if test else counted(count, 'alert')} to {name}."))
    if not sent.taken and not sent.problems:
        out.print(text("No alert is waiting."))


def _stored(site: Site, every_alert: bool) -> list[Row]:
    with with_current_views(site, __version__) as warehouse:
        return warehouse.ask(_ALERTS, [every_alert, _SHOWN_RUNS]).to_dicts()


def show_alerts(site: Site, every_alert: bool) -> None:
    """Print the alerts of the last seven runs that had any, or every alert, and those of failed runs."""
    out, entries = console(), journal.read(site)
    failures = [asdict(alert) | {"message": alert.message} for each in entries.attempts for alert in each.alerts]
    rows = [*(_stored(site, every_alert) if site.warehouse.exists() or not failures else ()), *failures]
    sent = {key for completion in entries.completions for key in completion.alerts}
    shown = table("Raised (UTC)", "Sent", "Alert")
    shown.columns[0].no_wrap = shown.columns[1].no_wrap = True
    for row in rows:
        shown.add_row(
            f"{row['raised_at']:%Y-%m-%d %H:%M}",
            "yes" if row.get("delivered_at") or row["key"] in sent else "no",
            text(row["message"], "red" if row["safety"] else ""),
        )
    out.print(shown if rows else text("No alert has been raised."))
    _print_refusals(out, site)
