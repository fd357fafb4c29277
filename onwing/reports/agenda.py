"""What awaits the review board, safety first."""

import polars as pl

from onwing.pages import board
from onwing.pages.blocks import Block, Heading, Note, Tile, Tiles, Tone
from onwing.pages.entries import entries_of
from onwing.pages.snapshot import Snapshot
from onwing.reports.document import document

_GRAVE, _STATE = pl.col("grave"), pl.col("state")
#: Each part's title, its note, and its rows.
_PARTS = (
    ("Safety", "Each task that needs a safety review or exceeds a mandatory limit, whatever has been decided.", _GRAVE),
    ("Reopened", "The evidence has changed since these were decided.", ~_GRAVE & (_STATE == "reopened")),
    ("Proposed", "To accept, reject or snooze. Shorter intervals come first.", ~_GRAVE & (_STATE == "proposed")),
    ("Accepted", "To be submitted for approval.", ~_GRAVE & (_STATE == "accepted")),
    ("Submitted", "These await approval.", ~_GRAVE & (_STATE == "submitted")),
    ("Approved", "For information: these are not yet in force.", ~_GRAVE & (_STATE == "approved")),
)


def agenda(snapshot: Snapshot) -> bytes:
    """Return the HTML agenda: each task that awaits a decision or a step, with its evidence in brief and its link."""
    entries = entries_of(snapshot)
    rows = board.every_change(snapshot, entries)
    parts = [(title, note, rows.filter(own)) for title, note, own in _PARTS]
    about = f"On the evidence as of {snapshot.run['as_of']}. A task's number opens its page in the dashboard."
    blocks: list[Block] = [
        Heading("Agenda for the review board", about, 1),
        *entries.not_yet_shown(),
        Tiles(
            [Tile(title, f"{own.height:,}", colour="safety" if title == "Safety" else None) for title, _, own in parts]
        ),
    ]
    filled = [part for part in parts if part[2].height]
    for number, (title, note, own) in enumerate(filled, start=1):
        blocks += [Heading(f"{number}. {title}", note), board.with_evidence(own)]
    if not filled:
        blocks.append(Note("Nothing awaits the board.", Tone.EMPTY))
    return document(snapshot, "Agenda", "Agenda", blocks)
