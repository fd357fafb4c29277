"""Blocks as HTML. Jinja escapes every text, and a link can lead only to the dashboard."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from onwing.pages.blocks import Block, Figure
from onwing.pages.columns import Cell, cell_of, text_of
from onwing.pages.palette import COLOURS, SIGNS
from schemas.wording import printable

TEMPLATES = Path(__file__).parent / "templates"


def _shown(value: Any) -> Any:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def templates() -> Environment:
    """Return the Jinja environment, which escapes every value."""
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(cell_of=cell_of, text_of=text_of, Cell=Cell, signs=SIGNS, colours=COLOURS)
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment


@cache
def style() -> Markup:
    """Return the style sheet of the pages and reports."""
    return Markup(templates().get_template("style.css").render())


def as_html(
    blocks: Sequence[Block],
    address: Callable[[str], str] | None = str,
    picture: Callable[[Figure], str | None] | None = None,
    page: int | None = None,
) -> Markup:
    """Return blocks as HTML, each table at its `page`.

    `address` makes a link of a path, and `picture` an image's source of a figure.
    """
    template = templates().get_template("blocks.html")
    return Markup(template.render(blocks=blocks, address=address, picture=picture, page=page))
