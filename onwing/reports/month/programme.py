"""The changes to the programme that were in force in the month, and the decisions made in it."""

from dataclasses import replace
from datetime import date

import polars as pl

from onwing.pages import after_changes, changes, task
from onwing.pages.blocks import Block, Heading, Note, Table, Tone
from onwing.pages.columns import Column, Kind, label
from onwing.pages.snapshot import Snapshot
from onwing.reports.month.section import MOST_LISTED, MOST_ROWS, Section, last_day
from schemas.tables.watch import WatchState
from schemas.wording import counted, listed, words

col = pl.col
_STEPS = f"""
    with steps as (
        select decided_at as taken_at, decided_by as taken_by, task, decision as step, terms, why, cautions
        from ({task.DECISIONS})
        union all
        select
            taken_at, taken_by, task, state, concat_ws(', ', reference, 'effective ' || effective_date), why, cautions
        from change_steps
        where state in ('submitted', 'approved', 'withdrawn')
    )
    from steps where date_trunc('month', taken_at) = ? order by taken_at, task
"""
_DECIDED = (
    Column("taken_at", "Recorded (UTC)", Kind.MOMENT, (Column("taken_by", "By"),)),
    Column("task", "Task", Kind.TASK),
    Column("step", "Decision or step", Kind.CODE, (Column("terms", "Terms"),)),
    Column("why", "Why", under=(Column("cautions", "Cautions", optional=True),)),
)
_OF_THE_MONTH = f"""
    {changes.NOTABLE} and not run_history.looked_back and date_trunc('month', as_of) = ?
    order by run_id, task, applies_to, clock
"""


def _in_force(rows: pl.DataFrame, judged: str) -> Table:
    """Return the table of some watched changes, whose state is named as being `judged` on a day."""
    table = after_changes.listing(rows)
    own = {"how": f"How it is going, {judged}"}
    columns = [
        replace(each, heading=own.get(each.name, each.heading), optional=each.name == "until") for each in table.columns
    ]
    empty = "None was. A change comes from an approval in Onwing, a row of amp.csv or a revision of the MPD."
    return replace(table, columns=columns, empty=empty, most=4 * MOST_LISTED, download="Changes in force")


def programme_changes(snapshot: Snapshot, month: date) -> Section:
    """Return the changed intervals with how each is going, the month's decisions, and its changes of advice."""
    end, as_of = last_day(month), snapshot.run["as_of"]
    judged = f"as of {as_of}" + ", after the month" * (as_of > end)
    watched = (
        after_changes.every_change(snapshot)
        .filter(col("effective_date") <= end, (col("until") > month).fill_null(True))
        .with_columns(pl.when(col("until") <= end).then("until"))
    )
    steps, advice = snapshot.ask(_STEPS, month), snapshot.ask(_OF_THE_MONTH, month)
    later = f"How each is going is judged on all the records up to {as_of}, which go beyond this month."
    blocks: list[Block] = [
        Heading("Changed intervals in force", "Each sets its findings, removals and reports against those before.", 3),
        *([Note(later, Tone.WARNING)] if as_of > end and watched.height else []),
        _in_force(watched, judged),
        Heading("Decisions and approvals in this month", level=3),
        Table(steps, _DECIDED, "None was recorded.", "change_steps", MOST_ROWS, download="Decisions"),
        Heading("Changes of verdict or advice", "By the runs as of a day in this month.", 3),
        replace(changes.table(advice, "There was none.", most=MOST_LISTED), download="Changes of advice"),
    ]
    answer = "No changed interval was in force."
    if watched.height:
        counts = {state: watched.filter(state=state.value).height for state in WatchState}
        states = ", ".join(f"{number:,} {words(state)}" for state, number in counts.items() if number)
        new = watched.filter(col("effective_date") >= month).height
        answer = f"{counted(watched.height, 'changed interval')} in force, {new:,} of them new ({judged}: {states})."
    concerns = [
        f"{label(state)} after a change of interval, {judged}: {listed(tasks)}."
        for state in (WatchState.GOING_BADLY, WatchState.RISING)
        if (tasks := watched.filter(state=state.value)["task"].unique(maintain_order=True).to_list())
    ]
    answer += f" Decisions and approvals recorded: {steps.height:,}."
    return Section("Programme changes", answer, blocks, concerns=concerns)
