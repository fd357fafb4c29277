"""The pages on what follows a change: the revisions of the MPD, and the changes that are watched."""

import streamlit as st

from onwing.dashboard.choosing import one_of, some_of
from onwing.dashboard.drawing import draw, title
from onwing.dashboard.searching import search
from onwing.pages import after_changes, answers, mpd_revisions
from onwing.pages.blocks import Note, Tone
from onwing.pages.columns import label
from onwing.pages.snapshot import Snapshot
from schemas.tables.watch import WatchState


def revisions_page(snapshot: Snapshot) -> None:
    """Draw the assessment of a revision of the MPD."""
    title("MPD revisions", "The tasks that a revision adds, deletes and changes, and what each means for the AMP.")
    if not (revisions := mpd_revisions.revisions(snapshot)):
        draw([Note(mpd_revisions.NONE_YET, Tone.EMPTY)])
        return
    revision = one_of("Revision", "revision", revisions, lambda each: each["revision"])
    draw(mpd_revisions.headline(revision))
    left, right, _ = st.columns(3)
    with left:
        words = search("revised", "Task, description or what changed")
    with right:
        effects = some_of("For the AMP", "effect", list(mpd_revisions.EFFECTS), mpd_revisions.EFFECTS.__getitem__)
    draw([mpd_revisions.tasks(snapshot, revision, words, effects)], snapshot)


def watched_page(snapshot: Snapshot) -> None:
    """Draw every change of an interval that has come into force, with how it is going."""
    title("After a change", "Findings and removals since each change of an interval, against those before it.")
    if (rows := after_changes.every_change(snapshot)).is_empty():
        draw([Note(after_changes.NONE_YET, Tone.EMPTY)])
        return
    draw([answers.after_changes(rows), after_changes.totals(rows)])
    left, right, _ = st.columns(3)
    with left:
        words = search("watched", "Task, description or reference")
    with right:
        states = some_of("How it is going", "going", [state.value for state in WatchState], label)
    draw([after_changes.listing(rows, words, states)], snapshot)
