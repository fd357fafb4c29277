"""The page that makes the case for a longer letter check. Its question is in its address."""

from functools import partial

import streamlit as st

from onwing.dashboard.choosing import one_of, some_of
from onwing.dashboard.drawing import draw, offer, tabs, title
from onwing.pages import escalation
from onwing.pages.blocks import Block, Heading, Note, Tone
from onwing.pages.columns import label
from onwing.pages.packages import NO_CHECKS
from onwing.pages.snapshot import Snapshot
from onwing.reports.escalation_pack import amp_csv, escalation_pack, file_stem
from onwing.reports.writing import made_afresh
from schemas.errors import OnwingError
from schemas.wording import printable
from transforms.programme.escalation.case import Escalation
from transforms.programme.escalation.checks import written
from transforms.programme.escalation.outcomes import Outcome
from transforms.programme.escalation.question import checks_to_escalate, usual_interval

_EVERY_TYPE = ""


@st.cache_resource(max_entries=4, show_spinner="Judging the check's tasks at the new interval")
def _case(_snapshot: Snapshot, run: str, check: str, to: str, aircraft_type: str | None) -> Escalation:
    """Return the case, which is kept by its `run` and question so that a change of tab judges nothing again."""
    return escalation.case_for(_snapshot, check, to, aircraft_type)


def _to_the_address() -> None:
    st.query_params["to"] = st.session_state["chosen to"]


def _pack(snapshot: Snapshot, case: Escalation, run_id: int) -> bytes:
    """Make the pack, unless a run has been published since the case was made."""
    if snapshot.run["run_id"] != run_id:
        return b"<p>A new run was published just now. Delete this file, and download it again.</p>"
    return escalation_pack(snapshot, case)


def _tasks(case: Escalation) -> list[Block]:
    with st.columns(3)[0]:
        outcomes = some_of("Outcome", "outcome", [each.value for each in Outcome], label)
    return [escalation.tasks(case, outcomes), Heading("The check and its multiples"), *escalation.multiples(case)]


def _in_force(case: Escalation, stem: str) -> list[Block]:
    if escalation.has_rows(case):
        offer("Rows for the amp file", f"amp-{stem}.csv", partial(amp_csv, case))
    return escalation.in_force(case)


def escalation_page(snapshot: Snapshot) -> None:
    """Draw the question, its answer, and the tabs of the case."""
    title("Escalation", "Can a whole letter check be done less often? Nothing is stored.")
    if not (checks := checks_to_escalate(snapshot.settings)):
        draw([Note(NO_CHECKS, Tone.EMPTY)])
        return
    types = snapshot.ask("select distinct aircraft_type from store.flying order by all").to_series().to_list()
    with (inputs := st.container(horizontal=True, vertical_alignment="bottom")):
        names = {name: name for name in checks}
        check = one_of("Letter check", "check", names, lambda name: f"{name}, now {written(checks[name])}", "to")
        to = st.query_params.get("to", "").strip() or written(usual_interval(checks[check], snapshot.settings.policy))
        st.session_state["chosen to"] = printable(to)
        st.text_input("New interval", key="chosen to", on_change=_to_the_address, width=300)
        choices = {each: each for each in (_EVERY_TYPE, *types)}
        kind = one_of("Aircraft type", "type", choices, lambda each: each or "All")
    try:
        case = _case(snapshot, f"{snapshot.identity} {snapshot.run['started_at']}", check, to, kind or None)
    except OnwingError as error:
        draw([Note(str(error), Tone.WARNING)])
        return
    run_id = snapshot.run["run_id"]
    stem = file_stem(case, run_id)
    with inputs:
        pack = partial(_pack, case=case, run_id=run_id)
        offer("Escalation pack", f"{stem}.html", partial(made_afresh, snapshot.site, pack))
    draw([Heading(escalation.asked(case)), *escalation.summary(case)])
    if case.tasks:
        contents = {
            "Tasks": partial(_tasks, case),
            "Savings": partial(escalation.savings, case),
            "Longest interval": partial(escalation.longest, case),
            "Trial plan": partial(escalation.trial, case),
            "Putting it in force": partial(_in_force, case, stem),
        }
        tabs(snapshot, "case", dict(contents))
