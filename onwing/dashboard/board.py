"""The page Board: every change by its state, the form for a selection, and the board's papers."""

from datetime import date
from functools import partial

import polars as pl
import streamlit as st

from onwing.dashboard.choosing import some_of
from onwing.dashboard.deciding import decide
from onwing.dashboard.drawing import draw, fold, offer, title
from onwing.dashboard.searching import search
from onwing.pages import answers, board
from onwing.pages.blocks import Heading, Note, Tone
from onwing.pages.columns import label
from onwing.pages.entries import Entries, entries_of
from onwing.pages.snapshot import Snapshot
from onwing.reports.agenda import agenda
from onwing.reports.change_list import not_ready
from onwing.reports.minutes import minutes
from onwing.reports.writing import AGENDA, CHANGE_LISTS, made_afresh, minutes_name
from schemas.alerts import Choice, Stage
from schemas.wording import printable

#: The states whose tasks are on offer for each word. A task's own page takes any.
_OPEN_TO: dict[str, tuple[str, ...]] = {
    Choice.ACCEPT: (*board.UNDECIDED, *board.SET_ASIDE),
    Choice.REJECT: (*board.UNDECIDED, "snoozed"),
    Choice.SNOOZE: (*board.UNDECIDED, "snoozed"),
    Stage.SUBMIT: ("accepted",),
    Stage.APPROVE: ("accepted", "submitted"),
    Stage.WITHDRAW: board.UNDER_WAY,
}


def _selection(rows: pl.DataFrame, listed: pl.DataFrame, word: str, key: str) -> list[str]:
    """Draw a menu of the `listed` tasks that may take a word, and the evidence on those chosen. Return those."""
    offered = listed.filter(pl.col("state").is_in(_OPEN_TO[word]))["task"]
    descriptions, key = dict(rows.select("task", "description").rows()), f"{key} {word}"
    chosen: list[str] = st.multiselect(
        "Tasks",
        dict.fromkeys([*offered, *st.session_state.get(key, ())]),  # a redraw takes none out of the selection
        format_func=lambda task: printable(" — ".join(filter(None, [task, descriptions.get(task)]))),
        key=key,
        placeholder="Choose from those listed below" if offered.len() else "None of those listed below can take that",
    )
    own = rows.filter(pl.col("task").is_in(chosen), ~pl.col("state").is_in(["in_force", *board.ENDED]))
    gone = [task for task in chosen if task not in own["task"]]
    notes = [Note(f"Nothing now awaits the board on {', '.join(gone)}. Each task's page says why.", Tone.WARNING)]
    draw([board.with_evidence(own), *(notes if gone else ())])
    return chosen


def _minutes(snapshot: Snapshot, entries: Entries) -> None:
    if not (days := sorted({each.at.date() for each in entries.in_order()}, reverse=True)):
        return
    first: date = st.selectbox("Minutes from", days, format_func=str, key="minutes from", width=170)
    last: date = st.selectbox("To", [day for day in reversed(days) if day >= first], format_func=str, width=170)
    make = partial(minutes, first=first, last=last)
    offer("Minutes", minutes_name(first, last), partial(made_afresh, snapshot.site, make))


def papers(snapshot: Snapshot, entries: Entries) -> None:
    """Draw the downloads of the agenda, the minutes and the change list."""
    draw([Heading("Agenda and minutes", "What awaits the board, and what it decided on a day or between two.", 3)])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        offer("Agenda", AGENDA, partial(made_afresh, snapshot.site, agenda))
        _minutes(snapshot, entries)
    draw([Heading("Change list", "For the maintenance system. Approved changes are kept apart from the others.", 3)])
    if why := not_ready(entries):
        draw([Note(why, Tone.EMPTY)])
        return
    with st.container(horizontal=True):
        labels = ("Change list for Excel", "Approved, as CSV", "Not approved, as CSV")
        for shown, (name, make) in zip(labels, CHANGE_LISTS.items(), strict=True):
            offer(shown, name, partial(made_afresh, snapshot.site, make))


def board_page(snapshot: Snapshot) -> None:
    """Draw every change by its state, with the form and the downloads."""
    entries = entries_of(snapshot)
    rows = board.every_change(snapshot, entries)
    title("Board", "Each change on its way from advice into force, safety first. A task's page has its every step.")
    draw([*entries.not_yet_shown(), answers.board(rows), board.counts(rows)])
    with fold("Agenda, minutes and change list"):
        papers(snapshot, entries)
    left, right, _ = st.columns(3)
    with left:
        asked = search("about", "Task, description, verdict, name or reference")
    with right:
        states = some_of("State", "state", board.STATES, label)
    table = board.table(rows, asked, states)
    with st.container():
        decide(snapshot, entries, board.BOARD_PAGE, partial(_selection, rows, table.rows))
    draw([table], snapshot)
