"""Prints a solved study."""

from onwing.cli.blocks import print_blocks
from onwing.cli.terminal import console
from onwing.pages import studies
from onwing.pages.blocks import Note, Tone
from schemas.studies.results import Solved

_MOST_ROWS = 160


def print_study(solved: Solved, currency: str, origin: str | None) -> None:
    first, *rest = studies.whole(solved, currency)
    print_blocks(console(), [first, *([Note(f"On {origin}.", Tone.QUIET)] if origin else ()), *rest], _MOST_ROWS)
