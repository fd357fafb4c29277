"""The page Data quality: what was loaded, what was rejected, and what is missing."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from flows.commands.standing import held_last
from onwing.dashboard.choosing import one_of
from onwing.dashboard.drawing import draw, html, offer, tabs, title
from onwing.pages import batch, quality
from onwing.pages.batch import Batch
from onwing.pages.blocks import Block, Heading, Note, Tone
from onwing.pages.markup import as_html
from onwing.pages.snapshot import Snapshot
from onwing.reports.corrections import correction_workbooks
from schemas.site import Site
from schemas.wording import words
from warehouse.held import HeldBatch


def _offer_workbooks(shown: Batch) -> None:
    makers: Mapping[str, Callable[[], bytes]] = (
        {name: partial(bytes, data) for name, data in shown.workbooks.items()}
        if isinstance(shown, HeldBatch)
        else correction_workbooks(shown)
    )
    if makers:
        draw([Note(batch.HOW_TO_CORRECT)])
        with st.container(horizontal=True):
            for name, make in makers.items():
                offer(f"Rejected rows of {words(name.partition('-')[0])}", name, make)


def _rejected(shown: Batch) -> list[Block]:
    _offer_workbooks(shown)
    return batch.rejected(shown)


def _of_the_published_run(snapshot: Snapshot, section: Callable[[Snapshot], list[Block]]) -> list[Block]:
    whose = f"The held run judged nothing, so this is of run {snapshot.run['run_id']}."
    return [Note(whose, Tone.QUIET), *section(snapshot)]


def quality_page(snapshot: Snapshot) -> None:
    """Draw the state of the last run's files, even if it was held, and then what the published run lacks."""
    title("Data quality")
    held, head = held_last(snapshot.site), st.container()
    runs: dict[str, Batch] = {"held": held, "published": snapshot} if held else {"published": snapshot}
    shown = one_of("Run", "run", runs, batch.name_of)
    is_held = isinstance(shown, HeldBatch)
    with head:
        draw([batch.held_answer(held, snapshot) if held and is_held else quality.answer(snapshot), batch.totals(shown)])
    files = {"Loads": partial(batch.loads, shown), "Rejected rows": partial(_rejected, shown)}
    results = {"What is missing": quality.missing, "Notices": quality.every_notice}
    contents = {
        **dict(reversed(files.items()) if is_held else files.items()),
        "Checks": partial(batch.checks, shown),
        **{
            name: partial(_of_the_published_run, snapshot, section) if is_held else partial(section, snapshot)
            for name, section in results.items()
        },
    }
    tabs(snapshot, "section", dict(contents))


def before_any_run(site: Site) -> None:
    """Draw the rejected rows of a site whose last run was held, and which has published none."""
    if held := held_last(site):
        draw([Heading("The held run"), batch.totals(held)])
        html(as_html(_rejected(held)))
