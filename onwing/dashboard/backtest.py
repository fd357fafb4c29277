"""The page Backtest: past forecasts and verdicts beside what followed."""

from functools import partial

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
    draw(findings(snapshot, made))
    forecasts, verdicts = (partial(section, snapshot) for section in (backtest.forecasts, backtest.verdicts))
    tabs(snapshot, "compare", {"Forecasts": forecasts, "By part": by_part, "Verdicts": verdicts})
