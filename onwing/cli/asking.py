"""Questions at a terminal."""

import sys
from collections.abc import Sequence

import typer
from rich.console import Console

from onwing.cli.survey import say


def at_a_terminal() -> bool:
    """Return whether there is someone to ask."""
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())


def choose(out: Console, question: str, answers: Sequence[str], otherwise: str = "") -> int | None:
    """Return the index of the answer that the user picks, or None for Enter, if `otherwise` says what that does."""
    out.print()
    say(out, question, "bold", 2)
    for number, answer in enumerate(answers, start=1):
        say(out, f"{number:>2}  {answer}", indent=2)
    while True:
        try:
            typed = input(
                f"  Your answer (1 to {len(answers)}{f', or Enter: {otherwise}' * bool(otherwise)}): "
            ).strip()
        except (EOFError, KeyboardInterrupt):
            say(out, "\nStopped. Nothing was written.", "yellow")
            raise typer.Exit(1) from None
        if otherwise and not typed:
            return None
        if typed in map(str, range(1, len(answers) + 1)):
            return int(typed) - 1
