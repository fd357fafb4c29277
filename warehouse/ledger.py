"""Alerts, deliveries and decisions in the warehouse. Copying an entry from the journal twice changes nothing."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime

import polars as pl

from schemas.alerts import Alert
from schemas.journal import Attempt, Decision, Entry
from schemas.site import Site
from warehouse import journal, staging
from warehouse.connections import writing
from warehouse.journal import Journal
from warehouse.locks import Lock, holding
from warehouse.migrate import FORMAT
from warehouse.queries import published
from warehouse.store import Store

_LAPSED = "lapsed"
_EVIDENCE = (
    *("applies_to", "clock", "verdict", "safety_review", "failures", "mpd_interval"),
    *("optimal_interval", "optimal_lower", "optimal_upper", "recommended_interval"),
)


def _keys(store: Store, table: str) -> set[str]:
    return set(store.ask(f"select distinct key from store.{table}")["key"])


def add_alerts(store: Store, alerts: Sequence[Alert], run_id: int, at: datetime) -> None:
    """Store the alerts that are new, under `run_id`. One with no time of its own was raised `at`."""
    if not alerts:
        return
    known, first = _keys(store, "alerts"), store.next_id("alerts", "alert_id")
    rows = [
        asdict(alert) | {"alert_id": alert_id, "message": alert.message, "raised_at": alert.raised_at or at}
        for alert_id, alert in enumerate((alert for alert in alerts if alert.key not in known), start=first)
    ]
    store.append("alerts", pl.DataFrame(rows, infer_schema_length=None).drop("detail", strict=False), run_id)


def add_attempts(store: Store, attempts: Sequence[Attempt], run_id: int) -> None:
    """Store the attempts' alerts, and a row of `failed_runs` for each attempt that has ended."""
    for attempt in attempts:
        add_alerts(store, attempt.alerts, run_id, attempt.at)
        if attempt.ending and attempt.key not in _keys(store, "failed_runs"):
            row = {"key": attempt.key, "started_at": attempt.at, "ending": attempt.ending.value, "cause": attempt.cause}
            store.append("failed_runs", pl.DataFrame([row]))


def _add_decisions(store: Store, decisions: Sequence[Decision]) -> None:
    known, first = _keys(store, "decisions"), store.next_id("decisions", "decision_id")
    new = [decision for decision in decisions if decision.key not in known]
    # Of a decision on another warehouse's run, nothing here says whether it has been reopened since.
    runs = set(store.ask("select run_id, started_at from store.runs").iter_rows())
    rows = [
        decision.model_dump(include={"key", "task", "why", "interval", "threshold"})
        | ({"run_id": decision.run_id} if (decision.run_id, decision.run_started_at) in runs else {"ending": _LAPSED})
        | {"decision_id": decision_id, "decided_at": decision.at, "decided_by": decision.by}
        | {"decision": decision.choice.value, "snoozed_until": decision.until, "entry": decision.model_dump_json()}
        for decision_id, decision in enumerate(new, start=first)
    ]
    limits = [
        {"key": decision.key, "chosen_interval": each.interval}
        | {name: getattr(each.evidence, name) for name in _EVIDENCE}
        for decision in new
        for each in decision.limits
    ]
    store.append("decisions", pl.DataFrame(rows, infer_schema_length=None))
    store.append("decided_limits", pl.DataFrame(limits, infer_schema_length=None))


def add_journal(store: Store, entries: Journal) -> None:
    """Store the decisions, deliveries and completions. Attempts stay in the journal until a run succeeds."""
    if entries.decisions:
        _add_decisions(store, entries.decisions)
    known = _keys(store, "deliveries") if entries.deliveries else set()
    for each in entries.deliveries:
        if each.key not in known:
            about = each.model_dump(include={"key", "channel", "service", "problem"}) | {"tried_at": each.at}
            store.append("deliveries", pl.DataFrame([about | {"alert": alert} for alert in each.alerts]))
    for completion in entries.completions:
        store.connection.execute(
            "update store.alerts set delivered_at = ? where delivered_at is null and key in ?",
            [completion.at, completion.alerts],
        )


def latest_decisions(store: Store) -> tuple[dict[str, Decision], dict[str, Decision]]:
    """Return each task's latest decision, by task: those that stand, and those that have lapsed."""
    latest = store.ask(
        "select task, entry, ending from store.decisions "
        "qualify row_number() over (partition by task order by decided_at desc, key desc) = 1"
    )
    standing, lapsed = (
        {task: Decision.model_validate_json(entry) for task, entry, own in latest.iter_rows() if own == ending}
        for ending in (None, _LAPSED)
    )
    return standing, lapsed


def end_decisions(store: Store, endings: dict[str, str], run_id: int) -> None:
    """Record that decisions ended in this run. `endings` says how, by the decision's key."""
    for key, ending in endings.items():
        store.connection.execute(
            "update store.decisions set ended_in = ?, ending = ? where key = ?", [run_id, ending, key]
        )


def _removable(entries: Journal) -> list[Entry]:
    """Return the deliveries and completions, or none while a failed run's alert has yet to reach the warehouse."""
    return [] if any(attempt.alerts for attempt in entries.attempts) else [*entries.deliveries, *entries.completions]


def _needs_amending(site: Site) -> bool:
    entries = journal.read(site)
    if not site.warehouse.exists() or not (_removable(entries) or entries.decisions):
        return False
    with published(site) as warehouse:
        if warehouse.format != FORMAT:
            return False
        known = set(warehouse.ask("select key from store.decisions")["key"])
    return bool(_removable(entries)) or any(decision.key not in known for decision in entries.decisions)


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
                    add_journal(Store(connection), entries)
                staging.publish(site)
                journal.remove(site, _removable(entries))
            finally:
                staging.discard(site)
