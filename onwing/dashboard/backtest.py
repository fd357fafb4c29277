"""The page Backtest: past forecasts and verdicts beside what followed."""

import streamlit as st

from onwing.dashboard.drawing import draw, tabs, title
from onwing.dashboard.searching import search
from onwing.pages import backtest
from onwing.pages.backtest_findings import findings
from onwing.pages.blocks import Block, Note, Tone
from onwing.pages.snapshot import Snapshot


def backtest_page(snapshot: Snapshot) -> None:
    """Draw the backtest's findings, forecasts and verdicts."""

    def by_part() -> list[Block]:
        with st.columns([1, 2])[0]:
            return [backtest.parts(snapshot, search("forecast", "Part number or aircraft type"))]

    title("Backtest", "What Onwing would have said on past days, beside what followed.")
    if (made := backtest.made(snapshot)) is None:
        draw([Note(backtest.NONE_YET, Tone.EMPTY)])
        return
    found = findings(snapshot, made)
    draw(found.headline)
    contents = {
        "Forecasts": lambda: [*found.on_forecasts, *backtest.forecasts(snapshot)],
        "By part": by_part,
        "Verdicts": lambda: [*found.on_verdicts, *backtest.verdicts(snapshot)],
    }
    tabs(snapshot, "compare", dict(contents))
