"""Every change by its state, from the advice that proposes it to the day on which it is in force."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from urllib.parse import urlencode

import polars as pl

from onwing.pages.blocks import Table, Tile, Tiles
from onwing.pages.columns import DESCRIPTION, TASK, Column, Kind, label
from onwing.pages.entries import (
    Entries,
    advice_in_words,
    as_cautions,
    basis_of,
    cautions_of,
    decided_in_words,
    done,
    evidence_in_brief,
    gravest,
    limits_in_words,
    seen_in,
)
from onwing.pages.searching import holding, in_words
from onwing.pages.snapshot import Snapshot
from schemas.alerts import Choice, Limit
from schemas.journal import Decision, Step
from schemas.wording import Row, words
from transforms.programme.interval_changes import AMP_ROW
from warehouse.advice import limits_in

BOARD_PAGE = "board"
#: These await a decision. A task is `for_review` if it needs a safety review and no change is advised.
UNDECIDED = ("reopened", "for_review", "proposed")
UNDER_WAY = ("accepted", "submitted", "approved")
SET_ASIDE = ("snoozed", "rejected")
ENDED = ("overtaken", "withdrawn", "replaced")
STATES = (*UNDECIDED, *UNDER_WAY, "in_force", *SET_ASIDE, *ENDED)
_TEXTS = (
    *("task", "description", "state", "standing", "mpd", "amp", "amp_reference", "verdict", "advice", "decided"),
    *("basis", "who", "reference", "why", "cautions", "evidence", "remarks"),
)
_SCHEMA = pl.Schema(
    dict.fromkeys(_TEXTS, pl.String())
    | {"safety_review": pl.Boolean(), "grave": pl.Boolean(), "day": pl.Date(), "effective_date": pl.Date()}
)
_TASKS = """
    select
        task, description, mpd_text, threshold, amp_text, amp_threshold, reference as amp_reference, amp_chosen,
        differ as amp_by_aircraft, change_state, safety_review, exceeds_mandatory
    from (
        select
            task, any_value(description) as description, any_value(change_state) as change_state,
            bool_or(amp_chosen) as amp_chosen, bool_or(safety_review) as safety_review,
            bool_or(exceeds_mandatory) as exceeds_mandatory, min(task_priority) as task_priority
        from task_limits
        group by task
    )
    left join (select task, "interval" as mpd_text, threshold from mpd) using (task)
    left join (from store.revisions where in_force) using (task)
    order by task_priority, task
"""
_IN_THE_AMP = """
    select task, new_text as decided, reference, effective_date
    from store.watched_changes
    anti join (from programme_changes where state = 'in_force') using (task)
    where origin = ? and "until" is null and state <> 'nothing_to_compare'
