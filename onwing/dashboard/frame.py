"""What every page has: the menu, the run's identity, its warnings, and a redraw when a run is published."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st

from flows.commands.standing import last_failure
from onwing.dashboard import after, backtest, board, details, escalating, fleet, lists, quality, studies
from onwing.dashboard.drawing import draw, html
from onwing.pages.blocks import Note, Tone
from onwing.pages.markup import style, templates
from onwing.pages.snapshot import ADVISES, Snapshot, snapshot_of
from schemas.errors import in_words
from schemas.journal import now
from schemas.links import FLEET_PAGE, PART_PAGE, STUDIES_PAGE, TASK_PAGE
from schemas.site import Site
from warehouse.current import stamp_of

_SECONDS_BETWEEN_LOOKS = 3
_ASSETS = Path(__file__).parent / "assets"
Page = Callable[[Snapshot], None]
#: The menu has a group for each of the user's jobs. In a group, each page is under its path.
MENU: dict[str, dict[str, tuple[str, Page]]] = {
    "Today": {
        "today": ("Today", lists.today_page),
        "alerts": ("Alerts", lists.alerts_page),
        "board": ("Board", board.board_page),
        "reports": ("Reports", lists.reports_page),
    },
    "Programme": {
        "tasks": ("Tasks", lists.tasks_page),
        "programme": ("Programme review", lists.programme_page),
        "packages": ("Check packages", lists.packages_page),
        "escalation": ("Escalation", escalating.escalation_page),
        "revisions": ("MPD revisions", after.revisions_page),
        "watched": ("After a change", after.watched_page),
        STUDIES_PAGE: ("Studies", studies.studies_page),
    },
    "Fleet": {
        FLEET_PAGE: ("Fleet", fleet.fleet_page),
        "parts": ("Parts", lists.parts_page),
    },
    "Data": {
        "quality": ("Data quality", quality.quality_page),
        "backtest": ("Backtest", backtest.backtest_page),
    },
}
#: These are reached by links, and each belongs to a group.
_BY_LINK: dict[str, dict[str, tuple[str, Page]]] = {
    "Programme": {TASK_PAGE: ("Task", details.task_page)},
    "Fleet": {PART_PAGE: ("Part", details.part_page)},
}


def _state_of(site: Site) -> object:
    """Return a value that changes when a run is published or fails, and each hour, as a run grows old."""
    return stamp_of(site), last_failure(site), f"{now():%Y%m%d%H}"


@st.fragment(run_every=_SECONDS_BETWEEN_LOOKS)
def _rerun_if_changed(site: Site, shown: object) -> None:
    if _state_of(site) != shown:
        st.rerun()


def _draw_page(site: Site, page: Page) -> None:
    if not site.warehouse.exists():
        failure = [Note(each, Tone.DANGER) for each in [last_failure(site)] if each]
        waiting = f"No run has been published in {site.root}. Use onwing run; this page will follow."
        draw([*failure, Note(waiting, Tone.EMPTY)])
        quality.before_any_run(site)
        return
    with snapshot_of(site) as snapshot:
        html(templates().get_template("strip.html").render(identity=snapshot.identity, synthetic=snapshot.synthetic))
        meant = st.query_params.get("site", snapshot.name)
        if meant != snapshot.name:
            strayed = f"That link is for the site '{meant}', and this is the dashboard of '{snapshot.name}'."
            remedy = "Start that site's dashboard, and give each site a dashboard.port of its own."
            draw([Note(f"{strayed} {remedy}", Tone.DANGER)])
        with st.container():  # a banner that comes or goes must not move a form, which would lose what is being typed
            draw(snapshot.warnings())
        page(snapshot)


def _show(site: Site, title: str, page: Page) -> None:
    st.set_page_config(page_title=f"{title} · Onwing")
    try:
        _draw_page(site, page)
    except Exception as error:
        if os.environ.get("ONWING_DEBUG"):
            raise
        with st.container(key="failure"):
            draw([Note(in_words(error), Tone.DANGER)])
    html(f'<footer class="quiet" data-drawn="{now().isoformat()}">{ADVISES}</footer>')


def show_page(site: Site) -> None:
    """Draw the menu, and the page that the address names."""
    state = _state_of(site)
    st.set_page_config(page_icon=_ASSETS / "icon.svg", layout="wide", initial_sidebar_state="collapsed")
    st.logo(_ASSETS / "logo.svg", size="large")
    st.html(f"<style>{style()}{(_ASSETS / 'frame.css').read_text(encoding='utf-8')}</style>")
    pages = {
        group: [
            st.Page(
                partial(_show, site, title, page),
                title=title,
                url_path=path,
                default=path == "today",
                visibility="visible" if path in listed else "hidden",
            )
            for path, (title, page) in (listed | _BY_LINK.get(group, {})).items()
        ]
        for group, listed in MENU.items()
    }
    chosen = st.navigation(pages, position="top")
    with st.container(key="unseen"):
        st.html(f"<script>{(_ASSETS / 'links.js').read_text(encoding='utf-8')}</script>", unsafe_allow_javascript=True)
        _rerun_if_changed(site, state)
    chosen.run()
