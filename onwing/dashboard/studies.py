"""The page Studies: the list of them all, or the results of one."""

from functools import partial

import streamlit as st

from onwing.dashboard.drawing import draw, html, tabs, title
from onwing.dashboard.reporting import offer_report
from onwing.pages import (
    studies,
)
from onwing.pages.blocks import Note, Tone
from onwing.pages.snapshot import Snapshot
from onwing.reports.study import study_named, study_report
from onwing.reports.writing import study_name
from schemas.errors import OnwingError
from schemas.links import STUDIES_PAGE


def _every_study(snapshot: Snapshot) -> None:
    listing = studies.listing(snapshot)
    title(
        "Studies",
        "Of redundant systems and of maintenance strategy, on the latest fits. Each name leads to its results.",
    )
    draw([*([studies.answer(listing.rows)] if listing.rows.height else ()), listing], snapshot)


def studies_page(snapshot: Snapshot) -> None:
    """Draw the study that the address names, or else the list of them all."""
    if not (name := st.query_params.get("study")):
        _every_study(snapshot)
        return
    try:
        solved = study_named(snapshot, name)
    except OnwingError as error:
        draw([Note(str(error), Tone.WARNING)])
        _every_study(snapshot)
        return
    draw([studies.heading(solved), *studies.headline(solved, snapshot)])
    file = study_name(name, snapshot.run["run_id"])
    with st.container(horizontal=True, vertical_alignment="center"):
        offer_report(snapshot, "Study report", file, partial(study_report, name=name))
        html(f'<a href="{STUDIES_PAGE}">All studies</a>')
    if sections := studies.sections(solved, snapshot.currency, snapshot):
        tabs(snapshot, "of", {tab: partial(list, blocks) for tab, blocks in sections.items()})
