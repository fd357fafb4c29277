"""The form that gives alerts an owner or an action, closes them, or opens them again."""

import polars as pl
import streamlit as st

from flows.commands.acting import Response, respond
from onwing.dashboard.deciding import NAME, decider, login
from onwing.dashboard.drawing import draw, fold
from onwing.pages.blocks import Note, Tone
from onwing.version import __version__
from schemas.errors import OnwingError, in_words
from schemas.site import Site
from schemas.wording import printable

_BUTTONS = {"Record": None, "Record and close": True, "Open again": False}
#: The turn goes up with each response that is recorded, so the form starts afresh and a second click is void.
_TURN, _OUTCOME = "turn of the alerts' form", "outcome of the alerts' form"


def _on_a_click(site: Site, turn: int, closes: bool | None) -> None:
    state = st.session_state
    if turn != state.get(_TURN, 0):
        return
    alerts, by, owner, action = (state.get(f"act {turn} {name}") for name in ("alerts", "by", "owner", "action"))
    try:
        by = decider() or by or ""
        lines = respond(site, __version__, alerts or [], Response(by, owner, action, closes))
    except (OnwingError, OSError) as error:
        state[_OUTCOME] = [Note(f"Not recorded. {in_words(error)}", Tone.DANGER)]
        return
    state.update({_TURN: turn + 1, NAME: by, _OUTCOME: [Note(line) for line in lines]})


def act(site: Site, listed: pl.DataFrame) -> None:
    """Draw the form for any of the `listed` rows of `alerts`, or why the visitor cannot use it."""
    try:
        by = decider()
    except OnwingError as error:
        draw([Note(str(error), Tone.QUIET)])
        return
    turn = st.session_state.get(_TURN, 0)
    rows = listed.select("alert_key", "alert_id", "message").iter_rows()
    labels = {key: printable(f"{number}: {message[:110]}") for key, number, message in rows}
    with fold("Record an owner or an action"), st.form(f"act {turn}", enter_to_submit=False, border=False):
        hint = "Choose from those listed below"
        st.multiselect("Alerts", labels, format_func=labels.__getitem__, key=f"act {turn} alerts", placeholder=hint)
        with st.container(horizontal=True):
            if not by:
                st.text_input("Your name", st.session_state.get(NAME, login()), key=f"act {turn} by", width=190)
            st.text_input("Owner", key=f"act {turn} owner", placeholder="Blank: as it is", width=240)
            st.text_input("Action", key=f"act {turn} action", placeholder="What was done, or is to be")
        draw([Note(f"It is recorded in the name of {by}.", Tone.QUIET)] if by else [])
        with st.container(horizontal=True):
            for name, closes in _BUTTONS.items():
                st.form_submit_button(name, on_click=_on_a_click, args=(site, turn, closes))
    draw(st.session_state.get(_OUTCOME, []))
