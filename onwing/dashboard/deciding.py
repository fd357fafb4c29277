"""The form that records a decision or a step, for one task or for a selection."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from getpass import getuser
from typing import Any

import streamlit as st

from flows.commands.deciding import Terms
from onwing.dashboard.access import Access
from onwing.dashboard.desk import Desk, Request, Seen, as_shown
from onwing.dashboard.drawing import draw
from onwing.pages.blocks import Note, Tone
from onwing.pages.columns import label
from onwing.pages.entries import Entries, entries_of
from onwing.pages.snapshot import Snapshot
from onwing.pages.trail import trail
from schemas.alerts import Choice, Stage
from schemas.errors import OnwingError
from schemas.site import Site
from schemas.wording import counted

#: Each word's fields besides the name, and whether each must be filled.
_FIELDS: dict[str, dict[str, bool]] = {
    Choice.ACCEPT.value: {"interval": False, "threshold": False, "why": True},
    Choice.REJECT.value: {"why": True},
    Choice.SNOOZE.value: {"until": True, "why": True},
    Stage.SUBMIT.value: {"reference": False, "why": False},
    Stage.APPROVE.value: {"reference": True, "effective": True, "why": False},
    Stage.WITHDRAW.value: {"why": True},
}
_LABELS = {"by": "Your name", "effective": "Effective date"}
_FOR_ONE_TASK, _DAYS = ("interval", "threshold"), ("until", "effective")
NAME = "the decider's name"


def decider() -> str | None:
    """Return the visitor's name, or None if it is to be typed. Refuse a visitor who may not decide."""
    return Access(**st.secrets["onwing"]["access"]).decider(st.context.headers.get_all)


def login() -> str:
    """Return the login under which the dashboard runs, if it has a name."""
    with suppress(KeyError, OSError):
        return getuser()
    return ""


def _label(name: str) -> str:
    return _LABELS.get(name) or label(name)


def _value(name: str, typed: str) -> str | date | None:
    if not (typed := typed.strip()) or name not in _DAYS:
        return typed or None
    try:
        return date.fromisoformat(typed)
    except ValueError:
        raise OnwingError(f"{_label(name)}: '{typed}' is not a date. Write it as 2030-01-31.") from None


def _on_a_click(
    site: Site, desk: Desk, turn: int, word: str, shown: Mapping[str, Seen], keys: Mapping[str, str]
) -> None:
    try:
        by = decider()
        values: dict[str, Any] = {name: _value(name, st.session_state.get(key) or "") for name, key in keys.items()}
        if missing := [_label(name) for name in keys if _FIELDS[word].get(name, True) and not values[name]]:
            raise OnwingError(f"Fill in: {', '.join(missing)}.")
        if not shown:
            raise OnwingError("Choose one task or more.")
    except OnwingError as error:
        desk.refuse(turn, str(error))
        return
    st.session_state[NAME] = by = by or values.pop("by")
    desk.record(site, turn, shown, Request(word, by, values.pop("why"), Terms(**values)))


def _fields(word: str, tasks: Sequence[str], by: str | None, form: str) -> dict[str, str]:
    """Draw a word's fields, and return their keys by name. An interval is typed for one task, and stays with it."""
    needed = ({} if by else {"by": True}) | _FIELDS[word]
    keys = {name: f"{form} {name}" for name in needed if len(tasks) == 1 or name not in _FOR_ONE_TASK}
    with st.container(horizontal=True):
        for name in keys:
            keys[name] += f" {tasks[0]}" if name in _FOR_ONE_TASK else ""
            hint = "Blank: as advised" if name in _FOR_ONE_TASK else None if needed[name] else "Optional"
            st.text_input(
                _label(name),
                st.session_state.get(NAME, login()) if name == "by" else "",
                key=keys[name],
                placeholder="YYYY-MM-DD" if name in _DAYS else hint,
                width="stretch" if name == "why" else 190,
            )
    return keys


def _outcomes(desk: Desk, place: str) -> None:
    with st.container():
        if desk.outcomes:
            with st.container(border=True, key="outcomes"):
                draw([note for each in desk.outcomes for note in each.notes])
                st.button("Clear these messages", f"{place} clear", on_click=desk.outcomes.clear, type="tertiary")


def decide(snapshot: Snapshot, entries: Entries, place: str, tasks_for: Callable[[str, str], Sequence[str]]) -> None:
    """Draw the form of this `place`, or why the visitor cannot decide.

    `tasks_for` gives the tasks to which a word is to apply, and may draw a menu under the key that it is given.
    """
    try:
        by = decider()
    except OnwingError as error:
        draw([Note(str(error), Tone.QUIET)])
        return
    desk: Desk = st.session_state.setdefault(f"desk {place}", Desk())
    with desk.lock:
        turn = desk.turn
    form = f"{place} {turn}"
    word = st.segmented_control("Decide", list(_FIELDS), format_func=label, key=f"{form} word")
    with st.container():
        tasks = tasks_for(word, f"{form} tasks") if word else ()
    run_id = snapshot.run["run_id"]
    desk.seen = shown = {task: desk.seen.get(task) or as_shown(task, run_id, entries) for task in tasks}
    with st.container():
        if word:
            with st.form(form, enter_to_submit=False):
                keys = _fields(word, tasks, by, form)
                draw([Note(f"It is recorded in the name of {by}.", Tone.QUIET)] if by else [])
                st.form_submit_button(
                    f"{label(word)} {counted(len(tasks), 'task')}"
                    + " as advised" * (word == Choice.ACCEPT and len(tasks) > 1),
                    on_click=_on_a_click,
                    args=(snapshot.site, desk, turn, word, shown, keys),
                    key=f"{form} record",
                    type="primary",
                )
    _outcomes(desk, place)


def changes_of_a_task(snapshot: Snapshot, task: str) -> None:
    """Draw the trail of a task's changes, and the form for that task."""
    with st.container():
        draw(trail(snapshot, task), snapshot)
    with st.container():
        decide(snapshot, entries_of(snapshot), f"task {task}", lambda *_: [task])
