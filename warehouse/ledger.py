"""Alerts, deliveries and decisions in the warehouse. Copying an entry from the journal twice changes nothing."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime

import polars as pl

from schemas.alerts import Alert
from schemas.journal import Action, Attempt, Ending, Entry
from schemas.site import Site
from warehouse import journal, staging
from warehouse.connections import writing
from warehouse.decisions import add_decisions
from warehouse.journal import Journal
from warehouse.locks import Lock, holding
from warehouse.migrate import FORMAT
from warehouse.queries import published
from warehouse.store import Store

_KEPT_KEYS = "select key from store.decisions union select key from store.steps union select key from store.actions"


def add_alerts(store: Store, alerts: Sequence[Alert], run_id: int, at: datetime) -> None:
    """Store the alerts that are new, under `run_id`. One with no time of its own was raised `at`."""
    if not alerts:
        return
    known, first = store.keys("alerts"), store.next_id("alerts", "alert_id")
    rows = [
        asdict(alert) | {"alert_id": alert_id, "message": alert.message, "raised_at": alert.raised_at or at}
        for alert_id, alert in enumerate((alert for alert in alerts if alert.key not in known), start=first)
    ]
    store.append("alerts", pl.DataFrame(rows, infer_schema_length=None).drop("detail", strict=False), run_id)


def add_attempts(store: Store, attempts: Sequence[Attempt], run_id: int) -> None:
    """Store the attempts' alerts, and a row of `failed_runs` for each attempt that ended badly."""
    for attempt in attempts:
        add_alerts(store, attempt.alerts, run_id, attempt.at)
        if attempt.ending and attempt.ending != Ending.FINISHED and attempt.key not in store.keys("failed_runs"):
            row = {"key": attempt.key, "started_at": attempt.at, "ending": attempt.ending.value, "cause": attempt.cause}
            store.append("failed_runs", pl.DataFrame([row]))


def _add_actions(store: Store, actions: Sequence[Action]) -> None:
    """Store the actions that are new. An alert of theirs that the warehouse lacks comes back, and is not sent."""
    known, alerts = store.keys("actions"), store.keys("alerts")
    new = [each for each in actions if each.key not in known]
    for lost in {each.alert.key: each for each in new if each.alert.key not in alerts}.values():
        add_alerts(store, [lost.alert], store.next_id("runs", "run_id") - 1, lost.at)
        store.connection.execute(
            "update store.alerts set outdated = true, delivered_at = ? where key = ?",
            [lost.delivered_at, lost.alert.key],
        )
    rows = [
        each.model_dump(include={"key", "as_of", "owner", "action", "closes"})
        | {"alert": each.alert.key, "taken_at": each.at, "taken_by": each.by}
        for each in new
    ]
    store.append("actions", pl.DataFrame(rows, infer_schema_length=None))


def add_journal(store: Store, entries: Journal) -> None:
    """Store every entry but the attempts. Those that published nothing stay in the journal until a run succeeds."""
    add_decisions(store, entries)
    if entries.actions:
        _add_actions(store, entries.actions)
    known = store.keys("deliveries") if entries.deliveries else set()
    for each in entries.deliveries:
        if each.key not in known:
            about = each.model_dump(include={"key", "channel", "service", "problem"}) | {"tried_at": each.at}
            store.append("deliveries", pl.DataFrame([about | {"alert": alert} for alert in each.alerts]))
    for completion in entries.completions:
        store.connection.execute(
            "update store.alerts set delivered_at = ? where delivered_at is null and key in ?",
            [completion.at, completion.alerts],
        )


def _ended_after_publishing(entries: Journal) -> list[Attempt]:
    return [attempt for attempt in entries.attempts if attempt.published and attempt.ending]


def _removable(entries: Journal) -> list[Entry]:
    """Return what may leave the journal once it is stored. Deliveries stay while a failed run's alert is not stored."""
    ended = _ended_after_publishing(entries)
    waiting = any(attempt.alerts for attempt in entries.attempts if attempt not in ended)
    return [*ended] if waiting else [*ended, *entries.deliveries, *entries.completions]


def _needs_amending(site: Site) -> bool:
    entries = journal.read(site)
    kept = (*entries.decisions, *entries.steps, *entries.actions)
    if not site.warehouse.exists() or not (_removable(entries) or kept):
        return False
    with published(site) as warehouse:
        if warehouse.format != FORMAT:
            return False
        known = set(warehouse.ask(_KEPT_KEYS)["key"])
    return bool(_removable(entries)) or any(each.key not in known for each in kept)


def amend(site: Site) -> None:
    """Publish the last run again with the journal's new entries in it.

    If someone else is writing, this is left to them: each writer looks again once it has let go.
    """
    while _needs_amending(site):
        with holding(site, Lock.WRITING) as alone:
            if not alone:
                return
            try:
                entries = journal.read(site)
                if staging.copy_published(site) != FORMAT:
                    return
                with writing(staging.staged(site)) as connection:
                    store = Store(connection)
                    add_attempts(store, _ended_after_publishing(entries), store.next_id("runs", "run_id") - 1)
                    add_journal(store, entries)
                staging.publish(site)
                journal.remove(site, _removable(entries))
            finally:
                staging.discard(site)
