"""The steps that a task's changes have taken, each with who took it and the evidence that they saw."""

from collections.abc import Iterator

import polars as pl

from onwing.pages.blocks import Block, Heading, Table
from onwing.pages.columns import Column, Kind, label
from onwing.pages.entries import (
    advice_in_words,
    as_cautions,
    basis_of,
    cautions_of,
    decided_in_words,
    entries_of,
    evidence_in_brief,
    gravest,
    seen_in,
)
from onwing.pages.snapshot import Snapshot
from schemas.journal import Decision, Step
from schemas.wording import Row, words

_COLUMNS = (
    Column("step", "Step", Kind.NAME),
    Column("taken_at", "When (UTC)", Kind.MOMENT),
    Column("taken_by", "By"),
    Column("reference", "Reference"),
    Column("effective_date", "Effective", Kind.DAY),
    Column("verdict", "Advice seen", Kind.VERDICT, (Column("advice", "Advised"),)),
    Column("run_id", "On run", Kind.NUMBER),
)


def _rows(steps: pl.DataFrame, entries: list[Decision | Step]) -> Iterator[Row]:
    """Yield the rows of `change_steps` with their entries' evidence, which is written out only where it is new."""
    by_time = {entry.at: entry for entry in entries}
    before: list[str] = []
    for step in steps.iter_rows(named=True):
        entry = by_time.get(step["taken_at"])
        limits = seen_in(entries[0]) if step["state"] == "proposed" else seen_in(entry) if entry else []
        evidence = evidence_in_brief(limits)
        lines = [step["why"] and f"Why: {step['why']}", *(evidence if evidence != before else ())]
        lines += as_cautions(cautions_of(entry)) if entry else ()
        before = evidence or before
        yield step | {
            "step": label(step["state"]),
            "verdict": gravest(limits),
            "safety_review": any(limit.safety_review for limit in limits),
            "advice": advice_in_words(limits),
            "seen": "\n".join(filter(None, lines)),
        }


def trail(snapshot: Snapshot, task: str) -> list[Block]:
    """Return a heading and a table of steps for each change that was accepted for a task, the latest first."""
    entries = entries_of(snapshot)
    blocks: list[Block] = [*entries.not_yet_shown(task)]
    if not any(each.task == task for each in entries.decisions.values()):
        return blocks
    for change in snapshot.ask("from programme_changes where task = ? order by accepted_at desc", task).to_dicts():
        decision = entries.decisions[change["decision_key"]]
        own: list[Decision | Step] = [decision, *(step for step in entries.steps if step.decision == decision.key)]
        rows = list(_rows(snapshot.ask("from change_steps where decision_id = ?", change["decision_id"]), own))
        title = f"Change to {decided_in_words(decision)}, {basis_of(decision)}: {words(change['state'])}"
        steps = pl.DataFrame(rows, infer_schema_length=None)
        blocks += [
            Heading(title, "A later step repeats the evidence only if that had changed.", 3),
            Table(steps, _COLUMNS, view="change_steps", most=steps.height, detail=Column("seen", "Evidence seen")),
        ]
    return blocks