"""
_STATE = Column("standing", "State", Kind.NAME)
_FIGURES = (
    Column("mpd", "MPD"),
    Column("amp", "AMP", under=(Column("amp_reference", "AMP reference"),)),
    Column("verdict", "Advice", Kind.VERDICT, (Column("advice", "Advised"),)),
    Column("decided", "Decided", under=(Column("basis", "Chosen or advised"),)),
)
_WHO = Column("who", "By", under=(Column("day", "On (UTC)", Kind.DAY),))
_REFERENCE, _EFFECTIVE = Column("reference", "Reference"), Column("effective_date", "Effective", Kind.DAY)
COLUMNS = (TASK, _STATE, *_FIGURES, _WHO, replace(_EFFECTIVE, under=(_REFERENCE,)))
_EXPORTED = (
    *(Column("task", "Task", Kind.TASK), DESCRIPTION, _STATE, Column("safety_review", "Safety review", Kind.FLAG)),
    *(*_FIGURES, _WHO, _EFFECTIVE, _REFERENCE, Column("why", "Why"), Column("cautions", "Cautions")),
)


def _advice(limits: Sequence[Limit]) -> Row:
    return {"verdict": gravest(limits), "advice": advice_in_words(limits)}


def _in_force(task: Row) -> Row:
    """Return what the MPD and the AMP now have for a task."""
    amp = limits_in_words(task["amp_text"], task["amp_threshold"])
    return {
        "description": task["description"],
        "mpd": limits_in_words(task["mpd_text"], task["threshold"]),
        "amp": f"{amp} (chosen)" if amp and task["amp_chosen"] else amp or "as the MPD",
        "amp_reference": task["amp_reference"],
    }


def _warnings(task: Row) -> Iterator[str]:
    if task["exceeds_mandatory"]:
        yield "The AMP exceeds a mandatory limit."
    if task["amp_by_aircraft"]:
        yield f"The AMP differs by aircraft: {task['amp_by_aircraft']}."


def _decided(decision: Decision, steps: Sequence[Step] = ()) -> Row:
    """Return the columns that a decision and its steps fill. The last of them says who and when."""
    every: list[Decision | Step] = [decision, *steps]
    until = f" until {decision.until}" if decision.until else ""
    return _advice(seen_in(decision)) | {
        "task": decision.task,
        "decided": decided_in_words(decision),
        "basis": basis_of(decision),
        "who": every[-1].by,
        "day": every[-1].at.date(),
        "why": "\n".join(f"{label(done(each))}{until} by {each.by}: {each.why}" for each in every if each.why),
        "cautions": [caution for each in every for caution in cautions_of(each)],
    }


def _since(decision: Decision, reopened: bool, limits: Sequence[Limit]) -> Iterator[str]:
    """Yield how the evidence has moved since a change that is not yet in force was accepted."""
    if not limits:
        yield "The task is not in the latest run."
    elif (now := _advice(limits)) != _advice(seen_in(decision)):
        yield f"The advice is now {', '.join(filter(None, [words(now['verdict']), now['advice']]))}."
    elif reopened:
        yield "The evidence has changed materially since the change was accepted."


def _changes(snapshot: Snapshot, entries: Entries, limits: dict[str, list[Limit]]) -> Iterator[Row]:
    steps: dict[str, list[Step]] = {}
    for step in entries.steps:
        if step not in entries.waiting:
            steps.setdefault(step.decision, []).append(step)
    for change in snapshot.ask("from programme_changes order by accepted_at desc").iter_rows(named=True):
        decision = entries.decisions[change["decision_key"]]
        row = _decided(decision, steps.get(decision.key, ()))
        if change["state"] in UNDER_WAY:
            row["cautions"] += _since(decision, change["reopened"], limits.get(decision.task, ()))
        yield row | {name: change[name] for name in ("state", "reference", "effective_date")}


def _revised_in_the_amp(snapshot: Snapshot) -> Iterator[Row]:
    """Yield the watched changes in force that came in an `amp` file, and through no decision here."""
    for row in snapshot.ask(_IN_THE_AMP, AMP_ROW).iter_rows(named=True):
        yield row | {"state": "in_force", "basis": "from the AMP file"}


def _without_a_change(task: Row, latest: Decision | None, ending: str | None) -> Row | None:
    """Return the row of a task that has no change under way, or None if the board has no business with it."""
    answered = _decided(latest) if latest and latest.choice != Choice.ACCEPT else None
    if latest and answered and not ending:
        return answered | {"state": done(latest)}
    if task["change_state"] != "proposed" and not (task["safety_review"] or task["exceeds_mandatory"]):
        return None
    if answered and ending == "reopened":
        return answered | {"state": "reopened"}
    return {"task": task["task"], "state": "proposed" if task["change_state"] == "proposed" else "for_review"}


def every_change(snapshot: Snapshot, entries: Entries) -> pl.DataFrame:
    """Return a row for each change, and for each task that awaits a decision or was set aside, by state.

    A row that awaits a decision has today's advice, and any other the advice that was answered.
    """
    tasks = {row["task"]: row for row in snapshot.ask(_TASKS).iter_rows(named=True)}
    judged = limits_in(snapshot.warehouse, snapshot.run["run_id"])
    limits = {task: list(own) for task, own in groupby(judged, lambda limit: limit.task)}
    latest = {each.task: each for each in entries.decisions.values() if each not in entries.waiting}
    rows = [*_changes(snapshot, entries, limits), *_revised_in_the_amp(snapshot)]
    busy = {row["task"] for row in rows if row["state"] in (*UNDER_WAY, "reopened")}
    for name, task in tasks.items():
        decision = latest.get(name)
        ending = entries.endings.get(decision.key) if decision else None
        if name not in busy and (row := _without_a_change(task, decision, ending)):
            rows.append(row)
    for row in rows:
        own, live = tasks.get(row["task"]), row["state"] not in ("in_force", *ENDED)
        found = [*row.get("cautions", ()), *(_warnings(own) if own and live else ())]
        row |= _in_force(own) if own else {}
        row |= _advice(limits.get(row["task"], ())) if row["state"] in UNDECIDED else {}
        row["safety_review"] = bool(live and own and own["safety_review"])
        row["grave"] = row["safety_review"] or bool(live and own and own["exceeds_mandatory"])
        row["standing"], row["cautions"] = label(row["state"]), "\n".join(dict.fromkeys(found)) or None
        row["remarks"] = "\n".join(filter(None, [row.get("why"), *as_cautions(found)]))
        row["evidence"] = "\n".join(filter(None, [*evidence_in_brief(limits.get(row["task"], ())), row["remarks"]]))
    place = {name: number for number, name in enumerate(tasks)}
    rows.sort(key=lambda row: (not row["grave"], STATES.index(row["state"]), place.get(row["task"], 0)))
    return pl.DataFrame(rows, _SCHEMA)


def counts(rows: pl.DataFrame) -> Tiles:
    """Return the count of each state on the way into force, and of each other state that has any."""
    found, usual = dict(rows["state"].value_counts().rows()), ("proposed", *UNDER_WAY, "in_force")
    return Tiles(
        [
            Tile(label(state), f"{found.get(state, 0):,}", link=f"{BOARD_PAGE}?{urlencode({'state': state})}")
            for state in STATES
            if state in usual or state in found
        ]
    )


def matching(rows: pl.DataFrame, asked: str, states: Sequence[str]) -> pl.DataFrame:
    """Return the rows of `every_change` that hold these words and are in any of these states."""
    in_a_state = pl.col("state").is_in(states) if states else True
    return rows.filter(holding(asked, "task", "description", "who", "reference", "verdict"), in_a_state)


def table(rows: pl.DataFrame, asked: str = "", states: Sequence[str] = ()) -> Table:
    """Return the table of the rows of `every_change` that match a search and a filter."""
    empty = "No change matches. Clear the search or the states."
    return Table(
        matching(rows, asked, states),
        COLUMNS,
        empty if rows.height else "The evidence calls for no change, and none has been decided.",
        most=40,
        detail=Column("remarks", "Remarks"),
        download="board",
        exported=_EXPORTED,
        chosen_by=in_words({"the words": asked, "state": [words(state) for state in states]}),
    )


def with_evidence(rows: pl.DataFrame) -> Table:
    """Return a table of all these rows of `every_change`, each with today's evidence in brief."""
    filled = [column for column in COLUMNS if any(rows[each.name].count() for each in (column, *column.under))]
    return Table(rows, filled, most=max(rows.height, 1), detail=Column("evidence", "Evidence"))
