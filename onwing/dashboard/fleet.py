"""The page that leads from the fleet to a chapter, and on to its aircraft, parts, tasks and source rows."""

import streamlit as st

from onwing.dashboard.choosing import one_of
from onwing.dashboard.drawing import draw, tabs, title
from onwing.pages import chapter, fleet
from onwing.pages.blocks import Note, Tone
from onwing.pages.log_entries import Selection
from onwing.pages.snapshot import Snapshot
from schemas.ata import chapter_name

_ALL = "all"
_CHAPTERS = "select distinct ata from chapter_reliability where aircraft_type = ? order by ata"
_TAILS = """
    select tail from defect_log where aircraft_type = $1 and ata = $2
    union select tail from interruption_log where aircraft_type = $1 and ata = $2
    order by tail
"""


def fleet_page(snapshot: Snapshot) -> None:
    """Draw the rates that are above their levels, and the type, month, chapter and tail that the address names."""
    title("Fleet", "Dispatch reliability, reports, repeat defects and MEL items, by type and ATA chapter.")
    if not (months := fleet.months_of(snapshot)):
        draw([Note(fleet.NO_RECORDS, Tone.EMPTY)])
        return
    answer = st.container()
    with st.container(horizontal=True):
        name = one_of("Aircraft type", "type", {each: each for each in months}, str, "month", "ata", "tail")
        month = one_of("Month", "month", {f"{each:%Y-%m}": each for each in months[name]}, "{:%Y-%m}".format)
        chapters = {_ALL: None} | {each: each for each in snapshot.ask(_CHAPTERS, name)["ata"]}
        ata, tail = one_of("Chapter", "ata", chapters, chapter_name, "tail"), None
        if ata:
            tails = {_ALL: None} | {each: each for each in snapshot.ask(_TAILS, name, ata)["tail"]}
            tail = one_of("Aircraft", "tail", tails, lambda each: each or "All aircraft")
    if ata:
        opening, detail = chapter.of_a_chapter(snapshot, Selection(name, month, ata, tail))
    else:
        opening, detail = fleet.of_a_type(snapshot, name, month)
        with answer:
            draw(fleet.answer(snapshot))
    draw(opening)
    tabs(snapshot, "detail", detail)
