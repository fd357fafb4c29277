"""Printing, progress and errors. Results go to standard output and everything else to standard error."""

import os
import shlex
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import TextIOWrapper

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from schemas.errors import in_words
from schemas.site import Site
from schemas.wording import printable

Labelled = list[tuple[str, object]]
_WIDTH_WHEN_PIPED = 140


def console(stderr: bool = False) -> Console:
    """Return a console on standard output or standard error that interprets no markup."""
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, TextIOWrapper):
        stream.reconfigure(errors="replace")
    width = None if stream.isatty() or "COLUMNS" in os.environ else _WIDTH_WHEN_PIPED
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def text(value: object, style: str = "") -> Text:
    """Return a value as plain text, with neither markup nor a terminal's control codes."""
    return Text(printable("" if value is None else str(value)), style)


def command_for(site: Site, name: str, rest: str = "") -> str:
    """Return a command on a site as the user would type it."""
    folder = str(site.root)
    return " ".join(filter(None, ["onwing", name, folder if shlex.quote(folder) == folder else f'"{folder}"', rest]))


def table(*headers: str) -> Table:
    """Return an empty table whose long cells wrap. A header that begins with > is aligned right."""
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        result.add_column(
            text(header.removeprefix(">")), justify="right" if header.startswith(">") else "left", overflow="fold"
        )
    return result


def facts(rows: Labelled) -> Table:
    """Return labelled values as a grid, leaving out those that are None."""
    result = Table.grid(padding=(0, 2))
    result.add_column(style="bold", no_wrap=True)
    result.add_column(overflow="fold")
    for label, value in rows:
        if value is not None:
            result.add_row(text(label), value if isinstance(value, Text) else text(value))
    return result


@contextmanager
def progress(with_times: bool = True) -> Iterator[Callable[[str], None]]:
    """Yield a function that names the step now begun. On a terminal each has a spinner, and then its time if asked."""
    out = console(stderr=True)
    current: list[tuple[str, float]] = []

    def finish() -> None:
        if current and with_times and out.is_terminal:
            doing, began = current.pop()
            out.print(text(f"{doing} ({time.monotonic() - began:.1f} s)", "dim"))

    with out.status("") as spinner:

        def turn_to(doing: str) -> None:
            finish()
            current[:] = [(doing, time.monotonic())]
            spinner.update(text(doing))
            if not out.is_terminal:
                out.print(text(f"{doing}..."))

        yield turn_to
        finish()


def _stop(_signal: int, _frame: object) -> None:
    raise KeyboardInterrupt


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn a failure into one message and exit code 1. ONWING_DEBUG=1 keeps the traceback."""
    signal.signal(signal.SIGTERM, _stop)
    try:
        yield
    except (typer.Exit, typer.BadParameter, BrokenPipeError, SystemExit):
        raise
    except BaseException as error:
        if os.environ.get("ONWING_DEBUG"):
            raise
        console(stderr=True).print(Text("Error: ", "bold red") + text(in_words(error)), soft_wrap=True)
        raise typer.Exit(1) from None
