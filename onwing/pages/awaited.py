"""The tasks that wait for evidence, ranked by the saving that waits with them."""

import polars as pl

from onwing.pages import amp
from onwing.pages.blocks import Table
from onwing.pages.columns import TASK, Cell, Column, Kind, whole
from onwing.pages.snapshot import Snapshot
from schemas.links import path_to
from schemas.wording import counted

TITLE = "Tasks that wait for evidence"
BASIS = (
    "The greatest saving comes first. It is a year's labour at the awaited interval, if the evidence comes out clean, "
    "and is no advice. The day is at the present flying."
)
_NEEDED = Column("evidence_needed", "Evidence needed")


def table(snapshot: Snapshot, most: int = 25) -> Table:
    """Return the table of the view `awaited_evidence`."""
    columns = (
        TASK,
        Column("verdict", "Verdict", Kind.VERDICT),
        Column("mpd_interval", "MPD", Kind.LIMIT),
        amp.AMP,
        Column("awaited_interval", "Awaited", Kind.LIMIT),
        Column("evidence_due", "Evidence due", Kind.DAY),
        Column("yearly_man_hours_saved", "Would save (man-hours a year)", Kind.FIGURE),
        Column("yearly_labour_saving", f"Would save ({snapshot.currency} a year)", Kind.WHOLE),
    )
    rows = amp.flagged(snapshot, snapshot.ask("from awaited_evidence"))
    return Table(rows, columns, "No task waits for evidence.", "awaited_evidence", most, _NEEDED, "awaited evidence")


def in_a_line(snapshot: Snapshot) -> Cell | None:
    """Return how many tasks wait, the saving that waits on them, and how many are due within a year."""
    if (rows := snapshot.ask("from awaited_evidence")).is_empty():
        return None
    said = ["for evidence"]
    if saving := float(rows["yearly_labour_saving"].sum()):
        said.append(f", which could save {whole(saving)} {snapshot.currency} of labour a year")
    if soon := rows.filter(pl.col("evidence_due") <= pl.lit(snapshot.run["as_of"]).dt.offset_by("1y")).height:
        said.append(f"; {soon:,} should have it within a year")
    waits = f"{counted(rows.height, 'task')} {'waits' if rows.height == 1 else 'wait'}"
    return Cell(waits, path_to("quality", section="What is missing"), f"{''.join(said)}.")
