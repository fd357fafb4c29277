"""Blocks in Streamlit. Users' text goes only into escaped HTML and the data of charts, never into Markdown."""

from collections.abc import Callable, Iterable
from copy import deepcopy
from functools import partial
from itertools import groupby
from math import ceil

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from onwing.pages.blocks import Beside, Block, Figure, Heading, Note, Table, Tabs, Tone
from onwing.pages.markup import as_html
from onwing.pages.snapshot import Snapshot
from onwing.reports.workbook import workbook

_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
    "csv": "text/csv",
}


def html(markup: str) -> None:
    """Draw HTML whose text is already escaped."""
    st.html(f'<div class="ow">{markup}</div>')


def offer(label: str, name: str, make: Callable[[], bytes], key: str | None = None, plain: bool = False) -> None:
    """Draw a download button. The file is made only when someone asks for it."""
    st.download_button(
        label,
        make,
        name,
        _TYPES[name.rpartition(".")[2]],
        key,
        on_click="ignore",
        type="tertiary" if plain else "secondary",
        icon=":material/download:",
    )


def _table(table: Table, snapshot: Snapshot) -> None:
    name, pages = table.download or table.view or "rows", ceil(table.rows.height / table.most)
    rows = st.container()
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        # Other rows begin again at their first page.
        key = f"{name} {snapshot.run['run_id']} {table.rows.height} {hash(str(table.rows.row(0)))}"
        page = st.pagination(pages, key=key, width=420, persist_state="session") if pages > 1 else 1
        if table.download:
            file = f"{name.replace(' ', '-')}-run-{snapshot.run['run_id']}.xlsx"
            make = partial(workbook, snapshot, {name.capitalize(): table}, banners=snapshot.warnings())
            offer("Download for Excel", file, make, f"download {name}", plain=True)
    with rows:
        html(as_html([table], page=page - 1))


def _is_live(block: Block) -> bool:
    if isinstance(block, Table):
        return block.rows.height > (0 if block.download else block.most)
    return isinstance(block, Figure | Beside)


def draw(blocks: Iterable[Block], snapshot: Snapshot | None = None) -> None:
    """Draw blocks. A table with pages or a download needs the snapshot."""
    for live, some in groupby(blocks, _is_live):
        if not live:
            html(as_html(list(some)))
            continue
        for block in some:
            if isinstance(block, Beside):
                columns = st.columns([block.share, 1 - block.share], gap="large")
                for column, own in zip(columns, (block.left, block.right), strict=True):
                    with column:
                        draw(own, snapshot)
            elif isinstance(block, Figure):
                draw([Heading(block.title, level=3)])
                st.vega_lite_chart(spec=deepcopy(block.spec), theme=None, width="stretch", alt=block.title)
                draw([Note(block.caption, Tone.QUIET)])
            elif isinstance(block, Table) and snapshot:
                _table(block, snapshot)


def title(text: str, note: str | None = None) -> None:
    """Draw a page's title, with a note under it."""
    draw([Heading(text, note, 1)])


def fold(label: str) -> DeltaGenerator:
    """Return a container that is closed until its label is clicked. The label is Markdown, so never users' text."""
    return st.expander(label)


def tabs(snapshot: Snapshot, key: str, contents: Tabs) -> None:
    """Draw tabs, and work out only the open one. Its name is in the page's address, under `key`."""
    for tab, content in zip(st.tabs(list(contents), key=key, bind="query-params"), contents.values(), strict=True):
        if tab.open:
            with tab:
                draw(content(), snapshot)


def draw_in_tabs(snapshot: Snapshot, key: str, blocks: Iterable[Block]) -> None:
    """Draw the blocks that open a page, and then each of its sections as a tab.

    A section begins at a heading of level 2, which names the tab. That is Markdown, so it is never users' text.
    """
    opening: list[Block] = []
    sections: dict[str, list[Block]] = {}
    current = opening
    for block in blocks:
        if isinstance(block, Heading) and block.level == 2:
            current = sections[block.text] = [Note(block.note, Tone.QUIET)] if block.note else []
        else:
            current.append(block)
    draw(opening, snapshot)
    if sections:
        tabs(snapshot, key, {name: partial(list, own) for name, own in sections.items()})
