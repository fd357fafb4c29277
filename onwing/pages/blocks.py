"""The parts that a page is made of. Every text in them is plain, and is escaped by whatever shows it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import polars as pl

from onwing.pages.columns import Cell, Column


class Tone(StrEnum):
    """How a note is shown."""

    PLAIN = "plain"
    #: Opens a page: one or two sentences that answer the question for which it was opened.
    ANSWER = "answer"
    QUIET = "quiet"
    #: Says which of several parts or limits the next blocks are about.
    TITLE = "title"
    #: Says why there is nothing to show, and what would bring it.
    EMPTY = "empty"
    WARNING = "warning"
    DANGER = "danger"


@dataclass(frozen=True)
class Heading:
    """A heading, with an optional note under it. Level 1 is a page's title."""

    text: str
    note: str | None = None
    level: int = 2


@dataclass(frozen=True)
class Note:
    """A paragraph."""

    text: str
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class Bullets:
    """A list, each item of which may be a link."""

    items: Sequence[Cell]


@dataclass(frozen=True)
class Facts:
    """Labelled values. Those that are None or empty are left out."""

    rows: Sequence[tuple[str, str | Cell | None]]


@dataclass(frozen=True)
class Tile:
    """One key figure, with its label and a note."""

    label: str
    value: str
    note: str | None = None
    #: A verdict, or `safety`, whose colour it takes.
    colour: str | None = None
    link: str | None = None


@dataclass(frozen=True)
class Tiles:
    """A row of key figures."""

    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Ruling:
    """The verdict on one limit, with its reason."""

    title: str
    verdict: Cell
    reason: str
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Table:
    """Rows, and the columns of them to show."""

    rows: pl.DataFrame
    columns: Sequence[Column]
    #: What to say when there are no rows. Without it, nothing is shown then.
    empty: str | None = None
    #: The view that has these rows.
    view: str | None = None
    #: The rows to a page of the dashboard. A report gives that many, and counts the rest.
    most: int = 25
    #: It runs the width of the table, under each row.
    detail: Column | None = None
    #: The dashboard offers it as a workbook of this name, with the `exported` columns if those are given.
    download: str | None = None
    exported: Sequence[Column] = ()
    #: The search and filters that have left rows out, which a download must state.
    chosen_by: str | None = None

    def __post_init__(self) -> None:
        for name in ("columns", "exported"):
            object.__setattr__(self, name, self._with_values(getattr(self, name)))

    def _with_values(self, columns: Sequence[Column]) -> tuple[Column, ...]:
        kept = (each for each in columns if not each.optional or self.rows[each.name].count())
        return tuple(replace(each, under=self._with_values(each.under)) for each in kept)


@dataclass(frozen=True)
class Figure:
    """A chart, with its title and caption."""

    title: str
    #: Vega-Lite, with its data.
    spec: dict[str, Any]
    caption: str
    #: The figures that it draws, which a workbook gives in its place.
    table: Table | None = None


@dataclass(frozen=True)
class Beside:
    """Two columns of blocks, the left with `share` of the width. In a report, one follows the other."""

    left: Sequence["Block"]
    right: Sequence["Block"]
    share: float = 0.5


Block = Heading | Note | Bullets | Facts | Tiles | Ruling | Table | Figure | Beside
#: The maker of each tab's blocks, by the tab's name. Only that of the open tab is called.
Tabs = dict[str, Callable[[], Iterable[Block]]]
