"""Decisions and the steps of accepted changes, in the warehouse. Copying one from the journal twice changes nothing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime

import polars as pl

from schemas.alerts import Stage
from schemas.journal import Decision, Step
from warehouse.advice import WITH_JOURNAL
from warehouse.journal import Journal
from warehouse.queries import Published
from warehouse.store import Store

#: The first format with the steps of a change.
_WITH_STEPS = 9
_EVIDENCE = (
    *("applies_to", "clock", "verdict", "safety_review", "failures", "mpd_interval", "amp_interval"),
    *("optimal_interval", "optimal_lower", "optimal_upper", "recommended_interval"),
)
_APPROVED = """
    select
        task, key as decision, "interval", threshold, reference, effective_date,
        coalesce(try_cast(regexp_extract(entry, '"as_of":"([0-9-]+)"', 1) as date), decided_at::date) as accepted_as_of
    from store.decisions
    join (
        select decision as key, stage, reference, effective_date from store.steps
        qualify row_number() over (partition by decision order by taken_at desc, key desc) = 1
    ) using (key)
    where stage = 'approve'
    order by decided_at, key
"""
_ACCEPTED = """
    select decision_id, task, applies_to, clock, chosen_interval as "interval", chosen
    from store.decisions join store.decided_limits using (key)
    where decision = 'accept' and ending is distinct from 'withdrawn' and chosen_interval is not null
    qualify decided_at = max(decided_at) over (partition by task)
    order by all
"""


def _lines(cautions: Iterable[str] | None) -> str | None:
    return None if cautions is None else "\n".join(cautions)


def _add_evidence(store: Store, entries: Sequence[Decision | Step]) -> None:
    limits = [
        {"key": entry.key, "chosen_interval": each.interval}
        | {name: getattr(each.evidence, name) for name in _EVIDENCE}
        for entry in entries
        for each in entry.limits
    ]
    store.append("decided_limits", pl.DataFrame(limits, infer_schema_length=None))


def _run_seen(entry: Decision | Step, starts: Mapping[int, datetime]) -> int | None:
    """Return the run that an entry was made on, or None if the warehouse lacks that run."""
    start, stated = starts.get(entry.run_id), entry.run_started_at if isinstance(entry, Decision) else None
    return entry.run_id if start and (start == stated if stated else start <= entry.at) else None


def _add_new_decisions(store: Store, new: Sequence[Decision], starts: Mapping[int, datetime]) -> None:
    rows = [
        decision.model_dump(include={"key", "task", "why", "interval", "threshold"})
        | {"run_id": _run_seen(decision, starts)}
        | {"decision_id": decision_id, "decided_at": decision.at, "decided_by": decision.by}
        | {"decision": decision.choice.value, "snoozed_until": decision.until, "entry": decision.model_dump_json()}
        | {"chosen": decision.chosen, "cautions": _lines(decision.cautions)}
        for decision_id, decision in enumerate(new, start=store.next_id("decisions", "decision_id"))
    ]
    store.append("decisions", pl.DataFrame(rows, infer_schema_length=None))


def _add_new_steps(store: Store, new: Sequence[Step], starts: Mapping[int, datetime]) -> None:
    rows = [
        step.model_dump(include={"key", "decision", "why", "reference", "effective_date"})
        | {"run_id": _run_seen(step, starts), "stage": step.stage.value, "taken_at": step.at, "taken_by": step.by}
        | {"cautions": _lines(step.cautions), "entry": step.model_dump_json()}
        for step in new
    ]
    store.append("steps", pl.DataFrame(rows, infer_schema_length=None))
    if withdrawn := [step.decision for step in new if step.stage == Stage.WITHDRAW]:
        store.connection.execute("update store.decisions set ending = 'withdrawn' where key in ?", [withdrawn])


def add_decisions(store: Store, entries: Journal) -> None:
    """Store the journal's decisions and steps that are new, with the evidence that was seen."""
    if not (entries.decisions or entries.steps):
        return
    known = store.keys("decisions") | store.keys("steps")
    decisions = [each for each in entries.decisions if each.key not in known]
    steps = [each for each in entries.steps if each.key not in known]
    starts = dict(store.ask("select run_id, started_at from store.runs").iter_rows())
    _add_new_decisions(store, decisions, starts)
    _add_new_steps(store, steps, starts)
    _add_evidence(store, [*decisions, *steps])


def add_missing_cautions(store: Store, cautions: Callable[[Decision], Iterable[str]]) -> None:
    """Give their cautions to the decisions of releases that did not keep them."""
    for key, entry in store.ask("select key, entry from store.decisions where cautions is null").iter_rows():
        found = _lines(cautions(Decision.model_validate_json(entry)))
        store.connection.execute("update store.decisions set cautions = ? where key = ?", [found, key])


def approved_changes(store: Store) -> pl.DataFrame:
    """Return the rows of `APPROVED_CHANGES`."""
    return store.ask(_APPROVED)


def accepted_limits(store: Store) -> pl.DataFrame:
    """Return the rows of `ACCEPTED_LIMITS`."""
    return store.ask(_ACCEPTED)


def entries_in(warehouse: Published) -> tuple[list[Decision], list[Step], dict[str, str]]:
    """Return the decisions and steps that a warehouse of any format has, and how each ended decision ended, by key."""
    if warehouse.format < WITH_JOURNAL:
        return [], [], {}
    decisions = warehouse.ask("select key, ending, entry from store.decisions")
    steps = warehouse.ask("select entry from store.steps")["entry"] if warehouse.format >= _WITH_STEPS else ()
    return (
        [Decision.model_validate_json(entry) for entry in decisions["entry"]],
        [Step.model_validate_json(entry) for entry in steps],
        dict(decisions.drop_nulls("ending").select("key", "ending").iter_rows()),
    )


def standing_decisions(store: Store) -> dict[str, Decision]:
    """Return each task's latest decision, by task, unless that has ended."""
    latest = store.ask(
        "select task, entry from store.decisions "
        "qualify row_number() over (partition by task order by decided_at desc, key desc) = 1 and ending is null"
    )
    return {task: Decision.model_validate_json(entry) for task, entry in latest.iter_rows()}


def end_decisions(store: Store, endings: dict[str, str], run_id: int) -> None:
    """Record that decisions ended in this run. `endings` says how, by the decision's key."""
    for key, ending in endings.items():
        store.connection.execute(
            "update store.decisions set ended_in = ?, ending = ? where key = ?", [run_id, ending, key]
        )
