"""The tab What if of a task's page. Its two inputs are in the page's address."""

import streamlit as st

from onwing.dashboard.choosing import typed
from onwing.pages.blocks import Block, Note, Tone
from onwing.pages.snapshot import Snapshot
from onwing.pages.subject import Subject
from onwing.pages.task_cards import TaskCards
from onwing.pages.what_if_inputs import answer, usual_interval, usual_reliability
from schemas.links import limit_key
from schemas.wording import Row

#: Their names in the address.
INPUTS = ("interval", "reliability")


def what_if_tab(snapshot: Snapshot, limit: Row, subject: Subject | None, own: TaskCards | None) -> list[Block]:
    """Draw the inputs, and return the blocks that answer them."""
    if not snapshot.by_this_version:
        return [Note("A what-if judges the task again, so it waits for a run by this version of Onwing.", Tone.EMPTY)]
    about = {"limit": limit_key(limit)} | ({"on": subject.name} if subject else {})
    with st.container(horizontal=True, vertical_alignment="bottom"):
        interval = typed(
            f"{limit['applies_to'].capitalize()} ({limit['unit']})", INPUTS[0], usual_interval(limit), about
        )
        reliability = typed("Required reliability", INPUTS[1], usual_reliability(limit), about)
    how = Note(
        "Change either figure and press Enter. Nothing is stored, and a link to this page keeps both.", Tone.QUIET
    )
    return [how, *answer(snapshot, limit, subject, own, interval, reliability)]
